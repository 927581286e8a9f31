"""Calendar periods as scopes, and their names. Days count from 1970."""

import re
from contextlib import suppress
from datetime import date, timedelta
from enum import StrEnum

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError
from engine.log.clock import EPOCH, first_days, from_days, months_of
from engine.log.scope import Scope
from engine.text import phrases


class Length(StrEnum):
    DAY = "day"
    WEEK = "week"
    MONTH = "month"
    QUARTER = "quarter"
    YEAR = "year"

    def numbers(self, days: Ints) -> Ints:
        """Of the period that holds each day. A week begins on Monday."""
        if self in _MONTHS:
            return months_of(days) // _MONTHS[self]
        return (days + 3) // 7 if self is Length.WEEK else days

    def starts(self, numbers: Ints) -> Ints:
        if self in _MONTHS:
            return first_days(numbers * _MONTHS[self])
        return 7 * numbers - 3 if self is Length.WEEK else numbers

    def number(self, day: float) -> int:
        return int(self.numbers(np.array([int(day)]))[0])

    def period(self, number: int, count: int = 1) -> Scope:
        """That one, or so many up to it."""
        first, after = self.starts(np.array([number - count + 1, number + 1])).tolist()
        return Scope(start=first, end=after - 1)

    def edges(self, first_day: float, last_day: float) -> Ints:
        """Of the periods that hold these days and those between."""
        return self.starts(np.arange(self.number(first_day), self.number(last_day) + 2))


_MONTHS = {Length.MONTH: 1, Length.QUARTER: 3, Length.YEAR: 12}


def as_date(day: float) -> date:
    return from_days(float(day)).date()


def as_moment(time: float | None, is_dated: bool) -> date | float | None:
    """Return an edge of a scope as a date, or in a log of ages as a number."""
    if time is None:
        return None
    return as_date(time) if is_dated else float(time)


def as_day(moment: date) -> int:
    return (moment - EPOCH.date()).days


def short_day(day: float) -> str:
    return f"{as_date(day).day} {short_month(as_date(day))}"


def period_name(scope: Scope, dated: bool = True, *, short: bool = False) -> str:
    """'2024', 'March 2024', 'Apr 2023 to Mar 2024', 'since 2 Mar 2024'. Empty for all time."""
    show = short_day if dated else lambda age: f"age {phrases.number(age, 6)}"
    if scope.start is None or scope.end is None:
        opening = "since" if dated else "from"
        return " ".join(
            f"{word} {show(t)}" for word, t in ((opening, scope.start), ("up to", scope.end)) if t is not None
        )
    if dated and (first := as_date(scope.start)).day == ((last := as_date(scope.end)) + timedelta(1)).day == 1:
        months = 12 * (last.year - first.year) + last.month - first.month + 1
        if months == 1:
            return short_month(first) if short else phrases.month(first)
        if months in (3, 12) and (first.month - 1) % months == 0:
            return f"Q{first.month // 3 + 1} " * (months == 3) + str(first.year)
        return f"{short_month(first)} to {short_month(last)}"
    return " to ".join(dict.fromkeys((show(scope.start), show(scope.end))))


def length_of(period: Scope) -> Length | None:
    """Return the length of a period that is just one week, month, quarter or year, or else None."""
    dates = Scope(start=period.start, end=period.end)
    lengths = (Length.WEEK, *_MONTHS)
    return next((length for length in lengths if length.period(length.number(period.start or 0)) == dates), None)


def has_one_name(period: Scope) -> bool:
    """Return whether the period is just one month, quarter or year."""
    return length_of(period) in _MONTHS


def period_key(period: Scope) -> str:
    """Return the period as it is typed and saved: 2024-03, 2024-Q1, 2024-W09, or else 2024-03-04,2024-03-31."""
    first, last = as_date(period.start or 0), as_date(period.end or 0)
    match length_of(period):
        case Length.WEEK:
            return f"{first.isocalendar().year}-W{first.isocalendar().week:02}"
        case Length.MONTH:
            return f"{first.year}-{first.month:02}"
        case Length.QUARTER:
            return f"{first.year}-Q{first.month // 3 + 1}"
    return f"{first},{last}"


def read_period(key: str) -> Scope:
    """Return the period that period_key names."""
    with suppress(ValueError):
        if match := re.fullmatch(r"(\d{4})-([QW]?)(\d\d?)", key.strip().upper()):
            year, number = int(match[1]), int(match[3])
            length = {"Q": Length.QUARTER, "W": Length.WEEK}.get(match[2], Length.MONTH)
            if length is Length.WEEK:
                first = date.fromisocalendar(year, number, 1)
            else:
                first = date(year, (number - 1) * _MONTHS[length] + 1, 1)
            return length.period(length.number(as_day(first)))
        first, last = (date.fromisoformat(text.strip()) for text in key.split(","))
        if first <= last:
            return Scope(start=as_day(first), end=as_day(last))
    raise InputError(f"'{key}' is not a period. Write it like 2025-03, 2025-Q1 or 2025-W09.")


def last_whole(length: Length, first_day: int, last_day: int) -> int:
    """Or, in a log that holds no whole one, the last."""
    whole = length.number(last_day + 1) - 1
    return whole if (length.period(whole).start or 0) >= first_day else length.number(last_day)


def usual_periods(first_day: int, last_day: int) -> dict[str, Scope]:
    """Counted back from the end of the log, and not from today, which an old export does not reach."""
    month, year = Length.MONTH.number(last_day), Length.YEAR.number(last_day)
    return {
        "Last month": Length.MONTH.period(last_whole(Length.MONTH, first_day, last_day)),
        "Last 3 months": Length.MONTH.period(month, 3),
        "Last 12 months": Length.MONTH.period(month, 12),
        "This year": Length.YEAR.period(year),
        "Last year": Length.YEAR.period(year - 1),
    }


def short_month(moment: date) -> str:
    return f"{phrases.MONTHS[moment.month - 1][:3]} {moment.year}"
