"""A legend under the plot, where it hides no data. It wraps, and draws its labels as plain text."""

from dataclasses import dataclass
from typing import Any

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QPainter, QPen

_SWATCH, _GAP, _WIDEST_LABEL, _MOST_LINES = 20, 14, 300, 3


@dataclass(frozen=True)
class Entry:
    label: str
    pen: QPen | None = None
    brush: QBrush | None = None
    symbol: str = ""


class Legend(pg.GraphicsWidget):
    def __init__(self, most_lines: int = _MOST_LINES) -> None:
        super().__init__()
        self.entries: list[Entry] = []
        self._colour, self._most_lines = "#000000", most_lines

    def show_entries(self, entries: list[Entry], colour: str) -> None:
        self.entries, self._colour = entries, colour
        self._fit_height()
        self.update()

    def resizeEvent(self, event: Any) -> None:
        self._fit_height()

    def paint(self, painter: QPainter, *_: Any) -> None:
        height = QFontMetrics(self.font()).height()
        painter.setFont(self.font())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for entry, left, line in self._placed():
            middle = (line + 0.5) * height + 2
            if entry.symbol:
                painter.save()
                painter.translate(left + _SWATCH / 2, middle)
                drawSymbol(painter, entry.symbol, 8, entry.pen or pg.mkPen(None), entry.brush or pg.mkBrush(None))
                painter.restore()
            elif entry.brush:
                painter.fillRect(QRectF(left + 2, middle - 5, _SWATCH - 4, 10), entry.brush)
            elif entry.pen:
                painter.setPen(entry.pen)
                painter.drawLine(QPointF(left, middle), QPointF(left + _SWATCH - 2, middle))
            painter.setPen(QColor(self._colour))
            box = QRectF(left + _SWATCH + 2, middle - height / 2, _WIDEST_LABEL + 5, height)
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, entry.label)

    def _placed(self) -> list[tuple[Entry, float, int]]:
        metrics, placed, left, line = QFontMetrics(self.font()), list[tuple[Entry, float, int]](), 0.0, 0
        for entry in self.entries:
            text = metrics.elidedText(entry.label, Qt.TextElideMode.ElideRight, _WIDEST_LABEL)
            width = _SWATCH + metrics.horizontalAdvance(text) + _GAP
            if left and left + width - _GAP > self.width():
                left, line = 0.0, line + 1
            if line == self._most_lines:
                _, left, line = placed.pop()
                return [*placed, (Entry(f"+{len(self.entries) - len(placed)}"), left, line)]
            placed.append((Entry(text, entry.pen, entry.brush, entry.symbol), left, line))
            left += width
        return placed

    def _fit_height(self) -> None:
        lines = max((line + 1 for _, _, line in self._placed()), default=0)
        self.setFixedHeight(lines * QFontMetrics(self.font()).height() + 4)
