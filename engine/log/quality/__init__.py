"""The flaws of a dated log itself, and the time in which it can be believed."""
