"""A dated log added up day by day, so that any period's figures are one subtraction away."""

from dataclasses import dataclass, fields

import numpy as np

from engine.analyses.tallies.measures import is_mostly_recorded, measures_of
from engine.arrays import Floats, Ints
from engine.log.event_log import EventLog
from engine.log.plan import Figure
from engine.log.quality.applying import covered
from engine.log.quality.flaws import UNCOVERED
from engine.log.scope import Scope
from engine.log.uptime import hours_once

_WEEK_HOURS = 168


@dataclass(frozen=True, eq=False)
class Sums:
    """One entry per period. The first five hold every row, and the rest only covered time."""

    failures: Floats
    downtime: Floats
    timed: Floats  # failures with a downtime
    cost: Floats
    planned: Floats
    days: Floats
    believed: Floats
    exposure: Floats  # of all assets, on the log's clock
    scheduled_hours: Floats
    lost_hours: Floats

    def figure(self, figure: Figure) -> Floats:
        """NaN where the log does not say. A period without a log is not one without failures."""
        match figure:
            case Figure.MTBF:
                return ratio(self.exposure, self.believed)
            case Figure.MTTR:
                return ratio(self.downtime, self.timed)
            case Figure.AVAILABILITY:
                return np.clip(1 - ratio(self.lost_hours, self.scheduled_hours), 0, 1)
            case Figure.PLANNED:
                return ratio(self.planned, self.planned + self.failures)
        total = {Figure.DOWNTIME: self.downtime, Figure.COST: self.cost}.get(figure, self.failures)
        return np.where((total > 0) | ((self.days > 0) & (self.failures == 0)), total, np.nan)

    def comparable(self, figure: Figure) -> Floats:
        """Per day, if it adds up."""
        return ratio(self.figure(figure), self.days) if figure.adds_up else self.figure(figure)

    @property
    def operating_mtbf(self) -> Floats:
        return ratio(np.maximum(self.scheduled_hours - self.lost_hours, 0), self.believed)


class Ledger:
    def __init__(self, log: EventLog, hours_per_week: float | None = None) -> None:
        """`hours_per_week` is the schedule, where the assets have none of their own."""
        self.log = log = log.every_row
        seen = covered(log, keep_what_recurs=True)
        assert log.dates
        assert seen.dates
        self.first, self.last = log.span
        self._origin = int(min(log.dates.start.min(), self.first))
        days = np.arange(self._origin, int(max(log.dates.end.max(), self.last)) + 1)
        failures, system = log.failures, seen.windows.system
        pace = (seen.windows.end - seen.windows.start) / np.maximum(seen.dates.end - seen.dates.start, 1e-9)
        has_schedule = log.clock.unit == "hours"
        hours_a_day = np.full(len(seen.assets), (hours_per_week or _WEEK_HOURS) / 7)
        if has_schedule:
            hours_a_day[system] = np.maximum(pace, 1e-9)
        units = (seen.weights * seen.is_named)[system]

        def daily(dates: Floats, values: Floats) -> Floats:
            return np.bincount(np.floor(dates).astype(int) - self._origin, np.nan_to_num(values), len(days)).astype(
                float
            )

        def spread(start: Floats, end: Floats, per_day: Floats) -> Floats:
            """What each stretch adds to the days that it lies in."""
            edges = np.clip(np.concatenate([start, end]), days[0], days[-1])
            slopes = np.concatenate([per_day, -per_day])
            return (np.cumsum(daily(edges, slopes)) - daily(edges, slopes * (edges % 1))).round(6)

        exposure = spread(seen.dates.start, seen.dates.end, units * pace)
        scheduled = spread(seen.dates.start, seen.dates.end, units * hours_a_day[system])
        is_observed = (exposure > 0) | (days < log.dates.start.min()) | (days >= log.dates.end.max())
        is_logged = is_observed & (days >= self.first) & (days <= self.last) & ~log.coverage.holds(days, *UNCOVERED)
        stops, planned = seen.failures, ~log.events.is_failure
        down = (seen.weights * hours_a_day)[stops.asset]
        by_day = Sums(
            daily(failures.date, failures.count),
            daily(failures.date, failures.downtime),
            daily(failures.date, failures.count * ~np.isnan(failures.downtime)),
            daily(failures.date, failures.cost),
            daily(log.events.date[planned], np.ones(planned.sum())),
            (is_logged if is_logged.any() else exposure > 0).astype(float),
            daily(stops.date, stops.count),
            exposure,
            scheduled,
            spread(stops.date, stops.date + hours_once(seen) / down, down) * (scheduled > 0),
        )
        self._so_far = [np.append(0, np.cumsum(getattr(by_day, item.name))) for item in fields(Sums)]

    @property
    def figures(self) -> list[Figure]:
        """Those that this log can give."""
        log, known = self.log, {*measures_of(self.log), Figure.MTBF}
        known |= {Figure.MTTR} if Figure.DOWNTIME in known else set()
        known |= {Figure.AVAILABILITY} if is_mostly_recorded(log, Figure.DOWNTIME) else set()
        known |= {Figure.PLANNED} if log.scope.modes is None and not log.events.is_failure.all() else set()
        return [figure for figure in Figure if figure in known]

    def between(self, edges: Ints) -> Sums:
        return self._sums(edges[:-1], edges[1:])

    def of(self, *periods: Scope) -> Sums:
        start = [-(10**9) if own.start is None else own.start for own in periods]
        after = [10**9 if own.end is None else own.end + 1 for own in periods]
        return self._sums(np.array(start, dtype=int), np.array(after, dtype=int))

    def _sums(self, start: Ints, after: Ints) -> Sums:
        low, high = (np.clip(edge - self._origin, 0, len(self._so_far[0]) - 1) for edge in (start, after))
        return Sums(*((own[high] - own[low]).round(6) for own in self._so_far))


def ratio(above: Floats, below: Floats) -> Floats:
    return above / np.where(below > 0, below, np.nan)
