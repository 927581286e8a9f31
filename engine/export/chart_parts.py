"""What all Excel charts share: the sheet that holds their numbers, their axes, their error bars and their text.

openpyxl keeps the attribute names of Excel's XML. `spPr` means shape properties, `txPr` text properties, `ln` a line,
`dPt` data points and `dLbls` data labels. Font sizes are in hundredths of a point.
"""

import math
from itertools import zip_longest
from typing import Any

import numpy as np
from openpyxl.chart import Reference
from openpyxl.chart.data_source import NumDataSource, NumRef
from openpyxl.chart.error_bar import ErrorBars
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties

from engine.arrays import Floats
from engine.export.scales import PROBABILITY_SCALES, axis_positions
from engine.export.sheets import SheetWriter, legal_text
from engine.report.plots import Axis, AxisScale, Chart

EXCEL_1970 = 25569  # Excel's number for 1 January 1970, which is day 0 in a plot
GRID_COLOUR = "E3E3E3"
_HEADER_ROWS = 2  # above each column of chart data: the chart's title, and the column's heading
_TICKS_PER_AXIS = 6  # roughly
_TICKS_PER_DATE_AXIS = 5  # dates are wider than numbers
_MOST_DAYS_WITH_DAY_LABELS = 300  # a longer date axis is labelled by month
_SMALLEST_PERCENT_AXIS = 0.05  # on a shorter axis, whole per cents would repeat themselves
_NO_LABELS = ";;;"  # a number format that shows nothing

AxisLimits = tuple[float, float]


class ChartDataSheet:
    """The hidden sheet with the numbers of all charts. It collects columns while charts are made, and is written last.

    openpyxl's Reference takes it for a worksheet, because it has a `title`.
    """

    title = "Chart data"

    def __init__(self) -> None:
        self._columns: list[list[Any]] = []

    def add_column(self, chart: Chart, heading: str, values: list[Any]) -> str:
        """Return the range of cells, as a formula would name it, in which these values will be written."""
        self._columns.append([chart.title, heading, *values])
        column = len(self._columns)
        last_row = _HEADER_ROWS + max(len(values), 1)
        return str(Reference(self, column, _HEADER_ROWS + 1, column, last_row))

    def write(self, workbook: Any) -> None:
        """Add the sheet to the workbook, unless there are no charts."""
        if not self._columns:
            return
        sheet = SheetWriter(workbook, self.title, [16] * len(self._columns))
        sheet.worksheet.sheet_state = "hidden"
        for row in zip_longest(*self._columns):
            sheet.add_row([sheet.make_cell(value) if isinstance(value, str) else value for value in row])


class _StandardErrorBars(ErrorBars):
    """Error bars whose XML follows ISO 29500, which puts plus before minus. openpyxl has them the other way round."""

    __elements__ = ("errDir", "errBarType", "errValType", "noEndCap", "plus", "minus", "val", "spPr")
    __attrs__ = ErrorBars.__attrs__
    __nested__ = ErrorBars.__nested__


def error_bars(chart_data: ChartDataSheet, chart: Chart, values: list[Any], lower: list[Any], upper: list[Any]) -> Any:
    """Return error bars from each value to its lower and upper limit. Where either is None, that side has no bar."""

    def distances_to(limits: list[Any], heading: str) -> Any:
        distances = [
            None if value is None or limit is None else abs(value - limit)
            for value, limit in zip(values, limits, strict=True)
        ]
        return NumDataSource(numRef=NumRef(chart_data.add_column(chart, heading, distances)))

    return _StandardErrorBars(
        errBarType="both", errValType="cust", minus=distances_to(lower, "Below"), plus=distances_to(upper, "Above")
    )


def excel_values(values: Floats, scale: AxisScale) -> Floats:
    """Return the numbers that Excel must plot. It has log and date axes of its own, but no probability paper."""
    if scale is AxisScale.LOG:
        return np.where(values > 0, values, np.nan)
    if scale is AxisScale.DATE:
        return values + EXCEL_1970
    return axis_positions(values, scale)


def set_axis_limits(excel_axis: Any, scale: AxisScale, low: float, high: float) -> AxisLimits:
    """Return round limits that enclose `low` and `high`, after setting them and the ticks on the axis."""
    if scale is AxisScale.LOG:
        excel_axis.scaling.logBase = 10
        low = 10.0 ** math.floor(math.log10(low))
        high = max(10.0 ** math.floor(math.log10(high) + 1 - 1e-12), 10 * low)
    elif scale is AxisScale.DATE:
        low = math.floor(low)
        high = math.floor(high) + 1
        excel_axis.majorUnit = math.ceil((high - low) / _TICKS_PER_DATE_AXIS)
        excel_axis.number_format = "mmm yyyy" if high - low > _MOST_DAYS_WITH_DAY_LABELS else "d mmm yy"
    else:
        extent = high - low if high != low else 1
        step = _round_up(extent / _TICKS_PER_AXIS)
        low = step * math.floor(low / step + 1e-9)
        high = max(step * math.ceil(high / step - 1e-9), low + step)
        excel_axis.majorUnit = step
    excel_axis.scaling.min = low
    excel_axis.scaling.max = high
    return low, high


def _round_up(number: float) -> float:
    """Return the number rounded up to 1, 2 or 5 times a power of ten."""
    power_of_ten = 10.0 ** math.floor(math.log10(number))
    return min(digit * power_of_ten for digit in (1, 2, 5, 10) if digit * power_of_ten >= number)


def style_axis(excel_axis: Any, axis: Axis) -> None:
    """Set the title, the number format and the gridlines of an axis. Its limits must already be set."""
    excel_axis.delete = False
    excel_axis.crosses = "min"
    excel_axis.tickLblPos = "low"
    excel_axis.txPr = small_text_style()
    if axis.label:
        excel_axis.title = legal_text(axis.label)
        style_title(excel_axis.title, 900)

    if axis.scale in PROBABILITY_SCALES:  # the chart draws its gridlines and labels as series
        excel_axis.number_format = _NO_LABELS
        excel_axis.majorGridlines = None
        excel_axis.majorTickMark = "none"
    elif axis.scale is AxisScale.PERCENT and excel_axis.scaling.max >= _SMALLEST_PERCENT_AXIS:
        excel_axis.number_format = "0%"
    elif axis.scale is not AxisScale.DATE:
        excel_axis.number_format = "General"
    excel_axis.numFmt.sourceLinked = False
    if excel_axis.majorGridlines is not None:
        excel_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill=GRID_COLOUR))


def style_title(title: Any, font_size: int, *, is_bold: bool = False) -> None:
    """Set the font of a chart's or an axis's title, and keep the title clear of the plot."""
    title.overlay = False
    for paragraph in title.tx.rich.p:
        for run in paragraph.r:
            run.rPr = CharacterProperties(sz=font_size, b=is_bold)


def small_text_style() -> Any:
    """Return the text properties of tick labels, legends and data labels."""
    font = CharacterProperties(sz=850)
    return RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=font), endParaRPr=font)])
