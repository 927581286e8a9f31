"""Null distributions from shuffling each system's gaps. That keeps its bunching and its rate, but no trend."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.simulating import batches, simulated_p
from engine.progress import Progress

_MOST_FAILURES = 4000
_FEWEST_PER_SYSTEM = 20  # left after thinning
_ENOUGH_EXCEEDANCES = 60  # p is then known well enough to stop (Besag and Clifford 1991)
_SPARSE = 2

# Of times and their counts, with a row per replicate and a column per failure.
Statistic = Callable[[Floats, Floats], Floats]


def shuffled_test(
    histories: Histories, statistic: Statistic, replicates: int, rng: np.random.Generator, progress: Progress
) -> tuple[float, float]:
    """The statistic and its p-value, for manageable() histories on a clock that runs from 0."""
    # Each system's last, unfinished gap closes its block, with a count of 0.
    system = np.append(histories.system, np.arange(histories.systems))
    order = np.argsort(system, kind="stable")
    gaps = np.append(histories.gaps(), histories.ends - histories.time[histories.is_last])[order]
    system, count = system[order], np.append(histories.count, np.zeros(histories.systems))[order]
    is_failure, place = count > 0, np.arange(len(count))
    offsets = (np.cumsum(histories.ends) - histories.ends)[histories.system]
    # That gap is longer than the others when failures bunch, so it stays, unless there is little else to shuffle.
    sparse = ((np.bincount(histories.system) <= _SPARSE) & ~histories.failure_truncated)[system]
    sparse &= sparse[is_failure].mean() > 0.5
    slots = place[is_failure | sparse]

    def statistics(sources: np.ndarray) -> Floats:
        times = np.maximum(np.cumsum(gaps[sources], axis=1)[:, is_failure] - offsets, 0)
        return statistic(times, np.where(sparse, count, count[sources])[:, is_failure])

    observed, simulated = float(statistics(place[None])[0]), np.empty(0)
    for size in batches(replicates, max(4 * len(place), 1000), progress, "Shuffling the gaps"):
        sources = np.tile(place, (size, 1))
        sources[:, slots] = slots[np.argsort(system[slots] + rng.random((size, len(slots))), axis=1)]
        simulated = np.append(simulated, statistics(sources))
        if np.count_nonzero(simulated >= observed) >= _ENOUGH_EXCEEDANCES:
            break
    return observed, simulated_p(observed, simulated)


def manageable(histories: Histories) -> Histories:
    """The systems that failed, in an order that their names do not affect, with ties merged and a large log thinned."""
    histories = histories.of_systems(histories.counts > 0)
    opens = (np.diff(histories.system, prepend=-1) > 0) | (np.diff(histories.time, prepend=0.0) != 0)
    merged = np.bincount(np.cumsum(opens) - 1, histories.count).astype(float)
    histories = replace(histories.keeping(opens), count=merged).in_data_order()
    size = len(histories.time)
    if (stride := min(-(-size // _MOST_FAILURES), size // (histories.systems * _FEWEST_PER_SYSTEM))) > 1:
        rank = np.arange(size) - np.searchsorted(histories.system, histories.system)
        histories = histories.keeping((rank % stride == stride - 1) | (histories.counts < stride)[histories.system])
    chosen = np.arange(histories.systems) % -(-len(histories.time) // (2 * _MOST_FAILURES)) == 0
    return histories.of_systems(chosen & (histories.counts > 0))
