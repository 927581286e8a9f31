"""The mean cumulative function, with the robust variance of Lawless and Nadeau (1995)."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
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
    order = np.argsort(histories.time)
    time, system, windows = histories.time[order], histories.system[order], histories.windows
    at_risk = np.maximum(histories.at_risk(time), 1)
    steps = amounts[order] / at_risk
    mean, per_unit = (np.append(0.0, np.cumsum(values)) for values in (steps, steps / at_risk))
    opens = np.where(windows.start == 0, 0, np.searchsorted(time, windows.start, side="right"))
    closes, weight = np.searchsorted(time, windows.end, side="right"), histories.weight
    reached = np.searchsorted(time, times, side="right")
    own, variance, done = np.zeros(histories.systems), [], 0
    for until in reached.tolist():
        progress.check()
        own += np.bincount(system[done:until], steps[done:until], histories.systems)
        shared = per_unit[np.minimum(closes, until)] - per_unit[np.minimum(opens, until)]
        residual, done = own - weight * histories.per_system_over_windows(shared), until
        variance.append(residual @ (residual / weight))
    # The units that carry the variance: their number at risk, averaged over it.
    precision, size = (np.append(0.0, np.cumsum(values))[reached] for values in (steps**2, steps**2 / at_risk))
    freedom = np.maximum(precision / np.where(size > 0, size, np.inf) - 1, 1)
    return MeanCumulative(times, mean[reached], np.sqrt(variance), freedom)


def difference(first: MeanCumulative, second: MeanCumulative) -> MeanCumulative:
    """Of two independent groups at the same times. The smaller group sets the degrees of freedom, which is cautious."""
    freedom = np.minimum(first.freedom, second.freedom)
    return MeanCumulative(first.times, first.mean - second.mean, np.hypot(first.se, second.se), freedom)
