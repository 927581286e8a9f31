"""Presents the results of the life analysis: its sentences, tiles, named figures, tables and plots."""
