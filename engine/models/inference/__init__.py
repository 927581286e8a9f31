"""Maximizing, bounds and tests that any model can use."""
