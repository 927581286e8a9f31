"""A dated log laid out day by day, from which a story takes its failures a month before and after a date."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.log.event_log import EventLog
from engine.log.quality.covered_log import current_name_numbers, is_new_work, service_limits
from engine.log.quality.issues import UNCOVERED_KINDS, IssueKind
from engine.metrics.sums import add_up_by

CLEAR_CHANGE = 1.3  # the ratio of two rates from which a change is worth telling


@dataclass(frozen=True, eq=False)
class ServiceIntervals:
    """The days on which each asset counts as being there. `end` is the day after the last."""

    asset: Ints
    start: Ints
    end: Ints

    def between(self, first: Floats, after: Floats) -> ServiceIntervals:
        """Return the intervals cut to each asset's own first day and the day after its last."""
        start = np.clip(first[self.asset], self.start, self.end)
        end = np.clip(after[self.asset], start, self.end)
        return ServiceIntervals(self.asset, start.astype(np.int64), end.astype(np.int64))


@dataclass(frozen=True)
class Rates:
    """The failures before and after a date, and the covered days on which their assets were in service."""

    earlier: float
    later: float
    earlier_days: float
    later_days: float

    @property
    def before(self) -> float:
        """Return the failures a day before the date."""
        return self.earlier / max(self.earlier_days, 1)

    @property
    def after(self) -> float:
        """Return the failures a day since the date."""
        return self.later / max(self.later_days, 1)

    @property
    def ratio(self) -> float:
        """Return the later rate over the earlier one. Half a failure on each side keeps it finite."""
        return (self.later + 0.5) / (self.before * self.later_days + 0.5)

    @property
    def excess(self) -> float:
        """Return the failures since the date beyond those that the earlier rate would have given."""
        return self.later - self.before * self.later_days

    def moved(self, rises: bool, by: float = CLEAR_CHANGE) -> bool:
        """Return whether the rate has risen, or fallen, by at least this factor."""
        return self.ratio >= by if rises else self.ratio <= 1 / by


@dataclass(frozen=True, eq=False)
class DailyCounts:
    """Days count from `first_day`. The arrays by row go with log.failures.

    To compare two times, a day with a batch and the rows of a new work type are left out, on both sides of the rate.
    """

    log: EventLog
    first_day: int
    is_covered: Bools  # by day
    day: Ints  # by row
    asset: Ints  # by row, under its present name
    mode: Ints  # by row, under its present name
    is_valid: Bools  # by row: it counts in the rates
    in_service: ServiceIntervals
    size: Floats  # by asset: its units, times its operating hours against those of the busiest

    @property
    def days(self) -> int:
        """Return the number of days."""
        return len(self.is_covered)

    @cached_property
    def valid_failures(self) -> Floats:
        """Return by row the failures that it adds to a rate."""
        return self.log.failures.count * self.is_valid

    def by_day(self, per_row: Floats) -> Floats:
        """Return each day's sum over its rows."""
        return add_up_by(self.day, per_row, self.days)

    def of_assets(self, per_row: Floats) -> Floats:
        """Return each asset's sum over its rows."""
        return add_up_by(self.asset, per_row, len(self.size))

    def by_asset(self, per_day: Floats, service: ServiceIntervals) -> Floats:
        """Return each asset's sum over the days on which it was there."""
        so_far = np.append(0, np.cumsum(per_day))
        return add_up_by(service.asset, so_far[service.end] - so_far[service.start], len(self.size))

    def fleet(self, per_asset: Floats, service: ServiceIntervals) -> Floats:
        """Return each day's sum over the assets that were there."""
        values = per_asset[service.asset]
        steps = add_up_by(service.start, values, self.days + 1) - add_up_by(service.end, values, self.days + 1)
        total = np.cumsum(steps)[:-1]
        return np.where(total > 1e-9 * total.max(initial=0), total, 0.0)

    def rates_around(self, rows: Bools, assets: Bools, since: int, until: int | None = None) -> Rates:
        """Return the rate of these rows from the day `since` on, and before the day `until`, by default the same."""
        until = since if until is None else until
        counts = self.by_day(self.valid_failures * rows)
        days = self.is_covered & (self.fleet(assets.astype(float), self.in_service) > 0)
        return Rates(counts[:until].sum(), counts[since:].sum(), float(days[:until].sum()), float(days[since:].sum()))

    def asset_exposure(self) -> tuple[Floats, Floats]:
        """Return each asset's failures in covered time, and that time in days, weighted by its size."""
        covered_days = self.by_asset(self.is_covered.astype(float), self.in_service)
        return self.of_assets(self.valid_failures), np.maximum(self.size * covered_days, 1e-9)


def daily_counts(log: EventLog) -> DailyCounts:
    """Return every row of a dated log by day. A renamed asset or mode goes under its present name."""
    log = log.every_row
    assert log.dates
    dates, failures, owner = log.dates, log.failures, log.windows.system
    first_day = int(min(dates.start.min(), failures.date.min()))
    last_day = int(max(np.ceil(dates.end.max()), failures.date.max() + 1)) - 1
    day = np.floor(failures.date).astype(np.int64) - first_day
    is_covered = ~log.coverage.is_in_issue(np.arange(first_day, last_day + 1), *UNCOVERED_KINDS, IssueKind.BATCH)
    if not is_covered[day].any():
        is_covered[:] = True  # the user has narrowed the log to just such a time

    successor = current_name_numbers(log, IssueKind.RENAMED_ASSET)
    kept = np.flatnonzero(successor[owner] == owner)
    start = np.floor(dates.start[kept]).astype(np.int64) - first_day
    end = np.ceil(dates.end[kept]).astype(np.int64) - first_day
    came, left = service_limits(log)
    in_service = ServiceIntervals(owner[kept], start, end).between(came - first_day - 1, left - first_day + 1)

    calendar_days = np.bincount(owner, dates.end - dates.start).clip(1e-9)
    pace = np.bincount(owner, log.windows.end - log.windows.start) / calendar_days
    return DailyCounts(
        log=log,
        first_day=first_day,
        is_covered=is_covered,
        day=day,
        asset=successor[failures.asset],
        mode=current_name_numbers(log, IssueKind.RENAMED_MODE)[failures.mode],
        is_valid=is_covered[day] & ~is_new_work(log, failures),
        in_service=in_service,
        size=log.weights * pace / max(pace.max(), 1e-9),
    )
