"""Age replacement (Barlow and Proschan 1965): a part is changed when it fails, or at age T if it lasts that long.

With the cost Cp of a planned change, the cost Cf of a failure and the reliability R, the cost per unit of time is

    cost(T) = [Cp·R(T) + Cf·(1 − R(T))] / ∫ R(t) dt,      with the integral from 0 to T.

T is in the unit of the part's life, and both costs are in one currency.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.models.life.system import SeriesSystem

_CENTRAL_POINTS = 1200
_TAIL_POINTS = 150  # on each side
_LEAST_SAVING = 1e-3  # a smaller one is an optimum on paper only, at an age that hardly any part reaches


@dataclass(frozen=True)
class ReplacementCosts:
    """What it costs to change one part."""

    planned: float  # Cp
    failure: float  # Cf


def log_interval_grid(system: SeriesSystem) -> Floats:
    """Return the log ages at which to work out a cost curve.

    They lie close together where the parts fail. Both tails go far enough to serve other likely parameters too.
    """
    probabilities = np.concatenate([np.geomspace(1e-12, 1e-5, 8), 1 - np.geomspace(0.99, 1e-6, 12)])
    log_quantiles = system.log_quantile(probabilities)
    log_quantiles = log_quantiles[np.isfinite(log_quantiles)]
    # The central part starts at the sixth quantile, normally that of 1e-7. It spans between 3 and 40 in log age.
    early_quantile = log_quantiles[min(5, len(log_quantiles) - 1)]
    high = log_quantiles[-1] + 0.2
    low = max(min(early_quantile, high - 3), high - 40)
    tail = np.geomspace(0.01, 40, _TAIL_POINTS)
    return np.concatenate([low - tail[::-1], np.linspace(low, high, _CENTRAL_POINTS), high + tail])


@dataclass(frozen=True, eq=False)
class CostCurve:
    """The cost per unit of time, against the age T at which the part is changed."""

    log_intervals: Floats  # log T, rising
    cost_rates: Floats  # cost(T)

    @classmethod
    def for_life(cls, system: SeriesSystem, costs: ReplacementCosts, log_intervals: Floats) -> CostCurve:
        """Return the curve of a part with this life, at these values of log T."""
        cumulative_hazard = system.cumulative_hazard(log_intervals)
        step_lengths = np.diff(np.exp(log_intervals), prepend=0)
        step_hazards = np.maximum(np.diff(cumulative_hazard, prepend=0), 1e-300)
        reliability_before_step = np.exp(-np.append(0, cumulative_hazard[:-1]))
        # This is ∫R. It is exact where the hazard rate is constant within each step.
        time_in_service = np.cumsum(step_lengths * reliability_before_step * -np.expm1(-step_hazards) / step_hazards)
        failure_probability = -np.expm1(-cumulative_hazard)
        cost_per_part = costs.planned + (costs.failure - costs.planned) * failure_probability
        return cls(log_intervals, cost_per_part / time_in_service)

    @property
    def run_to_failure_cost_rate(self) -> float:
        """Return the cost per unit of time with no planned changes, which is Cf over the mean life."""
        return float(self.cost_rates[-1])

    def cost_rate_at(self, intervals: ArrayLike) -> Floats:
        """Return the cost per unit of time at these intervals, by interpolation on log scales."""
        return np.exp(np.interp(np.log(intervals), self.log_intervals, np.log(self.cost_rates)))

    def best_interval(self) -> float:
        """Return the interval with the least cost. It is infinite where running to failure is as cheap."""
        best = max(int(self.cost_rates.argmin()), 1)
        if self.cost_rates[best] > (1 - _LEAST_SAVING) * self.run_to_failure_cost_rate:
            return np.inf
        # The minimum lies where the slope passes through 0, between the best point's two neighbours.
        nearby = slice(best - 1, best + 2)
        log_intervals = self.log_intervals[nearby]
        slopes = np.diff(self.cost_rates[nearby]) / np.diff(log_intervals)
        midpoints = (log_intervals[1:] + log_intervals[:-1]) / 2
        return float(np.exp(np.interp(0, slopes, midpoints)))

    def near_best_range(self, margin: float) -> tuple[float, float]:
        """Return the range of intervals that cost at most the share `margin` more than the best one.

        Its upper end may be infinite.
        """
        best = self.cost_rates.argmin()
        is_too_costly = self.cost_rates > (1 + margin) * self.cost_rates.min()
        intervals = np.exp(self.log_intervals)
        too_short = intervals[:best][is_too_costly[:best]]
        too_long = intervals[best:][is_too_costly[best:]]
        return float(too_short.max(initial=0)), float(too_long.min(initial=np.inf))
