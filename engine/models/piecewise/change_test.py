"""The test of whether there is a change point at all.

The statistic is the likelihood ratio of the best single change against one power law. It is not χ², because the change
point was searched for, and clustered failures inflate it further. So its null distribution comes from shuffling each
system's gaps, on the clock of the fitted model without a change.
"""

from collections.abc import Callable

import numpy as np
from scipy import optimize

from engine.arrays import Floats, Ints
from engine.models.piecewise.likelihood import SMALLEST_DENOMINATOR
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.shuffling import gap_permutation_test, prepare_for_shuffling
from engine.progress import SILENT, Progress

_LOG_BETA_RANGE = (-5, 4)


def p_of_change(
    histories: Histories, *, min_failures: int, replicates: int, rng: np.random.Generator, progress: Progress = SILENT
) -> float:
    """Return the p-value of one change against none. The change must leave a minimum of failures on each side."""
    histories = prepare_for_shuffling(histories)
    scale = histories.windows.end.max()
    beta = _conditional_beta(histories, scale)

    def clock(time: Floats) -> Floats:
        return (time / scale) ** beta

    to_expected_share = _expected_share_function(histories, clock)
    has_ties = not (histories.count == 1).all()

    def statistic(times: Floats, counts: Floats) -> Floats:
        shares = to_expected_share(times)
        if not has_ties:
            return _largest_likelihood_ratios(np.sort(shares, axis=1), counts[:1], min_failures)
        order = np.argsort(shares, axis=1)
        sorted_shares = np.take_along_axis(shares, order, 1)
        return _largest_likelihood_ratios(sorted_shares, np.take_along_axis(counts, order, 1), min_failures)

    _, p = gap_permutation_test(histories.on_clock(clock), statistic, replicates, rng, progress)
    return p


def _largest_likelihood_ratios(times: Floats, counts: Floats, min_failures: int) -> Floats:
    """Return twice the log-likelihood ratio of the best single change, for each row of sorted times in (0, 1].

    A stage with n failures adds n log(n/d), where n/d is its β: (21) to (24) in Guo et al. (2010).
    """
    u = np.log(times)
    counts_so_far = np.cumsum(counts, axis=1)
    u_sums_so_far = np.cumsum(counts * u, axis=1)
    total = counts_so_far[:, -1:]
    whole_denominator = np.maximum(-u_sums_so_far[:, -1:], 1e-12)
    # A change point may lie just after a failure or just before it. That moves the counts, but not the denominators.
    first_denominator = counts_so_far * u - u_sums_so_far
    second_denominator = whole_denominator - first_denominator
    has_maximum = (first_denominator > SMALLEST_DENOMINATOR) & (second_denominator > SMALLEST_DENOMINATOR)
    no_change = total * np.log(total / whole_denominator)
    best = np.zeros(len(times))
    for first in (counts_so_far, counts_so_far - counts):
        second = total - first
        valid = (first >= min_failures) & (second >= min_failures) & has_maximum
        with np.errstate(all="ignore"):
            with_change = first * np.log(first / first_denominator) + second * np.log(second / second_denominator)
        best = np.maximum(best, np.where(valid, with_change - no_change, 0).max(axis=1))
    return 2 * best


def _expected_share_function(histories: Histories, clock: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
    """Return a function that puts the failures of all systems on one time scale, from 0 to 1.

    It takes times as `histories.on_clock(clock)` has them, with a column per failure. It returns the share of the
    fleet's failures that is expected by each. Without a change, those shares are uniform.
    """
    windows = histories.windows
    start = clock(windows.start)
    end = clock(windows.end)
    length = end - start
    rate = (histories.failures_per_system / np.maximum(histories.sum_windows_per_system(length), 1e-300))[
        windows.system
    ]
    edges, edge_index = np.unique(np.concatenate([start, end]), return_inverse=True)
    fleet_rate = np.maximum(np.cumsum(np.bincount(edge_index, np.concatenate([rate, -rate])))[:-1], 0)
    expected = np.append(0, np.cumsum(fleet_rate * np.diff(edges)))

    # To find the window of a shuffled failure, all windows are laid end to end. Each then begins at its offset.
    offsets = np.cumsum(length) - length
    first_window = np.searchsorted(windows.system, histories.system)
    last_window = np.searchsorted(windows.system, histories.system, "right") - 1
    has_one_window_each = len(length) <= histories.system_count

    def window_of(positions: Floats) -> Ints:
        if has_one_window_each:
            return histories.system
        return np.clip(np.searchsorted(offsets, positions) - 1, first_window, last_window)

    def to_expected_share(times: Floats) -> Floats:
        positions = times + offsets[first_window]
        clock_ages = positions + (start - offsets)[window_of(positions)]
        return np.clip(np.interp(clock_ages, edges, expected) / expected[-1], 1e-12, 1)

    return to_expected_share


def _conditional_beta(histories: Histories, scale: float) -> float:
    """Return the β of one power law in which each system has its own λ.

    With one λ for all, systems that differ could look like a trend.
    """
    windows = histories.windows
    log_time_sum = histories.count @ np.log(histories.time / scale)
    start = windows.start / histories.ends[windows.system]
    end = windows.end / histories.ends[windows.system]

    def negative_loglik(log_beta: float) -> float:
        beta = np.exp(log_beta)
        observed_share = np.maximum(histories.sum_windows_per_system(end**beta - start**beta), 1e-300)
        log_exposure = np.log(observed_share) + beta * np.log(histories.ends / scale)  # on the clock (t/scale)^β
        return histories.failures_per_system @ log_exposure - histories.total_failures * log_beta - beta * log_time_sum

    best = optimize.minimize_scalar(negative_loglik, bounds=_LOG_BETA_RANGE, method="bounded", options={"xatol": 1e-8})
    return float(np.exp(best.x))
