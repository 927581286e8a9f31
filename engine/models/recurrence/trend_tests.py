"""Tests for a trend in the failure rate.

Each system is compared with itself, on its time under observation. In the formulas, a system is observed for a time T
and has n failures, at the times tᵢ. A test is None where the failures are too few for it.

Laplace's test and that of MIL-HDBK-189 assume Poisson failures. Clustered failures give them many false alarms, so
findings rest on the robust test. See docs/questions/trend.md.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.overdispersion import NO_OVERDISPERSION, overdispersion_per_system, robust_covariances
from engine.models.recurrence.poisson import PoissonFit

# A sparse fleet has many systems, and too few failures on each to compare it with itself.
_SPARSE_FLEET_FEWEST_SYSTEMS = 20
_SPARSE_FLEET_MOST_FAILURES = 2  # on average, per system that failed
_SMALLEST_SQUARED_CV = 1e-9  # below this, the gaps are all equal
_GAPS_TO_HALVE_FLOOR = 30  # with this many gaps, an overdispersion factor as low as 1/2 is accepted
_LOWEST_FLOOR = 0.05
_SECOND_HALF_BEYOND = 0.5 + 1e-12  # a failure at the middle stays in the first half, despite rounding


@dataclass(frozen=True)
class TrendTest:
    """The result of a test against a constant failure rate."""

    statistic: float
    p: float  # two-sided
    worsening: bool  # whether it points to a rising rate, however weakly


@dataclass(frozen=True, eq=False)
class _LaplaceSums:
    """The parts of Laplace's statistic, with one entry per system."""

    count: Floats  # n
    duration: Floats  # T
    score: Floats  # Σ tᵢ − nT/2
    variance: Floats  # of the score, for Poisson failures: nT²/12


def without_truncating_failures(histories: Histories) -> Histories:
    """Return the histories without the failures that ended observation.

    Once the end is given, the time of such a failure says nothing more.
    """
    count = histories.count.copy()
    ends_observation = histories.is_last & histories.failure_truncated[histories.system]
    units = histories.weight[histories.system[ends_observation]]
    count[ends_observation] -= np.minimum(count[ends_observation], units)
    return replace(histories, count=count).with_failures(count > 0)


def laplace(histories: Histories) -> TrendTest | None:
    """Return Laplace's test: z = Σ (Σ tᵢ − nT/2) / √(Σ nT²/12), with the outer sums over the systems."""
    sums = _laplace_sums(histories.on_clock())
    return _normal_test(sums.score.sum(), sums.variance.sum())


def mil_hdbk_189(histories: Histories) -> TrendTest | None:
    """Return the test of MIL-HDBK-189: 2 Σ log(T/tᵢ) is χ², with two degrees of freedom for each failure."""
    failures = without_truncating_failures(histories.on_clock())
    failures = failures.with_failures(failures.time > 0)
    if failures.total_failures == 0:
        return None
    statistic = 2 * float(failures.count @ np.log(failures.ends[failures.system] / failures.time))
    degrees_of_freedom = 2 * failures.total_failures
    lower_tail = special.chdtr(degrees_of_freedom, statistic)
    upper_tail = special.chdtrc(degrees_of_freedom, statistic)
    return TrendTest(statistic, 2 * float(min(lower_tail, upper_tail)), worsening=bool(lower_tail < upper_tail))


def lewis_robinson(histories: Histories) -> TrendTest | None:
    """Return the Lewis-Robinson test: Laplace's z divided by the coefficient of variation (CV) of the gaps.

    CV² is measured within each system, with the divisor n − 1, and then pooled.
    """
    observed = histories.on_clock()
    gaps = observed.gaps()
    gap_sum = observed.sum_per_system(gaps)
    usable = (observed.failures_per_system > 1) & (gap_sum > 0)
    if not usable.any():
        return None
    count = observed.failures_per_system[usable]
    # Per system: Σ (gap / mean gap − 1)².
    squared_deviations = observed.sum_per_system(gaps**2)[usable] * (count / gap_sum[usable]) ** 2 - count
    squared_cv = squared_deviations.sum() / (count - 1).sum()
    if not squared_cv > _SMALLEST_SQUARED_CV:
        return None
    sums = _laplace_sums(observed)
    return _normal_test(sums.score.sum(), sums.variance.sum() * squared_cv)


def robust_trend_test(histories: Histories) -> TrendTest | None:
    """Return the test that findings rest on. It keeps its false-alarm rate in fleets and in short logs.

    It is Laplace's test with two changes. Each system's variance is multiplied by its overdispersion, as in the
    Lewis-Robinson test. And the extra failures of a fresh start are not counted as an improvement.
    """
    parts = _robust_parts(histories.on_clock())
    score = _beyond_allowance(parts.sums.score.sum(), parts.start_up_allowance.sum())
    variance = parts.sums.variance * np.maximum(parts.factors, parts.lowest_factor)
    return _normal_test(float(score), variance.sum())


def robust_trend_z_per_system(histories: Histories) -> Floats:
    """Return the robust test's z for each system. It is above 0 if that is getting worse, and 0 if nothing is known.

    One system's gaps are weak evidence, so none is taken to be less clustered than the fleet.
    """
    parts = _robust_parts(histories.on_clock())
    score = _beyond_allowance(parts.sums.score, parts.start_up_allowance)
    variance = parts.sums.variance * np.maximum(parts.factors, max(parts.fleet_factor, parts.lowest_factor))
    return score / np.sqrt(np.where(variance > 0, variance, np.inf))


def sparse_fleet_rise_test(histories: Histories, power_law: PoissonFit) -> TrendTest | None:
    """Return a Wald test of the fleet's log β, if the fleet is sparse and β is above 1. Else return None.

    A system that failed once or twice says little about its trend, so the pooled β has to decide. Only a rise is
    tested, because clustering makes the pooled β too small.
    """
    is_sparse = (
        histories.system_count >= _SPARSE_FLEET_FEWEST_SYSTEMS
        and histories.total_failures <= _SPARSE_FLEET_MOST_FAILURES * np.count_nonzero(histories.failures_per_system)
    )
    if not (is_sparse and power_law.rises):
        return None
    covariances = robust_covariances(power_law.covariance, NO_OVERDISPERSION, power_law.scores, histories.weight)
    beta = power_law.slope
    # The standard error of log β is that of β divided by β.
    return _normal_test(np.log(beta) * beta, max(estimate.covariance[1, 1] for estimate in covariances))


def failures_per_half(histories: Histories) -> tuple[Floats, Floats]:
    """Return each system's failures in the first half of its observed time, and those in the second half."""
    failures = without_truncating_failures(histories.on_clock())
    is_late = failures.time > failures.ends[failures.system] * _SECOND_HALF_BEYOND
    late = failures.sum_per_system(np.where(is_late, failures.count, 0))
    return failures.failures_per_system - late, late


def _laplace_sums(observed: Histories) -> _LaplaceSums:
    """Return the sums for histories in which each system has one window that starts at 0."""
    failures = without_truncating_failures(observed)
    duration = observed.ends
    return _LaplaceSums(
        count=failures.failures_per_system,
        duration=duration,
        score=failures.sum_per_system(failures.count * failures.time) - failures.failures_per_system * duration / 2,
        variance=failures.failures_per_system * duration**2 / 12,
    )


@dataclass(frozen=True, eq=False)
class _RobustParts:
    """Laplace's sums, and the corrections that the robust test makes to them."""

    sums: _LaplaceSums
    factors: Floats  # each system's overdispersion, or the fleet's where it cannot be measured
    fleet_factor: float
    lowest_factor: float  # that the log is long enough to support
    start_up_allowance: Floats  # per system: the score that a fresh start can explain


def _robust_parts(observed: Histories) -> _RobustParts:
    sums = _laplace_sums(observed)
    factors, degrees = overdispersion_per_system(observed)
    fleet_factor = float(factors @ degrees / degrees.sum()) if degrees.any() else 1.0
    # A few gaps can look regular by chance, so a factor far below 1 is accepted only in a long log.
    lowest_factor = max(1 / (1 + degrees.sum() / _GAPS_TO_HALVE_FLOOR), _LOWEST_FLOOR)
    # A clustered process that starts just after a repair has (CV² − 1)/2 extra failures early on. That is no trend.
    # It would shift the score by T(CV² − 1)/4. A third in place of the quarter allows for short logs hiding some CV.
    allowance = np.where(sums.count > 0, -sums.duration * (fleet_factor - 1) / 3, 0)
    return _RobustParts(sums, np.where(degrees > 0, factors, fleet_factor), fleet_factor, lowest_factor, allowance)


def _beyond_allowance(score: Floats, allowance: Floats) -> Floats:
    """Return the part of a score that lies outside the range from 0 to the allowance."""
    return score - np.clip(score, np.minimum(allowance, 0), np.maximum(allowance, 0))


def _normal_test(score: float, variance: float) -> TrendTest | None:
    """Return the test of a normal score whose mean is 0 without a trend, or None if it has no variance."""
    if not variance > 0:
        return None
    z = float(score / np.sqrt(variance))
    return TrendTest(z, 2 * float(special.ndtr(-abs(z))), worsening=z > 0)
