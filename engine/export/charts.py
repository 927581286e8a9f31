"""Turns a Plot or a Ranking into a native Excel chart."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from openpyxl.chart import BarChart, LineChart, ScatterChart
from openpyxl.chart import Series as ExcelSeries
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.marker import DataPoint
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, OneCellAnchor
from openpyxl.drawing.xdr import XDRPositiveSize2D
from openpyxl.utils.units import cm_to_EMU, pixels_to_EMU

from engine.arrays import Floats
from engine.export.chart_parts import (
    EMU_PER_POINT,
    EXCEL_1970,
    ChartData,
    excel_values,
    labels,
    set_limits,
    style_axis,
    style_title,
    text_style,
    whiskers,
)
from engine.export.columns import as_columns
from engine.export.scales import PAPER_TICKS, PAPERS, bars_abreast, placed, stepped, y_range
from engine.export.sheets import Sheet, clean
from engine.report import phrases
from engine.report.palette import GREY, Palette
from engine.report.plots import (
    SHADE_LABEL,
    Axis,
    Band,
    Chart,
    Marker,
    Plot,
    Ranking,
    Scale,
    Series,
    Style,
    without_axis_label,
)

_MOST_NAMES = 5


def place_chart(
    sheet: Sheet,
    shown: Chart,
    data: ChartData,
    palette: Palette,
    corner: tuple[float, int],
    size: tuple[float, float],
    *,
    is_small: bool = False,
) -> None:
    """`corner` is centimetres from the left and a row, and `size` is in centimetres."""
    chart = (
        _ranking_chart(shown, data, palette, is_small)
        if isinstance(shown, Ranking)
        else _plot_chart(shown, data, palette, is_small)
    )
    chart.title, chart.roundedCorners = clean(shown.title), False
    style_title(chart.title, 800 if is_small else 1100)
    chart.graphical_properties = GraphicalProperties(ln=LineProperties(solidFill="DDE1E6"))
    edges = np.cumsum([0, *(pixels_to_EMU(7 * width + 5) for width in sheet.widths)])
    column = int(np.searchsorted(edges, cm_to_EMU(corner[0]) + 1000, side="right")) - 1
    marker = AnchorMarker(col=column, colOff=max(int(cm_to_EMU(corner[0]) - edges[column]), 0), row=corner[1])
    chart.anchor = OneCellAnchor(marker, XDRPositiveSize2D(*map(cm_to_EMU, size)))
    sheet.page.add_chart(chart)


def _ranking_chart(ranking: Ranking, data: ChartData, palette: Palette, is_small: bool) -> Any:
    ranking = replace(ranking, bars=ranking.bars[:4]) if is_small else ranking  # more would lose their names
    chart, values = BarChart(barDir="bar", gapWidth=50), [bar.value for bar in ranking.bars]
    series = ExcelSeries(data.add(ranking, ranking.measure, values), title=ranking.measure)
    names = [f"{phrases.shortened_within(bar.name, 18 if is_small else 30)}   {bar.text}" for bar in ranking.bars]
    series.cat, series.invertIfNegative = AxDataSource(strRef=StrRef(data.add(ranking, "Name", names))), False
    series.dPt = [
        DataPoint(
            idx=index,
            invertIfNegative=False,
            spPr=GraphicalProperties(solidFill=palette.colour(bar.colour).lstrip("#")),
        )
        for index, bar in enumerate(ranking.bars)
    ]
    if bounds := [bar.bounds for bar in ranking.bars if bar.bounds]:
        lower, upper = ([own if math.isfinite(own) else None for own in side] for side in zip(*bounds, strict=True))
        series.errBars = whiskers(data, ranking, values, lower, upper)
    chart.series.append(series)
    style_axis(chart.x_axis, Axis("", Scale.CATEGORY))
    chart.x_axis.scaling.orientation, chart.x_axis.tickLblSkip, chart.legend = "maxMin", 1, None
    chart.y_axis.delete, chart.y_axis.majorGridlines, chart.y_axis.scaling.min = True, None, 0
    return chart


def _plot_chart(plot: Plot, data: ChartData, palette: Palette, is_small: bool) -> Any:
    builder = _Builder(plot, data, palette)
    plot = builder.plot
    chart = builder.categories() if plot.x.scale is Scale.CATEGORY else builder.scatter()
    chart.legend.position, chart.legend.txPr = "b", text_style()
    chart.legend.legendEntry = [
        LegendEntry(index, delete=True) for index, shown in enumerate(builder.listed) if not shown
    ]
    if is_small or not any(builder.listed):
        chart.legend = None
    style_axis(chart.x_axis, plot.x)
    style_axis(chart.y_axis, without_axis_label(plot, is_small=is_small).y)
    chart.x_axis.majorGridlines = None
    return chart


class _Builder:
    def __init__(self, plot: Plot, data: ChartData, palette: Palette) -> None:
        self.bars_overlap, plot = plot.x.scale is not Scale.CATEGORY, as_columns(plot)
        self.plot, self.data, self.palette = plot, data, palette
        self.listed: list[bool] = []  # per Excel series: whether the legend shows it
        low, high = y_range(plot)
        self.y_limits = (10**low, 10**high) if plot.y.scale is Scale.LOG else (low, high)

    def scatter(self) -> Any:
        chart, plot = ScatterChart(scatterStyle="lineMarker"), self.plot
        xs = [layer.x for layer in plot.layers if not isinstance(layer, Marker)]
        xs += [np.array([m.position]) for m in plot.layers if isinstance(m, Marker) and not m.horizontal]
        x = excel_values(np.concatenate([np.empty(0), *xs]), plot.x.scale)
        x = x[np.isfinite(x)] if np.isfinite(x).any() else np.array([1.0, 10.0])
        x_limits = set_limits(chart.x_axis, plot.x.scale, x.min(), x.max())
        y_limits = set_limits(chart.y_axis, plot.y.scale, *self.y_limits)
        for layer in plot.layers:
            for index, (own_x, own_y) in enumerate(self._lines(layer, x_limits, y_limits)):
                kept = np.isfinite(own_x) & np.isfinite(own_y)
                series = self._series(layer, own_y[kept].tolist(), own_x[kept].tolist(), listed=index == 0)
                chart.series.append(series)
        for layer in plot.layers:
            if isinstance(layer, Series) and layer.style is Style.NAMED_POINTS:
                chart.series += [
                    self._name(*own) for own in zip(layer.names[:_MOST_NAMES], layer.x, layer.y, strict=False)
                ]
                break
        if plot.shades:
            chart.series.append(self._shades(x_limits, y_limits))
        if plot.y.scale in PAPERS:
            chart.series += self._paper_labels(x_limits, y_limits)
        return chart

    def categories(self) -> Any:
        plot, bars, lines = self.plot, BarChart(gapWidth=40), LineChart()
        names = AxDataSource(strRef=StrRef(self.data.add(plot, plot.x.label, list(plot.x.categories))))

        def by_category(x: Floats, y: Floats) -> list[float | None]:
            known = dict(zip(x.round().astype(int).tolist(), excel_values(y, plot.y.scale).tolist(), strict=True))
            return [known[i] if math.isfinite(known.get(i, math.nan)) else None for i in range(len(plot.x.categories))]

        drawn = [layer for layer in plot.layers if isinstance(layer, Series)]
        for layer in sorted(drawn, key=lambda layer: layer.style is not Style.BARS):
            values = by_category(layer.x, layer.y)
            series = self._series(layer, values)
            series.cat = names
            for band in plot.layers:
                if isinstance(band, Band) and band.colour == layer.colour:
                    series.errBars = whiskers(
                        self.data, plot, values, by_category(band.x, band.lower), by_category(band.x, band.upper)
                    )
            (bars if layer.style is Style.BARS else lines).series.append(series)
        for marker in plot.layers:
            if isinstance(marker, Marker) and marker.horizontal:
                lines.series.append(self._series(marker, [marker.position] * len(plot.x.categories)))
        bars.overlap = 100 if self.bars_overlap or bars_abreast(plot) == 1 else 0
        chart = bars if bars.series else lines
        if bars.series and lines.series:
            chart += lines
        set_limits(chart.y_axis, plot.y.scale, *self.y_limits)
        return chart

    def _lines(
        self, layer: Series | Band | Marker, x_limits: tuple[float, float], y_limits: tuple[float, float]
    ) -> list[tuple[Floats, Floats]]:
        x_scale, y_scale = self.plot.x.scale, self.plot.y.scale
        if isinstance(layer, Marker):
            at = excel_values(np.full(2, layer.position), y_scale if layer.horizontal else x_scale)
            return [(np.array(x_limits), at) if layer.horizontal else (at, np.array(y_limits))]
        if isinstance(layer, Band):
            lines = [stepped(layer.x, y) if layer.steps else (layer.x, y) for y in (layer.lower, layer.upper)]
        else:
            lines = [stepped(layer.x, layer.y) if layer.style is Style.STEPS else (layer.x, layer.y)]
        return [(excel_values(x, x_scale), excel_values(y, y_scale)) for x, y in lines]

    def _series(
        self, layer: Series | Band | Marker, y: list[Any], x: list[float] | None = None, listed: bool = True
    ) -> Any:
        label = clean(layer.label) or self.plot.y.label
        x_cells = None if x is None else self.data.add(self.plot, self.plot.x.label, x)
        series = ExcelSeries(self.data.add(self.plot, label, y), x_cells, title=label)
        self.listed.append(listed and bool(layer.label))
        colour = (GREY if isinstance(layer, Marker) else self.palette.colour(layer.colour)).lstrip("#")
        style = layer.style if isinstance(layer, Series) else None
        series.smooth, series.marker.symbol = False, "none"
        line = series.graphicalProperties.line
        if style in (Style.POINTS, Style.NAMED_POINTS):
            series.marker.symbol, series.marker.size, line.noFill = "circle", 4, True
            series.marker.graphicalProperties = GraphicalProperties(
                solidFill=colour, ln=LineProperties(solidFill=colour)
            )
        elif style is Style.BARS and x is None:
            series.graphicalProperties.solidFill, series.invertIfNegative = colour, False
        else:
            line.solidFill, line.width = (
                colour,
                round(EMU_PER_POINT * (1.75 if style in (Style.LINE, Style.STEPS) else 1)),
            )
            line.dashStyle = (
                "sysDot" if isinstance(layer, Band) else "dash" if style in (Style.DASHED, None) else "solid"
            )
        return series

    def _shades(self, x_limits: tuple[float, float], y_limits: tuple[float, float]) -> Any:
        """A scatter chart cannot fill an area, so each stretch is hatched with upright lines."""
        step = (x_limits[1] - x_limits[0]) / 150
        spans = (np.clip(np.array([own.start, own.end]) + EXCEL_1970, *x_limits) for own in self.plot.shades)
        x = np.concatenate([np.linspace(low, high, 2 + int((high - low) / step)) for low, high in spans])
        series = self._series(Marker(SHADE_LABEL, 0), [*y_limits, None] * len(x), np.repeat(x, 3).tolist())
        series.graphicalProperties.line = LineProperties(solidFill="D9D9D9", w=EMU_PER_POINT // 2)
        return series

    def _paper_labels(self, x_limits: tuple[float, float], y_limits: tuple[float, float]) -> list[Any]:
        """Excel has no probability axis, so each gridline is a series that shows its own name."""
        lines, heights = [], list[float]()
        for probability in PAPER_TICKS:
            height = float(placed(probability, self.plot.y.scale))
            room = (y_limits[1] - y_limits[0]) / 12
            if y_limits[0] <= height <= y_limits[1] and all(abs(height - other) > room for other in heights):
                heights.append(height)
                rule = self._series(Marker("", height), [height, height], list(x_limits))
                rule.graphicalProperties.line = LineProperties(solidFill="E3E3E3", w=EMU_PER_POINT // 2)
                lines += [rule, self._name(f"{100 * probability:g}%", x_limits[0], height)]
        return lines

    def _name(self, text: str, x: float, y: float) -> Any:
        """A series of one unseen point, which shows its own name."""
        series = self._series(Marker(text, y), [float(y)], [float(x)], listed=False)
        series.dLbls = labels(showSerName=True, dLblPos="r")
        return series
