"""Calendar periods as scopes, and their names. Days count from 1970."""

import re
from contextlib import suppress
from datetime import date, timedelta
from enum import StrEnum

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError
from engine.log.clock import EPOCH, first_days_of_months, from_days, months_of
from engine.log.scope import Scope
from engine.text import phrases

_EPOCH_WEEKDAY = 3  # 1 January 1970 was a Thursday, and Monday is 0
_NUMBERED_PERIOD = re.compile(r"(?P<year>\d{4})-(?P<letter>[QW]?)(?P<number>\d\d?)")


class PeriodLength(StrEnum):
    """The length of a calendar period. A week begins on Monday.

    The periods of each length are numbered. Number 0 is the one that holds 1 January 1970.
    """

    DAY = "day"
    WEEK = "week"
    MONTH = "month"
    QUARTER = "quarter"
    YEAR = "year"

    def numbers(self, days: Ints) -> Ints:
        """Return the number of the period that holds each day."""
        if self in _MONTHS_IN:
            return months_of(days) // _MONTHS_IN[self]
        return (days + _EPOCH_WEEKDAY) // 7 if self is PeriodLength.WEEK else days

    def starts(self, numbers: Ints) -> Ints:
        """Return the first day of each numbered period."""
        if self in _MONTHS_IN:
            return first_days_of_months(numbers * _MONTHS_IN[self])
        return 7 * numbers - _EPOCH_WEEKDAY if self is PeriodLength.WEEK else numbers

    def number(self, day: float) -> int:
        """Return the number of the period that holds one day."""
        return int(self.numbers(np.array([int(day)]))[0])

    def period(self, number: int, count: int = 1) -> Scope:
        """Return the scope of the numbered period, or of the `count` periods that end with it."""
        first_day, day_after = self.starts(np.array([number - count + 1, number + 1])).tolist()
        return Scope(start=first_day, end=day_after - 1)

    def edges(self, first_day: float, last_day: float) -> Ints:
        """Return the first day of each period from that of `first_day` to the one after that of `last_day`."""
        return self.starts(np.arange(self.number(first_day), self.number(last_day) + 2))


_MONTHS_IN = {PeriodLength.MONTH: 1, PeriodLength.QUARTER: 3, PeriodLength.YEAR: 12}


def weekday(days: Ints) -> Ints:
    """Return the weekday of each day, where Monday is 0."""
    return (days + _EPOCH_WEEKDAY) % 7


def day_to_date(day: float) -> date:
    """Return the date of a day since 1970."""
    return from_days(float(day)).date()


def to_date_or_age(time: float | None, is_dated: bool) -> date | float | None:
    """Return an edge of a scope as a date, or in a log of ages as a number."""
    if time is None:
        return None
    return day_to_date(time) if is_dated else float(time)


def date_to_day(moment: date) -> int:
    """Return a date as days since 1970."""
    return (moment - EPOCH.date()).days


def short_day_name(day: float) -> str:
    """Return a day as a text such as '2 Mar 2024'."""
    moment = day_to_date(day)
    return f"{moment.day} {short_month_name(moment)}"


def short_month_name(moment: date) -> str:
    """Return the month of a date as a text such as 'Mar 2024'."""
    return f"{phrases.MONTHS[moment.month - 1][:3]} {moment.year}"


def period_name(scope: Scope, dated: bool = True, *, short: bool = False) -> str:
    """Return a name such as '2024', 'March 2024', 'Apr 2023 to Mar 2024' or 'since 2 Mar 2024'.

    It is empty for all time. With `short`, a single month is written 'Mar 2024'.
    """

    def show(time: float) -> str:
        return short_day_name(time) if dated else f"age {phrases.number(time, 6)}"

    if scope.start is None:
        return "" if scope.end is None else f"up to {show(scope.end)}"
    if scope.end is None:
        return f"{'since' if dated else 'from'} {show(scope.start)}"
    if dated:
        first = day_to_date(scope.start)
        last = day_to_date(scope.end)
        if first.day == 1 and (last + timedelta(days=1)).day == 1:
            return _name_of_whole_months(first, last, short=short)
    start_text = show(scope.start)
    end_text = show(scope.end)
    return start_text if start_text == end_text else f"{start_text} to {end_text}"


def _name_of_whole_months(first: date, last: date, *, short: bool) -> str:
    month_count = 12 * (last.year - first.year) + last.month - first.month + 1
    if month_count == 1:
        return short_month_name(first) if short else phrases.month(first)
    if month_count == 3 and first.month in (1, 4, 7, 10):
        return f"Q{_quarter_of(first)} {first.year}"
    if month_count == 12 and first.month == 1:
        return str(first.year)
    return f"{short_month_name(first)} to {short_month_name(last)}"


def _quarter_of(moment: date) -> int:
    return (moment.month - 1) // 3 + 1


def period_length_of(period: Scope) -> PeriodLength | None:
    """Return the length of a period that is just one week, month, quarter or year, or else None."""
    dates = Scope(start=period.start, end=period.end)
    for length in (PeriodLength.WEEK, PeriodLength.MONTH, PeriodLength.QUARTER, PeriodLength.YEAR):
        if length.period(length.number(period.start or 0)) == dates:
            return length
    return None


def is_month_quarter_or_year(period: Scope) -> bool:
    """Return whether the period is just one month, quarter or year."""
    return period_length_of(period) in _MONTHS_IN


def period_key(period: Scope) -> str:
    """Return the period as it is typed and saved: 2024-03, 2024-Q1, 2024-W09, or else 2024-03-04,2024-03-31."""
    first = day_to_date(period.start or 0)
    last = day_to_date(period.end or 0)
    match period_length_of(period):
        case PeriodLength.WEEK:
            return f"{first.isocalendar().year}-W{first.isocalendar().week:02}"
        case PeriodLength.MONTH:
            return f"{first.year}-{first.month:02}"
        case PeriodLength.QUARTER:
            return f"{first.year}-Q{_quarter_of(first)}"
    return f"{first},{last}"


def read_period(key: str) -> Scope:
    """Return the period that period_key names. Raises InputError for any other text."""
    with suppress(ValueError):
        if match := _NUMBERED_PERIOD.fullmatch(key.strip().upper()):
            length = {"Q": PeriodLength.QUARTER, "W": PeriodLength.WEEK}.get(match["letter"], PeriodLength.MONTH)
            return _period_of_year(int(match["year"]), length, int(match["number"]))
        first, last = (date.fromisoformat(text.strip()) for text in key.split(","))
        if first <= last:
            return Scope(start=date_to_day(first), end=date_to_day(last))
    raise InputError(f"'{key}' is not a period. Write it like 2025-03, 2025-Q1 or 2025-W09.")


def _period_of_year(year: int, length: PeriodLength, number: int) -> Scope:
    """Return a week, month or quarter of a year, counted from 1. Raises ValueError if the year has no such period."""
    if length is PeriodLength.WEEK:
        first = date.fromisocalendar(year, number, 1)
    else:
        first = date(year, (number - 1) * _MONTHS_IN[length] + 1, 1)
    return length.period(length.number(date_to_day(first)))


def last_whole_period_number(length: PeriodLength, first_day: int, last_day: int) -> int:
    """Return the number of the last period that lies wholly within these days, or else of the last that they touch."""
    last_finished = length.number(last_day + 1) - 1
    is_whole = (length.period(last_finished).start or 0) >= first_day
    return last_finished if is_whole else length.number(last_day)


def preset_periods(first_day: int, last_day: int) -> dict[str, Scope]:
    """Return the periods that the user can pick by name.

    They count back from the end of the log, and not from today, which an old export does not reach.
    """
    month = PeriodLength.MONTH.number(last_day)
    year = PeriodLength.YEAR.number(last_day)
    return {
        "Last month": PeriodLength.MONTH.period(last_whole_period_number(PeriodLength.MONTH, first_day, last_day)),
        "Last 3 months": PeriodLength.MONTH.period(month, 3),
        "Last 12 months": PeriodLength.MONTH.period(month, 12),
        "This year": PeriodLength.YEAR.period(year),
        "Last year": PeriodLength.YEAR.period(year - 1),
    }
