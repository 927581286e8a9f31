"""What all plots with axes share: the axes, a legend, zooming, tooltips, and copying or saving the picture."""

import os
from collections.abc import Sequence
from typing import Any

os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"  # pyqtgraph reads this when it is imported

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QPaintDevice, QPainter, QPen
from PySide6.QtWidgets import QFrame, QMenu, QToolTip

from engine.arrays import Floats
from engine.report.plots import SHADE_LABEL, Axis, Shade
from gui.plots.axes import ScaleAxis
from gui.plots.legend import Legend, LegendEntry
from gui.plots.pictures import PictureActions
from gui.widgets.basic import action, plain_tooltip
from gui.widgets.theme import ThemeColours

_HOVER_PIXELS = 14  # how near the mouse must be to a point
_VERTICAL = 90  # the angle of a line, in degrees
_HORIZONTAL = 0
_LABEL_HEIGHTS = 5  # the labels of vertical lines take turns among this many heights


class Canvas(pg.PlotWidget):
    """The base class of the event plot and of a report's plots. A subclass draws the data and gives hover_text().

    "Plot coordinates" are positions on the axes. "Scene coordinates" are pixels.
    """

    def __init__(self, title: str, legend_lines: int = 3) -> None:
        self.title = title
        super().__init__(axisItems={side: ScaleAxis(side) for side in ("left", "bottom")}, enableMenu=False)
        self.setAccessibleName(title)
        self.view = self.plotItem.vb  # the area inside the axes
        self.legend = Legend(legend_lines)
        self.plotItem.layout.addItem(self.legend, 4, 1)  # in pyqtgraph's grid, the cell under the bottom axis
        self.plotItem.layout.setContentsMargins(0, 8, 26, 0)
        self.plotItem.layout.setRowSpacing(3, 3)
        self.plotItem.hideButtons()
        self.view.disableAutoRange()
        self.full_range = ((0.0, 1.0), (0.0, 1.0))  # the x range and the y range without any zoom
        self._background_colour = "#FFFFFF"
        self.scene().sigMouseMoved.connect(self._show_tooltip)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.pictures = PictureActions(self, lambda: self.title, self._paint_picture)
        self.plot_actions = [action(self, "Show &all", self.show_all, tip="Undo zooming"), *self.pictures.actions]

    def reset(self, x_axis: Axis, y_axis: Axis, colours: ThemeColours, widest_number: str = "000,000") -> None:
        """Remove all that is drawn, and set up the axes. The y axis makes room for `widest_number`."""
        self.plotItem.clear()
        self._background_colour = colours.base
        self.setBackground(colours.base)
        for side, axis in (("bottom", x_axis), ("left", y_axis)):
            self.plotItem.getAxis(side).show_axis(axis, colours.muted, widest_number)

    def draw_shades(self, shades: Sequence[Shade], colours: ThemeColours) -> list[LegendEntry]:
        """Return the legend's entry for the periods in which the log is not valid, after shading those periods."""
        tint = QColor(colours.muted)
        tint.setAlpha(45)
        for shade in shades:
            region = pg.LinearRegionItem((shade.start, shade.end), brush=tint, pen=pg.mkPen(tint), movable=False)
            region.setZValue(-20)
            region.setToolTip(plain_tooltip(f"Left out of rates and tests: {shade.label}"))
            self.addItem(region, ignoreBounds=True)
        return [LegendEntry(SHADE_LABEL, brush=pg.mkBrush(tint))] if shades else []

    def draw_reference_line(
        self, label: str, position: float, pen: QPen, *, horizontal: bool = False, movable: bool = False
    ) -> Any:
        """Return a new line across the whole plot, which is already drawn with its label."""
        angle = _HORIZONTAL if horizontal else _VERTICAL
        line = pg.InfiniteLine(position, angle, pen, movable, hoverPen=pg.mkPen(pen.color(), width=4))
        if label:
            text = label.replace("{", "{{").replace("}", "}}")  # pyqtgraph reads it as a format string
            if horizontal:
                line.label = pg.InfLineLabel(line, text, position=0.06, anchors=[(0, 1), (0, 1)], color=pen.color())
            else:
                line.label = pg.InfLineLabel(line, text, position=self._next_label_height(), color=pen.color())
        self.addItem(line)
        return line

    def show_all(self) -> None:
        """Undo all zooming and moving."""
        x_range, y_range = self.full_range
        self.view.setRange(xRange=x_range, yRange=y_range, padding=0)

    def hover_text(self, position: QPointF) -> str:
        """Return the tooltip for a position in plot coordinates, or "" for none."""
        raise NotImplementedError

    def nearest_point(self, x: Floats, y: Floats, position: QPointF) -> int | None:
        """Return the index of the point under the mouse, or None. All three are in plot coordinates."""
        x_per_pixel, y_per_pixel = self.view.viewPixelSize()
        pixels_away = np.hypot((x - position.x()) / x_per_pixel, (y - position.y()) / y_per_pixel)
        pixels_away = np.nan_to_num(pixels_away, nan=np.inf)
        if len(pixels_away) and pixels_away.min() < _HOVER_PIXELS:
            return int(pixels_away.argmin())
        return None

    def contextMenuEvent(self, event: Any) -> None:
        QMenu.exec(self.plot_actions, event.globalPos(), None, self)

    def mouseDoubleClickEvent(self, event: Any) -> None:
        self.show_all()

    def _next_label_height(self) -> float:
        """Return the share of the plot's height for a vertical line's label. It differs from line to line."""
        lines = [item for item in self.plotItem.items if isinstance(item, pg.InfiniteLine) and item.angle == _VERTICAL]
        return 0.88 - 0.13 * (len(lines) % _LABEL_HEIGHTS)

    def _paint_picture(self, device: QPaintDevice) -> None:
        """Paint the plot on an image or an SVG, so that it fills it."""
        painter = QPainter(device)
        target = QRectF(0, 0, device.width(), device.height())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(target, QColor(self._background_colour))
        # On the screen, pyqtgraph copies markers from small bitmaps. In export mode it draws them sharp.
        scatters = [item for item in self.plotItem.items if isinstance(item, pg.ScatterPlotItem)]
        for scatter in scatters:
            scale = target.width() / self.viewport().width()
            scatter.setExportMode(True, {"antialias": True, "resolutionScale": scale})
        self.scene().render(painter, target, self.mapToScene(self.viewport().rect()).boundingRect())
        for scatter in scatters:
            scatter.setExportMode(False)
        painter.end()

    def _show_tooltip(self, scene_position: QPointF) -> None:
        is_inside = self.view.sceneBoundingRect().contains(scene_position)
        is_dragging = QGuiApplication.mouseButtons() != Qt.MouseButton.NoButton
        text = self.hover_text(self.view.mapSceneToView(scene_position)) if is_inside and not is_dragging else ""
        QToolTip.showText(self.mapToGlobal(self.mapFromScene(scene_position)) + QPoint(6, 6), plain_tooltip(text), self)
