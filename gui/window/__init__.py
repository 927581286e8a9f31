"""The main window: its parts, its menus, its bars, the start page and the help."""
