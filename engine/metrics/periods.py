"""Which period a page speaks of, and which earlier period it may be compared with."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from engine.log.event_log import EventLog
from engine.log.periods import PeriodLength, day_to_date, is_month_quarter_or_year, period_name, short_month_name
from engine.log.scope import EVERYTHING, Scope
from engine.metrics.totals import Metrics

_LONGEST_WHOLE_LOG = 14  # months; the export of about one year is shown whole
_SLACK_DAYS = 14  # by which a log may fall short of two years, and still be compared year with year
_FEWEST_FAILURES = 10  # a log with fewer is shown whole, however long it is
_MOST_UNEQUAL_LOGGING = 0.1  # the difference between the shares of two periods' days that the log covers


@dataclass(frozen=True)
class RecentPeriod:
    """The period that a dashboard speaks of. `before` is as long, and ends where `now` begins."""

    now: Scope
    before: Scope | None = None
    months: int = 0  # if it is the log's last so many months, and was not chosen by the user

    @property
    def when(self) -> str:
        """Return the end of a phrase, such as ' in the year to Mar 2024'. It is empty for the whole log."""
        if not self.months or is_month_quarter_or_year(self.now):
            return during(self.now)
        last = day_to_date(self.now.end or 0)
        day = "" if (last + timedelta(1)).day == 1 else f"{last.day} "
        return f" in the {'year' if self.months == 12 else f'{self.months} months'} to {day}{short_month_name(last)}"


def during(period: Scope) -> str:
    """Return the end of a phrase, such as ' in 2024'. It is empty for all time."""
    name = period_name(period)
    if period.start is None or period.end is None:
        return f" {name}" if name else ""
    if period.start == period.end:
        return f" on {name}"
    return f" in {name}" if is_month_quarter_or_year(period) else f" from {name}"


def recent_period(log: EventLog) -> RecentPeriod:
    """Return the chosen period. Without one, return the last 12 or 6 months of a long log, or else the whole log."""
    if not log.dates:
        return RecentPeriod(EVERYTHING)
    first, last = log.span
    if log.scope.has_period:
        # Rows outside the span are in doubt, but a filter that holds them must count them.
        days = np.floor(log.failures.date)
        now = Scope(start=int(min(first, days.min())), end=int(max(last, days.max())))
        return RecentPeriod(now, period_before(now))
    months_in_log = PeriodLength.MONTH.number(last) - PeriodLength.MONTH.number(first) + 1
    if months_in_log <= _LONGEST_WHOLE_LOG or log.failure_count < _FEWEST_FAILURES:
        return RecentPeriod(EVERYTHING)
    return last_months(log, 12 if months_earlier(last + 1, 24) >= first - _SLACK_DAYS else 6)


def last_months(log: EventLog, months: int) -> RecentPeriod:
    """Return the last so many months that a dated log covers, and as many before them."""
    after = log.span[1] + 1
    start, earlier_start = months_earlier(after, months), months_earlier(after, 2 * months)
    return RecentPeriod(Scope(start=start, end=after - 1), Scope(start=earlier_start, end=start - 1), months)


def period_before(period: Scope) -> Scope:
    """Return the period of the same length that ends where this one begins. Whole months stay whole months."""
    first, after = period_edges(period)
    if months := whole_months(period):
        return Scope(start=months_earlier(first, months), end=first - 1)
    return Scope(start=2 * first - after, end=first - 1)


def year_before(period: Scope) -> Scope:
    """Return the same months of the year before, or for another period the same weekdays 52 weeks before."""
    first, after = period_edges(period)
    if whole_months(period):
        return Scope(start=months_earlier(first, 12), end=months_earlier(after, 12) - 1)
    return Scope(start=first - 364, end=after - 365)


def period_edges(period: Scope) -> tuple[int, int]:
    """Return the first day of a period that has both ends, and the day after its last."""
    assert period.start is not None
    assert period.end is not None
    return int(period.start), int(period.end) + 1


def whole_months(period: Scope) -> int:
    """Return the number of calendar months that make up the period, or 0 if it begins or ends within a month."""
    first, after = period_edges(period)
    if day_to_date(first).day != 1 or day_to_date(after).day != 1:
        return 0
    return PeriodLength.MONTH.number(after) - PeriodLength.MONTH.number(first)


def months_earlier(day: int, months: int) -> int:
    """Return the same day of an earlier month. If that month is too short, return the day after its last."""
    first, after = period_edges(PeriodLength.MONTH.period(PeriodLength.MONTH.number(day) - months))
    return min(first + day_to_date(day).day - 1, after)


def logged_share(metrics: Metrics, period: Scope) -> float:
    """Return the share of the period's days that the log covers."""
    first, after = period_edges(period)
    return float(metrics.in_period(period).logged_days[0]) / (after - first)


def are_comparable(metrics: Metrics, now: Scope, before: Scope) -> bool:
    """Return whether the log covers two periods alike. Otherwise their sums would compare the logging."""
    shares = logged_share(metrics, now), logged_share(metrics, before)
    return min(shares) > 0 and abs(shares[0] - shares[1]) <= _MOST_UNEQUAL_LOGGING
