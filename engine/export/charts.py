"""Puts a Plot or a Ranking on a sheet as a native Excel chart."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from openpyxl.chart import BarChart
from openpyxl.chart import Series as ExcelSeries
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.chart.marker import DataPoint
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, OneCellAnchor
from openpyxl.drawing.xdr import XDRPositiveSize2D
from openpyxl.utils.units import cm_to_EMU, pixels_to_EMU

from engine.export.chart_parts import ChartDataSheet, error_bars, style_axis, style_title
from engine.export.plot_charts import PlotChartBuilder
from engine.export.sheets import SheetWriter, column_pixels, legal_text
from engine.report.palette import Palette
from engine.report.plots import Axis, AxisScale, Chart, Ranking
from engine.text import phrases

_MOST_BARS_IF_SMALL = 4  # with more, Excel would drop some of their names
_LONGEST_BAR_NAME = 30  # letters
_LONGEST_BAR_NAME_IF_SMALL = 18
_EDGE_TOLERANCE_EMU = 1000  # a chart that starts this close before a column's edge is anchored in that column


def place_chart(
    sheet: SheetWriter,
    chart: Chart,
    chart_data: ChartDataSheet,
    palette: Palette,
    *,
    left_cm: float,
    top_row: int,
    size_cm: tuple[float, float],
    is_small: bool = False,
) -> None:
    """Add a chart to the sheet. `top_row` counts from 0, and `size_cm` is the width and the height."""
    if isinstance(chart, Ranking):
        excel_chart = _ranking_chart(chart, chart_data, palette, is_small)
    else:
        excel_chart = PlotChartBuilder(chart, chart_data, palette).build(is_small)
    excel_chart.title = legal_text(chart.title)
    style_title(excel_chart.title, 800 if is_small else 1100, is_bold=not is_small)
    excel_chart.roundedCorners = False
    excel_chart.graphical_properties = GraphicalProperties(ln=LineProperties(solidFill="DDE1E6"))
    excel_chart.anchor = _anchor(sheet, left_cm, top_row, size_cm)
    sheet.worksheet.add_chart(excel_chart)


def _anchor(sheet: SheetWriter, left_cm: float, top_row: int, size_cm: tuple[float, float]) -> Any:
    """Return a chart's place as Excel wants it: a cell, an offset within it, and a size. Its unit is the EMU."""
    left = cm_to_EMU(left_cm)
    column_edges = np.cumsum([0, *(pixels_to_EMU(column_pixels(width)) for width in sheet.widths)])
    column = int(np.searchsorted(column_edges, left + _EDGE_TOLERANCE_EMU, side="right")) - 1
    corner = AnchorMarker(col=column, colOff=max(int(left - column_edges[column]), 0), row=top_row)
    return OneCellAnchor(corner, XDRPositiveSize2D(*map(cm_to_EMU, size_cm)))


def _ranking_chart(ranking: Ranking, chart_data: ChartDataSheet, palette: Palette, is_small: bool) -> Any:
    """Return a chart of horizontal bars. Each bar's name also states its value, so the value axis is left out."""
    if is_small:
        ranking = replace(ranking, bars=ranking.bars[:_MOST_BARS_IF_SMALL])
    longest_name = _LONGEST_BAR_NAME_IF_SMALL if is_small else _LONGEST_BAR_NAME
    values = [bar.value for bar in ranking.bars]
    names = [f"{phrases.shortened_in_middle(bar.name, longest_name)}   {bar.text}" for bar in ranking.bars]
    fills = [GraphicalProperties(solidFill=palette.colour(bar.colour).lstrip("#")) for bar in ranking.bars]

    series = ExcelSeries(chart_data.add_column(ranking, ranking.measure, values), title=ranking.measure)
    series.cat = AxDataSource(strRef=StrRef(chart_data.add_column(ranking, "Name", names)))
    series.invertIfNegative = False
    series.dPt = [DataPoint(idx=index, invertIfNegative=False, spPr=fill) for index, fill in enumerate(fills)]
    intervals = [bar.confidence_interval for bar in ranking.bars if bar.confidence_interval]
    if intervals:
        lower_limits = [lower if math.isfinite(lower) else None for lower, _ in intervals]
        upper_limits = [upper if math.isfinite(upper) else None for _, upper in intervals]
        series.errBars = error_bars(chart_data, ranking, values, lower_limits, upper_limits)

    chart = BarChart(barDir="bar", gapWidth=50)
    chart.series.append(series)
    chart.legend = None
    style_axis(chart.x_axis, Axis("", AxisScale.CATEGORY))
    chart.x_axis.scaling.orientation = "maxMin"  # the first bar at the top
    chart.x_axis.tickLblSkip = 1  # every bar with its name
    chart.y_axis.delete = True
    chart.y_axis.majorGridlines = None
    chart.y_axis.scaling.min = 0
    return chart
