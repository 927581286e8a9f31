"""Reads the months, quarters or weeks that label the rows and columns of a Nevada chart of returns."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.importing.cells.dates import DATE_ORDERS, read_date
from engine.importing.cells.values import CellError, as_text, unit_named_in
from engine.log.clock import NO_UNIT, months_of
from engine.text.normalizing import plain_letters
from engine.text.word_lists import month_numbers, word_set

MONTHS_PER_YEAR = 12
_DAYS_PER_WEEK = 7
_DAYS_IN_SHORTEST_MONTH = 28
_EPOCH_YEAR = 1970  # months_of counts from it
_MAX_PERIOD_NUMBER = 1950  # labels that are all greater are calendar years

_YEAR = r"((?:19|20)\d\d)"
_MONTH_NAME_FIRST = re.compile(r"([^\W\d_]{3,})\.?(?:[-/ ']*(\d{4}|\d\d))?")  # Jul, Jul-21
_YEAR_FIRST = re.compile(rf"{_YEAR}[-/. ]?(q|m)?(\d\d?|[^\W\d_]{{3,}})")  # 2021-07, 2021 Q3
_YEAR_LAST = re.compile(rf"(q)?(\d\d?)[-/. ]{_YEAR}")  # 07/2021, Q3 2021
_NUMBERED = re.compile(r"([^\W\d_]*)[ _.]?(\d{1,4})(?: ([^\W\d_]+))?")  # Month 3, 3 months


class ChartPeriods(NamedTuple):
    """The periods that a row or a column of labels names."""

    times: Floats  # in `unit`; NaN for a label that names no period
    unit: str
    is_calendar: bool  # otherwise the periods are only numbered


def read_periods(labels: Sequence[object]) -> ChartPeriods:
    """Return the periods that the labels name: as months, else as numbered periods, else as dates."""
    texts = [plain_letters(as_text(label)) for label in labels]
    labels_needed = max(sum(map(bool, texts)) / 2, 1)  # a form must fit half of the labels that are not blank
    return _as_months(texts, labels_needed) or _as_numbered(texts, labels_needed) or _as_dates(labels)


def are_evenly_spaced(times: Floats) -> bool:
    """Return whether there are several times, and they rise in equal steps."""
    steps = np.round(np.diff(times), 6)
    return len(steps) > 0 and bool(steps[0] > 0 and (steps == steps[0]).all())


def _as_months(texts: list[str], labels_needed: float) -> ChartPeriods | None:
    """Return the labels as months since year 0. Months without a year follow one another, from year 0."""
    months = np.array([_month_number(text) for text in texts])
    is_month = ~np.isnan(months)
    if is_month.sum() < labels_needed:
        return None
    if (months[is_month] < MONTHS_PER_YEAR).all():
        starts_new_year = np.diff(months[is_month], prepend=0) < 0
        months[is_month] += MONTHS_PER_YEAR * np.cumsum(starts_new_year)
    return ChartPeriods(months, "months", is_calendar=True)


def _month_number(text: str) -> float:
    """Return the months since January of year 0, or NaN. A quarter is its first month."""
    if match := _MONTH_NAME_FIRST.fullmatch(text):
        month, year = match.groups("0")
        prefix = ""
    elif match := _YEAR_FIRST.fullmatch(text):
        year, prefix, month = match.groups()
    elif match := _YEAR_LAST.fullmatch(text):
        prefix, month, year = match.groups()
    else:
        return np.nan
    number = int(month) if month.isdigit() else month_numbers().get(month, 0)
    if prefix == "q":
        number = 3 * number - 2
    if not 1 <= number <= MONTHS_PER_YEAR:
        return np.nan
    full_year = 2000 + int(year) if len(year) == len("yy") else int(year)
    return float(MONTHS_PER_YEAR * full_year + number - 1)


def _as_numbered(texts: list[str], labels_needed: float) -> ChartPeriods | None:
    """Return labels such as 'Month 3' or '2021' as numbers. The first label's word gives the unit."""
    numbers = np.full(len(texts), np.nan)
    words = []
    for index, text in enumerate(texts):
        if match := _NUMBERED.fullmatch(text):
            word = match[1] or match[3] or ""
            if not word or word in word_set("period_names") or unit_named_in(word):
                numbers[index] = float(match[2])
                words.append(word)
    if len(words) < labels_needed:
        return None
    if np.nanmin(numbers) > _MAX_PERIOD_NUMBER:
        return ChartPeriods(numbers, "years", is_calendar=True)
    unit = "months" if words[0] in word_set("words_for_month") else unit_named_in(words[0])
    return ChartPeriods(numbers, unit or NO_UNIT, is_calendar=False)


def _as_dates(labels: Sequence[object]) -> ChartPeriods:
    """Return dates as days, weeks or months, according to the steps between them."""
    days = min((_read_days(labels, order) for order in DATE_ORDERS), key=_implausibility)
    steps = _steps_between(days)
    if (steps < _DAYS_IN_SHORTEST_MONTH).any():
        if (steps % _DAYS_PER_WEEK).any():
            return ChartPeriods(days, "days", is_calendar=True)
        return ChartPeriods(days / _DAYS_PER_WEEK, "weeks", is_calendar=True)
    is_date = ~np.isnan(days)
    months = np.full(len(days), np.nan)
    months[is_date] = months_of(days[is_date].astype(np.int64)) + MONTHS_PER_YEAR * _EPOCH_YEAR
    return ChartPeriods(months, "months", is_calendar=True)


def _read_days(labels: Sequence[object], date_order: str) -> Floats:
    days = np.full(len(labels), np.nan)
    for index, label in enumerate(labels):
        with suppress(CellError):
            days[index] = np.floor(read_date(label, date_order))
    return days


def _implausibility(days: Floats) -> tuple[int, bool]:
    """Return a sort key for one order of day and month: its unread labels, and whether it has steps under a week.

    01/02 and 01/03 are more likely the first days of two months than two days in a row.
    """
    return int(np.isnan(days).sum()), bool((_steps_between(days) < _DAYS_PER_WEEK).any())


def _steps_between(days: Floats) -> Floats:
    return np.diff(np.unique(days[~np.isnan(days)]))
