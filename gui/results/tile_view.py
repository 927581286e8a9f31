"""Key numbers in a row, each with a small line of its course."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QGridLayout, QWidget

from engine.log.scope import EVERYTHING
from engine.report.tile import Tile
from gui.exploring.requests import Setting
from gui.widgets.basic import STRETCH, ClickableFrame, column, label, plain_tip

_NARROWEST, _LINE_WIDTH = 165, 80


class TileView(ClickableFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.tile = Tile("", "")
        self._value = label(role="figure", wrap=False)
        self._lines = label(role="muted"), self._value, label(role="alarm"), label(role="muted")
        self.setLayout(box := column(*self._lines, STRETCH))
        box.setSpacing(0)
        box.setContentsMargins(12, 7, 8, 7)
        self.clicked.connect(lambda: self._setting.show_rows(self.tile.lead or EVERYTHING))

    def show_tile(self, tile: Tile, setting: Setting) -> None:
        self.tile, self._setting = tile, setting
        alarm, _, note = tile.note.partition("\n") if tile.is_alarming else ("", "", tile.note)
        for widget, text in zip(self._lines, (tile.label, tile.value, alarm, note), strict=True):
            widget.setText(text)
            widget.setVisible(bool(text))
        self.setToolTip(plain_tip(tile.definition))
        self.setAccessibleName(f"{tile.label}: {tile.value}. {tile.note}")
        self.set_clickable(tile.lead is not None)
        self.update()

    def paintEvent(self, event: Any) -> None:
        super().paintEvent(event)
        course, value = np.array(self.tile.course), self._value.geometry()
        width = min(_LINE_WIDTH, value.width() - self._value.sizeHint().width() - 14)
        if np.isfinite(course).sum() < 4 or width < 40:
            return
        box, low = QRectF(value.right() - width - 2, value.top() + 2, width, value.height() - 5), np.nanmin(course)
        heights = (course - low) / (np.nanmax(course) - low or 1)
        points = [
            QPointF(box.left() + box.width() * x, box.bottom() - box.height() * y)
            for x, y in zip(np.linspace(0, 1, len(course)), heights, strict=True)
        ]
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(self._setting.colours.accent), 1.3, c=Qt.PenCapStyle.RoundCap))
        for index in np.flatnonzero(np.isfinite(np.diff(course))):
            painter.drawLine(points[index], points[index + 1])


class TileRow(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.views: list[TileView] = []
        self._grid, self._arranged = QGridLayout(self), (0, 0)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(10)
        self._grid.setSizeConstraint(QGridLayout.SizeConstraint.SetNoConstraint)
        self.setMinimumWidth(_NARROWEST)

    def show_tiles(self, tiles: Sequence[Tile], setting: Setting) -> None:
        while len(self.views) > len(tiles):
            self._grid.removeWidget(view := self.views.pop())
            view.hide()
            view.deleteLater()
        self.views += [TileView() for _ in tiles[len(self.views) :]]
        for view, tile in zip(self.views, tiles, strict=True):
            view.show_tile(tile, setting)
        self.setVisible(bool(tiles))
        self.resizeEvent(None)

    def resizeEvent(self, event: Any) -> None:
        """In even rows, as many abreast as fit."""
        count, fitting = len(self.views), max((self.width() + 10) // (_NARROWEST + 10), 1)
        abreast = -(-count // -(-count // fitting)) if count else 0
        if self._arranged != (count, abreast):
            self._arranged = count, abreast
            for index, view in enumerate(self.views):
                self._grid.addWidget(view, *divmod(index, abreast))
            for index in range(max(self._grid.columnCount(), 4)):
                self._grid.setColumnStretch(index, int(index < max(abreast, min(fitting, 3))))
