"""Says in plain words why the window cannot open. Qt itself would abort."""

import os
import sys

EXIT_QT_UNUSABLE = 2  # the exit status if the window cannot open

_DEBIAN_PACKAGES = (
    "libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon0 fonts-dejavu-core libx11-xcb1 "
    "libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-randr0 libxcb-shape0 libxcb-sync1 "
    "libxcb-xfixes0"
)
_DISPLAY_VARIABLES = ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY")  # on Linux, Qt needs one of them
_NO_WINDOW = "The window cannot open"
_WITHOUT_A_WINDOW = "Analyses also run without a window: repairscope run --help"


def why_qt_is_unusable(consequence: str = _NO_WINDOW) -> str:
    """Return a message that says why Qt cannot run here, or "" if it can. `consequence` says what then fails."""
    if sys.platform == "linux" and not any(os.environ.get(name) for name in _DISPLAY_VARIABLES):
        return f"There is no display to open the window on. {_WITHOUT_A_WINDOW}"
    try:
        import PySide6.QtWidgets  # noqa: F401
    except ImportError as error:
        return library_advice(str(error), consequence)
    return ""


def library_advice(cause: str, consequence: str = _NO_WINDOW) -> str:
    """Return a message that says what to install. `cause` is the error that Qt or Python gave."""
    remedy = f"On Debian or Ubuntu: sudo apt-get install {_DEBIAN_PACKAGES}"
    if sys.platform == "win32":
        remedy = "Install the Microsoft Visual C++ Redistributable, or install Repairscope again."
    return f"{consequence}: a system library or the display is missing ({cause}).\n{remedy}\n{_WITHOUT_A_WINDOW}"
