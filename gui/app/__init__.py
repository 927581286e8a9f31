"""The program around the pages: start-up, the main window, its menus and the open document."""
