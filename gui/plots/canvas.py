"""What all plots share: axes, a legend, zooming, hover values, and copying or saving the picture."""

import os
from collections.abc import Sequence
from typing import Any

os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QPaintDevice, QPainter, QPen
from PySide6.QtWidgets import QFrame, QMenu, QToolTip

from engine.arrays import Floats
from engine.report.plots import SHADE_LABEL, Axis, Shade
from gui.plots.axes import ScaleAxis
from gui.plots.legend import Entry, Legend
from gui.plots.pictures import PictureActions
from gui.widgets.basic import action, plain_tip
from gui.widgets.theme import Colours

_HOVER_PIXELS = 14


class Canvas(pg.PlotWidget):
    def __init__(self, title: str, legend_lines: int = 3) -> None:
        self.title = title
        super().__init__(axisItems={side: ScaleAxis(side) for side in ("left", "bottom")}, enableMenu=False)
        self.setAccessibleName(title)
        self.view = self.plotItem.vb
        self.key = Legend(legend_lines)
        self.plotItem.layout.addItem(self.key, 4, 1)
        self.plotItem.layout.setContentsMargins(0, 8, 26, 0)
        self.plotItem.layout.setRowSpacing(3, 3)
        self.plotItem.hideButtons()
        self.view.disableAutoRange()
        self.home = ((0.0, 1.0), (0.0, 1.0))
        self._background = "#FFFFFF"
        self.scene().sigMouseMoved.connect(self._hover)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.pictures = PictureActions(self, lambda: self.title, self._paint)
        self.plot_actions = [action(self, "Show &all", self.show_all, tip="Undo zooming"), *self.pictures.actions]

    def reset(self, x: Axis, y: Axis, colours: Colours, widest_number: str = "000,000") -> None:
        self.plotItem.clear()
        self._background = colours.base
        self.setBackground(colours.base)
        for side, axis in (("bottom", x), ("left", y)):
            self.plotItem.getAxis(side).show_axis(axis, colours.muted, widest_number)

    def shade(self, shades: Sequence[Shade], colours: Colours) -> list[Entry]:
        """Returns its entry for the legend."""
        tint = QColor(colours.muted)
        tint.setAlpha(45)
        for own in shades:
            region = pg.LinearRegionItem((own.start, own.end), brush=tint, pen=pg.mkPen(tint), movable=False)
            region.setZValue(-20)
            region.setToolTip(plain_tip(f"Left out of rates and tests: {own.label}"))
            self.addItem(region, ignoreBounds=True)
        return [Entry(SHADE_LABEL, brush=pg.mkBrush(tint))] if shades else []

    def mark(self, label: str, position: float, pen: QPen, *, horizontal: bool = False, movable: bool = False) -> Any:
        """A line across the plot. The labels of several stand at different heights."""
        earlier = sum(isinstance(item, pg.InfiniteLine) and item.angle == 90 for item in self.plotItem.items)
        line = pg.InfiniteLine(position, 0 if horizontal else 90, pen, movable, hoverPen=pg.mkPen(pen.color(), width=4))
        if label:
            where = 0.06 if horizontal else 0.88 - 0.13 * (earlier % 5)
            anchors = [(0, 1), (0, 1)] if horizontal else None
            line.label = pg.InfLineLabel(
                line, label.replace("{", "{{").replace("}", "}}"), position=where, anchors=anchors, color=pen.color()
            )
        self.addItem(line)
        return line

    def show_all(self) -> None:
        self.view.setRange(xRange=self.home[0], yRange=self.home[1], padding=0)

    def hover_text(self, position: QPointF) -> str:
        raise NotImplementedError

    def nearest(self, x: Floats, y: Floats, position: QPointF) -> int | None:
        """The index of the point under the mouse, given in plot coordinates."""
        width, height = self.view.viewPixelSize()
        distance = np.nan_to_num(np.hypot((x - position.x()) / width, (y - position.y()) / height), nan=np.inf)
        return int(distance.argmin()) if len(distance) and distance.min() < _HOVER_PIXELS else None

    def contextMenuEvent(self, event: Any) -> None:
        QMenu.exec(self.plot_actions, event.globalPos(), None, self)

    def mouseDoubleClickEvent(self, event: Any) -> None:
        self.show_all()

    def _paint(self, device: QPaintDevice) -> None:
        painter, target = QPainter(device), QRectF(0, 0, device.width(), device.height())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(target, QColor(self._background))
        points = [item for item in self.plotItem.items if isinstance(item, pg.ScatterPlotItem)]
        for item in points:
            item.setExportMode(True, {"antialias": True, "resolutionScale": target.width() / self.viewport().width()})
        self.scene().render(painter, target, self.mapToScene(self.viewport().rect()).boundingRect())
        for item in points:
            item.setExportMode(False)
        painter.end()

    def _hover(self, scene_position: QPointF) -> None:
        inside = self.view.sceneBoundingRect().contains(scene_position)
        dragging = QGuiApplication.mouseButtons() != Qt.MouseButton.NoButton
        text = self.hover_text(self.view.mapSceneToView(scene_position)) if inside and not dragging else ""
        QToolTip.showText(self.mapToGlobal(self.mapFromScene(scene_position)) + QPoint(6, 6), plain_tip(text), self)
