"""A legend under the plot, where it hides no data."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QPainter, QPen

# In pixels. A swatch is the small sample of a marker, a fill or a line, before its label.
_SWATCH_WIDTH = 20
_GAP = 14
_MAX_LABEL_WIDTH = 300


@dataclass(frozen=True)
class LegendEntry:
    """A label with its swatch: a marker if there is a symbol, else a fill if there is a brush, else a line."""

    label: str
    pen: QPen | None = None
    brush: QBrush | None = None
    symbol: str = ""  # pyqtgraph's name of a marker shape


class _PlacedEntry(NamedTuple):
    entry: LegendEntry
    left: float  # pixels
    line: int  # from 0


class Legend(pg.GraphicsWidget):
    """Wraps its entries over at most `max_lines` lines, and draws their labels as plain text."""

    def __init__(self, max_lines: int) -> None:
        super().__init__()
        self.entries: list[LegendEntry] = []
        self._text_colour = "#000000"
        self._max_lines = max_lines

    def show_entries(self, entries: list[LegendEntry], text_colour: str) -> None:
        """Replace the entries, and take the height that they need."""
        self.entries = entries
        self._text_colour = text_colour
        self._fit_height()
        self.update()

    def resizeEvent(self, event: Any) -> None:
        self._fit_height()

    def paint(self, painter: QPainter, *_: Any) -> None:
        line_height = QFontMetrics(self.font()).height()
        painter.setFont(self.font())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for entry, left, line in self._place_entries():
            middle = (line + 0.5) * line_height + 2
            _paint_swatch(painter, entry, left, middle)
            painter.setPen(QColor(self._text_colour))
            box = QRectF(left + _SWATCH_WIDTH + 2, middle - line_height / 2, _MAX_LABEL_WIDTH + 5, line_height)
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, entry.label)

    def _place_entries(self) -> list[_PlacedEntry]:
        """Return the entries with their places. If not all fit, the last place says how many are missing: "+3"."""
        metrics = QFontMetrics(self.font())
        placed: list[_PlacedEntry] = []
        left = 0.0
        line = 0
        for entry in self.entries:
            text = metrics.elidedText(entry.label, Qt.TextElideMode.ElideRight, _MAX_LABEL_WIDTH)
            width = _SWATCH_WIDTH + metrics.horizontalAdvance(text)
            if left > 0 and left + width > self.width():
                left = 0.0
                line += 1
            if line == self._max_lines:
                last = placed.pop()
                missing_count = len(self.entries) - len(placed)
                return [*placed, _PlacedEntry(LegendEntry(f"+{missing_count}"), last.left, last.line)]
            placed.append(_PlacedEntry(replace(entry, label=text), left, line))
            left += width + _GAP
        return placed

    def _fit_height(self) -> None:
        line_count = max((placed.line + 1 for placed in self._place_entries()), default=0)
        self.setFixedHeight(line_count * QFontMetrics(self.font()).height() + 4)


def _paint_swatch(painter: QPainter, entry: LegendEntry, left: float, middle: float) -> None:
    if entry.symbol:
        painter.save()
        painter.translate(left + _SWATCH_WIDTH / 2, middle)
        drawSymbol(painter, entry.symbol, 8, entry.pen or pg.mkPen(None), entry.brush or pg.mkBrush(None))
        painter.restore()
    elif entry.brush:
        painter.fillRect(QRectF(left + 2, middle - 5, _SWATCH_WIDTH - 4, 10), entry.brush)
    elif entry.pen:
        painter.setPen(entry.pen)
        painter.drawLine(QPointF(left, middle), QPointF(left + _SWATCH_WIDTH - 2, middle))
