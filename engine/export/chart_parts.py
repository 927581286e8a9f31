"""What all of Excel's charts share: the sheet that holds their numbers, their axes and their text."""

import math
from itertools import zip_longest
from typing import Any

import numpy as np
from openpyxl.chart import Reference
from openpyxl.chart.data_source import NumDataSource, NumRef
from openpyxl.chart.error_bar import ErrorBars
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties

from engine.arrays import Floats
from engine.export.scales import PAPERS, placed
from engine.export.sheets import Sheet, clean
from engine.report.plots import Axis, Chart, Scale

EXCEL_1970 = 25569
EMU_PER_POINT = 12700


class _ErrorBars(ErrorBars):
    """ISO 29500 puts plus before minus, and openpyxl the reverse."""

    __elements__ = ("errDir", "errBarType", "errValType", "noEndCap", "plus", "minus", "val", "spPr")
    __attrs__, __nested__ = ErrorBars.__attrs__, ErrorBars.__nested__


class ChartData:
    """Collects columns of numbers while charts are made, and writes them last."""

    TITLE = "Chart data"

    def __init__(self) -> None:
        self._columns: list[list[Any]] = []

    def add(self, plot: Chart, heading: str, values: list[Any]) -> str:
        self._columns.append([plot.title, heading, *values])
        index = len(self._columns)
        return str(Reference(self, index, 3, index, max(len(values), 1) + 2))

    @property
    def title(self) -> str:
        return self.TITLE

    def write(self, workbook: Any) -> None:
        if self._columns:
            sheet = Sheet(workbook, self.TITLE, [16] * len(self._columns))
            sheet.page.sheet_state = "hidden"
            for row in zip_longest(*self._columns):
                sheet.add([sheet.cell(value) if isinstance(value, str) else value for value in row])


def whiskers(data: ChartData, plot: Chart, values: list[Any], lower: list[Any], upper: list[Any]) -> Any:
    def distances(heading: str, bounds: list[Any]) -> Any:
        lengths = [None if None in pair else abs(pair[0] - pair[1]) for pair in zip(values, bounds, strict=True)]
        return NumDataSource(numRef=NumRef(data.add(plot, heading, lengths)))

    return _ErrorBars(
        errBarType="both", errValType="cust", minus=distances("Below", lower), plus=distances("Above", upper)
    )


def excel_values(values: Floats, scale: Scale) -> Floats:
    if scale is Scale.LOG:
        return np.where(values > 0, values, np.nan)
    return values + EXCEL_1970 if scale is Scale.DATE else placed(values, scale)


def set_limits(axis: Any, scale: Scale, low: float, high: float) -> tuple[float, float]:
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


def style_axis(excel_axis: Any, axis: Axis) -> None:
    excel_axis.delete, excel_axis.crosses, excel_axis.txPr = False, "min", text_style()
    excel_axis.tickLblPos = "low"
    if axis.label:
        excel_axis.title = clean(axis.label)
        style_title(excel_axis.title, 900)
    if axis.scale is not Scale.DATE:
        excel_axis.number_format = "0%" if axis.scale is Scale.PERCENT and excel_axis.scaling.max >= 0.05 else "General"
    excel_axis.numFmt.sourceLinked = False
    if axis.scale in PAPERS:
        excel_axis.number_format, excel_axis.majorGridlines, excel_axis.majorTickMark = ";;;", None, "none"
    elif excel_axis.majorGridlines is not None:
        excel_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E3E3E3"))


def style_title(title: Any, size: int) -> None:
    title.overlay = False
    for paragraph in title.tx.rich.p:
        for run in paragraph.r:
            run.rPr = CharacterProperties(sz=size, b=size > 1000)


def text_style() -> Any:
    font = CharacterProperties(sz=850)
    return RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=font), endParaRPr=font)])


def labels(**shown: Any) -> Any:
    hidden = dict.fromkeys(("showVal", "showCatName", "showSerName", "showLegendKey", "showPercent"), False)
    return DataLabelList(txPr=text_style(), **hidden | shown)
