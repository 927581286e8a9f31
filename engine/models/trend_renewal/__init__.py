"""Trend-renewal failure profiles, after Yang et al. (2012)."""
