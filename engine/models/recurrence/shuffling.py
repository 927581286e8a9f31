"""Permutation tests that shuffle each system's gaps between failures.

Shuffling keeps a system's failure rate and its overdispersion, but removes any trend or change. So the test does not
need the failures to be Poisson.
"""

import math
from collections.abc import Callable

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.simulating import batch_sizes, simulated_p
from engine.progress import Progress

_MOST_FAILURES = 4000  # a larger log is thinned, for speed
_FEWEST_PER_SYSTEM = 20  # failures that thinning leaves, on average
_ENOUGH_EXCEEDANCES = 60  # p is then known well enough to stop (Besag and Clifford 1991)
_SPARSE_SYSTEM_FAILURES = 2  # a system with no more than these has little to shuffle
_SPARSE_FLEET_SHARE = 0.5  # of the failures; a fleet is sparse if more than this are on such systems

# Takes failure times and their counts, each with a row per replicate and a column per failure.
# Returns a statistic per row.
Statistic = Callable[[Floats, Floats], Floats]


def gap_permutation_test(
    histories: Histories, statistic: Statistic, replicates: int, rng: np.random.Generator, progress: Progress
) -> tuple[float, float]:
    """Return the observed statistic, and the probability of one as large when the gaps are shuffled.

    The histories must have been prepared for shuffling, and must be on a clock that starts at 0.
    """
    # All gaps are laid end to end, system by system. Each system ends with its open gap, whose count is 0.
    system = np.append(histories.system, np.arange(histories.system_count))
    order = np.argsort(system, kind="stable")
    system = system[order]
    gaps = np.append(histories.gaps(), histories.ends - histories.time[histories.is_last])[order]
    count = np.append(histories.count, np.zeros(histories.system_count))[order]
    system_start = (np.cumsum(histories.ends) - histories.ends)[histories.system]

    is_failure = count > 0
    shuffles_open_gap = _shuffles_open_gap(histories, system, is_failure)
    unshuffled = np.arange(len(count))
    movable = unshuffled[is_failure | shuffles_open_gap]

    def statistics_of(permutations: Ints) -> Floats:
        times = np.maximum(np.cumsum(gaps[permutations], axis=1)[:, is_failure] - system_start, 0)
        # A count moves with its gap. Where the open gap moves too, the counts stay, so that no failure gets its 0.
        counts = np.where(shuffles_open_gap, count, count[permutations])[:, is_failure]
        return statistic(times, counts)

    observed = float(statistics_of(unshuffled[None])[0])
    simulated = np.empty(0)
    for size in batch_sizes(replicates, max(4 * len(unshuffled), 1000), progress, "Shuffling the gaps"):
        # Sorting by the system's number plus a random fraction shuffles within each system.
        sort_keys = system[movable] + rng.random((size, len(movable)))
        permutations = np.tile(unshuffled, (size, 1))
        permutations[:, movable] = movable[np.argsort(sort_keys, axis=1)]
        simulated = np.append(simulated, statistics_of(permutations))
        if np.count_nonzero(simulated >= observed) >= _ENOUGH_EXCEEDANCES:
            break
    return observed, simulated_p(observed, simulated)


def _shuffles_open_gap(histories: Histories, system: Ints, is_failure: Bools) -> Bools:
    """Return, for each gap, whether its system's open gap is shuffled too.

    When failures cluster, the open gap is longer than the others. So it stays last, unless there is little else to
    shuffle.
    """
    is_sparse_system = (np.bincount(histories.system) <= _SPARSE_SYSTEM_FAILURES) & ~histories.failure_truncated
    in_sparse_system = is_sparse_system[system]
    if in_sparse_system[is_failure].mean() > _SPARSE_FLEET_SHARE:
        return in_sparse_system
    return np.zeros(len(system), dtype=bool)


def prepare_for_shuffling(histories: Histories) -> Histories:
    """Return the histories prepared for shuffling.

    Only the systems that failed are kept, in an order that their names do not affect. Ties are merged. A large log is
    thinned: first the failures within each system, and then, if that is not enough, the systems.
    """
    histories = histories.of_systems(histories.failures_per_system > 0).with_ties_merged().in_data_order()
    failures = len(histories.time)
    failure_stride = min(
        math.ceil(failures / _MOST_FAILURES), failures // (histories.system_count * _FEWEST_PER_SYSTEM)
    )
    if failure_stride > 1:
        rank_in_system = np.arange(failures) - np.searchsorted(histories.system, histories.system)
        is_on_stride = rank_in_system % failure_stride == failure_stride - 1
        has_too_few_to_thin = (histories.failures_per_system < failure_stride)[histories.system]
        histories = histories.with_failures(is_on_stride | has_too_few_to_thin)

    system_stride = math.ceil(len(histories.time) / (2 * _MOST_FAILURES))
    is_chosen = np.arange(histories.system_count) % system_stride == 0
    return histories.of_systems(is_chosen & (histories.failures_per_system > 0))
