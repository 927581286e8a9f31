"""A dated log laid out by day and by period, with the rows that the tests may count.

A period is a month, or a week in a short log. A series is a set of rows that is followed from period to period, such as
those of one mode or one asset.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, pair_codes
from engine.log.clock import first_days_of_months, months_of
from engine.log.event_log import EventLog
from engine.log.quality.covered_log import service_limits
from engine.log.quality.issues import IssueKind
from engine.log.quality.repeats import is_repeat
from engine.metrics.daily import DailyCounts, ServiceIntervals, daily_counts
from engine.models.overdispersion import MONTHLY_AUTOCORRELATION_FACTOR, WEEKLY_AUTOCORRELATION_FACTOR

DAYS_PER_MONTH = 30.44  # days, on average
FEWEST_PERIODS = 8  # to search for a change

_FEWEST_DAYS_FOR_MONTHS = 270  # covered days; a shorter log is counted by week
_FEWEST_DAYS_FOR_SEASONS = 550  # covered days; in a shorter log, a season can pass for a change
_MOST_PERIODS = 240  # a longer log gets several months to a period
_LEAST_FULL_PERIOD = 0.25  # of the working days of a usual period
_RATE_FITTING_ROUNDS = 4
_SHARE_ON_ONE_DAY = 0.9  # of the rows; with more on one day of the month, they are monthly totals
_FEWEST_MONTHLY_TOTALS = 3


@dataclass(frozen=True, eq=False)
class Panel(DailyCounts):
    """The daily counts, with the periods and the rows that the tests use, and the failures to expect of each asset."""

    is_working_day: Bools  # by day: it is covered, and no day off
    edges: Ints  # the first day of each period, and the day after the last period
    by_month: bool  # otherwise by week
    is_tested: Bools  # by row: it is valid, no repeat order, and within `tested_service`
    tested_service: ServiceIntervals  # the days on which each asset's failures count in a test

    @property
    def autocorrelation_factor(self) -> float:
        """Return the factor on the variance beyond Poisson, for periods of this length."""
        return MONTHLY_AUTOCORRELATION_FACTOR if self.by_month else WEEKLY_AUTOCORRELATION_FACTOR

    @cached_property
    def period(self) -> Ints:
        """Return the period of each row."""
        return np.searchsorted(self.edges, self.day, side="right") - 1

    @cached_property
    def tested_failures(self) -> Floats:
        """Return by row the failures that it adds to a test."""
        return self.log.failures.count * self.is_tested

    @cached_property
    def period_totals(self) -> Floats:
        """Return the tested failures of each period."""
        return self.by_period(self.by_day(self.tested_failures))

    @cached_property
    def is_full(self) -> Bools:
        """Return by period whether it has enough working days to count as one."""
        working_days = self.by_period(self.is_working_day.astype(float))
        if not working_days.any():
            return np.zeros(len(working_days), dtype=bool)
        return working_days >= _LEAST_FULL_PERIOD * np.median(working_days[working_days > 0])

    @property
    def is_long(self) -> bool:
        """Return whether there are enough full periods to search for a change."""
        return self.is_full.sum() >= FEWEST_PERIODS

    @property
    def spans_seasons(self) -> bool:
        """Return whether the log is long enough to tell a change from a season."""
        return bool(self.is_covered.sum() >= _FEWEST_DAYS_FOR_SEASONS)

    @cached_property
    def asset_rates(self) -> Floats:
        """Return each asset's failures per working day, with the plant's good and bad periods taken out.

        The expected failures are the asset's rate times the period's level. The two are fitted in turn.
        """
        level_by_day = self.is_working_day.astype(float)
        for _ in range(_RATE_FITTING_ROUNDS):
            rates = self._rates_at(level_by_day)
            expected = self.by_period(self.is_working_day * self.fleet(rates, self.tested_service))
            level_by_period = self.period_totals / np.maximum(expected, 1e-9)
            level_by_day = self.is_working_day * np.repeat(level_by_period, np.diff(self.edges))
        return rates

    @cached_property
    def plant_level(self) -> Floats:
        """Return by day the plant's failures divided by those that the assets' rates would give."""
        return self.by_day(self.tested_failures) / np.maximum(self.fleet(self.asset_rates, self.tested_service), 1e-9)

    @cached_property
    def exposure(self) -> Floats:
        """Return by day the failures to expect if every asset kept its average rate."""
        average_rates = self._rates_at(self.is_working_day.astype(float))
        return self.is_working_day * self.fleet(average_rates, self.tested_service)

    def without(self, rows: Bools) -> Panel:
        """Return a panel in which the tests do not count these rows."""
        return replace(self, is_tested=self.is_tested & ~rows)

    def by_period(self, per_day: Floats) -> Floats:
        """Return each period's sum over its days."""
        return np.add.reduceat(per_day, self.edges[:-1])

    def days_around(self, period: int) -> tuple[int, int]:
        """Return the earliest and the latest day for a step that was found at the start of this period.

        They lie two periods to either side, and leave out the log's first and last period.
        """
        last_period = len(self.edges) - 2
        return int(self.edges[max(period - 2, 1)]), int(self.edges[min(period + 2, last_period)])

    def busiest_series(self, codes: Ints, *, fewest_failures: int, most_series: int) -> tuple[Ints, Ints]:
        """Return the codes that have enough tested failures, the busiest first, and the series of each row.

        `codes` gives each row a number, such as its mode, or −1 for none. A row's series is the position of its code
        among those returned, or −1 if it is not among them.
        """
        totals = np.bincount(codes + 1, self.tested_failures)[1:]
        count = min(np.count_nonzero(totals >= fewest_failures), most_series)
        busiest = np.argsort(-totals, kind="stable")[:count]
        return busiest, positions_among(codes, busiest)

    def failures_by_series(self, series_of_row: Ints, series_count: int) -> Floats:
        """Return the tested failures, with a row per series and a column per period. The series −1 is left out."""
        in_series = series_of_row >= 0
        period_count = len(self.edges) - 1
        cell = series_of_row[in_series] * period_count + self.period[in_series]
        failures = np.bincount(cell, self.tested_failures[in_series], series_count * period_count)
        return failures.reshape(series_count, period_count).astype(float)

    def expected_by_series(self, series_of_asset: Ints, series_count: int) -> Floats:
        """Return the same table as it would be if every asset followed the plant's level."""
        service = self.tested_service
        in_series = series_of_asset[service.asset] >= 0
        asset = service.asset[in_series]
        # Each service interval has a row, in which the edges of the periods are cut to that interval.
        edges = np.clip(self.edges, service.start[in_series, None], service.end[in_series, None])
        running_level = np.append(0, np.cumsum(self.plant_level))
        expected = np.diff(running_level[edges]) * self.asset_rates[asset, None]
        table = np.zeros((series_count, len(self.edges) - 1))
        np.add.at(table, series_of_asset[asset], expected)
        return table

    def _rates_at(self, level_by_day: Floats) -> Floats:
        """Return each asset's tested failures, divided by the sum of this level over its days."""
        return self.of_assets(self.tested_failures) / np.maximum(self.by_asset(level_by_day, self.tested_service), 1e-9)


def positions_among(codes: Ints, chosen: Ints) -> Ints:
    """Return the position of each code among the chosen ones. It is −1 for any other code, and for the code −1."""
    # The last entry is a spare one, for the code −1.
    position = np.full(max(codes.max(initial=0), chosen.max(initial=0)) + 2, -1)
    position[chosen] = np.arange(len(chosen))
    return position[codes]


def make_panel(log: EventLog, *, merge_repeats: bool = True) -> Panel:
    """Return the panel of a dated log. With `merge_repeats`, a run of repeat orders counts as one failure."""
    daily = daily_counts(log)
    log = daily.log
    days = daily.first_day + np.arange(daily.days)
    days_of_totals = _days_of_monthly_totals(days, daily.day)
    if days_of_totals is None:
        is_working_day = daily.is_covered & ~log.coverage.is_day_off(days)
        by_month = int(daily.is_covered.sum()) >= _FEWEST_DAYS_FOR_MONTHS
    else:
        is_working_day = daily.is_covered & days_of_totals
        by_month = True

    start, end = _tested_days(daily)
    is_tested = daily.is_valid & (daily.day >= start[daily.asset]) & (daily.day < end[daily.asset])
    if merge_repeats and log.coverage.issues_of(IssueKind.REPEATS):
        is_tested &= ~(is_repeat(pair_codes(daily.asset, daily.mode), daily.day) & log.is_named[daily.asset])
    return Panel(
        **vars(daily),
        is_working_day=is_working_day,
        edges=_period_edges(days, daily.is_covered, by_month=by_month),
        by_month=by_month,
        is_tested=is_tested,
        tested_service=daily.in_service.between(start, end),
    )


def _tested_days(daily: DailyCounts) -> tuple[Floats, Floats]:
    """Return by asset the first day on which its failures are tested, and the day after the last. Either may be ±∞.

    An asset with no given start may have come at any time. Watching it only from the day after its first failure is
    unbiased whenever it came. In a log where some have left, the watch likewise stops at its last failure.
    """
    log = daily.log
    assert log.dates
    asset_count = len(log.assets)
    asset = daily.asset[daily.is_valid]
    day = daily.day[daily.is_valid].astype(float)
    first_failure = np.full(asset_count, np.inf)
    last_failure = np.full(asset_count, -np.inf)
    np.minimum.at(first_failure, asset, day)
    np.maximum.at(last_failure, asset, day)

    has_no_start = np.bincount(log.windows.system, log.dates.start_is_given, asset_count) == 0
    has_no_end = np.bincount(log.windows.system, log.dates.end_is_given, asset_count) == 0
    may_have_come = log.coverage.assets_may_start_late and asset_count > 1
    _, days_of_leaving = service_limits(log)
    some_have_left = np.isfinite(days_of_leaving).any()
    start = np.where(has_no_start & may_have_come, first_failure + 1, -np.inf)
    end = np.where(has_no_end & some_have_left, last_failure, np.inf)
    return start, end


def _period_edges(days: Ints, is_covered: Bools, *, by_month: bool) -> Ints:
    """Return the edges of the periods, as positions in `days`. Weeks are counted back from the last covered day."""
    first_covered, last_covered = np.flatnonzero(is_covered)[[0, -1]]
    if by_month:
        month_starts = np.flatnonzero(np.diff(months_of(days))) + 1
        month_starts = month_starts[(month_starts > first_covered) & (month_starts <= last_covered)]
        months_per_period = len(month_starts) // _MOST_PERIODS + 1
        inner_edges = month_starts[::months_per_period]
    else:
        inner_edges = np.arange(last_covered + 1, first_covered, -7)
    return np.unique(np.concatenate([[0], inner_edges, [len(days)]]))


def _days_of_monthly_totals(days: Ints, day_of_row: Ints) -> Bools | None:
    """Return the days on which a log of monthly totals can have rows, or None for any other log.

    Such a log has its rows on the same day of each month, or on the last. Only those days are exposure.
    """
    day_of_month = days - first_days_of_months(months_of(days))
    is_like_first_row = day_of_month == day_of_month[day_of_row[0]]
    is_end_of_month = months_of(days) != months_of(days + 1)
    for is_marked in (is_like_first_row, is_end_of_month):
        if is_marked[day_of_row].mean() > _SHARE_ON_ONE_DAY and len(np.unique(day_of_row)) >= _FEWEST_MONTHLY_TOTALS:
            return is_marked
    return None
