"""Life tables, start and stop rows, and charts of returns, as rows of a Dataset."""
