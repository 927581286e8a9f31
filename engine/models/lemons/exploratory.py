"""Each machine's separate power law, and the classic tests of equal machines: Section 2 of Wang, Kvam and Lu.

A machine has k failures at the ages t, and is observed until the age T. It expects λ·t^β failures by age t.
All of this assumes Poisson failures. A `variance_inflation` above 1 widens an interval for overdispersion.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.models.inference.intervals import capped_exp
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import PoissonFit
from engine.models.recurrence.trend_tests import without_truncating_failures


@dataclass(frozen=True)
class ChiSquareTest:
    """A statistic that is χ² under the null hypothesis."""

    statistic: float
    degrees_of_freedom: int

    @property
    def p(self) -> float:
        """Return the p-value, which is the upper tail."""
        return float(special.chdtrc(self.degrees_of_freedom, self.statistic))


@dataclass(frozen=True, eq=False)
class MachineShapes:
    """What is needed to estimate each machine's shape β by itself. Every array has an entry per machine.

    The exact theory needs a failure, and unbroken observation from age 0. Other machines have NaN in `log_sums`.
    """

    counts: Floats  # k
    free_counts: Floats  # K: the failures without one that ended observation
    log_sums: Floats  # Σ log(T/t)

    @property
    def beta(self) -> Floats:
        """Return β = k / Σ log(T/t), equation (5)."""
        return self.counts / self.log_sums

    def confidence_interval(self, confidence: float, variance_inflation: float = 1.0) -> tuple[Floats, Floats]:
        """Return the lower and upper limits of β. They are exact: 2β·Σ log(T/t) is χ² with 2K degrees of freedom."""
        lower, upper = _gamma_quantiles(self.free_counts, self.free_counts, confidence, variance_inflation)
        return lower / self.log_sums, upper / self.log_sums

    def combined(self) -> MachineShapes:
        """Return all usable machines as one. Its β is the conditional estimate of equation (13)."""
        usable = np.isfinite(self.log_sums)

        def total(values: Floats) -> Floats:
            return np.array([values[usable].sum() if usable.any() else np.nan])

        return MachineShapes(total(self.counts), total(self.free_counts), total(self.log_sums))

    def common_shape_test(self) -> ChiSquareTest | None:
        """Return Crow's likelihood ratio test that all machines have one β, or None without two usable machines.

        With bᵢ = Kᵢ / Σ log(T/t) for each of n machines, K = ΣKᵢ and b = K / Σ(Kᵢ/bᵢ), the statistic is

            2·(ΣKᵢ·log bᵢ − K·log b) / a,      where a = 1 + (Σ1/Kᵢ − 1/K) / (6·(n − 1)) is Bartlett's correction.

        The paper misprints the statistic. This form gives its p-value.
        """
        usable = np.isfinite(self.log_sums)
        degrees_of_freedom = int(usable.sum()) - 1
        if degrees_of_freedom < 1:
            return None
        counts = self.free_counts[usable]
        log_sums = self.log_sums[usable]
        log_ratio = counts @ np.log(counts / log_sums) - counts.sum() * np.log(counts.sum() / log_sums.sum())
        correction = 1 + ((1 / counts).sum() - 1 / counts.sum()) / (6 * degrees_of_freedom)
        return ChiSquareTest(max(float(2 * log_ratio / correction), 0.0), degrees_of_freedom)


def machine_shapes(histories: Histories) -> MachineShapes:
    """Return the sums from which each machine's β follows."""
    log_sums = histories.sum_per_system(histories.count * np.log(histories.ends[histories.system] / histories.time))
    free_counts = without_truncating_failures(histories).failures_per_system
    observed_throughout = np.isclose(histories.exposures, histories.weight * histories.ends, rtol=1e-12, atol=0)
    usable = observed_throughout & (log_sums > 0) & (free_counts > 0)
    return MachineShapes(histories.failures_per_system, free_counts, np.where(usable, log_sums, np.nan))


def machine_rates(histories: Histories, shapes: MachineShapes) -> Floats:
    """Return each machine's λ = k / T^β, at that machine's β. Equation (5) prints another parameter in its place."""
    return histories.failures_per_system / histories.weight * capped_exp(-shapes.beta * np.log(histories.ends))


def expected_counts(histories: Histories, pooled: PoissonFit) -> Floats:
    """Return the failures that each machine expects if all are alike: the total times π of equation (6)."""
    observed_minus_expected = pooled.scores[:, 0]
    return np.maximum(histories.failures_per_system - observed_minus_expected, 1e-12)


def relative_rate_intervals(
    histories: Histories, expected: Floats, confidence: float, variance_inflation: float = 1.0
) -> tuple[Floats, Floats]:
    """Return the lower and upper limits of each machine's λ over the pooled λ.

    These are the exact χ² limits of a Poisson count, given the common β.
    """
    counts = histories.failures_per_system
    # Unless observation ended at a failure, the upper limit allows for one more failure, or one more cluster.
    upper_counts = np.where(histories.failure_truncated, counts, counts + variance_inflation)
    lower, upper = _gamma_quantiles(counts, upper_counts, confidence, variance_inflation)
    return np.where(counts > 0, lower, 0) / expected, upper / expected


def dispersion_test(counts: Floats, expected: Floats) -> ChiSquareTest:
    """Return Lee's test that all machines have one λ. Its statistic is qₙ = Σ (k − expected)² / expected."""
    return ChiSquareTest(float((standardised_counts(counts, expected) ** 2).sum()), len(counts) - 1)


def standardised_counts(counts: Floats, expected: Floats) -> Floats:
    """Return Z of equation (7), which is about standard normal if all machines are alike."""
    return (counts - expected) / np.sqrt(expected)


def large_sample_covariance(rate: float, beta: float, machines: int, failures: float) -> Floats:
    """Return the covariance matrix of the pooled (λ, β), by Theorem 1.

    With N failures in all, and m per machine on average:

        Var λ = λ²·[1 + log²(m/λ)] / N        Var β = β² / N        Cov = −λ·β·log(m/λ) / N

    Equation (14) misplaces the square in Var λ. This form follows the paper's appendix.
    """
    log_ratio = np.log(failures / machines) - np.log(rate)
    cross_term = -rate * beta * log_ratio
    return np.array([[np.square(rate) * (1 + log_ratio**2), cross_term], [cross_term, beta**2]]) / failures


def _gamma_quantiles(
    lower_shape: Floats, upper_shape: Floats, confidence: float, variance_inflation: float
) -> tuple[Floats, Floats]:
    """Return the lower and the upper quantile of gamma distributions with these shapes.

    Such a quantile is half that of χ² with twice the shape as its degrees of freedom. A cluster of
    `variance_inflation` failures counts as one.
    """

    def quantile(shape: Floats, probability: float) -> Floats:
        # The quantile is slow, and a large fleet has few different counts.
        distinct_shapes, index = np.unique(shape, return_inverse=True)
        clusters = np.maximum(distinct_shapes / variance_inflation, 1e-9)
        return variance_inflation * special.gammaincinv(clusters, probability)[index]

    return quantile(lower_shape, (1 - confidence) / 2), quantile(upper_shape, (1 + confidence) / 2)
