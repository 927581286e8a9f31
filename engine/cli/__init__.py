"""The commands that need no window: run, update and modes."""
