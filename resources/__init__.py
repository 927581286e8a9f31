"""Examples, word lists, the icon and the help pages."""

from pathlib import Path

FOLDER = Path(__file__).resolve().parent
# The manual ships inside this folder; in a checkout it is docs/.
HELP_FOLDER = FOLDER / "help" if (FOLDER / "help").is_dir() else FOLDER.parent / "docs"
