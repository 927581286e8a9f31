"""Finds the headers in a sheet: the first row of them, and any that come again further down."""

import re
from collections import Counter
from contextlib import suppress
from itertools import islice

import numpy as np

from engine.arrays import Texts
from engine.importing.cells.dates import read_date
from engine.importing.cells.values import CellError, as_text, read_text
from engine.importing.files.grid import Grid, column_letters
from engine.importing.guessing.headers import is_known_header
from engine.importing.life_tables.codes import life_terms
from engine.importing.life_tables.periods import are_evenly_spaced, read_periods
from engine.text.headers import header_terms
from engine.text.normalizing import normalize_words
from engine.text.unifying import factorize_values, shares_equal_objects
from engine.text.word_lists import phrase_meanings, word_set

SHEET_NAME_HEADER = "Sheet name"  # a column that every table has, for logs with a sheet per machine

_SEARCHED_ROWS = 60
_SEARCHED_COLUMNS = 200
_MIN_SHARE_OF_WORDS = 0.75  # a row of data seldom has so many words
_MAX_HEADER_LENGTH = 60  # a longer text is a title or a remark
_CONVINCING_KNOWN_HEADERS = 2
_MIN_SHARE_OF_USUAL_WIDTH = 0.4  # a narrower row is a title
_MAX_DATA_ROWS_ABOVE = 8  # further down, a row of unknown words is more likely data
_MAX_DATA_ROWS_ABOVE_CHART = 2
_CHART_LABEL_COLUMNS = 3  # the number shipped is among the first columns
_FIRST_NUMBERED_HEADERS = ["1", "2", "3"]
_PARTLY_KNOWN_POINTS = 0.5  # a header that is known whole has 1
_POINTS_PER_WORD = 0.3
_LEAD_OF_LATER_ROW = 1.3  # the factor by which a row must beat one above it

_MIN_SHARE_REPEATED = 0.6  # of the headers, in a row that repeats them
_MANY_ROWS = 100_000
_LOOKS_LIKE_A_VALUE = re.compile(r"[-+$€£ ]*\d[\d\W]*([a-zA-Z]{0,3}[\d\W]*)$")


def find_header_row(grid: Grid) -> int:
    """Return the number of the sheet's header row, counting from 1. It is 0 if the sheet has no headers."""
    rows = _first_filled_rows(grid)
    usual_width = float(np.median([len(cells) for cells in rows.values()] or [0]))
    best_row = 0
    best_score = 0.0
    data_rows = 0
    for row_number, cells in rows.items():
        if not best_row and data_rows <= _MAX_DATA_ROWS_ABOVE_CHART and _heads_chart_of_returns(cells):
            return row_number
        if not (_is_mostly_words(cells) or _has_numbered_headers(cells)):
            data_rows += 1
            continue
        has_date = any(map(_is_date, cells))
        if has_date:
            data_rows += 1
        known_headers = sum(map(is_known_header, _short_words(cells)))
        is_narrow = len(cells) < _MIN_SHARE_OF_USUAL_WIDTH * usual_width
        is_among_data = data_rows > _MAX_DATA_ROWS_ABOVE and not known_headers
        if known_headers < _CONVINCING_KNOWN_HEADERS and (has_date or is_narrow or is_among_data):
            continue
        score = _header_score(cells)
        if score > _LEAD_OF_LATER_ROW * best_score:
            best_row = row_number
            best_score = score
    return best_row


def read_headers(grid: Grid, header_row: int) -> tuple[list[str], int]:
    """Return each column's header, or "" where it has none, and the number of the last row that the headers take up.

    They take up a second row if that holds their units, or continues them.
    """
    if not header_row:
        return [""] * grid.cells.shape[1], 0
    headers = list(map(as_text, grid.cells[header_row - 1]))
    if header_row >= len(grid.cells) - 1:
        return headers, header_row
    below = [read_text(cell) for cell in grid.cells[header_row]]
    units = [text.strip("()[]") for text in below]
    if any(units) and all(_is_unit(unit) for unit in units if unit):
        return list(map(_with_unit, headers, units)), header_row + 1
    if _continues_headers(headers, below) and any(map(_is_date, grid.cells[header_row + 1])):
        return _joined_headers(headers, below), header_row + 1
    return headers, header_row


def unique_headers(headers: list[str]) -> list[str]:
    """Return the headers, all different. A repeat becomes 'Description (2)', and a blank becomes 'Column C'."""
    unique = []
    uses = Counter([SHEET_NAME_HEADER])
    for index, written in enumerate(headers):
        header = written or f"Column {column_letters(index)}"
        uses[header] += 1
        unique.append(header if uses[header] == 1 else f"{header} ({uses[header]})")
    return unique


def repeated_header_rows(body: Texts, header_cells: Texts) -> list[int]:
    """Return the positions of the rows in `body` that have most of the headers again, perhaps in other columns."""
    headers = [cell for cell in header_cells if cell != ""]
    # For speed, a row is compared in full only if one of the first two columns holds a header.
    is_suspect = np.zeros(len(body), dtype=bool)
    for index in np.flatnonzero(header_cells != "")[:2]:
        column = body[:, index]
        if shares_equal_objects(column) or len(column) < _MANY_ROWS:
            codes, cells = factorize_values(column)
            is_suspect |= np.array([cell in headers for cell in cells], dtype=bool)[codes]
        else:
            is_suspect |= column == header_cells[index]  # far quicker than hashing a million dates
    headers_needed = _MIN_SHARE_REPEATED * len(set(headers))
    return [row for row in np.flatnonzero(is_suspect).tolist() if len(set(body[row]) & set(headers)) >= headers_needed]


def _first_filled_rows(grid: Grid) -> dict[int, list[object]]:
    """Return the filled cells of the first rows that are not empty, by row number."""
    filled_rows = (index for index, row in enumerate(grid.cells) if any(cell != "" for cell in row))
    return {
        index + 1: [cell for cell in grid.cells[index, :_SEARCHED_COLUMNS] if read_text(cell)]
        for index in islice(filled_rows, _SEARCHED_ROWS)
    }


def _header_score(cells: list[object]) -> float:
    """Return how much a row looks like headers. Known headers count most, and cells that are no words count against."""
    known_points = 0.0
    for word in _short_words(cells):
        if is_known_header(word):
            known_points += 1.0
        elif header_terms(word):
            known_points += _PARTLY_KNOWN_POINTS
    if known_points and _has_numbered_headers(cells):
        return known_points + _POINTS_PER_WORD * len(cells)
    words = _words(cells)
    return (known_points + _POINTS_PER_WORD * len(set(words))) * (len(words) / len(cells)) ** 2


def _words(cells: list[object]) -> list[str]:
    return [as_text(cell) for cell in cells if _is_word(cell)]


def _short_words(cells: list[object]) -> set[str]:
    """Return the words that can be headers. A text that ends with a colon labels a field of a form."""
    return {word for word in _words(cells) if len(word) < _MAX_HEADER_LENGTH and not word.endswith(":")}


def _is_mostly_words(cells: list[object]) -> bool:
    return len(_words(cells)) > _MIN_SHARE_OF_WORDS * len(cells)


def _has_numbered_headers(cells: list[object]) -> bool:
    """Return whether the cells that are no words begin with 1, 2, 3, and the row has something else too."""
    words = _words(cells)
    others = [text for text in map(as_text, cells) if text not in words]
    count = len(_FIRST_NUMBERED_HEADERS)
    return len(cells) > count and others[:count] == _FIRST_NUMBERED_HEADERS


def _heads_chart_of_returns(cells: list[object]) -> bool:
    """Return whether a header such as Shipped is followed by consecutive months."""
    labels = enumerate(cells[:_CHART_LABEL_COLUMNS])
    shipped = [index for index, cell in labels if _is_word(cell) and "shipped" in life_terms(as_text(cell))]
    if not shipped or not all(map(_is_word, cells[: shipped[-1]])):
        return False
    months = [cell for cell in cells[shipped[-1] + 1 :] if _has_digit(as_text(cell))]
    return len(months) > 1 and are_evenly_spaced(read_periods(months).times)


def _is_unit(text: str) -> bool:
    is_currency = text == text.upper() and text.lower() in word_set("currencies")
    return is_currency or normalize_words(text) in phrase_meanings("units")


def _with_unit(header: str, unit: str) -> str:
    return f"{header} ({unit})" if unit and unit not in header else header


def _continues_headers(headers: list[str], below: list[str]) -> bool:
    """Return whether the row below has more headers, as where 'Time' spans 'From' and 'To'."""
    pairs = list(zip(headers, below, strict=True))
    additions = [text for header, text in pairs if text and text != header]
    has_text_under_gap = any(text and not header for header, text in pairs)
    return len(additions) > 1 and has_text_under_gap and not any(map(_has_digit, additions))


def _joined_headers(headers: list[str], below: list[str]) -> list[str]:
    """Return two rows of headers as one. A header also spans the gaps to its right that have a text below them."""
    joined = []
    above = ""
    for header, text in zip(headers, below, strict=True):
        if header or not text:
            above = header
        joined.append(above if text in ("", above) else f"{above} {text}".strip())
    return joined


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _is_word(cell: object) -> bool:
    return isinstance(cell, str) and not _LOOKS_LIKE_A_VALUE.match(as_text(cell))


def _is_date(cell: object) -> bool:
    """Return whether a cell is a date, or is written as one. A plain number is not, although Excel stores dates so."""
    if isinstance(cell, float):
        return False
    text = as_text(cell)
    if text.isdigit() or not re.search(r"\d", text):
        return False
    for order in ("dmy", "mdy"):
        with suppress(CellError):
            return read_date(cell, order) > 0
    return False
