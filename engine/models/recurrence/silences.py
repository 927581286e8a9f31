"""Silences at the start or end of observation that are too long for an asset in service."""

from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Floats
from engine.models.recurrence.histories import Histories

_FAILURES_PER_BUNCH = 3
_FALSE_ALARM_CHANCE = 0.02
_SHORTEST_SHARE = 0.05


def is_improbable_silence(share: Floats, events: np.ndarray, assets: int) -> Bools:
    """`share` is the silent part of the window."""
    chance = (1 - np.clip(share, 0, 1)) ** (events / _FAILURES_PER_BUNCH)
    return (chance < _FALSE_ALARM_CHANCE / assets) & (share > _SHORTEST_SHARE)


def without_silent_ends(histories: Histories) -> Histories:
    """Observation starts at the first failure, or ends at the last, wherever the silence beyond it is improbable."""
    windows, span = histories.windows, np.maximum(histories.ends - histories.starts, 1e-300)
    first, last = histories.ends.copy(), histories.starts.copy()
    np.minimum.at(first, histories.system, histories.time)
    np.maximum.at(last, histories.system, histories.time)
    late, early = (
        is_improbable_silence(silence / span, histories.counts, histories.systems)
        for silence in (first - histories.starts, histories.ends - last)
    )
    low, high = np.where(late, first, -np.inf)[windows.system], np.where(early, last, np.inf)[windows.system]
    return replace(
        histories,
        windows=replace(windows, start=np.clip(windows.start, low, high), end=np.clip(windows.end, low, high)),
    )
