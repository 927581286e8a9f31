"""Fills the roles one after another, each with its best candidate. whole_table.py is the way in."""
