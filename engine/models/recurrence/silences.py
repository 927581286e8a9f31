"""Times without failures, at the start or end of observation, that are too long for an asset in service."""

from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Floats
from engine.models.recurrence.histories import Histories

_FAILURES_PER_CLUSTER = 3  # failures are not independent, so this many count as one
_FALSE_ALARM_PROBABILITY = 0.02  # for all assets together
_SHORTEST_SHARE = 0.05  # of the observed time; a shorter silence does not matter


def is_improbable_silence(silent_share: Floats, event_count: np.ndarray, asset_count: int) -> Bools:
    """Return whether each asset's silence is too long to be chance.

    If n independent events fall evenly over the observed time, all miss a share s of it with the probability (1 − s)ⁿ.
    The limit for that is divided by the number of assets (Bonferroni).
    """
    probability = (1 - np.clip(silent_share, 0, 1)) ** (event_count / _FAILURES_PER_CLUSTER)
    return (probability < _FALSE_ALARM_PROBABILITY / asset_count) & (silent_share > _SHORTEST_SHARE)


def without_silent_ends(histories: Histories) -> Histories:
    """Return the histories with improbable silences cut off.

    A system with such a silence is then observed from its first failure, or until its last.
    """
    first_failure = histories.ends.copy()
    np.minimum.at(first_failure, histories.system, histories.time)
    last_failure = histories.starts.copy()
    np.maximum.at(last_failure, histories.system, histories.time)
    duration = np.maximum(histories.ends - histories.starts, 1e-300)

    def is_too_long(silence: Floats) -> Bools:
        return is_improbable_silence(silence / duration, histories.failures_per_system, histories.system_count)

    windows = histories.windows
    earliest = np.where(is_too_long(first_failure - histories.starts), first_failure, -np.inf)[windows.system]
    latest = np.where(is_too_long(histories.ends - last_failure), last_failure, np.inf)[windows.system]
    clipped = replace(
        windows, start=np.clip(windows.start, earliest, latest), end=np.clip(windows.end, earliest, latest)
    )
    return replace(histories, windows=clipped)
