"""The piecewise power law of Guo, Mettas, Sarakakis and Niu (2010)."""
