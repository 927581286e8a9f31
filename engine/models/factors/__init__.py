"""Regression of failure rates, lives and repairs on factors."""
