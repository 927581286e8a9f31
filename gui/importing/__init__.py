"""The import dialog, and the ways into it."""
