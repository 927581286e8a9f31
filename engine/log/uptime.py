"""The hours for which assets were up and down, from the recorded downtime of their failures."""

import numpy as np

from engine.arrays import Floats
from engine.log.event_log import EventLog
from engine.log.quality.stoppages import reach_of


def hours_once(log: EventLog) -> Floats:
    """By failure. Where stoppages of one machine overlap, the shared hours count once."""
    failures, down = log.failures, np.nan_to_num(log.failures.downtime)
    if not log.downtime_on_clock or log.hours_per_unit is None:
        return down
    start, ends = failures.age * log.hours_per_unit, log.histories().ends * log.hours_per_unit
    start = start + _hours_into_the_day(log, down)
    reach = reach_of(failures.asset, np.minimum(start + down, ends[failures.asset]))
    once = reach - np.where(np.diff(failures.asset, prepend=-1) > 0, start, np.maximum(start, np.roll(reach, 1)))
    return np.where(log.weights[failures.asset] > 1, down, once)


def _hours_into_the_day(log: EventLog, down: Floats) -> Floats:
    """Stops with a date and no time follow one another, as far as the day has room: three shifts are not one."""
    if not log.records or not log.dates:
        return np.zeros(len(down))
    failures = log.failures
    opens_day = (np.diff(failures.asset, prepend=-1) > 0) | (np.diff(failures.date, prepend=np.nan) != 0)
    before = np.cumsum(down) - down
    earlier = before - before[opens_day][np.cumsum(opens_day) - 1]
    return np.where(log.records["time"][failures.record] % 1 == 0, np.minimum(earlier, np.maximum(24 - down, 0)), 0)


def up_and_down_hours(log: EventLog) -> tuple[Floats, Floats] | None:
    """Per asset."""
    if log.hours_per_unit is None or log.is_life_data or np.isnan(log.failures.downtime).all():
        return None
    histories = log.histories()
    observed, lost = histories.exposures * log.hours_per_unit, histories.per_system(hours_once(log))
    return (
        (observed - np.minimum(lost, observed), np.minimum(lost, observed))
        if log.downtime_on_clock
        else (observed, lost)
    )
