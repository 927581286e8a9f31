"""Writes styled rows to a streaming worksheet. A user's text always stays text, and never becomes a formula.

Widths are in Excel's unit for columns, which is the width of one digit.
"""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any
from unicodedata import east_asian_width

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from engine.log.scope import Noun
from engine.report.report import Cell, CellFormat, Table, TableColumn

# Excel's own rules.
_ILLEGAL_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ILLEGAL_IN_TITLE = re.compile(r"[\[\]:*?/\\\s]+")
_START_OF_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_FORMULA_STARTS = ("=", "+", "-", "@")
_RESERVED_TITLE = "history"
_LONGEST_TEXT = 32767
_LONGEST_TITLE = 31
_TALLEST_ROW_POINTS = 409
LINE_HEIGHT_POINTS = 15

_DEFAULT_WIDTH = 12.0
_ASSET_WIDTH = 30  # leaves room for a name beside the code
_WIDEST_COLUMN = 48
_WIDEST_SHARED_COLUMN = 36  # where many tables share the columns, each of which may widen another one
_MANY_TABLES = 3
_ROWS_MEASURED = 200  # of a table, to choose its widths
_WIDEST_PORTRAIT_SHEET = 165  # a wider sheet is printed in landscape
_PARAGRAPH_WIDTH = 125  # a paragraph spans just enough columns to reach this
_CELL_PADDING = 3  # the part of a column's width that holds no text

_NAVY = "1F3A5F"
_WRAPPED = Alignment(wrap_text=True, vertical="top")
STYLES: dict[str, dict[str, Any]] = {
    "title": {"font": Font(name="Calibri", size=16, bold=True, color=_NAVY)},
    "heading": {"font": Font(name="Calibri", size=12, bold=True, color=_NAVY)},
    "headline": {"font": Font(name="Calibri", size=11, bold=True), "alignment": _WRAPPED},
    "text": {"alignment": _WRAPPED},
    "note": {"font": Font(name="Calibri", size=10, italic=True, color="666666"), "alignment": _WRAPPED},
    "warning": {"fill": PatternFill("solid", fgColor="FFF4D6"), "alignment": _WRAPPED},
}
_HEADER_STYLE = {
    "font": Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
    "fill": PatternFill("solid", fgColor=_NAVY),
}
_ROW_BORDER = Border(bottom=Side("thin", color="DDDDDD"))
_LEFT_ALIGNED = Alignment(horizontal="left", vertical="top", wrap_text=True, indent=1)
_RIGHT_ALIGNED = Alignment(horizontal="right", vertical="top", wrap_text=True)

_FIXED_FORMATS = {
    CellFormat.COUNT: "#,##0",
    CellFormat.PERCENT: "0.0%",
    CellFormat.MONEY: "#,##0.00",
    CellFormat.HOURS: "#,##0.00",
    CellFormat.P_VALUE: '[<0.001]"< 0.001";0.000',
}
_TINY_FRACTION = 0.001  # with one decimal, a smaller percentage could read as 0.0%
_PLAIN_NUMBER_RANGE = (1e-4, 1e12)  # a number outside it is shown with an exponent
_SIGNIFICANT_DIGITS = 4


def legal_text(text: str) -> str:
    """Return the text with a space for each character that Excel forbids, cut to the length that a cell can hold."""
    return _ILLEGAL_CHARACTERS.sub(" ", text)[:_LONGEST_TEXT]


def _escaped_text(text: str) -> str:
    """Return the text as a cell must store it. Excel would show _x0041_ as A, unless its underscore is escaped."""
    return _START_OF_ESCAPE.sub("_x005F_", legal_text(text))[:_LONGEST_TEXT]


def text_width(text: str) -> float:
    """Return the rough width of a text. An East Asian character counts twice."""
    return len(text) + sum(east_asian_width(character) in "WF" for character in text if not character.isascii())


def column_pixels(width: float) -> float:
    """Return the pixels that a column of this width takes: 7 for each digit, and 5 for its margins."""
    return 7 * width + 5


def sheet_title(wanted: str, taken: Iterable[str]) -> str:
    """Return a title that Excel accepts: at most 31 characters, none of []:*?/\\, and not yet in use."""
    base = _ILLEGAL_IN_TITLE.sub(" ", legal_text(wanted)).strip(" '")
    base = base[:_LONGEST_TITLE].strip(" '") or "Sheet"
    short_base = base[: _LONGEST_TITLE - len(" (99)")]
    used = {name.casefold() for name in taken} | {_RESERVED_TITLE}
    title = base
    number = 1
    while title.casefold() in used:
        number += 1
        title = f"{short_base} ({number})"
    return title


def number_format(value: Cell, column_format: CellFormat) -> str:
    """Return Excel's format code for a value in a column of this format."""
    if isinstance(value, date):
        return "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "yyyy-mm-dd"
    if not isinstance(value, int | float) or column_format is CellFormat.TEXT:
        return "General"
    if column_format is CellFormat.PERCENT and 0 < abs(value) < _TINY_FRACTION:
        return "0.0000%"
    if column_format in _FIXED_FORMATS:
        return _FIXED_FORMATS[column_format]
    if value != 0 and not _PLAIN_NUMBER_RANGE[0] <= abs(value) < _PLAIN_NUMBER_RANGE[1]:
        return "0.000E+00"
    if value == round(value):
        return "#,##0"
    decimals = _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(abs(value)))
    return f"#,##0.{'0' * decimals}" if decimals > 0 else "#,##0"


def column_widths(tables: Sequence[Table], least_total: float) -> list[float]:
    """Return widths that suit all tables of one sheet. Columns are added until they reach `least_total` together."""
    widest = _WIDEST_COLUMN if len(tables) < _MANY_TABLES else _WIDEST_SHARED_COLUMN
    widths = [_DEFAULT_WIDTH] * max((len(table.columns) for table in tables), default=0)
    for table in tables:
        for index in range(len(table.columns)):
            padded_width = _content_width(table, index) + _CELL_PADDING + 1
            widths[index] = max(widths[index], min(padded_width, widest))
    extra_columns = max(math.ceil((least_total - sum(widths)) / _DEFAULT_WIDTH), 0)
    return widths + [_DEFAULT_WIDTH] * extra_columns


def _content_width(table: Table, column_index: int) -> float:
    """Return the width that a column needs for its cells, and for its header on two lines."""
    column = table.columns[column_index]
    longest_word = max(map(len, column.label.split()), default=0)
    widths = [longest_word, len(column.label) / 2]
    if column.noun is Noun.ASSET:
        widths.append(_ASSET_WIDTH)
    widths += [text_width(column.show(row[column_index])) for row in table.rows[:_ROWS_MEASURED]]
    return max(widths)


class SheetWriter:
    """A new sheet of a write-only workbook. Rows can only be added, from top to bottom."""

    def __init__(self, workbook: Any, title: str, widths: Sequence[float]) -> None:
        self.worksheet = workbook.create_sheet(sheet_title(title, workbook.sheetnames))
        self.widths = widths
        self.row_count = 0
        for number, width in enumerate(widths, 1):
            self.worksheet.column_dimensions[get_column_letter(number)].width = width
        self.worksheet.sheet_view.showGridLines = False
        self.worksheet.page_setup.orientation = "landscape" if sum(widths) > _WIDEST_PORTRAIT_SHEET else "portrait"
        # It is printed one page wide, on as many pages as it needs.
        self.worksheet.page_setup.fitToHeight = 0
        self.worksheet.sheet_properties.pageSetUpPr.fitToPage = True

    def make_cell(self, value: Cell, **style: Any) -> Any:
        """Return a cell for `add_row`. Each keyword sets one of its attributes, such as `font`."""
        if isinstance(value, str):
            cell = WriteOnlyCell(self.worksheet, _escaped_text(value))
            cell.data_type = "s"
            if value.startswith(_FORMULA_STARTS):
                cell.quotePrefix = True  # so that it is still text after being edited
        else:
            cell = WriteOnlyCell(self.worksheet, value)
        for attribute, setting in style.items():
            setattr(cell, attribute, setting)
        return cell

    def add_row(self, cells: Sequence[Any] = (), lines: float = 0) -> None:
        """Add a row that is `lines` lines of text high. With 0, it has Excel's usual height."""
        self.row_count += 1
        if lines:
            height = min(lines * LINE_HEIGHT_POINTS + 3, _TALLEST_ROW_POINTS)
            self.worksheet.row_dimensions[self.row_count].height = height
        self.worksheet.append(cells)

    def merge_next(self, first_column: int, columns: int, rows: int = 1) -> None:
        """Merge a block of cells that begins in the next row to be added. `first_column` counts from 0."""
        if columns * rows > 1:
            top_left = f"{get_column_letter(first_column + 1)}{self.row_count + 1}"
            bottom_right = f"{get_column_letter(first_column + columns)}{self.row_count + rows}"
            self.worksheet.merged_cells.add(f"{top_left}:{bottom_right}")

    def add_paragraph(self, text: str, style: str = "text", label: str | None = None) -> None:
        """Add a text across the page, in one of the STYLES. A label takes the first column.

        Excel does not fit a merged row to its text, so the height is estimated here.
        """
        first_column = 0 if label is None else 1
        stop_column = first_column + 1
        while stop_column < len(self.widths) and sum(self.widths[:stop_column]) < _PARAGRAPH_WIDTH:
            stop_column += 1
        wrapped_width = text_width(text) * 1.05  # wrapping leaves a gap at the end of each line
        lines: float = math.ceil(wrapped_width / sum(self.widths[first_column:stop_column]) + text.count("\n"))
        if style == "title":
            lines *= 1.5  # for its larger font

        cells = []
        if label is not None:
            cells.append(self.make_cell(label, **STYLES["text"]))
            lines = max(lines, math.ceil(len(label) / self.widths[0]))
        cells.append(self.make_cell(text, **STYLES[style]))
        self.merge_next(first_column, stop_column - first_column)
        self.add_row(cells, lines)

    def add_heading(self, text: str) -> None:
        """Add an empty row and a section's heading."""
        self.add_row()
        self.add_paragraph(text, "heading")

    def add_table_header(self, columns: Sequence[TableColumn]) -> None:
        """Add the row with the labels of a table's columns."""
        cells = [self.make_cell(column.label, alignment=_alignment(column), **_HEADER_STYLE) for column in columns]
        lines = max(_line_count(len(column.label), width) for column, width in zip(columns, self.widths, strict=False))
        self.add_row(cells, lines)

    def add_table_row(self, columns: Sequence[TableColumn], values: Sequence[Cell]) -> None:
        """Add a row of a table. It is made higher if a text has to wrap."""
        cells = []
        lines = 1
        for column, value, width in zip(columns, values, self.widths, strict=False):
            format_code = number_format(value, column.format)
            cells.append(
                self.make_cell(value, number_format=format_code, alignment=_alignment(column), border=_ROW_BORDER)
            )
            if isinstance(value, str):
                lines = max(lines, _line_count(text_width(value), width))
        self.add_row(cells, lines if lines > 1 else 0)


def _line_count(width_of_text: float, column_width: float) -> int:
    return math.ceil(width_of_text / (column_width - _CELL_PADDING))


def _alignment(column: TableColumn) -> Alignment:
    return _LEFT_ALIGNED if column.format is CellFormat.TEXT else _RIGHT_ALIGNED
