"""The commands that need no window: run and update."""
