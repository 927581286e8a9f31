"""The figures of a log by period, by asset or by mode: sums, MTBF, MTTR and availability."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.log.quality.covered_log import covered_part
from engine.log.scope import Scope
from engine.metrics.intervals import Intervals
from engine.metrics.sums import add_up, add_up_between, add_up_by, is_enough, measures_of, ratio
from engine.metrics.uptime import Uptime, asset_uptime, line_uptime, scheduled_hours_a_day

_NOTABLE_CARRY_OVER = 0.25  # of the downtime; less is the ordinary stop that runs past midnight
# Each adds up by period or by asset: values at moments, and the lengths of intervals times a weight for each owner.
_AddRows = Callable[[Floats, Ints, Floats], Floats]
_AddTime = Callable[[Intervals, Floats], Floats]


@dataclass(frozen=True, eq=False)
class Totals:
    """What the figures are made of. Each array has one entry per period, asset or mode.

    The sums hold every row. A rate takes its numerator and its denominator from the covered time alone.
    """

    failures: Floats
    downtime: Floats  # hours, of the stops that began here
    with_downtime: Floats  # the failures whose downtime is recorded
    cost: Floats
    planned: Floats  # preventive jobs
    logged_days: Floats  # calendar days that are covered
    covered_failures: Floats
    exposure: Floats  # the covered time of all assets, in the log's unit
    scheduled_hours: Floats
    lost_hours: Floats  # the scheduled hours in which an asset was down, wherever its stop began
    line_scheduled_hours: Floats
    line_lost_hours: Floats
    keeps_downtime: bool  # whether most failures of the whole log have a downtime

    def figure(self, figure: Figure) -> Floats:
        """Return the figure for each entry, or NaN where the log does not say."""
        match figure:
            case Figure.MTBF:
                return np.where(self.exposure > 0, ratio(self.exposure, self.covered_failures), np.nan)
            case Figure.MTTR:
                return ratio(self.downtime, self.with_downtime)
            case Figure.AVAILABILITY:
                return self._availability(self.lost_hours, self.scheduled_hours)
            case Figure.LINE_AVAILABILITY:
                return self._availability(self.line_lost_hours, self.line_scheduled_hours)
            case Figure.PLANNED:
                return ratio(self.planned, self.planned + self.failures)
        total = {Figure.DOWNTIME: self.downtime, Figure.COST: self.cost}.get(figure, self.failures)
        # A period without a log is not one without failures, and a blank cost is not a free repair.
        is_known = (total != 0) | ((self.failures == 0) & (self.logged_days > 0))
        if figure is Figure.DOWNTIME:
            is_known |= self.with_downtime > 0
        return np.where(is_known, total, np.nan)

    @property
    def operating_mtbf(self) -> Floats:
        """Return the scheduled hours less the lost ones for each failure, or NaN where availability is not known."""
        return ratio(self.scheduled_hours * self.figure(Figure.AVAILABILITY), self.covered_failures)

    @property
    def carried_over(self) -> Floats:
        """Return the hours that were lost beyond the downtime, to stops that began earlier. A few hours give 0."""
        excess = self.lost_hours - self.downtime
        return np.where(excess > np.maximum(_NOTABLE_CARRY_OVER * self.downtime, 1), excess, 0.0)

    def _availability(self, lost_hours: Floats, scheduled_hours: Floats) -> Floats:
        is_recorded = np.where(self.failures > 0, is_enough(self.with_downtime, self.failures), self.keeps_downtime)
        return np.where(is_recorded, np.clip(1 - ratio(lost_hours, scheduled_hours), 0, 1), np.nan)


class Metrics:
    """Works out the figures of one scope of a log, for its own period or for any other.

    It reads the scope's rows of all time, because a stop that began before a period can reach into it.
    """

    def __init__(self, log: EventLog, hours_per_week: float | None = None) -> None:
        """`hours_per_week` is the plant's schedule, for a log whose assets have none of their own."""
        self.log = log.every_row
        self.all_time = self.log.in_scope(self.log.scope.at_any_time) if log.dates else self.log
        self._covered = covered_part(self.all_time, keep_what_recurs=True)
        self._hours_a_day = scheduled_hours_a_day(self.all_time, hours_per_week)

    @cached_property
    def figures(self) -> list[Figure]:
        """Return the figures that this log can give for some period."""
        log = self.all_time
        known = {*measures_of(log), Figure.MTBF}
        if Figure.DOWNTIME in known:
            known |= {Figure.MTTR, Figure.AVAILABILITY}
        if Figure.DOWNTIME in known and log.lines:
            known.add(Figure.LINE_AVAILABILITY)
        if log.scope.modes is None and not log.is_life_data and not log.events.is_failure.all():
            known.add(Figure.PLANNED)
        return [figure for figure in Figure if figure in known]

    def values(self, totals: Totals) -> dict[Figure, float]:
        """Return the figures that are known for the last entry of the totals."""
        values = {figure: float(totals.figure(figure)[-1]) for figure in self.figures}
        return {figure: value for figure, value in values.items() if not np.isnan(value)}

    def in_period(self, period: Scope | None = None) -> Totals:
        """Return the totals of one period, which by default is the log's own."""
        return self.by_period(np.array(self._edges(period or self.log.scope)))

    def by_period(self, edges: Floats | Ints) -> Totals:
        """Return the totals between each pair of neighbouring edges, which are days since 1970."""
        times = np.asarray(edges, dtype=float)

        def add_rows(time: Floats, _: Ints, values: Floats) -> Floats:
            return add_up_between(times, time, values)

        def add_time(intervals: Intervals, weight: Floats) -> Floats:
            return intervals.length_by_period(times, weight)

        totals = self._totals(add_rows, add_time)
        totals = replace(totals, logged_days=add_time(self._logged, np.ones(1)))
        if lines := self._line_uptime:
            scheduled, lost = add_time(lines.observed, lines.hours_a_day), add_time(lines.down, lines.hours_a_day)
            return replace(totals, line_scheduled_hours=scheduled, line_lost_hours=lost)
        return totals

    def by_asset(self, period: Scope | None = None) -> Totals:
        """Return the totals of one period, by default the log's own, in the order of the log's assets."""
        start, end = self._edges(period or self.log.scope)
        count, place = len(self.all_time.assets), _places(self.log.assets, self.all_time.assets)

        def add_rows(time: Floats, asset: Ints, values: Floats) -> Floats:
            return add_up_by(asset, values * ((time >= start) & (time < end)), count)[place]

        def add_time(intervals: Intervals, weight: Floats) -> Floats:
            return (intervals.length_by_owner(start, end, count) * weight)[place]

        return self._totals(add_rows, add_time)

    def by_mode(self) -> Totals:
        """Return the totals of the log's own period, in the order of its modes. A mode has no availability."""
        failures, seen, count = self.log.failures, self._covered, len(self.log.modes)
        start, end = self._edges(self.log.scope)
        time = self._times(seen.failures.date, seen.failures.age)
        counts = add_up_by(seen.failures.mode, seen.failures.count * ((time >= start) & (time < end)), len(seen.modes))
        nothing = np.zeros(count)
        return Totals(
            failures=add_up_by(failures.mode, failures.count, count),
            downtime=add_up_by(failures.mode, failures.downtime, count),
            with_downtime=add_up_by(failures.mode, failures.count * ~np.isnan(failures.downtime), count),
            cost=add_up_by(failures.mode, failures.cost, count),
            planned=nothing,
            logged_days=nothing,
            covered_failures=np.append(counts, 0)[_places(self.log.modes, seen.modes)],
            exposure=np.full(count, self.in_period().exposure[0]),
            scheduled_hours=nothing,
            lost_hours=nothing,
            line_scheduled_hours=nothing,
            line_lost_hours=nothing,
            keeps_downtime=False,
        )

    def _totals(self, add_rows: _AddRows, add_time: _AddTime) -> Totals:
        """Return the totals under one grouping. Failures without an asset add to the losses, but not to the time."""
        log, seen = self.all_time, self._covered.failures
        events, failures = log.events, log.failures
        time = self._times(failures.date, failures.age)
        count = add_rows(time, failures.asset, failures.count)
        downtime = add_rows(time, failures.asset, failures.downtime)
        if uptime := self._asset_uptime:
            scheduled = add_time(uptime.observed, uptime.hours_a_day * log.is_named)
            lost = add_time(uptime.down, uptime.hours_a_day)
            is_in_hours = log.clock.unit == "hours"
            exposure = scheduled if is_in_hours else add_time(uptime.observed, log.weights * log.is_named)
            if not log.downtime_on_clock:
                exposure = exposure * np.clip(1 - np.nan_to_num(ratio(lost, scheduled)), 0, 1)
        else:
            # An age counts running time only, so the downtime comes on top of it.
            exposure = add_time(self._observed, log.weights * log.is_named)
            has_hours = log.hours_per_unit is not None and not log.is_life_data
            lost = downtime
            scheduled = exposure * (log.hours_per_unit or 0) + lost if has_hours else np.zeros(len(count))
        nothing = np.zeros(len(count))
        return Totals(
            failures=count,
            downtime=downtime,
            with_downtime=add_rows(time, failures.asset, failures.count * ~np.isnan(failures.downtime)),
            cost=add_rows(time, failures.asset, failures.cost),
            planned=add_rows(self._times(events.date, events.age), events.asset, (~events.is_failure).astype(float)),
            logged_days=nothing,
            covered_failures=add_rows(self._times(seen.date, seen.age), self._covered_assets[seen.asset], seen.count),
            exposure=exposure,
            scheduled_hours=scheduled,
            lost_hours=lost,
            line_scheduled_hours=nothing,
            line_lost_hours=nothing,
            keeps_downtime=self._keeps_downtime,
        )

    def _times(self, dates: Floats, ages: Floats) -> Floats:
        return dates if self.log.dates else ages

    def _edges(self, period: Scope) -> tuple[float, float]:
        """Return a period's start and the moment after its end. A log of ages is already cut to its period."""
        log = self.all_time
        if not log.dates:
            return 0.0, float(np.nextafter(log.windows.end.max(), np.inf))
        start = min(log.dates.start.min(), log.span[0]) if period.start is None else period.start
        end = max(log.dates.end.max(), log.span[1]) if period.end is None else period.end
        return float(start), float(max(end + 1, start))

    @cached_property
    def _keeps_downtime(self) -> bool:
        return add_up(self.all_time).is_mostly_recorded(Figure.DOWNTIME)

    @cached_property
    def _covered_assets(self) -> Ints:
        """Return the number that each asset of the covered part has in the whole log."""
        return _places(self._covered.assets, self.all_time.assets)

    @cached_property
    def _observed(self) -> Intervals:
        """Return the covered time of each asset."""
        seen = self._covered
        windows = seen.dates or seen.windows
        return Intervals(self._covered_assets[seen.windows.system], windows.start, windows.end)

    @cached_property
    def _logged(self) -> Intervals:
        """Return the days on which the log can be relied on and some asset was observed."""
        log, observed = self.all_time, self._observed
        if not log.dates:
            return observed.take(np.zeros(0, dtype=np.int64))
        first, after = log.span[0], log.span[1] + 1
        # The span may reach a few quiet days beyond the first and the last row, to the edges of their months.
        start = np.append(np.floor(observed.start), [first, log.dates.end.max()])
        end = np.append(np.ceil(observed.end), [log.dates.start.min(), after])
        return Intervals(np.zeros(len(start), dtype=np.int64), np.maximum(start, first), np.minimum(end, after)).union()

    @cached_property
    def _asset_uptime(self) -> Uptime | None:
        return asset_uptime(self.all_time, self._observed, self._hours_a_day) if self.log.dates else None

    @cached_property
    def _line_uptime(self) -> Uptime | None:
        return line_uptime(self.all_time, self._observed, self._hours_a_day)


def _places(names: tuple[str, ...], among: tuple[str, ...]) -> Ints:
    """Return the position of each name among the others, or -1 if it is not there."""
    if names == among:
        return np.arange(len(names))
    place = {name: index for index, name in enumerate(among)}
    return np.array([place.get(name, -1) for name in names], dtype=np.int64)
