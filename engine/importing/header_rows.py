"""Finds the captions in a sheet: the first row of them, and any that come again further down."""

import re
from collections import Counter
from contextlib import suppress
from itertools import islice

import numpy as np

from engine.arrays import Texts
from engine.importing.cells.dates import read_date
from engine.importing.cells.values import CellError, as_text, read_text
from engine.importing.files.grid import Grid, column_letters
from engine.importing.guessing.headers import is_known, terms_of
from engine.importing.life_tables.codes import life_terms
from engine.importing.life_tables.periods import are_in_step, read_periods
from engine.text.names import distinct, repeats_its_objects
from engine.text.words import meanings, words_of

SHEET_NAME = "Sheet name"  # a column that every table has, for logs with a sheet per machine
_SEARCHED_ROWS = 60
_CURRENCIES = ("$", "€", "£", "R$", "USD", "EUR", "GBP")
_STARTS_LIKE_A_VALUE = re.compile(r"[-+$€£ ]*\d[\d\W]*([a-zA-Z]{0,3}[\d\W]*)$")


def find_header(grid: Grid) -> int:
    """The sheet's row number of the captions, or 0 if it has none."""
    filled_rows = (index for index, row in enumerate(grid.cells) if any(cell != "" for cell in row))
    rows = {
        index: [cell for cell in grid.cells[index, :200] if read_text(cell)]
        for index in islice(filled_rows, _SEARCHED_ROWS)
    }
    usual_width = np.median([len(cells) for cells in rows.values()] or [0])
    best, best_score, rows_of_data = 0, 0.0, 0
    for index, cells in rows.items():
        if not best and rows_of_data < 3 and _heads_a_chart(cells):
            return index + 1
        words = [as_text(cell) for cell in cells if _is_word(cell)]
        others = [text for cell in cells if (text := as_text(cell)) not in words]
        # A row of data seldom has words only; numbered captions (1, 2, 3...) stand beside known ones.
        numbered = len(cells) > 3 and others[:3] == ["1", "2", "3"]
        if not (len(words) > 0.75 * len(cells) or numbered):
            rows_of_data += 1
            continue
        short = {word for word in words if len(word) < 60 and not word.endswith(":")}
        whole, is_dated = sum(map(is_known, short)), any(map(_is_date, cells))
        rows_of_data += is_dated
        if whole < 2 and (is_dated or len(cells) < 0.4 * usual_width or (rows_of_data > 8 and not whole)):
            continue
        known = sum(1.0 if is_known(word) else 0.5 * bool(terms_of(word)) for word in short)
        score = (known + 0.3 * len(set(words))) * (len(words) / len(cells)) ** 2
        if numbered and known >= 0.5:
            score = known + 0.3 * len(cells)
        if score > 1.3 * best_score:
            best, best_score = index + 1, score
    return best


def read_captions(grid: Grid, header_row: int) -> tuple[list[str], int]:
    """The captions, "" where there is none, and the last row that they take up."""
    if not header_row:
        return [""] * grid.cells.shape[1], 0
    captions = list(map(as_text, grid.cells[header_row - 1]))
    if header_row >= len(grid.cells) - 1:
        return captions, header_row
    below = [read_text(cell) for cell in grid.cells[header_row]]
    pairs, units = list(zip(captions, below, strict=True)), [text.strip("()[]") for text in below]
    if any(units) and all(words_of(text) in meanings("units") or text in _CURRENCIES for text in units if text):
        pairs = list(zip(captions, units, strict=True))
        return [f"{own} ({unit})" if unit and unit not in own else own for own, unit in pairs], header_row + 1
    if _continues_captions(pairs) and any(map(_is_date, grid.cells[header_row + 1])):
        joined, above = [], ""
        for own, text in pairs:
            above = own or (above if text else "")
            joined.append(above if text in ("", above) else f"{above} {text}".strip())
        return joined, header_row + 1
    return captions, header_row


def unique_captions(captions: list[str]) -> list[str]:
    """A repeat is 'Description (2)', and a column without one is 'Column C'."""
    result, seen = [], Counter[str]([SHEET_NAME])
    for index, own in enumerate(captions):
        caption = own or f"Column {column_letters(index)}"
        seen[caption] += 1
        result.append(caption if seen[caption] == 1 else f"{caption} ({seen[caption]})")
    return result


def repeated_headers(body: Texts, header: Texts) -> list[int]:
    """The rows of `body` that have most of the captions again, perhaps in other columns."""
    named = [cell for cell in header if cell != ""]
    suspects = np.zeros(len(body), dtype=bool)
    for index in np.flatnonzero(header != "")[:2]:
        if repeats_its_objects(column := body[:, index]) or len(column) < 100_000:
            codes, cells = distinct(column)
            suspects |= np.array([cell in named for cell in cells], dtype=bool)[codes]
        else:
            suspects |= column == header[index]  # far quicker than hashing a million dates
    return [
        row for row in np.flatnonzero(suspects).tolist() if len(set(body[row]) & set(named)) >= 0.6 * len(set(named))
    ]


def _heads_a_chart(cells: list[object]) -> bool:
    """A caption such as Shipped, and then months that follow one another."""
    named = [index for index, cell in enumerate(cells[:3]) if _is_word(cell) and "shipped" in life_terms(as_text(cell))]
    months = [cell for cell in cells[named[-1] + 1 :] if any(map(str.isdigit, as_text(cell)))] if named else []
    return len(months) >= 2 and all(map(_is_word, cells[: named[-1]])) and are_in_step(read_periods(months).times)


def _continues_captions(pairs: list[tuple[str, str]]) -> bool:
    """As where 'Time' spans 'From' and 'To'."""
    new = [text for own, text in pairs if text and text != own]
    under_a_gap = any(text and not own for own, text in pairs)
    return len(new) >= 2 and under_a_gap and not any(character.isdigit() for text in new for character in text)


def _is_word(cell: object) -> bool:
    return isinstance(cell, str) and not _STARTS_LIKE_A_VALUE.match(as_text(cell))


def _is_date(cell: object) -> bool:
    if isinstance(cell, float) or not (text := as_text(cell)) or text.isdigit() or not re.search(r"\d", text):
        return False
    for order in ("dmy", "mdy"):
        with suppress(CellError):
            return read_date(cell, order) > 0
    return False
