"""Turns a Plot into an Excel chart: bars and lines if its x axis has categories, and else a scatter chart."""

import math
from typing import Any

import numpy as np
from openpyxl.chart import BarChart, LineChart, ScatterChart
from openpyxl.chart import Series as ExcelSeries
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties

from engine.arrays import Floats
from engine.export.bar_categories import with_category_axis
from engine.export.chart_parts import (
    EXCEL_1970,
    GRID_COLOUR,
    AxisLimits,
    ChartDataSheet,
    error_bars,
    excel_values,
    set_axis_limits,
    small_text_style,
    style_axis,
)
from engine.export.scales import (
    PROBABILITY_SCALES,
    PROBABILITY_TICKS,
    axis_positions,
    bars_per_category,
    staircase_corners,
    y_range,
)
from engine.export.sheets import legal_text
from engine.report.palette import GREY, Palette
from engine.report.plots import (
    SHADE_LABEL,
    AxisScale,
    Band,
    Layer,
    Plot,
    ReferenceLine,
    Series,
    SeriesStyle,
    without_axis_label,
)

_EMU_PER_POINT = 12700  # Excel's drawings are measured in English Metric Units
_HAIRLINE = _EMU_PER_POINT // 2
_MOST_POINT_NAMES = 5  # Excel does not move names out of each other's way
_HATCH_LINES_PER_AXIS = 150
_MOST_PROBABILITY_LABELS = 12  # on one axis


class PlotChartBuilder:
    """Builds the Excel chart of one plot, and adds its numbers to the sheet of chart data."""

    def __init__(self, plot: Plot, chart_data: ChartDataSheet, palette: Palette) -> None:
        self._bars_overlap = plot.x.scale is not AxisScale.CATEGORY  # along time or age, a later series is in front
        self._plot = with_category_axis(plot)
        self._chart_data = chart_data
        self._palette = palette
        self._is_in_legend: list[bool] = []  # per Excel series, in the order in which they are made

    def build(self, is_small: bool) -> Any:
        """Return the chart. A small one has no legend, and no title on its y axis."""
        plot = self._plot
        chart = self._category_chart() if plot.x.scale is AxisScale.CATEGORY else self._scatter_chart()
        if is_small or not any(self._is_in_legend):
            chart.legend = None
        else:
            chart.legend.position = "b"
            chart.legend.txPr = small_text_style()
            chart.legend.legendEntry = [
                LegendEntry(index, delete=True) for index, is_listed in enumerate(self._is_in_legend) if not is_listed
            ]
        style_axis(chart.x_axis, plot.x)
        style_axis(chart.y_axis, without_axis_label(plot, is_small=is_small).y)
        chart.x_axis.majorGridlines = None
        return chart

    def _category_chart(self) -> Any:
        """Return a chart of bars, of lines or of both. A band becomes error bars on the series of its colour."""
        plot = self._plot
        bar_chart = BarChart(gapWidth=40)
        line_chart = LineChart()
        name_cells = self._chart_data.add_column(plot, plot.x.label, list(plot.x.categories))
        category_names = AxDataSource(strRef=StrRef(name_cells))

        # Excel lists the bars first in the legend, so they are made first.
        series_layers = [layer for layer in plot.layers if isinstance(layer, Series)]
        for layer in sorted(series_layers, key=lambda layer: layer.style is not SeriesStyle.BARS):
            values = self._values_by_category(layer.x, layer.y)
            series = self._make_series(layer, values)
            series.cat = category_names
            for band in plot.layers:
                if isinstance(band, Band) and band.colour == layer.colour:
                    lower = self._values_by_category(band.x, band.lower)
                    upper = self._values_by_category(band.x, band.upper)
                    series.errBars = error_bars(self._chart_data, plot, values, lower, upper)
            target = bar_chart if layer.style is SeriesStyle.BARS else line_chart
            target.series.append(series)
        for marker in plot.layers:
            if isinstance(marker, ReferenceLine) and marker.horizontal:
                line_chart.series.append(self._make_series(marker, [marker.position] * len(plot.x.categories)))

        bar_chart.overlap = 100 if self._bars_overlap or bars_per_category(plot) == 1 else 0
        chart = bar_chart if bar_chart.series else line_chart
        if bar_chart.series and line_chart.series:
            chart += line_chart
        self._set_y_limits(chart)
        return chart

    def _values_by_category(self, x: Floats, y: Floats) -> list[float | None]:
        """Return one value for each category, with None where the layer has none."""
        categories = x.round().astype(int).tolist()
        y_by_category = dict(zip(categories, excel_values(y, self._plot.y.scale).tolist(), strict=True))
        values = (y_by_category.get(category, math.nan) for category in range(len(self._plot.x.categories)))
        return [value if math.isfinite(value) else None for value in values]

    def _scatter_chart(self) -> Any:
        """Return a scatter chart. Bands, markers, names, shading and probability gridlines all become series."""
        plot = self._plot
        chart = ScatterChart(scatterStyle="lineMarker")
        x_limits = self._set_x_limits(chart)
        y_limits = self._set_y_limits(chart)
        for layer in plot.layers:
            for index, (x, y) in enumerate(self._lines_of(layer, x_limits, y_limits)):
                is_finite = np.isfinite(x) & np.isfinite(y)
                series = self._make_series(layer, y[is_finite].tolist(), x[is_finite].tolist(), in_legend=index == 0)
                chart.series.append(series)
        chart.series += self._point_names()
        if plot.shades:
            chart.series.append(self._hatching(x_limits, y_limits))
        if plot.y.scale in PROBABILITY_SCALES:
            chart.series += self._probability_gridlines(x_limits, y_limits)
        return chart

    def _set_x_limits(self, chart: Any) -> AxisLimits:
        """Return the limits of the x axis, after setting them to enclose all points and vertical markers."""
        plot = self._plot
        x_arrays = [np.empty(0)]
        for layer in plot.layers:
            if not isinstance(layer, ReferenceLine):
                x_arrays.append(layer.x)
            elif not layer.horizontal:
                x_arrays.append(np.array([layer.position]))
        x = excel_values(np.concatenate(x_arrays), plot.x.scale)
        x = x[np.isfinite(x)]
        if not len(x):
            x = np.array([1.0, 10.0])  # any range that every scale can show
        return set_axis_limits(chart.x_axis, plot.x.scale, x.min(), x.max())

    def _set_y_limits(self, chart: Any) -> AxisLimits:
        """Return the limits of the y axis, after setting them to the range that the window shows."""
        scale = self._plot.y.scale
        low, high = y_range(self._plot)
        if scale is AxisScale.LOG:  # Excel takes the logarithms itself
            return set_axis_limits(chart.y_axis, scale, 10**low, 10**high)
        return set_axis_limits(chart.y_axis, scale, low, high)

    def _lines_of(self, layer: Layer, x_limits: AxisLimits, y_limits: AxisLimits) -> list[tuple[Floats, Floats]]:
        """Return the x and y values of each line that draws the layer: two for a band, and else one."""
        x_scale = self._plot.x.scale
        y_scale = self._plot.y.scale
        if isinstance(layer, ReferenceLine):
            both_ends = np.full(2, layer.position)
            if layer.horizontal:
                return [(np.array(x_limits), excel_values(both_ends, y_scale))]
            return [(excel_values(both_ends, x_scale), np.array(y_limits))]

        if isinstance(layer, Band):
            lines = [(layer.x, layer.lower), (layer.x, layer.upper)]
            is_staircase = layer.steps
        else:
            lines = [(layer.x, layer.y)]
            is_staircase = layer.style is SeriesStyle.STEPS
        if is_staircase:
            lines = [staircase_corners(x, y) for x, y in lines]
        return [(excel_values(x, x_scale), excel_values(y, y_scale)) for x, y in lines]

    def _point_names(self) -> list[Any]:
        """Return labels for the first few points of the first series that has names."""
        for layer in self._plot.layers:
            if isinstance(layer, Series) and layer.style is SeriesStyle.NAMED_POINTS:
                points = zip(layer.names[:_MOST_POINT_NAMES], layer.x, layer.y, strict=False)
                return [self._text_label(name, x, y) for name, x, y in points]
        return []

    def _hatching(self, x_limits: AxisLimits, y_limits: AxisLimits) -> Any:
        """Return a series of vertical lines over the shaded periods, because a scatter chart cannot fill an area."""
        spacing = (x_limits[1] - x_limits[0]) / _HATCH_LINES_PER_AXIS
        line_positions = []
        for shade in self._plot.shades:
            start, end = np.clip(np.array([shade.start, shade.end]) + EXCEL_1970, *x_limits)
            line_positions.append(np.linspace(start, end, 2 + int((end - start) / spacing)))
        x = np.concatenate(line_positions)
        one_line = [*y_limits, None]  # the empty cell lifts the pen
        series = self._make_series(
            ReferenceLine(SHADE_LABEL, 0), one_line * len(x), np.repeat(x, len(one_line)).tolist()
        )
        series.graphicalProperties.line = LineProperties(solidFill="D9D9D9", w=_HAIRLINE)
        return series

    def _probability_gridlines(self, x_limits: AxisLimits, y_limits: AxisLimits) -> list[Any]:
        """Return a line and a label for each probability that has room, because Excel has no probability axis."""
        bottom, top = y_limits
        least_gap = (top - bottom) / _MOST_PROBABILITY_LABELS
        heights: list[float] = []
        series = []
        for probability in PROBABILITY_TICKS:
            height = float(axis_positions(probability, self._plot.y.scale))
            if bottom <= height <= top and all(abs(height - other) > least_gap for other in heights):
                heights.append(height)
                gridline = self._make_series(ReferenceLine("", height), [height, height], list(x_limits))
                gridline.graphicalProperties.line = LineProperties(solidFill=GRID_COLOUR, w=_HAIRLINE)
                series += [gridline, self._text_label(f"{100 * probability:g}%", x_limits[0], height)]
        return series

    def _text_label(self, text: str, x: float, y: float) -> Any:
        """Return a series of one invisible point, which shows the text to its right."""
        series = self._make_series(ReferenceLine(text, y), [float(y)], [float(x)], in_legend=False)
        series.dLbls = DataLabelList(
            txPr=small_text_style(),
            dLblPos="r",
            showSerName=True,
            showVal=False,
            showCatName=False,
            showLegendKey=False,
            showPercent=False,
        )
        return series

    def _make_series(self, layer: Layer, y: list[Any], x: list[float] | None = None, *, in_legend: bool = True) -> Any:
        """Return an Excel series with the layer's label and style. In a chart with categories, it has no `x`."""
        plot = self._plot
        label = legal_text(layer.label) or plot.y.label
        x_cells = None if x is None else self._chart_data.add_column(plot, plot.x.label, x)
        y_cells = self._chart_data.add_column(plot, label, y)
        series = ExcelSeries(y_cells, x_cells, title=label)
        self._is_in_legend.append(in_legend and bool(layer.label))
        colour = GREY if isinstance(layer, ReferenceLine) else self._palette.colour(layer.colour)
        _style_series(series, layer, colour.lstrip("#"), has_categories=x is None)
        return series


def _style_series(series: Any, layer: Layer, colour: str, *, has_categories: bool) -> None:
    """Style an Excel series as points, as bars or as a line."""
    style = layer.style if isinstance(layer, Series) else None
    line = series.graphicalProperties.line
    series.smooth = False
    series.marker.symbol = "none"
    if style in (SeriesStyle.POINTS, SeriesStyle.NAMED_POINTS):
        line.noFill = True
        series.marker.symbol = "circle"
        series.marker.size = 4
        series.marker.graphicalProperties = GraphicalProperties(solidFill=colour, ln=LineProperties(solidFill=colour))
    elif style is SeriesStyle.BARS and has_categories:
        series.graphicalProperties.solidFill = colour
        series.invertIfNegative = False
    else:
        width_in_points = 1.75 if style in (SeriesStyle.LINE, SeriesStyle.STEPS) else 1
        line.solidFill = colour
        line.width = round(_EMU_PER_POINT * width_in_points)
        line.dashStyle = _dash_style(layer)


def _dash_style(layer: Layer) -> str:
    if isinstance(layer, Band):
        return "sysDot"
    if isinstance(layer, ReferenceLine) or layer.style is SeriesStyle.DASHED:
        return "dash"
    return "solid"
