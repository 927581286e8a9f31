"""Reads cells as names, numbers, dates and durations: one at a time, or a whole column at once."""
