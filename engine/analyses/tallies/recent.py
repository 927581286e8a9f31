"""The period that a dashboard speaks of, and the one that it is set against."""

from dataclasses import dataclass, replace
from datetime import timedelta

from engine.log.event_log import EventLog
from engine.log.periods import Length, as_date, has_one_name, period_name, short_month
from engine.log.scope import EVERYTHING, Scope

_FEWEST_MONTHS, _FEWEST_FAILURES = 15, 10


@dataclass(frozen=True)
class Recent:
    now: Scope
    before: Scope | None = None
    is_last_year: bool = False

    @property
    def when(self) -> str:
        """To end a phrase."""
        last = as_date(self.now.end or 0)
        if not self.is_last_year or (last.month, last.day) == (12, 31):
            return during(self.now)
        day = f"{last.day} " * ((last + timedelta(1)).day > 1)
        return f" in the year to {day}{short_month(last)}"


def during(period: Scope) -> str:
    """To end a phrase: ' in 2024'. Empty for all time."""
    name = period_name(period)
    if period.start is None or period.end is None:
        return name and f" {name}"
    return f" {'on' if period.start == period.end else 'in' if has_one_name(period) else 'from'} {name}"


def recent(log: EventLog) -> Recent:
    """The chosen period; or else the last twelve months, in a log that is a good deal longer."""
    if not log.dates:
        return Recent(EVERYTHING)
    first, last = log.span
    if log.scope.has_period:
        chosen = Scope(start=log.scope.start, end=log.scope.end)
        return Recent(chosen, period_before(first, last))
    month = Length.MONTH.number(last)
    now = Scope(start=(_months_earlier(Scope(start=last, end=last), 12).end or 0) + 1, end=last)
    if month - Length.MONTH.number(first) + 1 < _FEWEST_MONTHS or log.failure_count < _FEWEST_FAILURES:
        return Recent(EVERYTHING)
    before = replace(_months_earlier(now, 12), end=(now.start or 0) - 1)
    return Recent(now, before, is_last_year=True)


def period_before(first: int, last: int) -> Scope:
    """As long as that from `first` to `last`. Where that begins a month, so does this."""
    month = Length.MONTH
    if month.period(month.number(first)).start != first or last - first < 27:
        return Scope(start=2 * first - last - 1, end=first - 1)
    return _months_earlier(Scope(start=first, end=last), month.number(last) - month.number(first) + 1)


def _months_earlier(period: Scope, months: int) -> Scope:
    def moved(day: float | None, ends: bool) -> float | None:
        assert day is not None
        own, earlier = (Length.MONTH.period(Length.MONTH.number(day) - back) for back in (0, months))
        assert own.start is not None
        assert earlier.start is not None
        return earlier.end if ends and day == own.end else min(earlier.start + day - own.start, earlier.end or 0)

    return Scope(start=moved(period.start, False), end=moved(period.end, True))
