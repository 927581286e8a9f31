"""Puts what the search found into words and small plots, for the summary and the questions."""
