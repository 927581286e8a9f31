"""Reads the bytes of a file into grids of cells: workbooks, delimited text and markup. opening.py is the way in."""
