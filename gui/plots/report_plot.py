"""Draws any Plot of a Report: curves, points, bars, intervals and reference lines."""

from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor

from engine.arrays import Floats
from engine.export.scales import axis_positions, bar_spacing, bars_per_category, staircase_corners, y_range
from engine.log.clock import from_days
from engine.report.drill_down import DrillDown
from engine.report.plots import Axis, AxisScale, Band, Plot, ReferenceLine, Series, SeriesStyle, without_axis_label
from engine.text import phrases
from gui.exploring.requests import ReportContext
from gui.plots.axes import format_value
from gui.plots.canvas import Canvas
from gui.plots.legend import LegendEntry
from gui.plots.point_names import PointNames

_MANY_POINTS = 200  # from this many on, points are drawn smaller
_MAX_POINTS_OF_WIDE_LINE = 500  # Qt draws wide antialiased lines slowly, so a longer line is thin
_BAR_HIT_DISTANCE = 0.6  # in bar widths from a bar's middle; over 0.5, so that the gaps between bars count too
_BAND_OVERSHOOT = 20  # in heights of the plot; a band is cut off there, because its limits may be infinite
_MAX_LABEL_EXPONENT = 12  # limits the room that a log axis takes for its labels


class _PlacedLayer(NamedTuple):
    """A series, or one edge of a band, with its positions in plot coordinates."""

    layer: Series | Band
    x: Floats
    y: Floats
    values: Floats  # the true y values, for tooltips


class _Point(NamedTuple):
    """One point or bar of a layer."""

    layer: Series | Band
    point_index: int
    value: float  # its true y value


class ReportPlot(Canvas):
    """Shows one Plot at a time. A click on a bar or a point shows its rows. Zooming and moving need the Ctrl key."""

    def __init__(self) -> None:
        super().__init__("Plot")
        self._placed_layers: list[_PlacedLayer] = []
        self._bar_series: list[Series] = []
        self._bar_offsets: dict[object, float] = {}  # by colour, so that whiskers find their bars
        self._draggable_lines: list[tuple[ReferenceLine, Any]] = []
        self._point_names = PointNames(self.view)

    def show_chart(self, plot: Plot, context: ReportContext, *, is_small: bool = False) -> None:
        """Show this plot in place of the current one. A small plot has no legend and no title on its y axis."""
        self.chart = plot
        self.title = plot.title
        self._context = context
        self._max_label_characters = 12 if is_small else 60
        self._placed_layers = []
        self._bar_series = [
            layer for layer in plot.layers if isinstance(layer, Series) and layer.style is SeriesStyle.BARS
        ]
        self._bar_offsets = {}
        self._draggable_lines = []
        self._point_names.clear()
        self.setAccessibleName(f"Plot: {plot.title}")
        self._set_up_axes(is_small)
        entries = self._draw_layers() + self.draw_shades(plot.shades, context.colours)
        self.legend.show_entries([] if is_small else entries, context.colours.text)
        self.full_range = (self._full_x_range(), self._full_y_range())
        self.show_all()

    def hover_text(self, position: QPointF) -> str:
        """Return the names and values of the point under the mouse. If it can be clicked, show the hand cursor too."""
        is_clickable = bool(self.drill_down_at(position))
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if is_clickable else Qt.CursorShape.ArrowCursor)
        point = self._point_at(position)
        if not point:
            return ""
        layer, index, value = point
        name = layer.names[index] if isinstance(layer, Series) and layer.names else ""
        x_text = _titled_value(layer.x[index], self.chart.x)
        if name and layer in self._bar_series:
            x_text = ""  # the name of a bar already says where it stands
        lines = (layer.label, name, x_text, _titled_value(value, self.chart.y))
        return "\n".join(line for line in lines if line)

    def drill_down_at(self, position: QPointF) -> DrillDown | None:
        """Return the rows behind the bar or point at a position in plot coordinates, or None."""
        point = self._point_at(position)
        if point and isinstance(point.layer, Series) and point.layer.drill_downs:
            return point.layer.drill_downs[point.point_index]
        return None

    def mousePressEvent(self, event: Any) -> None:
        """Show the rows of a bar or a point. Without Ctrl a drag does not move the plot, so a press is a click."""
        scene_position = self.mapToScene(event.position().toPoint())
        drill_down = None
        if self.view.sceneBoundingRect().contains(scene_position):
            drill_down = self.drill_down_at(self.view.mapSceneToView(scene_position))
        is_ctrl_down = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        self.view.setMouseEnabled(is_ctrl_down, is_ctrl_down)
        if drill_down and event.button() == Qt.MouseButton.LeftButton and not is_ctrl_down:
            self._context.show_rows(drill_down)
        else:
            super().mousePressEvent(event)

    def wheelEvent(self, event: Any) -> None:
        """Zoom if Ctrl is held. Otherwise let the wheel scroll the page."""
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.view.setMouseEnabled(True, True)
            super().wheelEvent(event)
        else:
            event.ignore()

    def _point_at(self, position: QPointF) -> _Point | None:
        """Return the bar or point at the position. Bars are tried first, and what is in front wins.

        The empty space above the bars of a period belongs to the bar at the back, unless a point is there.
        """
        front_to_back = self._placed_layers[::-1]
        bar_below = None
        for layer, x, y, values in front_to_back:
            if layer not in self._bar_series:
                continue
            near_bars = np.flatnonzero(abs(x - position.x()) < _BAR_HIT_DISTANCE * self._bar_width())
            if len(near_bars):
                index = int(near_bars[0])
                bar = _Point(layer, index, values[index])
                if position.y() < y[index]:
                    return bar
                bar_below = bar
        for layer, x, y, values in front_to_back:
            if layer in self._bar_series:
                continue
            nearest = self.nearest_point(x, y, position)
            if nearest is not None:
                return _Point(layer, nearest, values[nearest])
        return bar_below

    def _set_up_axes(self, is_small: bool) -> None:
        plot = self.chart
        y_axis = without_axis_label(plot, is_small=is_small).y
        self.reset(plot.x, y_axis, self._context.colours, _widest_tick_label(plot.y.scale, *y_range(plot)))
        self.plotItem.showGrid(x=plot.x.scale not in (AxisScale.CATEGORY, AxisScale.DATE), y=True, alpha=0.14)
        bottom_axis = self.plotItem.getAxis("bottom")
        bottom_axis.setHeight(52 if plot.x.scale is AxisScale.CATEGORY else None)  # room for names on two lines
        bottom_axis.min_tick_days = self._bar_width() if self._bar_series else 0.0

    def _full_x_range(self) -> tuple[float, float]:
        """Return the x range that holds all the data and the vertical lines, with a margin."""
        plot = self.chart
        if plot.x.scale is AxisScale.CATEGORY:
            return -0.6, len(plot.x.categories) - 0.4
        line_x = [layer.position for layer in plot.layers if isinstance(layer, ReferenceLine) and not layer.horizontal]
        x = np.concatenate([axis_positions(line_x, plot.x.scale), *(layer.x for layer in self._placed_layers)])
        x = x[np.isfinite(x)] if np.isfinite(x).any() else np.zeros(1)
        margin = 0.02 * np.ptp(x) or 0.5
        if self._bar_series:
            margin = max(margin, self._bar_width() * 0.7)
        return x.min() - margin, x.max() + margin

    def _full_y_range(self) -> tuple[float, float]:
        """Return the y range of the data, with a margin. Bars that start at 0 stand directly on the axis."""
        low, high = y_range(self.chart)
        margin = 0.5 if self.chart.y.scale is AxisScale.CATEGORY else 0.06 * (high - low)
        if self._bar_series and low == 0:
            return low, high + margin
        return low - margin, high + margin

    def _bar_width(self) -> float:
        """Return the width of one bar, in plot coordinates."""
        if self.chart.x.scale is AxisScale.CATEGORY:
            return 0.75 / bars_per_category(self.chart)
        return 0.82 * bar_spacing(self.chart)

    def _place(self, layer: Series | Band, values: Floats, x_offset: float) -> tuple[Floats, Floats]:
        """Return the layer's x and these y values in plot coordinates. They are also kept for tooltips and clicks."""
        x = axis_positions(layer.x, self.chart.x.scale) + x_offset
        y = axis_positions(values, self.chart.y.scale)
        self._placed_layers.append(_PlacedLayer(layer, x, y, values))
        return x, y

    def _draw_layers(self) -> list[LegendEntry]:
        """Return one legend entry for each label, after drawing all the layers."""
        entries: dict[str, LegendEntry] = {}
        # Bands come last, because whiskers need the offsets of their bars.
        for layer in sorted(self.chart.layers, key=lambda layer: isinstance(layer, Band)):
            if isinstance(layer, ReferenceLine):
                self._draw_marker(layer)
                continue
            entry = self._draw_band(layer) if isinstance(layer, Band) else self._draw_series(layer)
            if layer.label:
                entries.setdefault(layer.label, entry)
        return list(entries.values())

    def _draw_series(self, series: Series) -> LegendEntry:
        """Return the legend entry of the series, after drawing it in its style."""
        x_offset = 0.0
        if (
            series.style is SeriesStyle.BARS
            and self.chart.x.scale is AxisScale.CATEGORY
            and bars_per_category(self.chart) > 1
        ):
            middle_index = (len(self._bar_series) - 1) / 2
            x_offset = (self._bar_series.index(series) - middle_index) * self._bar_width()
            self._bar_offsets[series.colour] = x_offset
        x, y = self._place(series, series.y, x_offset)
        is_finite = np.isfinite(x) & np.isfinite(y)
        x, y = x[is_finite], y[is_finite]
        colour = self._context.palette.colour(series.colour)
        if series.style is SeriesStyle.BARS:
            self._draw_bars(x, y, colour)
            return LegendEntry(series.label, brush=pg.mkBrush(colour))
        if series.style is SeriesStyle.NAMED_POINTS:
            names = [name for name, is_drawn in zip(series.names, is_finite, strict=True) if is_drawn]
            colours = self._context.colours
            is_main_series = series.colour == 0
            self._point_names.add(x, y, names, colours.text if is_main_series else colours.muted)
        if series.style in (SeriesStyle.POINTS, SeriesStyle.NAMED_POINTS):
            size = 6 if len(x) < _MANY_POINTS else 4
            self.addItem(pg.ScatterPlotItem(x, y, size=size, pen=None, brush=colour, antialias=True))
            return LegendEntry(series.label, brush=pg.mkBrush(colour), symbol="o")
        pen = _line_pen(series.style, colour, len(x))
        if series.style is SeriesStyle.STEPS:
            x, y = staircase_corners(x, y)
        self.addItem(pg.PlotCurveItem(x, y, pen=pen, antialias=True))
        return LegendEntry(series.label, pen)

    def _draw_bars(self, x: Floats, y: Floats, colour: str) -> None:
        if not len(x):
            return
        low, _ = y_range(self.chart)
        base = (
            low - 1 if self.chart.y.scale is AxisScale.LOG else 0
        )  # a log axis has no 0, so they start below the view
        self.addItem(pg.BarGraphItem(x=x, y0=base, y1=y, width=self._bar_width(), brush=colour, pen=pg.mkPen(None)))

    def _draw_band(self, band: Band) -> LegendEntry:
        """Return the legend entry of an interval, after drawing it: as whiskers on categories, or else as a shade."""
        x_offset = self._bar_offsets.get(band.colour, 0.0)
        x, lower = self._place(band, band.lower, x_offset)
        _, upper = self._place(band, band.upper, x_offset)
        low, high = y_range(self.chart)
        overshoot = _BAND_OVERSHOOT * (high - low)
        is_drawn = np.isfinite(x) & ~np.isnan(upper)
        x = x[is_drawn]
        lower = np.nan_to_num(lower[is_drawn], nan=-np.inf)  # such as a negative limit on a log axis
        lower = np.clip(lower, low - overshoot, high + overshoot)
        upper = np.clip(upper[is_drawn], low - overshoot, high + overshoot)
        colour = self._context.palette.colour(band.colour)
        if self.chart.x.scale is AxisScale.CATEGORY:
            pen = pg.mkPen(self._context.colours.text if self._bar_series else colour, width=1.2)
            self.addItem(pg.ErrorBarItem(x=x, y=lower, top=upper - lower, beam=0.08, pen=pen))
            return LegendEntry(band.label, pen)
        tint = QColor(colour)
        tint.setAlpha(48)
        edges = [staircase_corners(x, y) if band.steps else (x, y) for y in (lower, upper)]
        curves = [pg.PlotCurveItem(edge_x, edge_y) for edge_x, edge_y in edges]
        fill = pg.FillBetweenItem(*curves, brush=tint)
        fill.setZValue(-10)
        self.addItem(fill)
        return LegendEntry(band.label, brush=pg.mkBrush(tint))

    def _draw_marker(self, marker: ReferenceLine) -> None:
        """Draw a reference line. If it stands for an option, the user can drag it to set that option."""
        axis = self.chart.y if marker.horizontal else self.chart.x
        position = float(axis_positions(marker.position, axis.scale))
        if not np.isfinite(position):
            return
        is_draggable = bool(marker.option)
        colour = self._context.colours.accent if is_draggable else self._context.colours.muted
        pen = pg.mkPen(colour, width=2 if is_draggable else 1, style=Qt.PenStyle.DashLine)
        label = phrases.shortened(marker.label, self._max_label_characters)
        line = self.draw_reference_line(label, position, pen, horizontal=marker.horizontal, movable=is_draggable)
        if self._point_names.has_names and marker.label and not marker.horizontal:
            line.label.setPosition(0.05)  # the named points gather at the top
        if is_draggable:
            line.setCursor(Qt.CursorShape.SizeHorCursor)
            line.sigPositionChangeFinished.connect(lambda: self._report_drag(marker.option))
            self._draggable_lines.append((marker, line))

    def _report_drag(self, option: str) -> None:
        """Ask for the option to be set to the times at which all its lines now stand."""
        positions = sorted(line.value() for marker, line in self._draggable_lines if marker.option == option)
        times = tuple(_option_time(position, self.chart.x.scale) for position in positions)
        if self._context.requests:
            self._context.requests.set_dragged_option.emit(option, times)


def _line_pen(style: SeriesStyle, colour: str, point_count: int) -> Any:
    if point_count > _MAX_POINTS_OF_WIDE_LINE:
        width = 1.0
    elif style in (SeriesStyle.DASHED, SeriesStyle.STEPS):
        width = 1.4
    else:
        width = 2.0
    return pg.mkPen(
        colour, width=width, style=Qt.PenStyle.DashLine if style is SeriesStyle.DASHED else Qt.PenStyle.SolidLine
    )


def _titled_value(value: float, axis: Axis) -> str:
    """Return one line of a tooltip, such as "Failures: 12"."""
    text = format_value(value, axis)
    return f"{axis.label}: {text}" if axis.label else text


def _option_time(position: float, scale: AxisScale) -> str | float:
    """Return a position on the x axis as an option takes it: an ISO date, or an age with five significant digits."""
    if scale is AxisScale.DATE:
        return from_days(round(position)).date().isoformat()
    age = 10**position if scale is AxisScale.LOG else position
    return float(f"{age:.5g}")


def _widest_tick_label(scale: AxisScale, low: float, high: float) -> str:
    """Return a text as wide as the widest label of a y axis, with one digit to spare.

    The axis needs its width before its ticks are chosen. `low` and `high` are in plot coordinates.
    """
    if scale is AxisScale.LOG:
        exponents = [round(min(max(end, -_MAX_LABEL_EXPONENT), _MAX_LABEL_EXPONENT)) for end in (low, high)]
        return max((phrases.number(10.0**exponent) for exponent in exponents), key=len) + "0"
    if scale is not AxisScale.LINEAR:
        return "0.001%"
    largest_value = max(high, -low)
    typical_step = (high - low) / 7  # a small step has the most decimals
    widest = max(phrases.number(largest_value, 2), phrases.number(typical_step, 2), key=len)
    sign = "-" if low < 0 else ""
    return f"{sign}{widest}0"
