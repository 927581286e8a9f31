"""Failures that name no asset count in the totals, and in no comparison of assets."""

from dataclasses import replace
from enum import Enum, auto

import numpy as np

from engine.log.assets.observation import are_observed
from engine.log.dataset import NO_ASSET
from engine.log.event_log import EventLog
from engine.text import phrases

_MOST_DRAWS = 30  # for each event, of an asset that was observed at its time


class UnassignedTreatment(Enum):
    """What a question does with the failures that name no asset."""

    APART = auto()  # they stand under "(no asset)"
    POOLED = auto()  # the question is about the fleet's rate, to which they add failures but no asset
    LEFT_OUT = auto()  # it follows or compares single assets


def treat_unassigned(log: EventLog, treatment: UnassignedTreatment) -> EventLog:
    """Return the log with its failures under "(no asset)" kept apart, pooled or left out."""
    if treatment is UnassignedTreatment.APART or log.is_named.all():
        return log
    if treatment is UnassignedTreatment.POOLED:
        return _pool_unassigned(log)
    named_log = log.of_assets(log.is_named)
    left_out_count = log.failure_count - named_log.failure_count
    if not left_out_count:
        return named_log
    failures = phrases.counted(left_out_count, "failure")
    warning = f"This question follows each asset, so it leaves out {failures} under {NO_ASSET}."
    return replace(named_log, warnings=(*log.warnings, warning))


def _pool_unassigned(log: EventLog) -> EventLog:
    """Return the log with each unassigned event given to a random asset that was observed at its time.

    The fleet's pooled rate does not depend on which asset that is. If none is found for an event, "(no asset)" stays.
    """
    events = log.events
    histories = log.histories()
    # Sorted by their failures, so that the draws do not depend on the assets' names.
    candidates = np.lexsort((histories.sum_per_system(histories.time), histories.failures_per_system))
    candidates = candidates[log.is_named[candidates]]

    rng = np.random.default_rng(0)
    asset = events.asset.copy()
    waiting = np.flatnonzero(~log.is_named[events.asset])
    for _ in range(_MOST_DRAWS):
        drawn = rng.choice(candidates, len(waiting))
        was_observed = are_observed(log.windows, drawn, events.age[waiting])
        asset[waiting[was_observed]] = drawn[was_observed]
        waiting = waiting[~was_observed]
    pooled = replace(log, events=replace(events, asset=asset).take(np.lexsort((events.age, asset))))
    return pooled if len(waiting) else pooled.of_assets(log.is_named)
