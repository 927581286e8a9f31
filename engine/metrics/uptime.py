"""When the assets and the lines of a log were observed, and when they were down."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.log.event_log import EventLog
from engine.metrics.intervals import Intervals, ranges

_HOURS_IN_A_WEEK = 168


@dataclass(frozen=True, eq=False)
class Uptime:
    """The covered time and the stops of some assets or lines. Times are days since 1970."""

    observed: Intervals
    down: Intervals  # the parts of the stops that lie in `observed`; those that overlap count once
    hours_a_day: Floats  # by owner: the scheduled hours of all its units


def scheduled_hours_a_day(log: EventLog, hours_per_week: float | None) -> Floats:
    """Return each asset's scheduled hours a day. `hours_per_week` holds only where no asset has its own."""
    if log.hours_per_week is None or np.isnan(log.hours_per_week).all():
        return np.full(len(log.assets), (hours_per_week or _HOURS_IN_A_WEEK) / 7)
    return np.nan_to_num(log.hours_per_week, nan=_HOURS_IN_A_WEEK) / 7


def asset_uptime(log: EventLog, observed: Intervals, hours_a_day: Floats) -> Uptime:
    """Return the uptime of a dated log's assets, given the time in which each is covered."""
    hours_a_day = hours_a_day * log.weights
    stops = _stops(log, log.failures.asset, hours_a_day)
    # An asset that stands for several units can have several of them down at once.
    is_single = log.weights[stops.owner] == 1
    down = stops.take(is_single).union().joined(stops.take(~is_single))
    return Uptime(observed, down.within(observed), hours_a_day)


def line_uptime(log: EventLog, observed: Intervals, hours_a_day: Floats) -> Uptime | None:
    """Return the uptime of the log's lines, or None if it has none.

    A line is observed while any of its assets is, and it is down while any of its stops lasts.
    """
    if not (lines := log.lines):
        return None
    first, after = (np.searchsorted(observed.owner, lines.member_asset, side) for side in ("left", "right"))
    member, window = ranges(first, after - first)
    line_observed = Intervals(lines.member_line[member], observed.start[window], observed.end[window]).union()
    line_hours = np.zeros(len(lines.names))
    is_named = log.is_named[lines.member_asset]
    np.maximum.at(line_hours, lines.member_line[is_named], hours_a_day[lines.member_asset[is_named]])
    line_hours[line_hours == 0] = hours_a_day.max()
    stops = _stops(log, lines.of_record[log.failures.record], line_hours)
    return Uptime(line_observed, stops.union().within(line_observed), line_hours)


def _stops(log: EventLog, owner: Ints, hours_a_day: Floats) -> Intervals:
    """Return each failure that has an owner and a downtime as an interval. Its hours are scheduled hours."""
    failures = log.failures
    rows = np.flatnonzero((owner >= 0) & (failures.downtime > 0))
    owner, hours = owner[rows], failures.downtime[rows]
    start = log.records["time"][failures.record[rows]] if log.records else failures.date[rows]
    length = hours / hours_a_day[owner]
    if not log.has_times_of_day:
        start = start + _wait_for_earlier_stops(owner, start, length)
    return Intervals(owner, start, start + length)


def _wait_for_earlier_stops(owner: Ints, start: Floats, length: Floats) -> Floats:
    """Return how far into its day each stop begins, in days.

    Stops that have a date and no time follow one another, the shortest first, as far as the day has room.
    Otherwise the stops of three shifts would be taken for one.
    """
    rows = np.flatnonzero(start % 1 == 0)
    rows = rows[np.lexsort((length[rows], start[rows], owner[rows]))]
    opens_day = (np.diff(owner[rows], prepend=-1) > 0) | (np.diff(start[rows], prepend=np.nan) != 0)
    before = np.cumsum(length[rows]) - length[rows]
    earlier_that_day = before - before[opens_day][np.cumsum(opens_day) - 1]
    wait = np.zeros(len(start))
    wait[rows] = np.minimum(earlier_that_day, np.maximum(1 - length[rows], 0))
    return wait
