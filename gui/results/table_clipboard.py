"""Puts a Table of a Report on the clipboard, in forms that Word and Excel can paste."""

import html

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QGuiApplication

from engine.importing.files.clipboard import escape_formula
from engine.report.report import CellFormat, Table
from gui.widgets.basic import locale_conventions

# The style tells Excel to take a cell as text, even if it starts like a formula.
_TEXT_CELL_ATTRIBUTES = 'align="left" style="mso-number-format:\'\\@\'"'
_NUMBER_CELL_ATTRIBUTES = 'align="right"'


def copy_table(table: Table) -> None:
    """Copy the table with its headers, both as plain text and as HTML."""
    data = QMimeData()
    data.setText(_as_plain_text(table))
    data.setHtml(_as_html(table))
    QGuiApplication.clipboard().setMimeData(data)


def _as_plain_text(table: Table) -> str:
    """Return the table with tabs between its cells. Text is guarded, so that Excel does not run it as a formula."""
    lines = [[column.label for column in table.columns]]
    for row, texts in zip(table.rows, _localized_texts(table), strict=True):
        lines.append(
            [escape_formula(text) if isinstance(cell, str) else text for cell, text in zip(row, texts, strict=True)]
        )
    return "".join("\t".join(line) + "\n" for line in lines)


def _as_html(table: Table) -> str:
    lines = [[_html_cell("th", column.label, column.format is CellFormat.TEXT) for column in table.columns]]
    for row, texts in zip(table.rows, _localized_texts(table), strict=True):
        lines.append([_html_cell("td", text, isinstance(cell, str)) for cell, text in zip(row, texts, strict=True)])
    html_rows = "".join(f"<tr>{''.join(cells)}</tr>" for cells in lines)
    return f'<table border="1" cellspacing="0" cellpadding="3" style="border-collapse:collapse">{html_rows}</table>'


def _html_cell(tag: str, text: str, is_text: bool) -> str:
    attributes = _TEXT_CELL_ATTRIBUTES if is_text else _NUMBER_CELL_ATTRIBUTES
    return f"<{tag} {attributes}>{html.escape(text)}</{tag}>"


def _localized_texts(table: Table) -> list[list[str]]:
    """Return the text of each cell, row by row. Numbers get the user's decimal mark, because Excel expects it."""
    uses_decimal_comma = locale_conventions().decimal_mark == ","
    swap_comma_and_point = str.maketrans(",.", ".,")
    rows = []
    for row in table.rows:
        texts = []
        for column, cell in zip(table.columns, row, strict=True):
            text = column.show(cell)
            if uses_decimal_comma and isinstance(cell, int | float):
                text = text.translate(swap_comma_and_point)
            texts.append(text)
        rows.append(texts)
    return rows
