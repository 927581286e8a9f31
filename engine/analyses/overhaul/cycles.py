"""Counts each asset's age from its last overhaul, or from new."""

from dataclasses import replace

import numpy as np

from engine.analyses.common import all_events_in_service
from engine.analyses.life.planned import planned_changes
from engine.errors import UnsuitableError
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.models.recurrence.histories import Windows


def in_true_ages(log: EventLog, planned: str, warnings: list[str]) -> tuple[EventLog, float | None]:
    """With the usual time between the log's overhauls, if it has any."""
    changes = planned_changes(log, planned)
    overhauls = changes.of(np.ones(len(log.modes), dtype=bool))
    notes = changes.notes(overhauls, "an overhaul that makes the asset as good as new", "no overhaul")
    warnings += notes
    if overhauls.any():
        return _by_cycle(replace(log, events=log.events.take(log.events.is_failure | overhauls)))
    if log.dates:
        _require_known_ages(log, notes)
    return log, None


def _require_known_ages(log: EventLog, notes: list[str]) -> None:
    """Days since the log began are no ages: a fleet that grows would seem to wear out."""
    dates = log.every_row.dates
    assert dates
    first = np.diff(log.every_row.windows.system, prepend=-1) > 0
    if not dates.start_is_given[first].all() or (log.clock.dated and np.ptp(dates.start[first]) > 0):
        raise UnsuitableError(
            "An overhaul interval needs each asset's age since it was new or last overhauled, and this log has only "
            "dates. Give those dates as the starts under Assets and count age from them, or log the overhauls as "
            "preventive work. For one part, ask 'When should I change this part?'" + "".join(f" {own}" for own in notes)
        )


def _by_cycle(log: EventLog) -> tuple[EventLog, float | None]:
    """Each stretch between preventive jobs becomes an asset of its own. Also gives the median finished stretch."""
    timed, events = all_events_in_service(log), log.events
    order = np.lexsort((~events.is_failure, timed.time, timed.system))
    events, renews = events.take(order), ~events.is_failure[order]
    cycle = events.asset + np.cumsum(renews) - renews
    owner = np.sort(np.append(np.arange(timed.systems), events.asset[renews]))
    start, end = np.zeros(len(owner)), timed.ends[owner]
    start[cycle[renews] + 1] = end[cycle[renews]] = timed.time[renews]
    finished = (end - start)[cycle[renews]]
    cycles = replace(
        log,
        events=replace(events, asset=cycle, age=timed.time - start[cycle]).take(~renews),
        windows=Windows(np.arange(len(owner)), np.zeros(len(owner)), end - start),
        assets=tuple(log.assets[index] for index in owner),
        groups=("",) * len(owner),
        weights=log.weights[owner],
        clock=Clock(log.clock.unit),
        dates=None,
    )
    if log.dates:
        # Before an asset's first preventive job, its age is known only if its start was given.
        is_given = np.bincount(log.windows.system, log.dates.start_is_given) > 0
        cycles = cycles.of_assets((np.diff(owner, prepend=-1) == 0) | is_given[owner])
    return cycles, float(np.median(finished)) or None
