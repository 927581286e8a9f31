"""A dated log laid out by day and by period, with the rows that tests may count."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, pair_numbers
from engine.log.clock import first_days, months_of
from engine.log.event_log import EventLog
from engine.log.quality.applying import service_limits
from engine.log.quality.flaws import Kind
from engine.log.quality.repeats import is_repeat
from engine.metrics.daily import DailyCounts, ServiceIntervals, daily_counts
from engine.models.plant.trends import LINGERING

MONTH = 30.44
FEWEST_PERIODS = 8
_SHORTEST_FOR_MONTHS = 270
_MOST_PERIODS = 240


@dataclass(frozen=True, eq=False)
class Panel(DailyCounts):
    """The daily counts, with the periods and the rows that tests go by, and what each asset is expected to have."""

    is_open: Bools  # by day: covered, and a working day
    edges: Ints  # of the periods
    by_month: bool
    is_tested: Bools  # by row: it is valid, no repeat, and not the one that revealed its asset
    under_test: ServiceIntervals

    @property
    def lingering(self) -> float:
        return LINGERING if self.by_month else 4.0

    @cached_property
    def period(self) -> Ints:
        """By row."""
        return np.searchsorted(self.edges, self.day, side="right") - 1

    @cached_property
    def weight(self) -> Floats:
        """By row: the failures that it adds to a test."""
        return self.log.failures.count * self.is_tested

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
        counts, daily = self.of_assets(self.weight), self.by_day(self.weight)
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
        counts = self.of_assets(self.weight)
        rates = counts / np.maximum(self.by_asset(self.is_open.astype(float), self.under_test), 1e-9)
        return self.is_open * self.fleet(rates, self.under_test)

    def without(self, rows: Bools) -> Panel:
        return replace(self, is_tested=self.is_tested & ~rows)

    def by_period(self, per_day: Floats) -> Floats:
        return np.add.reduceat(per_day, self.edges[:-1])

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
    daily = daily_counts(log)
    log, day, asset, is_valid = daily.log, daily.day, daily.asset, daily.is_valid
    assert log.dates
    dates, coverage, system = log.dates, log.coverage, log.windows.system
    days = daily.first_day + np.arange(daily.days)
    dated_by_month = _days_of_monthly_totals(days, day)
    edges, by_month = _periods(days, daily.is_covered, dated_by_month is not None)
    is_open = daily.is_covered & (~coverage.is_day_off(days) if dated_by_month is None else dated_by_month)
    first, last = np.full(len(log.assets), np.inf), np.full(len(log.assets), -np.inf)
    np.minimum.at(first, asset[is_valid], day[is_valid].astype(float))
    np.maximum.at(last, asset[is_valid], day[is_valid].astype(float))
    open_start, open_end = (
        np.bincount(system, given, len(first)) == 0 for given in (dates.start_is_given, dates.end_is_given)
    )
    # Watching each asset only from its first failure is unbiased whenever it came. So is stopping at its last.
    has_fleet = coverage.doubts_starts and len(log.assets) > 1
    low = np.where(open_start & has_fleet, first + 1, -np.inf)
    high = np.where(open_end & np.isfinite(service_limits(log)[1]).any(), last, np.inf)
    is_tested = is_valid & (day >= low[asset]) & (day < high[asset])
    if merge_repeats and coverage.of(Kind.REPEATS):
        is_tested &= ~(is_repeat(pair_numbers(asset, daily.mode), day) & log.is_named[asset])
    return Panel(
        **vars(daily),
        is_open=is_open,
        edges=edges,
        by_month=by_month,
        is_tested=is_tested,
        under_test=daily.in_service.between(low, high),
    )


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
