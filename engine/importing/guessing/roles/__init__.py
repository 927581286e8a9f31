"""Scores each column as a candidate for a role, such as the asset or the downtime."""
