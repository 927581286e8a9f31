"""Names beside the points of a plot, as many as fit without covering each other."""

from collections import Counter
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from engine.arrays import Floats
from engine.report import phrases

_LEADING, _MOST_TRIED, _LONGEST_NAME, _LEAST_SHARED = 2, 14, 24, 8


class PointNames(pg.GraphicsObject):
    """It lies over the view, and works in its pixels."""

    def __init__(self, view: Any) -> None:
        super().__init__(view)
        self._view = view
        self._points: list[tuple[QPointF, str, str]] = []
        self.setZValue(50)
        view.sigResized.connect(lambda: self.prepareGeometryChange())
        view.sigRangeChanged.connect(lambda: self.update())

    @property
    def has_any(self) -> bool:
        return bool(self._points)

    def clear(self) -> None:
        self._points = []

    def add(self, x: Floats, y: Floats, names: list[str], colour: str) -> None:
        self._points += [(QPointF(*own[:2]), own[2], colour) for own in zip(x, y, names, strict=True)]

    def boundingRect(self) -> QRectF:
        return QRectF(self._view.rect())

    def paint(self, painter: QPainter, *_: Any) -> None:
        metrics = QFontMetricsF(painter.font())
        points = [(self._view.mapFromView(point), label, colour) for point, label, colour in self._points[:_MOST_TRIED]]
        taken = [QRectF(at.x() - 3, at.y() - 3, 6, 6) for at, _, _ in points]
        names, written = _told_apart([own[1] for own in points]), list[QRectF]()
        for place, ((at, _, colour), name) in enumerate(zip(points, names, strict=True)):
            text = phrases.shortened_within(name, _LONGEST_NAME)
            boxes = self._places(at, metrics.horizontalAdvance(text) + 2, metrics.height())
            # The first few matter most, and may cover other points.
            obstacles = [taken + written, *[written] * (place < _LEADING)]
            free = (box for own in obstacles for box in boxes if not any(map(box.intersects, own)))
            if box := next(free, None):
                written.append(box)
                painter.setPen(QColor(colour))
                painter.drawText(box, text)

    def _places(self, at: QPointF, width: float, height: float) -> list[QRectF]:
        beside = ((6, -height / 2), (-width - 6, -height / 2))
        off = ((across, down) for across in (-width / 2, 8 - width, -8) for down in (-height - 3, 3))
        boxes = (QRectF(at.x() + across, at.y() + down, width, height) for across, down in (*beside, *off))
        return list(filter(self.boundingRect().contains, boxes))


def _told_apart(names: list[str]) -> list[str]:
    """Without the opening words that most of them share."""
    openings = Counter(name[: at + 1] for name in names for at in range(_LEAST_SHARED, len(name)) if name[at] == " ")
    shared = max((own for own, count in openings.items() if count > max(len(names) / 2, 1)), key=len, default="")
    return [f"…{own.removeprefix(shared)}" if shared and own.startswith(shared) else own for own in names]
