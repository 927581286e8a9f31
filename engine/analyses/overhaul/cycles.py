"""Counts each asset's age from its last overhaul, or from new.

A cycle is the time from one overhaul of an asset to its next.
"""

from dataclasses import replace

import numpy as np

from engine.analyses.life.from_log.planned import find_planned_changes
from engine.analyses.shared.observed import all_events_in_service
from engine.errors import UnsuitableError
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.models.recurrence.histories import Windows


def age_from_overhauls(log: EventLog, planned: str, warnings: list[str]) -> tuple[EventLog, float | None]:
    """Return the log with ages that restart at each overhaul, and the median time between its overhauls.

    `planned` is the option that says which preventive jobs are overhauls. If none is, the result is the very same log,
    and None.
    """
    changes = find_planned_changes(log, planned)
    is_overhaul = changes.events_that_renew(np.ones(len(log.modes), dtype=bool))  # an overhaul renews every mode
    notes = changes.usage_warnings(is_overhaul, "an overhaul that makes the asset as good as new", "no overhaul")
    warnings += notes
    if is_overhaul.any():
        return _split_into_cycles(replace(log, events=log.events.take(log.events.is_failure | is_overhaul)))
    if log.dates:
        _require_known_ages(log, notes)
    return log, None


def _require_known_ages(log: EventLog, notes: list[str]) -> None:
    """Refuse a dated log unless every asset's age is counted from a start that was given.

    Days since the log began are no ages: a fleet that grows would seem to wear out.
    """
    dates = log.every_row.dates
    assert dates
    is_first_window = np.diff(log.every_row.windows.system, prepend=-1) > 0
    all_starts_given = dates.start_is_given[is_first_window].all()
    calendar_differs_from_ages = log.clock.dated and np.ptp(dates.start[is_first_window]) > 0
    if not all_starts_given or calendar_differs_from_ages:
        reason = (
            "An overhaul interval needs each asset's age since it was new or last overhauled, and this log has only "
            "dates. Give those dates as the starts under Assets and count age from them, or log the overhauls as "
            "preventive work. For one part, ask 'When should I change this part?'"
        )
        raise UnsuitableError(" ".join([reason, *notes]))


def _split_into_cycles(log: EventLog) -> tuple[EventLog, float | None]:
    """Return a log in which each cycle is a separate asset, and the median length of the finished cycles.

    Every event of the given log is a failure or an overhaul.
    """
    in_service = all_events_in_service(log)
    # Of events at one instant, the failure came first and the overhaul after it.
    order = np.lexsort((~log.events.is_failure, in_service.time, in_service.system))
    events = log.events.take(order)
    is_overhaul = ~events.is_failure

    # Cycles are numbered through the whole log. An overhaul belongs to the cycle that it ends.
    cycle_of_event = events.asset + np.cumsum(is_overhaul) - is_overhaul
    finished_cycles = cycle_of_event[is_overhaul]
    asset_of_cycle = np.sort(np.append(np.arange(in_service.system_count), events.asset[is_overhaul]))
    cycle_count = len(asset_of_cycle)

    overhaul_times = in_service.time[is_overhaul]
    starts = np.zeros(cycle_count)
    starts[finished_cycles + 1] = overhaul_times
    ends = in_service.ends[asset_of_cycle]
    ends[finished_cycles] = overhaul_times
    lengths = ends - starts

    cycles = replace(
        log,
        events=replace(events, asset=cycle_of_event, age=in_service.time - starts[cycle_of_event]).take(~is_overhaul),
        windows=Windows(np.arange(cycle_count), np.zeros(cycle_count), lengths),
        assets=tuple(log.assets[asset] for asset in asset_of_cycle),
        groups=("",) * cycle_count,
        weights=log.weights[asset_of_cycle],
        clock=Clock(log.clock.unit),
        dates=None,
    )
    if log.dates:
        # Before an asset's first overhaul, its age is known only if its start was given.
        has_given_start = np.bincount(log.windows.system, log.dates.start_is_given) > 0
        follows_overhaul = np.diff(asset_of_cycle, prepend=-1) == 0
        cycles = cycles.of_assets(follows_overhaul | has_given_start[asset_of_cycle])
    median_length = float(np.median(lengths[finished_cycles]))
    return cycles, median_length if median_length else None
