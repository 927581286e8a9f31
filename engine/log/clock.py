"""How a log's ages relate to the calendar, and how they are written for the user.

A date is held as a number of days since 1 January 1970. Its fraction is the time of day.
"""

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
_LAST_DAY = (datetime(9999, 12, 30) - EPOCH).days  # datetime ends with the year 9999
_SECONDS_PER_DAY = 86400


def to_days(moment: datetime) -> float:
    """Return a local date and time as days since 1970. Its time zone is ignored."""
    return (moment.replace(tzinfo=None) - EPOCH) / timedelta(days=1)


def from_days(days: float) -> datetime:
    """Return days since 1970 as a date and time, to the nearest second."""
    return EPOCH + timedelta(seconds=round(min(days, _LAST_DAY) * _SECONDS_PER_DAY))


def are_times_of_day(times: Floats) -> bool:
    """Return whether most of these times have a time of day. Then 00:00 is midnight, and not a date alone."""
    known = times[~np.isnan(times)]
    return bool(2 * np.count_nonzero(known % 1) >= max(len(known), 1))


def months_of(days: Ints) -> Ints:
    """Return the month of each day, as months since January 1970."""
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def first_days_of_months(months: Ints) -> Ints:
    """Return the first day of each month, which is given in months since January 1970."""
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def day_name(days: float) -> str:
    """Return a day as a text such as '3 May 2024'."""
    return phrases.day(from_days(float(days)))


def span_name(first: float, last: float) -> str:
    """Return two days as a text such as 'from 3 May 2024 to 9 June 2024'."""
    return f"from {day_name(first)} to {day_name(last)}"


@dataclass(frozen=True)
class Clock:
    """What the ages of a log count.

    With an origin, all assets share one calendar, and an age is the days since the origin. Without one, each asset
    counts from its own zero.
    """

    unit: str = NO_UNIT  # in the plural, such as "hours" or "km"
    origin: float | None = None  # days since 1970

    @property
    def dated(self) -> bool:
        """Return whether every age stands for a date."""
        return self.origin is not None

    @property
    def singular_unit(self) -> str:
        """Return the unit in the singular, for a rate such as 'per day'."""
        return self.unit.removesuffix("s")

    def age_of(self, moment: Moment) -> float:
        """Return the age that the user gave as a number or as an ISO date. Raises InputError if no date can be used."""
        if not isinstance(moment, str):
            return moment
        if self.origin is None:
            raise InputError(f"This log counts {self.unit} of age, so give a number in place of the date {moment}.")
        return to_days(datetime.fromisoformat(moment)) - self.origin

    def cell(self, age: float) -> date | float:
        """Return an age for the cell of a table: its date if it has one, or else the number."""
        return float(age) if self.origin is None else from_days(self.origin + age).date()

    def when(self, age: float) -> str:
        """Return an age for a sentence: '3 May 2024', '126 hours' or 'age 126'."""
        if self.origin is not None:
            return phrases.day(from_days(self.origin + age))
        return f"age {phrases.number(age, 4)}" if self.unit == NO_UNIT else self.duration(age)

    def duration(self, length: float) -> str:
        """Return a length of time with its unit, such as '126 hours'. A part of a day is in hours or minutes."""
        if self.unit == "days" and 0 < length < 1:
            return phrases.hours(24 * length)
        return f"{phrases.number(length)} {self.unit}"

    def position(self, ages: ArrayLike) -> Floats:
        """Return where ages lie on the time axis of a plot: at their days since 1970, or else at the ages."""
        return np.asarray(ages, dtype=float) + (self.origin or 0.0)
