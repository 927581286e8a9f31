"""Line icons, which can be drawn in any colour of the theme."""

from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

# Each icon is an SVG path on a grid of 24 by 24.
_SVG_PATHS = {
    "import": "M12 3v11M7.5 9.5 12 14l4.5-4.5M4 15v5h16v-5",
    "save": "M4 4h13l3 3v13H4zM8 4v5h7V4M8 20v-7h8v7",
    "back": "M15 5l-7 7 7 7",
    "forward": "M9 5l7 7-7 7",
    "up": "M5 15l7-7 7 7",
    "down": "M5 9l7 7 7-7",
    "search": "M4 10.5a6.5 6.5 0 1 0 13 0 6.5 6.5 0 1 0-13 0M15.5 15.5l5 5",
    "analyze": "M4 20V13M10 20V5M16 20v-9M22 20H2",
    "excel": "M4 4h16v16H4zM4 10h16M4 15h16M10 4v16",
    "report": "M6 3h8l5 5v13H6zM14 3v5h5M9.5 13h6M9.5 17h6",
    "filter": "M4 5h16l-6 8v6l-4-2v-4z",
    "close": "M7 7l10 10M17 7 7 17",
}
_SIZE = 48  # pixels; twice the grid, so that icons stay sharp on a fine screen


@cache
def icon(name: str, colour: str) -> QIcon:
    """Return the icon of that name, in a colour such as "#1D2329"."""
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path d="{_SVG_PATHS[name]}" fill="none" '
        f'stroke="{colour}" stroke-width="2" stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    picture = QPixmap(_SIZE, _SIZE)
    picture.fill(Qt.GlobalColor.transparent)
    painter = QPainter(picture)
    QSvgRenderer(svg.encode()).render(painter)
    painter.end()
    return QIcon(picture)
