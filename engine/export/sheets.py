"""Writes styled rows to a streaming worksheet. A user's text always stays text."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any
from unicodedata import east_asian_width

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from engine.report.leads import Noun
from engine.report.report import Cell, Column, Format, Table

_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_LONGEST_TEXT = 32767
_LINE_HEIGHT = 15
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
_HEADER = {
    "font": Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
    "fill": PatternFill("solid", fgColor=_NAVY),
}
_RULED = Border(bottom=Side("thin", color="DDDDDD"))
_LEFT, _RIGHT = (
    Alignment(horizontal=side, vertical="top", wrap_text=True, indent=int(side == "left")) for side in ("left", "right")
)
_WIDEST_UPRIGHT, _ASSET_WIDTH = 165, 30  # letters; the second leaves room for a name beside the code
_FORMATS = {Format.COUNT: "#,##0", Format.PERCENT: "0.0%", Format.MONEY: "#,##0.00", Format.HOURS: "#,##0.00"}


def clean(text: str) -> str:
    return _ILLEGAL.sub(" ", text)[:_LONGEST_TEXT]


def as_cell_text(text: str) -> str:
    """Excel would show _x0041_ as A, unless its first underscore is itself written in that way."""
    return _LIKE_AN_ESCAPE.sub("_x005F_", clean(text))[:_LONGEST_TEXT]


def text_width(text: str) -> float:
    """In digits, roughly. An East Asian character takes two."""
    return len(text) + sum(east_asian_width(character) in "WF" for character in text if not character.isascii())


def sheet_title(wanted: str, taken: Iterable[str]) -> str:
    """Excel allows 31 characters, none of []:*?/\\, and no name twice."""
    base = re.sub(r"[\[\]:*?/\\\s]+", " ", clean(wanted)).strip(" '")[:31].strip(" '") or "Sheet"
    used, title, number = {name.casefold() for name in taken} | {"history"}, base, 1
    while title.casefold() in used:
        number += 1
        title = f"{base[:26]} ({number})"
    return title


def number_format(value: Cell, format: Format) -> str:
    if isinstance(value, date):
        return "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "yyyy-mm-dd"
    if not isinstance(value, int | float) or format is Format.TEXT:
        return "General"
    if format is Format.P_VALUE:
        return '[<0.001]"< 0.001";0.000'
    if format is Format.PERCENT and 0 < abs(value) < 0.001:
        return "0.0000%"
    if format in _FORMATS:
        return _FORMATS[format]
    if value != 0 and not 1e-4 <= abs(value) < 1e12:
        return "0.000E+00"
    decimals = 0 if value == round(value) else max(3 - math.floor(math.log10(abs(value))), 0)
    return f"#,##0.{'0' * decimals}".rstrip(".")


def column_widths(tables: Sequence[Table], total: float = 130) -> list[float]:
    """Wide enough for every table, and together at least `total` characters."""
    widths: list[float] = []
    for table in tables:
        for index, column in enumerate(table.columns):
            longest_word = max(map(len, column.label.split()), default=0)
            needed = max(
                [
                    longest_word,
                    _ASSET_WIDTH * (column.noun is Noun.ASSET),
                    len(column.label) / 2,
                    *(text_width(column.show(row[index])) for row in table.rows[:200]),
                ]
            )
            widths += [12.0] * (index + 1 - len(widths))
            widths[index] = max(widths[index], min(needed + 4, 48 if len(tables) < 3 else 36))
    return widths + [12.0] * max(math.ceil((total - sum(widths)) / 12), 0)


class Sheet:
    """Rows can only be added, top to bottom."""

    def __init__(self, workbook: Any, title: str, widths: Sequence[float]) -> None:
        self.page = workbook.create_sheet(sheet_title(title, workbook.sheetnames))
        self.widths, self.rows = widths, 0
        for index, width in enumerate(widths, 1):
            self.page.column_dimensions[get_column_letter(index)].width = width
        self.page.sheet_view.showGridLines = False
        self.page.page_setup.orientation = "landscape" if sum(widths) > _WIDEST_UPRIGHT else "portrait"
        self.page.page_setup.fitToHeight = 0
        self.page.sheet_properties.pageSetUpPr.fitToPage = True

    def cell(self, value: Cell, **style: Any) -> Any:
        cell = WriteOnlyCell(self.page, as_cell_text(value) if isinstance(value, str) else value)
        if isinstance(value, str):
            cell.data_type = "s"
            if value.startswith(("=", "+", "-", "@")):
                cell.quotePrefix = True  # so that it is still text after being edited
        for name, setting in style.items():
            setattr(cell, name, setting)
        return cell

    def add(self, cells: Sequence[Any] = (), lines: float = 0) -> None:
        self.rows += 1
        if lines:
            self.page.row_dimensions[self.rows].height = min(lines * _LINE_HEIGHT + 3, 409)
        self.page.append(cells)

    def paragraph(self, text: str, style: str = "text", label: str | None = None) -> None:
        """Across the page. Excel does not fit a merged row to its text, so the height is estimated."""
        first = 0 if label is None else 1
        last = next((n for n in range(first + 1, len(self.widths)) if sum(self.widths[:n]) >= 125), len(self.widths))
        lines = math.ceil(text_width(text) * 1.05 / sum(self.widths[first:last]) + text.count("\n")) * (
            1.5 if style == "title" else 1
        )
        self.merge(first, last - first)
        labels = [] if label is None else [self.cell(label, **STYLES["text"])]
        self.add([*labels, self.cell(text, **STYLES[style])], max(lines, math.ceil(len(label or "") / self.widths[0])))

    def merge(self, first_column: int, columns: int, rows: int = 1) -> None:
        """From the next row to be added on."""
        if columns * rows > 1:
            left, right = get_column_letter(first_column + 1), get_column_letter(first_column + columns)
            self.page.merged_cells.add(f"{left}{self.rows + 1}:{right}{self.rows + rows}")

    def heading(self, text: str) -> None:
        self.add()
        self.paragraph(text, "heading")

    def header(self, columns: Sequence[Column]) -> None:
        lines = max(math.ceil(len(c.label) / (width - 3)) for c, width in zip(columns, self.widths, strict=False))
        self.add([self.cell(column.label, alignment=_side(column), **_HEADER) for column in columns], lines)

    def table_row(self, columns: Sequence[Column], values: Sequence[Cell]) -> None:
        cells = [
            self.cell(value, number_format=number_format(value, column.format), alignment=_side(column), border=_RULED)
            for column, value in zip(columns, values, strict=True)
        ]
        texts = zip(values, self.widths, strict=False)
        lines = max(
            (math.ceil(text_width(value) / (width - 3)) for value, width in texts if isinstance(value, str)), default=1
        )
        self.add(cells, lines if lines > 1 else 0)


def _side(column: Column) -> Alignment:
    return _LEFT if column.format is Format.TEXT else _RIGHT
