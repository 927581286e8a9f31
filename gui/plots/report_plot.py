"""Draws any Plot of a Report."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor

from engine.arrays import Floats
from engine.export.scales import bar_spacing, bars_abreast, placed, stepped, y_range
from engine.log.clock import from_days
from engine.report import phrases
from engine.report.leads import Lead
from engine.report.plots import Band, Marker, Plot, Scale, Series, Style, without_axis_label
from gui.exploring.requests import Setting
from gui.plots.axes import describe
from gui.plots.canvas import Canvas
from gui.plots.legend import Entry
from gui.plots.point_names import PointNames


class ReportPlot(Canvas):
    def __init__(self) -> None:
        super().__init__("Plot")
        self._hover_points: list[tuple[Floats, Floats, Series | Band, Floats]] = []
        self._draggable: list[tuple[Marker, Any]] = []
        self._bar_offsets: dict[object, float] = {}
        self._names = PointNames(self.view)

    def show_chart(self, plot: Plot, setting: Setting, *, is_small: bool = False) -> None:
        """A small one has no legend."""
        self.shown, self.title, self._setting = plot, plot.title, setting
        self._palette, self._colours = setting.palette, (colours := setting.colours)
        self._longest_label = 12 if is_small else 60
        low, high = y_range(plot)
        self.setAccessibleName(f"Plot: {plot.title}")
        self.reset(
            plot.x, without_axis_label(plot, is_small=is_small).y, colours, _widest_number(plot.y.scale, low, high)
        )
        self.plotItem.showGrid(x=plot.x.scale not in (Scale.CATEGORY, Scale.DATE), y=True, alpha=0.14)
        self.plotItem.getAxis("bottom").setHeight(52 if plot.x.scale is Scale.CATEGORY else None)
        self._names.clear()
        self._hover_points, self._draggable, self._bar_offsets = [], [], {}
        self._bars = [layer for layer in plot.layers if isinstance(layer, Series) and layer.style is Style.BARS]
        self.plotItem.getAxis("bottom").finest_days = self._bar_width() if self._bars else 0.0
        entries: dict[str, Entry] = {}
        for layer in sorted(plot.layers, key=lambda layer: isinstance(layer, Band)):
            draw: Any = {Series: self._draw_series, Band: self._draw_band, Marker: self._draw_marker}[type(layer)]
            if (entry := draw(layer)) and layer.label:
                entries.setdefault(layer.label, entry)
        listed = [*entries.values(), *self.shade(plot.shades, colours)]
        self.key.show_entries([] if is_small else listed, colours.text)
        margin = 0.5 if plot.y.scale is Scale.CATEGORY else 0.06 * (high - low)
        self.home = (self._x_range(), (low - margin * (low != 0 or not self._bars), high + margin))
        self.show_all()

    def hover_text(self, position: QPointF) -> str:
        found = self._point_at(position)
        self.viewport().setCursor(
            Qt.CursorShape.PointingHandCursor if self.lead_at(position) else Qt.CursorShape.ArrowCursor
        )
        if not found:
            return ""
        (layer, index, value), plot = found, self.shown
        name = layer.names[index] if isinstance(layer, Series) and layer.names else ""
        across, up = (
            f"{axis.label}: " * bool(axis.label) + describe(at, axis)
            for axis, at in ((plot.x, layer.x[index]), (plot.y, value))
        )
        return "\n".join(filter(None, (layer.label, name, "" if name and layer in self._bars else across, up)))

    def lead_at(self, position: QPointF) -> Lead | None:
        layer, index, _ = self._point_at(position) or (None, 0, 0)
        return layer.leads[index] if isinstance(layer, Series) and layer.leads else None

    def mousePressEvent(self, event: Any) -> None:
        """Without Ctrl a drag does not move the plot, so a press on a bar or a point is a click."""
        place = self.mapToScene(event.position().toPoint())
        lead = self.view.sceneBoundingRect().contains(place) and self.lead_at(self.view.mapSceneToView(place))
        has_control = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        self.view.setMouseEnabled(has_control, has_control)
        if lead and event.button() == Qt.MouseButton.LeftButton and not has_control:
            self._setting.show_rows(lead)
        else:
            super().mousePressEvent(event)

    def _point_at(self, position: QPointF) -> tuple[Series | Band, int, float] | None:
        """What lies in front wins. Above all the bars of a period, the one at the back does."""
        above = None
        for x, y, layer, values in sorted(self._hover_points, key=lambda own: own[2] in self._bars)[::-1]:
            if layer in self._bars:
                for index in np.flatnonzero(abs(x - position.x()) < 0.6 * self._bar_width())[:1].tolist():
                    above = layer, index, values[index]
                    if position.y() < y[index]:
                        return above
            elif (nearest := self.nearest(x, y, position)) is not None:
                return layer, nearest, values[nearest]
        return above

    def wheelEvent(self, event: Any) -> None:
        """The wheel scrolls the page, and with Ctrl it zooms."""
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.view.setMouseEnabled(True, True)
            super().wheelEvent(event)
        else:
            event.ignore()

    def _x_range(self) -> tuple[float, float]:
        plot = self.shown
        if plot.x.scale is Scale.CATEGORY:
            return -0.6, len(plot.x.categories) - 0.4
        lines = [layer.position for layer in plot.layers if isinstance(layer, Marker) and not layer.horizontal]
        x = np.concatenate([placed(lines, plot.x.scale), *(points[0] for points in self._hover_points)])
        x = x[np.isfinite(x)] if np.isfinite(x).any() else np.zeros(1)
        margin = max([0.02 * np.ptp(x) or 0.5, self._bar_width() * 0.7 * bool(self._bars)])
        return x.min() - margin, x.max() + margin

    def _bar_width(self) -> float:
        if self.shown.x.scale is Scale.CATEGORY:
            return 0.75 / bars_abreast(self.shown)
        return 0.82 * bar_spacing(self.shown)

    def _placed(self, layer: Series | Band, values: Floats, offset: float = 0.0) -> tuple[Floats, Floats]:
        x, y = placed(layer.x, self.shown.x.scale) + offset, placed(values, self.shown.y.scale)
        self._hover_points.append((x, y, layer, values))
        return x, y

    def _draw_series(self, series: Series) -> Entry:
        colour = self._palette.colour(series.colour)
        offset = 0.0
        if series.style is Style.BARS and self.shown.x.scale is Scale.CATEGORY and bars_abreast(self.shown) > 1:
            offset = (self._bars.index(series) - (len(self._bars) - 1) / 2) * self._bar_width()
            self._bar_offsets[series.colour] = offset
        x, y = self._placed(series, series.y, offset)
        finite = np.isfinite(x) & np.isfinite(y)
        x, y = x[finite], y[finite]
        if series.style is Style.BARS:
            floor = y_range(self.shown)[0] - 1 if self.shown.y.scale is Scale.LOG else 0
            if len(x):
                self.addItem(
                    pg.BarGraphItem(x=x, y0=floor, y1=y, width=self._bar_width(), brush=colour, pen=pg.mkPen(None))
                )
            return Entry(series.label, brush=pg.mkBrush(colour))
        if series.style is Style.NAMED_POINTS:
            names = [name for name, own in zip(series.names, finite, strict=True) if own]
            self._names.add(x, y, names, self._colours.text if series.colour == 0 else self._colours.muted)
        if series.style in (Style.POINTS, Style.NAMED_POINTS):
            self.addItem(
                pg.ScatterPlotItem(x, y, size=6 if len(x) < 200 else 4, pen=None, brush=colour, antialias=True)
            )
            return Entry(series.label, brush=pg.mkBrush(colour), symbol="o")
        dashed = series.style is Style.DASHED
        # Qt draws wide antialiased lines slowly, so a long staircase gets a thin one.
        width = 1.0 if len(x) > 500 else 1.4 if dashed or series.style is Style.STEPS else 2.0
        pen = pg.mkPen(colour, width=width, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        self.addItem(
            pg.PlotCurveItem(*(stepped(x, y) if series.style is Style.STEPS else (x, y)), pen=pen, antialias=True)
        )
        return Entry(series.label, pen)

    def _draw_band(self, band: Band) -> Entry:
        offset = self._bar_offsets.get(band.colour, 0.0)
        (x, lower), (_, upper) = self._placed(band, band.lower, offset), self._placed(band, band.upper, offset)
        low, high = y_range(self.shown)
        kept = np.isfinite(x) & ~np.isnan(upper)
        limits = (low - 20 * (high - low), high + 20 * (high - low))
        x, lower, upper = (
            x[kept],
            np.clip(np.nan_to_num(lower[kept], nan=-np.inf), *limits),
            np.clip(upper[kept], *limits),
        )
        if self.shown.x.scale is Scale.CATEGORY:
            pen = pg.mkPen(self._colours.text if self._bars else self._palette.colour(band.colour), width=1.2)
            self.addItem(pg.ErrorBarItem(x=x, y=lower, top=upper - lower, beam=0.08, pen=pen))
            return Entry(band.label, pen)
        shade = QColor(self._palette.colour(band.colour))
        shade.setAlpha(48)
        curves = [pg.PlotCurveItem(*(stepped(x, y) if band.steps else (x, y))) for y in (lower, upper)]
        fill = pg.FillBetweenItem(*curves, brush=shade)
        fill.setZValue(-10)
        self.addItem(fill)
        return Entry(band.label, brush=pg.mkBrush(shade))

    def _draw_marker(self, marker: Marker) -> Entry | None:
        position = float(placed(marker.position, (self.shown.y if marker.horizontal else self.shown.x).scale))
        if not np.isfinite(position):
            return None
        colour = self._colours.accent if marker.option else self._colours.muted
        pen = pg.mkPen(colour, width=2 if marker.option else 1, style=Qt.PenStyle.DashLine)
        label = phrases.shortened(marker.label, self._longest_label)
        line = self.mark(label, position, pen, horizontal=marker.horizontal, movable=bool(marker.option))
        if self._names.has_any and marker.label and not marker.horizontal:
            line.label.setPosition(0.05)  # the named points gather at the top
        if marker.option:
            line.setCursor(Qt.CursorShape.SizeHorCursor)
            line.sigPositionChangeFinished.connect(lambda: self._report_drag(marker.option))
            self._draggable.append((marker, line))
        return None

    def _report_drag(self, option: str) -> None:
        scale, moments = self.shown.x.scale, []
        for position in sorted(line.value() for marker, line in self._draggable if marker.option == option):
            value = 10**position if scale is Scale.LOG else position
            moments.append(from_days(round(value)).date().isoformat() if scale is Scale.DATE else float(f"{value:.5g}"))
        if self._setting.requests:
            self._setting.requests.dragged.emit(option, tuple(moments))


def _widest_number(scale: Scale, low: float, high: float) -> str:
    if scale is Scale.LOG:
        return max((phrases.number(10.0 ** round(min(max(own, -12), 12))) for own in (low, high)), key=len) + "0"
    if scale is not Scale.LINEAR:
        return "0.001%"
    return (
        "-" * bool(low < 0)
        + max((phrases.number(own, 2) for own in (max(high, -low), (high - low) / 7)), key=len)
        + "0"
    )
