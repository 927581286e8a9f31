"""Section 2 and Theorem 1: each machine's own power law, and the tests that assume Poisson failures."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.models.inference.intervals import bounded_exp
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import PoissonFit
from engine.models.recurrence.trend_tests import free_failures


@dataclass(frozen=True)
class ChiSquare:
    statistic: float
    degrees_of_freedom: int

    @property
    def p(self) -> float:
        return float(special.chdtrc(self.degrees_of_freedom, self.statistic))


@dataclass(frozen=True, eq=False)
class Shapes:
    """Per machine. The exact theory needs unbroken observation from age 0; other machines have NaN."""

    count: Floats  # k
    free: Floats  # K: without the failure that ended observation
    log_sum: Floats  # Σ log(T/t)

    @property
    def beta(self) -> Floats:
        """(5)."""
        return self.count / self.log_sum

    def bounds(self, confidence: float, bunching: float = 1.0) -> tuple[Floats, Floats]:
        """2β·Σ log(T/t) is χ² with 2K degrees of freedom."""
        lower, upper = _gamma_quantiles(self.free, self.free, confidence, bunching)
        return lower / self.log_sum, upper / self.log_sum

    def together(self) -> "Shapes":
        """All machines as one, whose β is the conditional estimate (13)."""
        usable = np.isfinite(self.log_sum)
        sums = (column[usable].sum() if usable.any() else np.nan for column in (self.count, self.free, self.log_sum))
        return Shapes(*(np.array([value]) for value in sums))

    def common_test(self) -> ChiSquare | None:
        """Crow's likelihood ratio for equal β, with Bartlett's correction."""
        usable = np.isfinite(self.log_sum)
        free, log_sum, n = self.free[usable], self.log_sum[usable], int(usable.sum())
        if n < 2:
            return None
        ratio = free @ np.log(free / log_sum) - free.sum() * np.log(free.sum() / log_sum.sum())
        correction = 1 + ((1 / free).sum() - 1 / free.sum()) / (6 * (n - 1))
        return ChiSquare(max(float(2 * ratio / correction), 0.0), n - 1)


def machine_shapes(histories: Histories) -> Shapes:
    log_sum = histories.per_system(histories.count * np.log(histories.ends[histories.system] / histories.time))
    from_new = np.isclose(histories.exposures, histories.weight * histories.ends, rtol=1e-12, atol=0)
    free = free_failures(histories).counts
    return Shapes(histories.counts, free, np.where(from_new & (log_sum > 0) & (free > 0), log_sum, np.nan))


def own_rates(histories: Histories, shapes: Shapes) -> Floats:
    """λ = k / T^β, with each machine's own β."""
    return histories.counts / histories.weight * bounded_exp(-shapes.beta * np.log(histories.ends))


def expected_counts(histories: Histories, pooled: PoissonFit) -> Floats:
    """k·π̂ of (6): each machine's share of the failures, were all alike."""
    return np.maximum(histories.counts - pooled.scores[:, 0], 1e-12)


def relative_rate_bounds(
    histories: Histories, expected: Floats, confidence: float, bunching: float = 1.0
) -> tuple[Floats, Floats]:
    """Of each machine's λ over the pooled λ: exact χ² bounds, given the common β."""
    k = histories.counts
    lower, upper = _gamma_quantiles(k, k + bunching * ~histories.failure_truncated, confidence, bunching)
    return np.where(k > 0, lower, 0) / expected, upper / expected


def dispersion_test(counts: Floats, expected: Floats) -> ChiSquare:
    """Lee's qₙ."""
    return ChiSquare(float((standardised_counts(counts, expected) ** 2).sum()), len(counts) - 1)


def standardised_counts(counts: Floats, expected: Floats) -> Floats:
    """(7)."""
    return (counts - expected) / np.sqrt(expected)


def large_sample_covariance(rate: float, beta: float, machines: int, failures: float) -> Floats:
    """Of (λ, β) by Theorem 1, with m the mean number of failures per machine."""
    log_ratio = np.log(failures / machines) - np.log(rate)
    cross = -rate * beta * log_ratio
    return np.array([[np.square(rate) * (1 + log_ratio**2), cross], [cross, beta**2]]) / failures


def _gamma_quantiles(
    lower_shape: Floats, upper_shape: Floats, confidence: float, bunching: float
) -> tuple[Floats, Floats]:
    """Half of χ² with twice the shape as its degrees of freedom. A bunch counts as one failure."""

    def quantile(shape: Floats, tail: float) -> Floats:
        distinct, which = np.unique(shape, return_inverse=True)
        return bunching * special.gammaincinv(np.maximum(distinct / bunching, 1e-9), tail)[which]

    return quantile(lower_shape, (1 - confidence) / 2), quantile(upper_shape, (1 + confidence) / 2)
