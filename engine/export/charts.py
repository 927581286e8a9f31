"""Turns a Plot into a native Excel chart, whose numbers stand on a sheet of their own."""

import math
from itertools import zip_longest
from typing import Any

import numpy as np
from openpyxl.chart import BarChart, LineChart, Reference, ScatterChart
from openpyxl.chart import Series as ExcelSeries
from openpyxl.chart.data_source import AxDataSource, NumDataSource, NumRef, StrRef
from openpyxl.chart.error_bar import ErrorBars
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties

from engine.arrays import Floats
from engine.export.scales import PAPER_TICKS, PAPERS, bar_spacing, bars_abreast, placed, stepped, y_range
from engine.export.sheets import Sheet, clean
from engine.report.palette import GREY, Palette
from engine.report.plots import SHADE_LABEL, Axis, Band, Marker, Plot, Scale, Series, Style

WIDTH_CM, HEIGHT_CM = 12.6, 8.6
_EXCEL_1970 = 25569
_EMU_PER_POINT = 12700


class _ErrorBars(ErrorBars):
    """ISO 29500 puts plus before minus, and openpyxl the reverse."""

    __elements__ = ("errDir", "errBarType", "errValType", "noEndCap", "plus", "minus", "val", "spPr")
    __attrs__, __nested__ = ErrorBars.__attrs__, ErrorBars.__nested__


class ChartData:
    """Collects columns of numbers while charts are made, and writes them last."""

    TITLE = "Chart data"

    def __init__(self) -> None:
        self._columns: list[list[Any]] = []

    def add(self, plot: Plot, heading: str, values: list[Any]) -> str:
        self._columns.append([plot.title, heading, *values])
        index = len(self._columns)
        return str(Reference(self, index, 3, index, max(len(values), 1) + 2))

    @property
    def title(self) -> str:
        return self.TITLE

    def write(self, workbook: Any) -> None:
        if self._columns:
            sheet = Sheet(workbook, self.TITLE, [16] * len(self._columns))
            for row in zip_longest(*self._columns):
                sheet.add([sheet.cell(value) if isinstance(value, str) else value for value in row])


def make_chart(plot: Plot, data: ChartData, palette: Palette) -> Any:
    builder = _Builder(plot, data, palette)
    chart = builder.categories() if plot.x.scale is Scale.CATEGORY else builder.scatter()
    chart.title = clean(plot.title)
    _style_title(chart.title, 1200)
    chart.width, chart.height, chart.roundedCorners = WIDTH_CM, HEIGHT_CM, False
    chart.legend.position, chart.legend.txPr = "b", _text_style()
    chart.legend.legendEntry = [
        LegendEntry(index, delete=True) for index, shown in enumerate(builder.listed) if not shown
    ]
    if sum(builder.listed) < 2 and not plot.shades:
        chart.legend = None
    _style_axis(chart.x_axis, plot.x)
    _style_axis(chart.y_axis, plot.y)
    chart.x_axis.majorGridlines = None
    return chart


class _Builder:
    def __init__(self, plot: Plot, data: ChartData, palette: Palette) -> None:
        self.plot, self.data, self.palette = plot, data, palette
        self.listed: list[bool] = []  # per Excel series: whether the legend shows it
        low, high = y_range(plot)
        self.y_limits = (10**low, 10**high) if plot.y.scale is Scale.LOG else (low, high)

    def scatter(self) -> Any:
        chart, plot = ScatterChart(scatterStyle="lineMarker"), self.plot
        xs = [layer.x for layer in plot.layers if not isinstance(layer, Marker)]
        xs += [np.array([m.position]) for m in plot.layers if isinstance(m, Marker) and not m.horizontal]
        x = _excel_values(np.concatenate([np.empty(0), *xs]), plot.x.scale)
        x = x[np.isfinite(x)] if np.isfinite(x).any() else np.array([1.0, 10.0])
        x_limits = _set_limits(chart.x_axis, plot.x.scale, x.min(), x.max())
        y_limits = _set_limits(chart.y_axis, plot.y.scale, *self.y_limits)
        for layer in plot.layers:
            for index, (own_x, own_y) in enumerate(self._lines(layer, x_limits, y_limits)):
                kept = np.isfinite(own_x) & np.isfinite(own_y)
                series = self._series(layer, own_y[kept].tolist(), own_x[kept].tolist(), listed=index == 0)
                chart.series.append(series)
        if plot.shades:
            chart.series.append(self._shades(x_limits, y_limits))
        if plot.y.scale in PAPERS:
            chart.series += self._paper_labels(x_limits, y_limits)
        return chart

    def categories(self) -> Any:
        plot, bars, lines = self.plot, BarChart(gapWidth=60), LineChart()
        names = AxDataSource(strRef=StrRef(self.data.add(plot, plot.x.label, list(plot.x.categories))))

        def by_category(x: Floats, y: Floats) -> list[float | None]:
            known = dict(zip(x.round().astype(int).tolist(), _excel_values(y, plot.y.scale).tolist(), strict=True))
            return [known[i] if math.isfinite(known.get(i, math.nan)) else None for i in range(len(plot.x.categories))]

        drawn = [layer for layer in plot.layers if isinstance(layer, Series)]
        for layer in sorted(drawn, key=lambda layer: layer.style is not Style.BARS):
            values = by_category(layer.x, layer.y)
            series = self._series(layer, values)
            series.cat = names
            for band in plot.layers:
                if isinstance(band, Band) and band.colour == layer.colour:
                    series.errBars = self._whiskers(
                        values, by_category(band.x, band.lower), by_category(band.x, band.upper)
                    )
            (bars if layer.style is Style.BARS else lines).series.append(series)
        for marker in plot.layers:
            if isinstance(marker, Marker) and marker.horizontal:
                lines.series.append(self._series(marker, [marker.position] * len(plot.x.categories)))
        bars.overlap = 100 if bars_abreast(plot) == 1 else 0
        chart = bars if bars.series else lines
        if bars.series and lines.series:
            chart += lines
        _set_limits(chart.y_axis, plot.y.scale, *self.y_limits)
        return chart

    def _lines(
        self, layer: Series | Band | Marker, x_limits: tuple[float, float], y_limits: tuple[float, float]
    ) -> list[tuple[Floats, Floats]]:
        x_scale, y_scale = self.plot.x.scale, self.plot.y.scale
        if isinstance(layer, Marker):
            at = _excel_values(np.full(2, layer.position), y_scale if layer.horizontal else x_scale)
            return [(np.array(x_limits), at) if layer.horizontal else (at, np.array(y_limits))]
        if isinstance(layer, Band):
            lines = [stepped(layer.x, y) if layer.steps else (layer.x, y) for y in (layer.lower, layer.upper)]
        elif layer.style is Style.BARS:
            half = bar_spacing(self.plot) / 2
            lines = [
                ((layer.x[:, None] + half * np.array([-1, -1, 1, 1])).ravel(), np.outer(layer.y, [0, 1, 1, 0]).ravel())
            ]
        else:
            lines = [stepped(layer.x, layer.y) if layer.style is Style.STEPS else (layer.x, layer.y)]
        return [(_excel_values(x, x_scale), _excel_values(y, y_scale)) for x, y in lines]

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
        if style is Style.POINTS:
            series.marker.symbol, series.marker.size, line.noFill = "circle", 4, True
            series.marker.graphicalProperties = GraphicalProperties(
                solidFill=colour, ln=LineProperties(solidFill=colour)
            )
        elif style is Style.BARS and x is None:
            series.graphicalProperties.solidFill, series.invertIfNegative = colour, False
        else:
            line.solidFill, line.width = (
                colour,
                round(_EMU_PER_POINT * (1.75 if style in (Style.LINE, Style.STEPS) else 1)),
            )
            line.dashStyle = (
                "sysDot" if isinstance(layer, Band) else "dash" if style in (Style.DASHED, None) else "solid"
            )
        return series

    def _shades(self, x_limits: tuple[float, float], y_limits: tuple[float, float]) -> Any:
        """A scatter chart cannot fill an area, so each stretch is hatched with upright lines."""
        step = (x_limits[1] - x_limits[0]) / 150
        spans = (np.clip(np.array([own.start, own.end]) + _EXCEL_1970, *x_limits) for own in self.plot.shades)
        x = np.concatenate([np.linspace(low, high, 2 + int((high - low) / step)) for low, high in spans])
        series = self._series(Marker(SHADE_LABEL, 0), [*y_limits, None] * len(x), np.repeat(x, 3).tolist())
        series.graphicalProperties.line = LineProperties(solidFill="D9D9D9", w=_EMU_PER_POINT // 2)
        return series

    def _whiskers(self, values: list[Any], lower: list[Any], upper: list[Any]) -> Any:
        def distances(heading: str, bounds: list[Any]) -> Any:
            lengths = [None if None in pair else abs(pair[0] - pair[1]) for pair in zip(values, bounds, strict=True)]
            return NumDataSource(numRef=NumRef(self.data.add(self.plot, heading, lengths)))

        return _ErrorBars(
            errBarType="both", errValType="cust", minus=distances("Below", lower), plus=distances("Above", upper)
        )

    def _paper_labels(self, x_limits: tuple[float, float], y_limits: tuple[float, float]) -> list[Any]:
        """Excel has no probability axis, so each gridline is a series that shows its own name."""
        lines, heights = [], list[float]()
        for probability in PAPER_TICKS:
            height = float(placed(probability, self.plot.y.scale))
            room = (y_limits[1] - y_limits[0]) / 12
            if y_limits[0] <= height <= y_limits[1] and all(abs(height - other) > room for other in heights):
                heights.append(height)
                rule = self._series(Marker("", height), [height, height], list(x_limits))
                rule.graphicalProperties.line = LineProperties(solidFill="E3E3E3", w=_EMU_PER_POINT // 2)
                label = self._series(Marker(f"{100 * probability:g}%", height), [height], [x_limits[0]], listed=False)
                hidden = dict.fromkeys(("showVal", "showCatName", "showLegendKey", "showPercent"), False)
                label.dLbls = DataLabelList(showSerName=True, dLblPos="r", txPr=_text_style(), **hidden)
                lines += [rule, label]
        return lines


def _excel_values(values: Floats, scale: Scale) -> Floats:
    if scale is Scale.LOG:
        return np.where(values > 0, values, np.nan)
    return values + _EXCEL_1970 if scale is Scale.DATE else placed(values, scale)


def _set_limits(axis: Any, scale: Scale, low: float, high: float) -> tuple[float, float]:
    if scale is Scale.LOG:
        axis.scaling.logBase = 10
        low, high = 10.0 ** math.floor(math.log10(low)), 10.0 ** math.floor(math.log10(high) + 1 - 1e-12)
        high = max(high, 10 * low)
    elif scale is Scale.DATE:
        low, high = math.floor(low), math.floor(high) + 1
        axis.majorUnit = math.ceil((high - low) / 5)
    else:
        rough = (high - low or 1) / 6
        step = min(step for k in (1, 2, 5, 10) if (step := k * 10.0 ** math.floor(math.log10(rough))) >= rough)
        low, high = step * math.floor(low / step + 1e-9), step * math.ceil(high / step - 1e-9)
        high, axis.majorUnit = max(high, low + step), step
    axis.scaling.min, axis.scaling.max = low, high
    if scale is Scale.DATE:
        axis.number_format = "mmm yyyy" if high - low > 300 else "d mmm yy"
    return low, high


def _style_axis(excel_axis: Any, axis: Axis) -> None:
    excel_axis.delete, excel_axis.crosses, excel_axis.txPr = False, "min", _text_style()
    excel_axis.tickLblPos = "low"
    if axis.label:
        excel_axis.title = clean(axis.label)
        _style_title(excel_axis.title, 900)
    if axis.scale is not Scale.DATE:
        excel_axis.number_format = "0%" if axis.scale is Scale.PERCENT and excel_axis.scaling.max >= 0.05 else "General"
    excel_axis.numFmt.sourceLinked = False
    if axis.scale in PAPERS:
        excel_axis.number_format, excel_axis.majorGridlines, excel_axis.majorTickMark = ";;;", None, "none"
    elif excel_axis.majorGridlines is not None:
        excel_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E3E3E3"))


def _style_title(title: Any, size: int) -> None:
    title.overlay = False
    for paragraph in title.tx.rich.p:
        for run in paragraph.r:
            run.rPr = CharacterProperties(sz=size, b=size > 1000)


def _text_style() -> Any:
    font = CharacterProperties(sz=850)
    return RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=font), endParaRPr=font)])
