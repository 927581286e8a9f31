"""Is there a change at all? The scan's likelihood ratio is not χ², and bunching inflates it further.

Its null distribution comes from shuffling each system's gaps on the clock of the fitted no-change model.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

from engine.arrays import Floats
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.shuffling import manageable, shuffled_test
from engine.progress import SILENT, Progress


def scan_statistics(share: Floats, count: Floats, fewest: int) -> Floats:
    """Twice the log-likelihood ratio of the best single change, for rows of sorted times in (0, 1]: Guo (21)-(24)."""
    u = np.log(share)
    after_right, sums_right = np.cumsum(count, axis=1), np.cumsum(count * u, axis=1)
    total, whole = after_right[:, -1:], np.maximum(-sums_right[:, -1:], 1e-12)
    first_depth = after_right * u - sums_right  # the same from the left and from the right
    best = np.zeros(len(share))
    for first in (after_right, after_right - count):
        second, second_depth = total - first, whole - first_depth
        valid = (first >= fewest) & (second >= fewest) & (first_depth > 1e-10) & (second_depth > 1e-10)
        with np.errstate(all="ignore"):
            gain = first * np.log(first / first_depth) + second * np.log(second / second_depth)
        best = np.maximum(best, np.where(valid, gain - total * np.log(total / whole), 0).max(axis=1))
    return 2 * best


def p_of_change(
    histories: Histories, *, fewest: int, replicates: int, rng: np.random.Generator, progress: Progress = SILENT
) -> float:
    histories = manageable(histories)
    scale = histories.windows.end.max()
    beta = _conditional_beta(histories, scale)

    def clock(time: Floats) -> Floats:
        return (time / scale) ** beta

    to_share = _pooled_clock(histories, clock)

    def statistic(times: Floats, counts: Floats) -> Floats:
        share = to_share(times)
        if (histories.count == 1).all():
            return scan_statistics(np.sort(share, axis=1), counts[:1], fewest)
        by_time = np.argsort(share, axis=1)
        return scan_statistics(np.take_along_axis(share, by_time, 1), np.take_along_axis(counts, by_time, 1), fewest)

    return shuffled_test(histories.on_clock(clock), statistic, replicates, rng, progress)[1]


def _pooled_clock(histories: Histories, clock: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
    """Takes times on the systems' fitted clocks to the share of all failures expected by then."""
    windows = histories.windows
    start, end = clock(windows.start), clock(windows.end)
    length = end - start
    rate = (histories.counts / np.maximum(histories.per_system_over_windows(length), 1e-300))[windows.system]
    edges, which = np.unique(np.concatenate([start, end]), return_inverse=True)
    pooled_rate = np.maximum(np.cumsum(np.bincount(which, np.concatenate([rate, -rate])))[:-1], 0)
    expected = np.append(0, np.cumsum(pooled_rate * np.diff(edges)))
    offsets = np.cumsum(length) - length

    system = histories.system

    def to_share(times: Floats) -> Floats:
        laid_end_to_end = times + offsets[np.searchsorted(windows.system, system)]
        window: Any = system
        if len(length) > histories.systems:
            first, last = np.searchsorted(windows.system, system), np.searchsorted(windows.system, system, "right") - 1
            window = np.clip(np.searchsorted(offsets, laid_end_to_end) - 1, first, last)
        share = np.interp(laid_end_to_end + (start - offsets)[window], edges, expected) / expected[-1]
        return np.clip(share, 1e-12, 1)

    return to_share


def _conditional_beta(histories: Histories, scale: float) -> float:
    """With a rate of its own for each system, so that systems that differ do not pass for a trend."""
    windows, mean_log = histories.windows, histories.count @ np.log(histories.time / scale)
    start, end = (edge / histories.ends[windows.system] for edge in (windows.start, windows.end))

    def cost(log_beta: float) -> float:
        beta = np.exp(log_beta)
        mass = np.maximum(histories.per_system_over_windows(end**beta - start**beta), 1e-300)
        return (
            histories.counts @ (np.log(mass) + beta * np.log(histories.ends / scale))
            - histories.total * log_beta
            - beta * mean_log
        )

    return float(np.exp(optimize.minimize_scalar(cost, bounds=(-5, 4), method="bounded", options={"xatol": 1e-8}).x))
