"""Ages that say in the cell how much is known of them: 151.3+, >500, <100, 100-200, (100, 200]."""

import re
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.values import as_text, read_text
from engine.text.words import word_set

_AGE = r"(\d[\d.,]*(?: \d{3})*(?:[eE][-+]?\d+)?(?: ?[^\W\d_]+)??)"
_OPEN = r"(?:[-+]?inf\w*|[-+]?∞|na|\*)"
_ABOVE = re.compile(
    rf"(?:>=?|≥|over|above|more than|after) ?{_AGE}|{_AGE} ?(?:\+|\*|\([sc]\)|or more)|{_AGE} ?\+ ?[^\W\d_]+", re.I
)
_BELOW = re.compile(rf"(?:<=?|≤|under|below|less than|before|up to) ?{_AGE}|{_AGE} ?-", re.I)
_RANGE = re.compile(rf"(?:{_AGE}|{_OPEN}) ?(?:-|–|—|~|\.\.+|…| to | bis | a | à ) ?(?:{_AGE}|{_OPEN})", re.I)
_BRACKETED = re.compile(rf"[(\[\]] ?(?:{_AGE}|{_OPEN}) ?(?:[,;] ?| )(?:{_AGE}|{_OPEN}) ?[)\]\[]", re.I)
_LETTERED = re.compile(r"(\d[\d.,]*) ?([FS])")  # a small s is seconds
_EXPONENT = re.compile(r"[\d.,]+e[-+]\d+", re.I)


def is_open(cell: object) -> bool:
    """A blank, or what a package writes for no bound."""
    text = read_text(cell)
    return not text or text.lower() in word_set("open_ends")


def marked_bounds(cell: object) -> tuple[str, str] | None:
    """The lower and the upper bound as written, "" where there is none. None for a cell without a mark."""
    if not isinstance(cell, str) or len(text := as_text(cell)) > 50 or text.replace(".", "").isdigit():
        return None
    if found := _ABOVE.fullmatch(text):
        return found[1] or found[2] or found[3], ""
    if found := _LETTERED.fullmatch(text):
        return found[1], found[1] * (found[2] == "F")
    if found := _BELOW.fullmatch(text):
        return "", found[1] or found[2]
    found = None if _EXPONENT.fullmatch(text) else _RANGE.fullmatch(text) or _BRACKETED.fullmatch(text)
    return (found[1] or "", found[2] or "") if found and (found[1] or found[2]) else None


def read_bounds(reader: ColumnReader, caption: str, target: str) -> tuple[Floats, Floats]:
    """Both are the same for a plain age. An open end is NaN."""
    codes, cells = reader.table.distinct(caption)
    texts = [index for index, cell in enumerate(cells) if type(cell) is not float or not np.isfinite(cell)]
    lower, upper, is_marked = cells.copy(), cells.copy(), False
    for done, index in enumerate(texts):
        if not done % 5000:
            reader.progress.check()
        if (cell := cells[index]) and type(cell) is str and cell.replace(".", "").isdigit():
            continue
        if is_open(cell):
            lower[index] = upper[index] = ""
        elif bounds := marked_bounds(cell):
            (lower[index], upper[index]), is_marked = bounds, True
    sides = [lower[codes], upper[codes]] if is_marked else [upper[codes]]
    # As one column, so that both sides get the same unit and decimal mark.
    table = reader.table.take(np.tile(np.arange(len(codes)), len(sides))) if is_marked else reader.table
    table = replace(table, columns=table.columns | {caption: np.concatenate(sides)}, _distinct={})
    plain = ColumnReader(table, reader.mapping, reader.progress)
    ages = plain.times(caption, target)
    for row, faults in plain.faults.items():
        reader.faults.setdefault(row % len(codes), {}).update(faults)
    return ages[: len(codes)], ages[-len(codes) :].copy()
