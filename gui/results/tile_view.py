"""The key numbers of a report, as a row of tiles."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QGridLayout, QWidget

from engine.log.scope import EVERYTHING
from engine.report.tile import Tile
from gui.exploring.requests import ReportContext
from gui.widgets.basic import STRETCH, ClickableFrame, column, label, plain_tooltip

_MIN_SPARKLINE_POINTS = 4  # fewer would show no course
_MIN_COLUMNS = 3  # so that one or two tiles do not stretch over the whole width

# In pixels.
_GAP = 10
_MIN_TILE_WIDTH = 165
_MIN_SPARKLINE_WIDTH = 40
_MAX_SPARKLINE_WIDTH = 80


class TileView(ClickableFrame):
    """One key number with its title and its note. Beside it is a sparkline: a small line of its course over time."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.tile = Tile("", "")
        self._title = label(role="muted")
        self._value = label(role="figure", wrap=False)
        self._alarm = label(role="alarm")
        self._note = label(role="muted")
        layout = column(self._title, self._value, self._alarm, self._note, STRETCH)
        self.setLayout(layout)
        layout.setSpacing(0)
        layout.setContentsMargins(12, 7, 8, 7)
        self.clicked.connect(lambda: self._context.show_rows(self.tile.drill_down or EVERYTHING))

    def show_tile(self, tile: Tile, context: ReportContext) -> None:
        """Show this tile in place of the current one. If it is alarming, the first line of its note is red."""
        self.tile = tile
        self._context = context
        alarm = ""
        note = tile.note
        if tile.is_alarming:
            alarm, _, note = tile.note.partition("\n")
        texts = ((self._title, tile.label), (self._value, tile.value), (self._alarm, alarm), (self._note, note))
        for widget, text in texts:
            widget.setText(text)
            widget.setVisible(bool(text))
        self.setToolTip(plain_tooltip(tile.definition))
        self.setAccessibleName(f"{tile.label}: {tile.value}. {tile.note}")
        self.set_clickable(tile.drill_down is not None)
        self.update()

    def paintEvent(self, event: Any) -> None:
        super().paintEvent(event)
        self._paint_sparkline()

    def _paint_sparkline(self) -> None:
        """Paint the sparkline at the right of the value, if there is room. It has a gap where a value is unknown."""
        values = np.array(self.tile.sparkline)
        value_box = self._value.geometry()
        width = min(_MAX_SPARKLINE_WIDTH, value_box.width() - self._value.sizeHint().width() - 14)
        if np.isfinite(values).sum() < _MIN_SPARKLINE_POINTS or width < _MIN_SPARKLINE_WIDTH:
            return
        box = QRectF(value_box.right() - width - 2, value_box.top() + 2, width, value_box.height() - 5)
        lowest = np.nanmin(values)
        x_shares = np.linspace(0, 1, len(values))
        y_shares = (values - lowest) / (np.nanmax(values) - lowest or 1)
        points = [
            QPointF(box.left() + box.width() * x_share, box.bottom() - box.height() * y_share)
            for x_share, y_share in zip(x_shares, y_shares, strict=True)
        ]
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(self._context.colours.accent), 1.3, c=Qt.PenCapStyle.RoundCap))
        has_both_ends = np.isfinite(np.diff(values))
        for index in np.flatnonzero(has_both_ends):
            painter.drawLine(points[index], points[index + 1])


class TileRow(QWidget):
    """The tiles side by side. In a narrow window they wrap into rows of about the same length."""

    def __init__(self) -> None:
        super().__init__()
        self.views: list[TileView] = []
        self._arranged_for = (0, 0)  # the number of tiles, and the number in each row
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(_GAP)
        self._grid.setSizeConstraint(QGridLayout.SizeConstraint.SetNoConstraint)
        self.setMinimumWidth(_MIN_TILE_WIDTH)

    def show_tiles(self, tiles: Sequence[Tile], context: ReportContext) -> None:
        """Show these tiles. The widgets of the last ones are used again."""
        while len(self.views) > len(tiles):
            view = self.views.pop()
            self._grid.removeWidget(view)
            view.hide()
            view.deleteLater()
        while len(self.views) < len(tiles):
            self.views.append(TileView())
        for view, tile in zip(self.views, tiles, strict=True):
            view.show_tile(tile, context)
        self.setVisible(bool(tiles))
        self._arrange()

    def resizeEvent(self, event: Any) -> None:
        self._arrange()

    def _arrange(self) -> None:
        tile_count = len(self.views)
        max_per_row = max((self.width() + _GAP) // (_MIN_TILE_WIDTH + _GAP), 1)
        row_count = math.ceil(tile_count / max_per_row)
        tiles_per_row = math.ceil(tile_count / row_count) if tile_count else 0
        if self._arranged_for == (tile_count, tiles_per_row):
            return
        self._arranged_for = (tile_count, tiles_per_row)
        for index, view in enumerate(self.views):
            row_index, column_index = divmod(index, tiles_per_row)
            self._grid.addWidget(view, row_index, column_index)
        # A grid never loses a column. So the columns that are no longer used get no share of the width.
        used_columns = max(tiles_per_row, min(max_per_row, _MIN_COLUMNS))
        for column_index in range(max(self._grid.columnCount(), _MIN_COLUMNS + 1)):
            self._grid.setColumnStretch(column_index, 1 if column_index < used_columns else 0)
