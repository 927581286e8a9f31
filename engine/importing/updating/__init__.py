"""Takes a newer export into a project, and keeps the user's choices and edits."""
