"""Failures that name no asset count in the totals, and in no comparison of assets."""

from dataclasses import replace
from enum import Enum, auto

import numpy as np

from engine.log.dataset import NO_ASSET
from engine.log.event_log import EventLog
from engine.text import phrases

_TRIES = 30


class Unassigned(Enum):
    """What a question does with them."""

    APART = auto()  # they stand under "(no asset)"
    POOLED = auto()  # the question is about the fleet's rate, to which they add failures but no asset
    LEFT_OUT = auto()  # it follows or compares single assets


def treating_unassigned(log: EventLog, treatment: Unassigned) -> EventLog:
    if treatment is Unassigned.APART or log.is_named.all():
        return log
    if treatment is Unassigned.POOLED:
        return _pooled(log)
    named = log.of_assets(log.is_named)
    if not (missing := log.failure_count - named.failure_count):
        return named
    warning = (
        f"This question follows each asset, so it leaves out {phrases.counted(missing, 'failure')} under {NO_ASSET}."
    )
    return replace(named, warnings=(*log.warnings, warning))


def _pooled(log: EventLog) -> EventLog:
    """Each is lent to an asset that was observed then. A pooled rate does not depend on which."""
    events, windows = log.events, log.windows
    asset, waiting = events.asset.copy(), np.flatnonzero(~log.is_named[events.asset])
    histories = log.histories()
    # In the order of their data, so that names do not matter.
    lenders = np.lexsort((histories.sum_per_system(histories.time), histories.failures_per_system))
    lenders, rng = lenders[log.is_named[lenders]], np.random.default_rng(0)
    for _ in range(_TRIES):
        drawn, age = rng.choice(lenders, len(waiting)), events.age[waiting]
        window = windows.locate(drawn, age)
        observed = (age >= windows.start[window]) & (age <= windows.end[window])
        asset[waiting[observed]], waiting = drawn[observed], waiting[~observed]
    lent = replace(events, asset=asset).take(np.lexsort((events.age, asset)))
    pooled = replace(log, events=lent)
    return pooled if len(waiting) else pooled.of_assets(log.is_named)
