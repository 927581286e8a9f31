"""Reads ages that carry a censoring mark in the cell: 151.3+, >500, <100, 100-200 or (100, 200]."""

import re
from dataclasses import replace
from functools import cache

import numpy as np

from engine.arrays import Floats, Texts
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.values import as_text, read_text
from engine.importing.mapping import Role
from engine.text.word_lists import load_language_files, split_list, word_set

_AGE = r"(\d[\d.,]*(?: \d{3})*(?:[eE][-+]?\d+)?(?: ?[^\W\d_]+)??)"  # a number, perhaps with its unit
_NO_BOUND = r"(?:[-+]?inf\w*|[-+]?∞|na|\*)"
_BOUND = rf"(?:{_AGE}|{_NO_BOUND})"
_BRACKETED_RANGE = re.compile(rf"[(\[\]] ?{_BOUND} ?(?:[,;] ?| ){_BOUND} ?[)\]\[]", re.I)
_WITH_F_OR_S = re.compile(r"(\d[\d.,]*) ?([FS])")  # a small s is seconds
_WITH_EXPONENT = re.compile(r"[\d.,]+e[-+]\d+", re.I)  # 1e-5 is no range
_MAX_MARKED_LENGTH = 50  # characters; a longer cell is a remark
_CELLS_PER_CANCEL_CHECK = 5000


def is_open_end(cell: object) -> bool:
    """Return whether a cell is blank, or holds what a package writes for no bound, such as * or Inf."""
    text = read_text(cell)
    return not text or text.lower() in word_set("open_ends")


def marked_bounds(cell: object) -> tuple[str, str] | None:
    """Return the lower and the upper bound of an age as written, or None if the cell has no mark.

    A bound that is missing is "". So '500+' gives ("500", ""), and '30 F' gives ("30", "30").
    """
    if not isinstance(cell, str):
        return None
    text = as_text(cell)
    if len(text) > _MAX_MARKED_LENGTH or _is_plain_number(text):
        return None
    if match := _right_censored_pattern().fullmatch(text):
        return match[1] or match[2] or match[3], ""
    if match := _WITH_F_OR_S.fullmatch(text):
        age, letter = match.groups()
        return (age, age) if letter == "F" else (age, "")
    if match := _left_censored_pattern().fullmatch(text):
        return "", match[1] or match[2]
    if _WITH_EXPONENT.fullmatch(text):
        return None
    match = _range_pattern().fullmatch(text) or _BRACKETED_RANGE.fullmatch(text)
    if match and (match[1] or match[2]):
        return match[1] or "", match[2] or ""
    return None


def read_ages(reader: ColumnReader, role: Role) -> Floats:
    """Return one age per row from the column of a role. Of two bounds, it is the greater."""
    return np.fmax(*read_bounds(reader, reader.headers(role)[0], "time"))


def read_bounds(reader: ColumnReader, header: str, target: str) -> tuple[Floats, Floats]:
    """Return the lower and the upper bound in each row. They are equal for a plain age, and an open end is NaN.

    The reader notes unreadable cells under `target`, the dataset column that they were meant for.
    """
    codes, cells = reader.table.distinct_cells(header)
    row_count = len(codes)
    lower, upper, has_marks = _split_marked_cells(reader, cells)
    if has_marks:
        # The two sides are read as one column, so that they get the same unit and decimal mark.
        table = reader.table.take(np.tile(np.arange(row_count), 2))
        column = np.concatenate([lower[codes], upper[codes]])
    else:
        table = reader.table
        column = upper[codes]
    table = replace(table, columns=table.columns | {header: column}, _distinct={})
    plain_reader = ColumnReader(table, reader.mapping, reader.progress)
    ages = plain_reader.dates_or_ages(header, target)
    for row, unreadable_cells in plain_reader.faults.items():
        reader.faults.setdefault(row % row_count, {}).update(unreadable_cells)
    return ages[:row_count], ages[-row_count:].copy()


def _split_marked_cells(reader: ColumnReader, cells: Texts) -> tuple[Texts, Texts, bool]:
    """Return each cell's lower and upper bound without the marks, and whether any cell had a mark."""
    lower = cells.copy()
    upper = cells.copy()
    has_marks = False
    non_numeric = [index for index, cell in enumerate(cells) if type(cell) is not float or not np.isfinite(cell)]
    for done, index in enumerate(non_numeric):
        if done % _CELLS_PER_CANCEL_CHECK == 0:
            reader.progress.check()
        cell = cells[index]
        if type(cell) is str and _is_plain_number(cell):
            continue
        if is_open_end(cell):
            lower[index] = upper[index] = ""
        elif bounds := marked_bounds(cell):
            lower[index], upper[index] = bounds
            has_marks = True
    return lower, upper, has_marks


@cache
def _right_censored_pattern() -> re.Pattern[str]:
    """Return the pattern of '>500', 'over 500', '500+', '500 (S)', '500 or more' and '500+ h'."""
    mark_first = rf"(?:>=?|≥|{_any_word_for('over')}) ?{_AGE}"
    mark_last = rf"{_AGE} ?(?:\+|\*|\([sc]\)|{_any_word_for('or_more')})"
    mark_before_unit = rf"{_AGE} ?\+ ?[^\W\d_]+"
    return re.compile(f"{mark_first}|{mark_last}|{mark_before_unit}", re.I)


@cache
def _left_censored_pattern() -> re.Pattern[str]:
    """Return the pattern of '<100', 'under 100' and '100-'."""
    return re.compile(f"(?:<=?|≤|{_any_word_for('under')}) ?{_AGE}|{_AGE} ?-", re.I)


@cache
def _range_pattern() -> re.Pattern[str]:
    """Return the pattern of '100-200', '100..200' and '100 to 200'."""
    return re.compile(rf"{_BOUND} ?(?:-|–|—|~|\.\.+|…| (?:{_any_word_for('to')}) ) ?{_BOUND}", re.I)


def _any_word_for(mark: str) -> str:
    """Return a pattern for the words of one list in [age_marks]. They keep their accents, as the cells do."""
    words = split_list(load_language_files("words")["lives"]["age_marks"][mark])
    return "|".join(map(re.escape, words))


def _is_plain_number(text: str) -> bool:
    return text.replace(".", "").isdigit()
