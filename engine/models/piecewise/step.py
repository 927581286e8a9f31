"""A failure rate that is constant, jumps once, and is constant again. The piecewise power law cannot take that shape.

    log L = Σ over both sides n (log r − 1),   r = n/E

A side has n failures in the exposure E, which is the observed time of all units. Its rate r is in failures per unit of
the log's time.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.models.piecewise.search import ChangePointSearch

_PARAMETER_COUNT = 3  # two rates and a time
_SMALLEST_EXPOSURE_SHARE = 1e-9  # a side with less was not observed at all


@dataclass(frozen=True, eq=False)
class RateStep:
    """The best step in the rate, with the likelihood of a step at each other candidate time."""

    times: Floats  # the candidates, as ages
    logliks: Floats
    rates: Floats  # before and after the best time

    @property
    def time(self) -> float:
        """Return the most likely age of the step."""
        return float(self.times[self.logliks.argmax()])

    @property
    def rate_ratio(self) -> float:
        """Return the rate after the step, divided by the rate before it."""
        return self.rates[1] / self.rates[0]

    @property
    def aic(self) -> float:
        """Return Akaike's information criterion. The lower it is, the better the model."""
        return 2 * _PARAMETER_COUNT - 2 * float(self.logliks.max())

    def time_interval(self, cutoff: float) -> tuple[float, float]:
        """Return a confidence interval for the age of the step.

        It holds the times whose log-likelihood is within `cutoff` of the best, and one more candidate on each side.
        """
        inside = np.flatnonzero(self.logliks >= self.logliks.max() - cutoff)
        first = max(inside[0] - 1, 0)
        last = min(inside[-1] + 1, len(self.times) - 1)
        return float(self.times[first]), float(self.times[last])


def best_step(search: ChangePointSearch) -> RateStep | None:
    """Return the best step among the search's candidates, or None if none has enough failures on both sides."""
    pooled = search.pooled
    edges = pooled.ages(pooled.edge_u)
    times = pooled.ages(search.candidates.u)
    exposure_so_far = pooled.accumulate_over_units(edges)
    total_exposure = exposure_so_far[-1]
    early_exposure = np.interp(times, np.append(0, edges), exposure_so_far)
    early_count = pooled.counts_before[search.candidates.times_before]

    # The rows are the two sides, and the columns are the candidates.
    counts = np.array([early_count, pooled.counts_before[-1] - early_count])
    exposures = np.array([early_exposure, total_exposure - early_exposure])
    has_failures = counts.min(axis=0) >= search.min_failures
    valid = has_failures & (exposures.min(axis=0) > _SMALLEST_EXPOSURE_SHARE * total_exposure)
    if not valid.any():
        return None
    rates = counts[:, valid] / exposures[:, valid]
    logliks = (counts[:, valid] * (np.log(rates) - 1)).sum(axis=0)
    return RateStep(times[valid], logliks, rates[:, logliks.argmax()])
