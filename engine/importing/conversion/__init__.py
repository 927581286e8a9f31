"""Applies a mapping to a table, which gives a Dataset."""
