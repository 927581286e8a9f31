"""Writes and reads cells on the clipboard in the way that a spreadsheet does."""

import re
from collections.abc import Iterator

# Excel quotes a cell only for a line break or a tab. So a cell may also begin with a quote that is part of its text.
_CELL = re.compile(r'(?:"((?:[^"]|"")*+)"(?=[\t\r\n]|\Z)|([^\t\r\n]*))(\t|\r\n|\r|\n|\Z)')
_LIKE_A_FORMULA = re.compile(r"'*[=+\-@]")
_NUMBER = re.compile(r"[-+]?[\d.,]*\d(e[-+]?\d+)?%?")


def escape_formula(text: str) -> str:
    """Return the text, with an apostrophe in front if a spreadsheet would take it for a formula.

    That happens to '=1+1', and also to '- seal leak'.
    """
    return f"'{text}" if _LIKE_A_FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def pasted_rows(text: str) -> Iterator[list[str]]:
    """Yield the rows of cells in a text from the clipboard. An apostrophe in front of a formula is removed."""
    row: list[str] = []
    for match in _CELL.finditer(text):
        if not match[0] and not row:
            return  # the end of the text, after the last line break
        quoted, plain, ending = match.groups()
        cell = plain if quoted is None else quoted.replace('""', '"')
        row.append(cell.removeprefix("'") if _LIKE_A_FORMULA.match(cell) else cell)
        if ending != "\t":
            yield row
            row = []
