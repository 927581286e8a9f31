"""What all plots share: axes, a legend, zooming, hover values, and copying or saving the picture."""

import os
from collections.abc import Sequence
from typing import Any

os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QImage, QImageWriter, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QMenu, QToolTip

from engine.arrays import Floats
from engine.errors import InputError
from engine.files import replacing
from engine.report.plots import SHADE_LABEL, Axis, Shade
from gui import prompts
from gui.plots.axes import ScaleAxis
from gui.plots.legend import Entry, Legend
from gui.theme import Colours
from gui.widgets import action, plain_tip

_HOVER_PIXELS = 14


class Canvas(pg.PlotWidget):
    def __init__(self, title: str, legend_lines: int = 3) -> None:
        self.title = title
        super().__init__(axisItems={side: ScaleAxis(side) for side in ("left", "bottom")}, enableMenu=False)
        self.setAccessibleName(title)
        self.view = self.plotItem.vb
        self.key = Legend(legend_lines)
        self.plotItem.layout.addItem(self.key, 4, 1)
        self.plotItem.layout.setContentsMargins(6, 8, 22, 2)
        self.plotItem.layout.setRowSpacing(3, 3)
        self.plotItem.hideButtons()
        self.view.disableAutoRange()
        self.home = ((0.0, 1.0), (0.0, 1.0))
        self._background = "#FFFFFF"
        self.scene().sigMouseMoved.connect(self._hover)
        self.plot_actions = [
            action(self, "Show &all", self.show_all, tip="Undo zooming"),
            action(self, "&Copy picture", self.copy_picture),
            action(self, "Save as &PNG…", lambda: self._save(".png")),
            action(self, "Save as &SVG…", lambda: self._save(".svg")),
        ]

    def reset(self, x: Axis, y: Axis, colours: Colours) -> None:
        self.plotItem.clear()
        self._background = colours.base
        self.setBackground(colours.base)
        for side, axis in (("bottom", x), ("left", y)):
            self.plotItem.getAxis(side).show_axis(axis, colours.muted)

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

    def show_all(self) -> None:
        self.view.setRange(xRange=self.home[0], yRange=self.home[1], padding=0)

    def hover_text(self, position: QPointF) -> str:
        raise NotImplementedError

    def nearest(self, x: Floats, y: Floats, position: QPointF) -> int | None:
        """The index of the point under the mouse, given in plot coordinates."""
        width, height = self.view.viewPixelSize()
        distance = np.nan_to_num(np.hypot((x - position.x()) / width, (y - position.y()) / height), nan=np.inf)
        return int(distance.argmin()) if len(distance) and distance.min() < _HOVER_PIXELS else None

    def picture(self, scale: float = 2.0) -> QImage:
        image = QImage(self.viewport().size() * scale, QImage.Format.Format_RGB32)
        self._paint(image)
        return image

    def picture_bytes(self, suffix: str) -> bytes:
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        if suffix == ".png":
            QImageWriter(buffer, b"png").write(self.picture())
        else:
            svg = QSvgGenerator()
            svg.setOutputDevice(buffer)
            svg.setSize(self.viewport().size())
            svg.setViewBox(self.viewport().rect())
            svg.setResolution(self.logicalDpiX())
            self._paint(svg)
        return bytes(buffer.data().data())

    def copy_picture(self) -> None:
        QGuiApplication.clipboard().setImage(self.picture())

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

    def _save(self, suffix: str) -> None:
        if path := prompts.choose_target(self, "Save the plot", self.title + suffix, f"{suffix[1:].upper()} picture"):
            try:
                with replacing(path) as stream:
                    stream.write(self.picture_bytes(suffix))
            except InputError as error:
                prompts.tell(self, error)

    def _hover(self, scene_position: QPointF) -> None:
        inside = self.view.sceneBoundingRect().contains(scene_position)
        dragging = QGuiApplication.mouseButtons() != Qt.MouseButton.NoButton
        text = self.hover_text(self.view.mapSceneToView(scene_position)) if inside and not dragging else ""
        QToolTip.showText(self.mapToGlobal(self.mapFromScene(scene_position)) + QPoint(6, 6), plain_tip(text), self)
