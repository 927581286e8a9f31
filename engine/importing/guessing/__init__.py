"""Guesses how to read a table: which sheets hold the log, and which column fills each role. See docs/guessing.md."""
