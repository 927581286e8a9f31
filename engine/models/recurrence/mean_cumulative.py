"""The mean cumulative function (MCF): the failures or the cost per unit up to each age.

    M(t) = Σ d̄(s)                                        over the failure times s up to t
    Var M(t) = Σ over units i of [Σ (dᵢ(s) − d̄(s))/n(s)]²    over those s at which unit i is observed

n(s) units are observed at the age s. dᵢ(s) is the count or cost of unit i there, and d̄(s) is their mean. The variance
is the robust one of Lawless and Nadeau (1995). It allows for clustered failures, and for units that differ.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.arrays import Floats, Ints
from engine.models.inference.intervals import critical_value
from engine.models.recurrence.histories import Histories
from engine.progress import SILENT, Progress

_FEWEST_TIMES = 12
_MOST_TIMES = 300
_MOST_CELLS = 3_000_000  # times × windows, since the variance at each time needs a pass over all windows


@dataclass(frozen=True, eq=False)
class MeanCumulative:
    """The MCF and its standard error at some times."""

    times: Floats
    mean: Floats
    se: Floats
    degrees_of_freedom: Floats  # the degrees of freedom of the variance, at each time

    def half_width(self, confidence: float) -> Floats:
        """Return the half-width of a pointwise confidence interval.

        With few units the variance is uncertain and too small. Student's t and a factor of n/(n − 1) correct that.
        """
        factors = [
            critical_value(confidence, degrees) * np.sqrt(1 + 1 / degrees)
            for degrees in self.degrees_of_freedom.tolist()
        ]
        return self.se * np.array(factors)

    def confidence_interval(self, confidence: float) -> tuple[Floats, Floats]:
        """Return the limits of a pointwise confidence interval, formed on the log scale."""
        log_half_width = self.half_width(confidence) / np.where(self.mean > 0, self.mean, np.inf)
        factor = np.exp(np.minimum(log_half_width, 50))
        return self.mean / factor, self.mean * factor


def choose_mcf_times(histories: Histories) -> Floats:
    """Return the times at which to give the MCF: every distinct failure time, or an even choice in a large log."""
    times = np.unique(histories.time)
    most = int(np.clip(_MOST_CELLS // len(histories.windows.end), _FEWEST_TIMES, _MOST_TIMES))
    if len(times) <= most:
        return times
    return times[np.linspace(0, len(times) - 1, most).round().astype(int)]


def mean_cumulative_function(
    histories: Histories, amounts: Floats, times: Floats, progress: Progress = SILENT
) -> MeanCumulative:
    """Return the MCF at the sorted `times`. `amounts` has a count or a cost for each failure."""
    windows = histories.windows
    weight = histories.weight
    # The number at risk is constant in each cell of this grid, so the failures are binned, and need no sorting.
    grid = np.unique(np.concatenate([times, windows.start, windows.end]))
    cell = np.searchsorted(grid[:-1], histories.time)
    at_risk = np.maximum(histories.at_risk(grid), 1)
    steps = amounts / at_risk[cell]  # what each failure adds to the MCF
    cell_steps = np.bincount(cell, steps, len(grid)).astype(float)

    # These index the running sums over the cells.
    time_index = np.searchsorted(grid, times, side="right")
    end_index = np.searchsorted(grid, windows.end, side="right")
    start_index = np.searchsorted(grid, windows.start, side="right")
    start_index[windows.start == 0] = 0

    # For each failure, the first of the times that includes it. A narrow type makes the stable sort a radix sort.
    first_time = np.searchsorted(times, grid).astype(np.min_scalar_type(len(times)))[cell]
    new_steps = _steps_by_time(histories.system, steps, first_time, len(times))
    expected_per_unit = _running_sum(cell_steps / at_risk)  # Σ d̄/n
    observed = np.zeros(histories.system_count)  # Σ dᵢ/n so far
    variance = []
    for now, (failed_systems, added) in zip(time_index.tolist(), new_steps, strict=True):
        progress.check()
        observed[failed_systems] += added
        expected = expected_per_unit[np.minimum(end_index, now)] - expected_per_unit[np.minimum(start_index, now)]
        residual = observed - weight * histories.sum_windows_per_system(expected)
        variance.append(residual @ (residual / weight))

    degrees_of_freedom = _degrees_of_freedom(np.bincount(cell, steps**2, len(grid)).astype(float), at_risk)
    return MeanCumulative(
        times, _running_sum(cell_steps)[time_index], np.sqrt(variance), degrees_of_freedom[time_index]
    )


def _running_sum(values: Floats) -> Floats:
    """Return the sums of the first 0, 1, 2, … values."""
    return np.append(0.0, np.cumsum(values))


def _degrees_of_freedom(squared_steps: Floats, at_risk: Floats) -> Floats:
    """Return one less than the mean number at risk so far. The mean is harmonic, and weights cells by variance."""
    reciprocal_sum = _running_sum(squared_steps / at_risk)
    mean_at_risk = _running_sum(squared_steps) / np.where(reciprocal_sum > 0, reciprocal_sum, np.inf)
    return np.maximum(mean_at_risk - 1, 1)


def _steps_by_time(system: Ints, steps: Floats, first_time: Ints, time_count: int) -> Iterator[tuple[Ints, Floats]]:
    """Yield, for each time, the systems that failed since the time before, and the sum of each one's steps."""
    # A group is the failures of one system between two times.
    starts_group = np.ones(len(system), dtype=bool)
    starts_group[1:] = (system[1:] != system[:-1]) | (first_time[1:] != first_time[:-1])
    group_starts = np.flatnonzero(starts_group)
    by_time = np.argsort(first_time[group_starts], kind="stable")
    group_system = system[group_starts[by_time]]
    group_time = first_time[group_starts[by_time]]
    group_sum = np.add.reduceat(steps, group_starts)[by_time]
    for start, end in pairwise(np.searchsorted(group_time, np.arange(time_count + 1)).tolist()):
        yield group_system[start:end], group_sum[start:end]


def mcf_difference(first: MeanCumulative, second: MeanCumulative) -> MeanCumulative:
    """Return the first MCF minus the second, for two independent groups at the same times.

    The smaller group sets the degrees of freedom, which is cautious.
    """
    degrees_of_freedom = np.minimum(first.degrees_of_freedom, second.degrees_of_freedom)
    return MeanCumulative(first.times, first.mean - second.mean, np.hypot(first.se, second.se), degrees_of_freedom)
