"""How a log's ages relate to the calendar, and how to speak of them."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.options import Moment
from engine.text import phrases

EPOCH = datetime(1970, 1, 1)
NO_UNIT = "time units"
_LAST_DAY = (datetime(9999, 12, 30) - EPOCH).days


def to_days(moment: datetime) -> float:
    return (moment.replace(tzinfo=None) - EPOCH) / timedelta(days=1)


def from_days(days: float) -> datetime:
    return EPOCH + timedelta(seconds=round(min(days, _LAST_DAY) * 86400))


def are_times_of_day(times: Floats) -> bool:
    """Return whether most of these times have a time of day. Then 00:00 is midnight, and not a date alone."""
    known = times[~np.isnan(times)]
    return bool(2 * np.count_nonzero(known % 1) >= max(len(known), 1))


def months_of(days: Ints) -> Ints:
    """From days since 1970 to months since 1970."""
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def first_days(months: Ints) -> Ints:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def day_name(days: float) -> str:
    return phrases.day(from_days(float(days)))


def span_name(first: float, last: float) -> str:
    return f"from {day_name(first)} to {day_name(last)}"


@dataclass(frozen=True)
class Clock:
    """With an origin (days since 1970), all assets share one calendar and ages are days since then."""

    unit: str = NO_UNIT
    origin: float | None = None

    @property
    def dated(self) -> bool:
        return self.origin is not None

    @property
    def one_unit(self) -> str:
        """For a rate: 'per day'."""
        return self.unit.removesuffix("s")

    def age_of(self, moment: Moment) -> float:
        if not isinstance(moment, str):
            return moment
        if self.origin is None:
            raise InputError(f"This log counts {self.unit} of age, so give a number in place of the date {moment}.")
        return to_days(datetime.fromisoformat(moment)) - self.origin

    def cell(self, age: float) -> date | float:
        """For a table: a date, or the age."""
        return float(age) if self.origin is None else from_days(self.origin + age).date()

    def when(self, age: float) -> str:
        """For a sentence: '3 May 2024', or '126 hours'."""
        if self.origin is not None:
            return phrases.day(from_days(self.origin + age))
        return f"age {phrases.number(age, 4)}" if self.unit == NO_UNIT else self.duration(age)

    def duration(self, length: float) -> str:
        return f"{phrases.number(length)} {self.unit}"

    def position(self, ages: ArrayLike) -> Floats:
        return np.asarray(ages, dtype=float) + (self.origin or 0.0)
