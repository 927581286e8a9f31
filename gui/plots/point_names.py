"""Names beside the points of a plot, as many as fit without covering each other."""

from collections import Counter
from typing import Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from engine.arrays import Floats
from engine.text import phrases

_MAX_NAMES = 14  # more would hide the points
_PRIORITY_NAMES = 2  # the first names matter most, so they may cover other points
_MAX_NAME_CHARACTERS = 24
_MIN_PREFIX_CHARACTERS = 8  # leaving out a shorter prefix saves too little room


class _NamedPoint(NamedTuple):
    position: QPointF  # in plot coordinates
    name: str
    colour: str


class PointNames(pg.GraphicsObject):
    """A layer over the plot's view. It works in pixels, and places the names again after every zoom."""

    def __init__(self, view: Any) -> None:
        super().__init__(view)
        self._view = view
        self._points: list[_NamedPoint] = []
        self.setZValue(50)
        view.sigResized.connect(lambda: self.prepareGeometryChange())
        view.sigRangeChanged.connect(lambda: self.update())

    @property
    def has_names(self) -> bool:
        """Return whether any point has been added."""
        return bool(self._points)

    def clear(self) -> None:
        """Remove all names."""
        self._points = []

    def add(self, x: Floats, y: Floats, names: list[str], colour: str) -> None:
        """Add points in plot coordinates, the most important first."""
        for point_x, point_y, name in zip(x, y, names, strict=True):
            self._points.append(_NamedPoint(QPointF(point_x, point_y), name, colour))

    def boundingRect(self) -> QRectF:
        return QRectF(self._view.rect())

    def paint(self, painter: QPainter, *_: Any) -> None:
        """Write each name in the first free place around its point. A name without a free place is left out."""
        metrics = QFontMetricsF(painter.font())
        points = self._points[:_MAX_NAMES]
        names = _without_common_prefix([point.name for point in points])
        centres = [self._view.mapFromView(point.position) for point in points]
        marker_boxes = [QRectF(centre.x() - 3, centre.y() - 3, 6, 6) for centre in centres]
        name_boxes: list[QRectF] = []
        for rank, (point, name, centre) in enumerate(zip(points, names, centres, strict=True)):
            text = phrases.shortened_in_middle(name, _MAX_NAME_CHARACTERS)
            candidates = self._boxes_around(centre, metrics.horizontalAdvance(text) + 2, metrics.height())
            box = _first_free_box(candidates, marker_boxes + name_boxes)
            if box is None and rank < _PRIORITY_NAMES:
                box = _first_free_box(candidates, name_boxes)
            if box is not None:
                name_boxes.append(box)
                painter.setPen(QColor(point.colour))
                painter.drawText(box, text)

    def _boxes_around(self, centre: QPointF, width: float, height: float) -> list[QRectF]:
        """Return the places for a name that lie inside the view, the best first: right, left, then above or below."""
        offsets: list[tuple[float, float]] = [(6, -height / 2), (-width - 6, -height / 2)]
        for dx in (-width / 2, 8 - width, -8):
            offsets += [(dx, -height - 3), (dx, 3)]
        boxes = [QRectF(centre.x() + dx, centre.y() + dy, width, height) for dx, dy in offsets]
        return [box for box in boxes if self.boundingRect().contains(box)]


def _first_free_box(candidates: list[QRectF], obstacles: list[QRectF]) -> QRectF | None:
    for box in candidates:
        if not any(box.intersects(obstacle) for obstacle in obstacles):
            return box
    return None


def _without_common_prefix(names: list[str]) -> list[str]:
    """Return the names with "…" in place of the opening words that most of them share."""
    prefix_counts: Counter[str] = Counter()
    for name in names:
        word_ends = [index for index in range(_MIN_PREFIX_CHARACTERS, len(name)) if name[index] == " "]
        prefix_counts.update(name[: index + 1] for index in word_ends)
    common_prefixes = [prefix for prefix, count in prefix_counts.items() if count > max(len(names) / 2, 1)]
    if not common_prefixes:
        return names
    longest = max(common_prefixes, key=len)
    return [f"…{name.removeprefix(longest)}" if name.startswith(longest) else name for name in names]
