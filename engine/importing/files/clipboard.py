"""Cells on the clipboard, as a spreadsheet writes and reads them."""

import re
from collections.abc import Iterator

# Excel quotes a cell only for a line break or a tab, so a cell may also begin with a quote of its own.
_CELL = re.compile(r'(?:"((?:[^"]|"")*+)"(?=[\t\r\n]|\Z)|([^\t\r\n]*))(\t|\r\n|\r|\n|\Z)')
_LIKE_A_FORMULA = re.compile(r"'*[=+\-@]")
_NUMBER = re.compile(r"[-+]?[\d.,]*\d(e[-+]?\d+)?%?")


def guarded(text: str) -> str:
    """An apostrophe keeps '=1+1' and '- seal leak' from being taken for formulas."""
    return f"'{text}" if _LIKE_A_FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def pasted_rows(text: str) -> Iterator[list[str]]:
    row: list[str] = []
    for found in _CELL.finditer(text):
        if not found[0] and not row:
            return
        cell = found[2] if found[1] is None else found[1].replace('""', '"')
        row.append(cell[1:] if cell.startswith("'") and _LIKE_A_FORMULA.match(cell) else cell)
        if found[3] != "\t":
            yield row
            row = []
