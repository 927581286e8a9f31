"""The months, quarters or weeks that head the rows and columns of a chart of returns."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.importing.cells.dates import DATE_ORDERS, read_date
from engine.importing.cells.values import CellError, as_text, unit_named_in
from engine.log.clock import NO_UNIT, months_of
from engine.text.names import plain_letters
from engine.text.words import month_numbers

_YEAR = r"((?:19|20)\d\d)"
_NAMED = re.compile(r"([^\W\d_]{3,})\.?(?:[-/ ']*(\d{4}|\d\d))?")
_YEAR_FIRST = re.compile(rf"{_YEAR}[-/. ]?(q|m)?(\d\d?|[^\W\d_]{{3,}})")
_YEAR_LAST = re.compile(rf"(q)?(\d\d?)[-/. ]{_YEAR}")
_NUMBERED = re.compile(r"([^\W\d_]*)[ _.]?(\d{1,4})(?: ([^\W\d_]+))?")


class Periods(NamedTuple):
    times: Floats  # NaN for what names none
    unit: str
    is_calendar: bool  # otherwise they are just numbered


def read_periods(cells: Sequence[object]) -> Periods:
    """Months without a year are taken to follow one another, from year 0."""
    texts = [plain_letters(as_text(cell)) for cell in cells]
    months, enough = np.array([_month(text) for text in texts]), max(sum(map(bool, texts)) / 2, 1)
    if (known := ~np.isnan(months)).sum() >= enough:
        if (months[known] < 12).all():
            months[known] += 12 * np.cumsum(np.diff(months[known], prepend=0) < 0)
        return Periods(months, "months", True)
    numbered = [_NUMBERED.fullmatch(text) for text in texts]
    numbered = [own if own and _names_a_period(own[1] or own[3] or "") else None for own in numbered]
    if sum(map(bool, numbered)) >= enough:
        numbers = np.array([float(own[2]) if own else np.nan for own in numbered])
        if np.nanmin(numbers) > 1950:
            return Periods(numbers, "years", True)
        word = next(own[1] or own[3] or "" for own in numbered if own)
        return Periods(numbers, "months" if word in ("m", "mis", "mo") else unit_named_in(word) or NO_UNIT, False)
    days = min((_days(cells, order) for order in DATE_ORDERS), key=_unevenness)
    steps = np.diff(np.unique(days[known := ~np.isnan(days)]))
    if len(steps) and steps.min() < 28:
        return Periods(days / 7, "weeks", True) if not (steps % 7).any() else Periods(days, "days", True)
    days[known] = months_of(days[known].astype(np.int64)) + 12 * 1970
    return Periods(days, "months", True)


def are_in_step(times: Floats) -> bool:
    steps = np.round(np.diff(times), 6)
    return len(times) >= 2 and bool(steps[0] > 0 and (steps == steps[0]).all())


def _names_a_period(word: str) -> bool:
    return word in ("", "mis", "mo", "p", "period", "q", "quarter", "lot", "batch") or bool(unit_named_in(word))


def _month(text: str) -> float:
    """Since year 0."""
    if found := _NAMED.fullmatch(text):
        year, quarter, month = found[2] or "0", "", found[1]
    elif found := _YEAR_FIRST.fullmatch(text):
        year, quarter, month = found.groups()
    elif found := _YEAR_LAST.fullmatch(text):
        quarter, month, year = found.groups()
    else:
        return np.nan
    number = int(month) if month.isdigit() else month_numbers().get(month, 0)
    number = 3 * number - 2 if quarter == "q" else number
    return 12.0 * (int(year) + 2000 * (len(year) == 2)) + number - 1 if 1 <= number <= 12 else np.nan


def _days(cells: Sequence[object], order: str) -> Floats:
    days = np.full(len(cells), np.nan)
    for index, cell in enumerate(cells):
        with suppress(CellError):
            days[index] = np.floor(read_date(cell, order))
    return days


def _unevenness(days: Floats) -> tuple[int, bool]:
    """01/02 and 01/03 are rather the firsts of two months than two days running."""
    steps = np.diff(np.unique(days[~np.isnan(days)]))
    return int(np.isnan(days).sum()), bool(len(steps) and steps.min() < 7)
