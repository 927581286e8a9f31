"""Age replacement (Barlow and Proschan 1965): a part is changed when it fails, or at age T if it lasts that long."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.models.life.system import System

_GRID, _TAIL = 1200, 150
LEAST_SAVING = 1e-3  # a smaller one is an optimum on paper only, at an age that hardly a part reaches


@dataclass(frozen=True)
class Costs:
    planned: float
    failure: float


def log_ages(system: System) -> Floats:
    """Close together where the parts fail, and reaching far enough on both sides for other parameters too."""
    y = system.log_quantile(np.concatenate([np.geomspace(1e-12, 1e-5, 8), 1 - np.geomspace(0.99, 1e-6, 12)]))
    y = y[np.isfinite(y)]
    high = y[-1] + 0.2
    low = max(min(y[min(5, len(y) - 1)], high - 3), high - 40)
    tail = np.geomspace(0.01, 40, _TAIL)
    return np.concatenate([low - tail[::-1], np.linspace(low, high, _GRID), high + tail])


@dataclass(frozen=True, eq=False)
class CostCurve:
    """[Cp·R(T) + Cf·(1 − R(T))] / ∫R, at log ages."""

    y: Floats
    rates: Floats

    @classmethod
    def of(cls, system: System, costs: Costs, y: Floats) -> CostCurve:
        ages, hazard = np.exp(y), system.cumulative_hazard(y)
        # Exact where the hazard is even between neighbouring ages.
        steps = np.maximum(np.diff(hazard, prepend=0), 1e-300)
        in_service = np.cumsum(
            np.diff(ages, prepend=0) * np.exp(-np.append(0, hazard[:-1])) * -np.expm1(-steps) / steps
        )
        return cls(y, (costs.planned - (costs.failure - costs.planned) * np.expm1(-hazard)) / in_service)

    @property
    def run_to_failure(self) -> float:
        return float(self.rates[-1])

    def at(self, intervals: ArrayLike) -> Floats:
        return np.exp(np.interp(np.log(intervals), self.y, np.log(self.rates)))

    def best_interval(self) -> float:
        """Infinite where running to failure is as cheap."""
        best = max(int(self.rates.argmin()), 1)
        if self.rates[best] > (1 - LEAST_SAVING) * self.run_to_failure:
            return np.inf
        y, rates = self.y[best - 1 : best + 2], self.rates[best - 1 : best + 2]
        slopes = np.diff(rates) / np.diff(y)
        return float(np.exp(np.interp(0, slopes, (y[1:] + y[:-1]) / 2)))

    def near_best(self, margin: float) -> tuple[float, float]:
        """The intervals that cost at most this share more than the best. The second may be infinite."""
        best, is_dear = self.rates.argmin(), self.rates > (1 + margin) * self.rates.min()
        ages = np.exp(self.y)
        return float(ages[:best][is_dear[:best]].max(initial=0)), float(ages[best:][is_dear[best:]].min(initial=np.inf))
