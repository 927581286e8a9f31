"""Says in plain words why the window cannot open. Qt itself would abort."""

import os
import sys

_DEBIAN_PACKAGES = (
    "libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon0 fonts-dejavu-core libx11-xcb1 "
    "libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-randr0 libxcb-shape0 libxcb-sync1 "
    "libxcb-xfixes0"
)
_WITHOUT_A_WINDOW = "Analyses also run without a window: repairscope run --help"


def why_qt_is_unusable() -> str:
    """Empty if all is well."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if sys.platform == "linux" and not (platform or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return f"There is no display to open the window on. {_WITHOUT_A_WINDOW}"
    try:
        import PySide6.QtWidgets  # noqa: F401
    except ImportError as error:
        return library_advice(str(error))
    return ""


def library_advice(cause: str) -> str:
    remedy = f"On Debian or Ubuntu: sudo apt-get install {_DEBIAN_PACKAGES}"
    if sys.platform == "win32":
        remedy = "Install the Microsoft Visual C++ Redistributable, or install Repairscope again."
    return (
        f"The window cannot open: a system library or the display is missing ({cause}).\n{remedy}\n{_WITHOUT_A_WINDOW}"
    )
