"""A dated log laid out by day and by period, with the rows that tests may count."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, pair_numbers
from engine.log.clock import first_days, months_of
from engine.log.event_log import EventLog
from engine.log.quality.applying import is_new_work, service_limits, successors
from engine.log.quality.flaws import UNCOVERED, Kind
from engine.log.quality.repeats import is_repeat
from engine.models.plant.trends import LINGERING

MONTH = 30.44
FEWEST_PERIODS = 8
_SHORTEST_FOR_MONTHS = 270
_MOST_PERIODS = 240


@dataclass(frozen=True, eq=False)
class Stints:
    """When each asset counts as being there. `end` is the day after the last."""

    asset: Ints
    start: Ints
    end: Ints


@dataclass(frozen=True, eq=False)
class Panel:
    """Days count from `first_day`. The arrays by row go with log.failures."""

    log: EventLog
    first_day: int
    is_covered: Bools  # by day
    is_open: Bools  # by day: covered, and a working day
    edges: Ints  # of the periods
    by_month: bool
    day: Ints  # by row
    asset: Ints  # by row, under its present name
    mode: Ints
    is_believed: Bools  # by row: it counts in observed rates
    is_tested: Bools  # by row: it is also no repeat, and not the one that revealed its asset
    in_service: Stints
    under_test: Stints
    size: Floats  # by asset: its units, times its operating hours against the calendar's

    @property
    def lingering(self) -> float:
        return LINGERING if self.by_month else 4.0

    @property
    def days(self) -> int:
        return len(self.is_open)

    @cached_property
    def period(self) -> Ints:
        """By row."""
        return np.searchsorted(self.edges, self.day, side="right") - 1

    @cached_property
    def weight(self) -> Floats:
        """By row: the failures that it adds to a test."""
        return self.log.failures.count * self.is_tested

    @cached_property
    def believed(self) -> Floats:
        """By row: the failures that it adds to an observed rate."""
        return self.log.failures.count * self.is_believed

    @cached_property
    def is_full(self) -> Bools:
        """By period: whether enough of it is covered to stand as one."""
        own = self.by_period(self.is_open.astype(float))
        return own >= 0.25 * np.median(own[own > 0]) if own.any() else own > 0

    @property
    def is_long(self) -> bool:
        return self.is_full.sum() >= FEWEST_PERIODS

    @property
    def spans_seasons(self) -> bool:
        return bool(self.is_covered.sum() >= 550)

    @cached_property
    def rates(self) -> Floats:
        """By asset: its failures for each open day, once the fleet's good and bad periods are taken out."""
        counts, daily = np.bincount(self.asset, self.weight, len(self.size)), self.by_day(self.weight)
        level = self.is_open.astype(float)
        for _ in range(4):
            rates = counts / np.maximum(self.by_asset(level, self.under_test), 1e-9)
            expected = self.by_period(self.is_open * self.fleet(rates, self.under_test))
            level = self.is_open * np.repeat(self.by_period(daily) / np.maximum(expected, 1e-9), np.diff(self.edges))
        return rates

    @cached_property
    def level(self) -> Floats:
        """By day: the fleet's own calendar."""
        return self.by_day(self.weight) / np.maximum(self.fleet(self.rates, self.under_test), 1e-9)

    @cached_property
    def exposure(self) -> Floats:
        """By day: the failures to expect if every asset kept its own average rate."""
        counts = np.bincount(self.asset, self.weight, len(self.size))
        rates = counts / np.maximum(self.by_asset(self.is_open.astype(float), self.under_test), 1e-9)
        return self.is_open * self.fleet(rates, self.under_test)

    def without(self, rows: Bools) -> Panel:
        return replace(self, is_tested=self.is_tested & ~rows)

    def by_day(self, per_row: Floats) -> Floats:
        return np.bincount(self.day, per_row, self.days).astype(float)

    def by_period(self, per_day: Floats) -> Floats:
        return np.add.reduceat(per_day, self.edges[:-1])

    def by_asset(self, per_day: Floats, stints: Stints) -> Floats:
        so_far = np.append(0, np.cumsum(per_day))
        return np.bincount(stints.asset, so_far[stints.end] - so_far[stints.start], len(self.size)).astype(float)

    def fleet(self, per_asset: Floats, stints: Stints) -> Floats:
        """By day: the sum over the assets that are there."""
        own = per_asset[stints.asset]
        steps = np.bincount(stints.start, own, self.days + 1) - np.bincount(stints.end, own, self.days + 1)
        total = np.cumsum(steps)[:-1]
        return np.where(total > 1e-9 * total.max(initial=0), total, 0.0)

    def table(self, series: Ints, count: int) -> Floats:
        """Tested failures by series and period. A row of series -1 is in none."""
        own, periods = series >= 0, len(self.edges) - 1
        cells = np.bincount(series[own] * periods + self.period[own], self.weight[own], count * periods)
        return cells.reshape(count, periods).astype(float)

    def expected_table(self, series_of_asset: Ints, count: int) -> Floats:
        """What each series of assets would have by period, on the fleet's calendar."""
        stints, so_far = self.under_test, np.append(0, np.cumsum(self.level))
        own = series_of_asset[stints.asset] >= 0
        reached = so_far[np.clip(self.edges, stints.start[own, None], stints.end[own, None])]
        table = np.zeros((count, len(self.edges) - 1))
        np.add.at(table, series_of_asset[stints.asset[own]], np.diff(reached) * self.rates[stints.asset[own], None])
        return table


def make_panel(log: EventLog, *, merge_repeats: bool = True) -> Panel:
    log = log.every_row
    assert log.dates
    dates, failures, coverage = log.dates, log.failures, log.coverage
    first_day = int(min(dates.start.min(), failures.date.min()))
    days = first_day + np.arange(int(max(np.ceil(dates.end.max()), failures.date.max() + 1)) - first_day)
    day = np.floor(failures.date).astype(np.int64) - first_day
    is_covered = ~coverage.holds(days, *UNCOVERED, Kind.BATCH)
    if not is_covered[day].any():
        is_covered[:] = True
    dated_by_month = _days_of_monthly_totals(days, day)
    edges, by_month = _periods(days, is_covered, dated_by_month is not None)
    is_open = is_covered & (~coverage.is_day_off(days) if dated_by_month is None else dated_by_month)

    successor = successors(log, Kind.RENAMED_ASSET)
    asset, mode = successor[failures.asset], successors(log, Kind.RENAMED_MODE)[failures.mode]
    system = log.windows.system
    own = np.flatnonzero(successor[system] == system)
    start, end = (
        np.round(edge[own]).astype(np.int64) - first_day for edge in (np.floor(dates.start), np.ceil(dates.end))
    )
    low, high = service_limits(log)
    in_service = _between(Stints(system[own], start, end), low - first_day - 1, high - first_day + 1)
    is_believed = is_covered[day] & ~is_new_work(log, failures)

    first, last = np.full(len(log.assets), np.inf), np.full(len(log.assets), -np.inf)
    np.minimum.at(first, asset[is_believed], day[is_believed].astype(float))
    np.maximum.at(last, asset[is_believed], day[is_believed].astype(float))
    open_start, open_end = (
        np.bincount(system, given, len(first)) == 0 for given in (dates.start_is_given, dates.end_is_given)
    )
    # Watching each asset only from its first failure is unbiased whenever it came. So is stopping at its last.
    has_fleet = coverage.doubts_starts and len(log.assets) > 1
    low = np.where(open_start & has_fleet, first + 1, -np.inf)
    high = np.where(open_end & np.isfinite(high).any(), last, np.inf)
    is_tested = is_believed & (day >= low[asset]) & (day < high[asset])
    if merge_repeats and coverage.of(Kind.REPEATS):
        is_tested &= ~(is_repeat(pair_numbers(asset, mode), day) & log.is_named[asset])
    pace = np.bincount(system, log.windows.end - log.windows.start) / np.bincount(system, dates.end - dates.start).clip(
        1e-9
    )
    return Panel(
        log, first_day, is_covered, is_open, edges, by_month, day, asset, mode, is_believed, is_tested,
        in_service, _between(in_service, low, high), log.weights * pace / max(pace.max(), 1e-9),
    )  # fmt: skip


def _between(stints: Stints, low: Floats, high: Floats) -> Stints:
    start = np.clip(low[stints.asset], stints.start, stints.end)
    end = np.clip(high[stints.asset], start, stints.end)
    return Stints(stints.asset, start.astype(np.int64), end.astype(np.int64))


def _periods(days: Ints, is_covered: Bools, must_be_months: bool) -> tuple[Ints, bool]:
    own = np.flatnonzero(is_covered)
    if not (by_month := must_be_months or len(own) >= _SHORTEST_FOR_MONTHS):
        inner = np.arange(own[-1] + 1, own[0], -7)[::-1]
    else:
        inner = np.flatnonzero(np.diff(months_of(days))) + 1
        inner = inner[(inner > own[0]) & (inner <= own[-1])]
        inner = inner[:: len(inner) // _MOST_PERIODS + 1]
    return np.unique(np.concatenate([[0], inner, [len(days)]])), by_month


def _days_of_monthly_totals(days: Ints, day: Ints) -> Bools | None:
    """Where all rows are dated on one day of each month, only those days are exposure."""
    of_month = days - first_days(months_of(days))
    marks = (of_month == of_month[day[0]], months_of(days) != months_of(days + 1))
    return next((own for own in marks if own[day].mean() > 0.9 and len(np.unique(day)) > 2), None)
