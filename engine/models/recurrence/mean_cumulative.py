"""The mean cumulative function, with the robust variance of Lawless and Nadeau (1995)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.arrays import Floats, Ints
from engine.models.inference.intervals import critical_value
from engine.models.recurrence.histories import Histories
from engine.progress import SILENT, Progress

_MOST_TIMES = 300
_MOST_CELLS = 3_000_000


@dataclass(frozen=True, eq=False)
class MeanCumulative:
    times: Floats
    mean: Floats
    se: Floats
    freedom: Floats  # of the variance, at each time

    def half_width(self, confidence: float) -> Floats:
        """With few assets the variance is itself uncertain and too small, which Student's t and n/(n − 1) mend."""
        factors = [critical_value(confidence, own) * np.sqrt(1 + 1 / own) for own in self.freedom.tolist()]
        return self.se * np.array(factors)

    def bounds(self, confidence: float) -> tuple[Floats, Floats]:
        factor = np.exp(np.minimum(self.half_width(confidence) / np.where(self.mean > 0, self.mean, np.inf), 50))
        return self.mean / factor, self.mean * factor


def report_times(histories: Histories) -> Floats:
    """Every distinct failure time, or an even choice of them in a large log."""
    times = np.unique(histories.time)
    most = int(np.clip(_MOST_CELLS // len(histories.windows.end), 12, _MOST_TIMES))
    return times if len(times) <= most else times[np.linspace(0, len(times) - 1, most).round().astype(int)]


def mean_cumulative_function(
    histories: Histories, amounts: Floats, times: Floats, progress: Progress = SILENT
) -> MeanCumulative:
    """`amounts` has a count or a cost per failure; `times` are sorted."""
    windows, weight = histories.windows, histories.weight
    # The number at risk is constant in each cell of this grid, so the failures are binned, and need no sorting.
    grid = np.unique(np.concatenate([times, windows.start, windows.end]))
    cell, at_risk = np.searchsorted(grid[:-1], histories.time), np.maximum(histories.at_risk(grid), 1)
    steps = amounts / at_risk[cell]
    sums, squares = (np.bincount(cell, values, len(grid)) for values in (steps, steps**2))
    mean, per_unit, precision, size = (
        np.append(0.0, np.cumsum(values)) for values in (sums, sums / at_risk, squares, squares / at_risk)
    )
    opens, closes, reached = (np.searchsorted(grid, own, side="right") for own in (windows.start, windows.end, times))
    opens[windows.start == 0] = 0
    # A narrow type makes the stable sort a radix sort.
    first_report = np.searchsorted(times, grid).astype(np.min_scalar_type(len(times)))[cell]
    own, variance = np.zeros(histories.systems), []
    for until, (system, added) in zip(
        reached.tolist(), _by_report(histories.system, steps, first_report, len(times)), strict=True
    ):
        progress.check()
        own[system] += added
        shared = per_unit[np.minimum(closes, until)] - per_unit[np.minimum(opens, until)]
        residual = own - weight * histories.per_system_over_windows(shared)
        variance.append(residual @ (residual / weight))
    # The units that carry the variance: their number at risk, averaged over it.
    freedom = np.maximum(precision / np.where(size > 0, size, np.inf) - 1, 1)
    return MeanCumulative(times, mean[reached], np.sqrt(variance), freedom[reached])


def _by_report(system: Ints, steps: Floats, report: Ints, reports: int) -> Iterator[tuple[Ints, Floats]]:
    """For each report: the systems that failed since the one before, and the sum of each one's steps."""
    opens_run = np.ones(len(system), dtype=bool)
    opens_run[1:] = (system[1:] != system[:-1]) | (report[1:] != report[:-1])
    runs = np.flatnonzero(opens_run)
    order = np.argsort(report[runs], kind="stable")
    system, sums = system[runs[order]], np.add.reduceat(steps, runs)[order]
    for start, end in pairwise(np.searchsorted(report[runs[order]], np.arange(reports + 1)).tolist()):
        yield system[start:end], sums[start:end]


def difference(first: MeanCumulative, second: MeanCumulative) -> MeanCumulative:
    """Of two independent groups at the same times. The smaller group sets the degrees of freedom, which is cautious."""
    freedom = np.minimum(first.freedom, second.freedom)
    return MeanCumulative(first.times, first.mean - second.mean, np.hypot(first.se, second.se), freedom)
