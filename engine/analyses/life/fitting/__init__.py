"""Fits a life distribution to each mode, checks the fit, and works out the estimates that follow from it."""
