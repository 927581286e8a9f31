"""The data behind the window's table, event plot and search box."""
