"""Where the program keeps its own files: in the user's profile, never beside the program."""

import os
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths

_RECENT_FILES_SETTING = "recent"  # one path on each line
_MOST_RECENT_FILES = 8


def data_folder() -> Path:
    """Return the folder of the settings, the error log and the recovery copies.

    The environment variable REPAIRSCOPE_HOME moves it, for a program that travels on a USB stick.
    """
    if chosen_folder := os.environ.get("REPAIRSCOPE_HOME"):
        return Path(chosen_folder)
    user_data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(user_data) / "Repairscope"


def log_file() -> Path:
    """Return the path of the file to which unexpected errors are written."""
    return data_folder() / "errors.log"


def settings() -> QSettings:
    """Return the user's settings, such as the theme and the window's size."""
    return QSettings(str(data_folder() / "settings.ini"), QSettings.Format.IniFormat)


def recent_files() -> list[Path]:
    """Return the files that were last opened or saved, the newest first."""
    return [Path(line) for line in str(settings().value(_RECENT_FILES_SETTING, "")).splitlines()]


def add_recent_file(path: Path) -> None:
    """Put a file at the top of the recent files."""
    distinct_paths = list(dict.fromkeys([path.absolute(), *recent_files()]))
    settings().setValue(_RECENT_FILES_SETTING, "\n".join(map(str, distinct_paths[:_MOST_RECENT_FILES])))
