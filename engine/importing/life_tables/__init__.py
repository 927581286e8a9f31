"""Converts life tables, start and stop rows, and Nevada charts of returns into the rows of a Dataset."""
