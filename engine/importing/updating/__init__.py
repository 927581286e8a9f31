"""Takes a newer export into a project, and keeps the user's choices and edits. newer_export.py is the way in.

The modules here compare three datasets:

- `current` is the project's dataset, with the user's edits.
- `base` is the project's export, converted again and so without edits.
- `newer` is the newer export, or another reading of the same one.

Two arrays link their rows. `origin` gives each row of `current` its position in `base`. `successor` gives each row of
`base` its position in `newer`. Both hold -1 where there is no such row.
"""
