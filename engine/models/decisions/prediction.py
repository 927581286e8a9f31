"""Prediction bounds for counts and totals with a given mean and variance."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats


@dataclass(frozen=True, eq=False)
class Counts:
    """Negative binomial, which is Poisson with an uncertain or a bunched rate."""

    mean: Floats
    variance: Floats

    def bounds(self, confidence: float) -> tuple[Floats, Floats]:
        """Each count's own chance is split between the sides, so that whole numbers cover about as often as stated."""
        tail = (1 - confidence) / 2
        lower = self._first_reaching(tail, 0.5)
        return lower, np.maximum(self._first_reaching(1 - tail, 0.5) - 1, np.maximum(lower, np.round(self.mean)))

    def enough_for(self, service_level: float) -> Floats:
        return self._first_reaching(service_level, 1.0)

    def _first_reaching(self, chance: float, own_part: float) -> Floats:
        mean = np.maximum(self.mean, 1e-12)
        p = mean / np.maximum(self.variance, mean * (1 + 1e-6))
        size = mean * p / (1 - p)
        low, high = np.full(mean.shape, -1.0), np.ceil(np.minimum(mean + 50 * np.sqrt(mean / p), 1e15)) + 1
        while (high - low > 1).any():
            middle = np.ceil((low + high) / 2)
            before = np.where(middle > 0, special.betainc(size, np.maximum(middle, 1), p), 0)
            reached = before + own_part * (special.betainc(size, middle + 1, p) - before) >= chance
            low, high = np.where(reached | (middle == high), low, middle), np.where(reached, middle, high)
        return high + 0.0  # which turns -0 into 0


def total_bounds(counts: Counts, amounts: Floats, confidence: float) -> tuple[float, float, float]:
    """Of a sum over future failures, such as their cost, from the amounts of past ones: a gamma approximation."""
    count, each = float(counts.mean.sum()), float(amounts.mean())
    mean, variance = (
        count * each,
        float(counts.variance.sum()) * each**2 + count * amounts.var() * (1 + count / len(amounts)),
    )
    if not mean > 0:
        return mean, np.nan, np.nan
    lower, upper = (
        special.gammaincinv(mean**2 / variance, [(1 - confidence) / 2, (1 + confidence) / 2]) * variance / mean
    )
    return mean, lower, upper
