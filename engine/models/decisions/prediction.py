"""Prediction intervals for a number of future failures, and for their total downtime or cost."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats


@dataclass(frozen=True, eq=False)
class PredictedCounts:
    """Numbers of future failures, each with a negative binomial distribution.

    That is a Poisson distribution with overdispersion, from an uncertain rate or from clustered failures. Its usual
    parameters follow from the two moments: p = mean/variance, and size = mean·p/(1 − p).
    """

    mean: Floats
    variance: Floats

    def prediction_interval(self, confidence: float) -> tuple[Floats, Floats]:
        """Return the lower and upper limits of the prediction interval of each count.

        Half of a number's probability counts towards each tail (the mid-p rule). So the interval covers about as often
        as stated, although its limits are whole numbers. The upper limit is never below the rounded mean.
        """
        tail = (1 - confidence) / 2
        lower = self._quantile(tail, point_weight=0.5)
        upper = self._quantile(1 - tail, point_weight=0.5) - 1
        return lower, np.maximum(upper, np.maximum(lower, np.round(self.mean)))

    def spares_needed(self, service_level: float) -> Floats:
        """Return the fewest spares that cover each count with the probability `service_level`."""
        return self._quantile(service_level, point_weight=1.0)

    def _quantile(self, probability: float, *, point_weight: float) -> Floats:
        """Return the smallest n for which P(N < n) + point_weight·P(N = n) reaches the probability, by bisection."""
        mean = np.maximum(self.mean, 1e-12)
        p = mean / np.maximum(self.variance, mean * (1 + 1e-6))
        size = mean * p / (1 - p)
        low = np.full(mean.shape, -1.0)
        high = np.ceil(np.minimum(mean + 50 * np.sqrt(mean / p), 1e15)) + 1
        while (high - low > 1).any():
            middle = np.ceil((low + high) / 2)
            below_middle = np.where(middle > 0, special.betainc(size, np.maximum(middle, 1), p), 0)
            at_middle = special.betainc(size, middle + 1, p) - below_middle
            is_reached = below_middle + point_weight * at_middle >= probability
            is_finished = middle == high
            low = np.where(is_reached | is_finished, low, middle)
            high = np.where(is_reached, middle, high)
        return high + 0.0  # which turns -0 into 0


def predict_total_amount(counts: PredictedCounts, amounts: Floats, confidence: float) -> tuple[float, float, float]:
    """Return the mean of a sum over future failures, such as their cost, and the limits of its prediction interval.

    `amounts` are those of n past failures, with the mean m and the variance s². For N future failures, the sum is taken
    to have a gamma distribution with

        mean = E(N)·m        variance = Var(N)·m² + E(N)·s²·(1 + E(N)/n)

    The last factor allows for the error in m. The limits are NaN unless the mean is above 0.
    """
    expected_count = float(counts.mean.sum())
    mean_amount = float(amounts.mean())
    mean = expected_count * mean_amount
    variance_from_count = float(counts.variance.sum()) * mean_amount**2
    variance_from_amounts = expected_count * amounts.var() * (1 + expected_count / len(amounts))
    variance = variance_from_count + variance_from_amounts
    if not mean > 0:
        return mean, np.nan, np.nan
    probabilities = [(1 - confidence) / 2, (1 + confidence) / 2]
    lower, upper = special.gammaincinv(mean**2 / variance, probabilities) * variance / mean
    return mean, lower, upper
