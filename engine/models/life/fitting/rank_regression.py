"""Median rank regression: least squares on probability paper."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.errors import FitError
from engine.models.life.families import DistributionFamily
from engine.models.life.sample import LifeSample

NO_RANK = "a failure whose age or cause is not known exactly has no rank"
_MOST_FAILURES = 50_000  # each needs a median of a beta distribution, which is slow


@dataclass(frozen=True, eq=False)
class RankRegression:
    """The two least squares lines log t = μ + σ·Φ⁻¹(F) through the failures. Each is given as μ and log σ.

    F is the exact median rank: the median of Beta(r, n + 1 − r), for the rank r among n units. The ranks have
    Johnson's adjustment for suspensions.
    """

    on_x: Floats  # RRX: the errors are in the ages
    on_y: Floats  # RRY: the errors are in the ranks
    correlation: float


def rank_regression(sample: LifeSample, family: DistributionFamily) -> RankRegression:
    """Return both regression lines. Each of several failures at one age is a point of its own.

    If the sample cannot be ranked, the FitError holds the reason, as a clause for the caller's sentence.
    """
    if len(sample.intervals) or (sample.failed_weights % 1).any():
        raise FitError(NO_RANK)
    if sample.has_late_entry:
        raise FitError("units that entered late have no rank, since those that failed before them were never seen")
    if sample.failure_count > _MOST_FAILURES:
        raise FitError(f"it takes at most {_MOST_FAILURES:,} failures")
    ages = np.sort(np.repeat(sample.failed_ages, sample.failed_weights.astype(int)))
    if ages[0] == ages[-1]:
        raise FitError("it needs failures at two different ages")
    log_ages = np.log(ages)
    w = family.quantile(_median_ranks(ages, sample))
    (log_age_variance, covariance), (_, w_variance) = np.cov(log_ages, w)

    def line_through_means(sigma: float) -> Floats:
        return np.array([log_ages.mean() - sigma * w.mean(), np.log(sigma)])

    return RankRegression(
        on_x=line_through_means(covariance / w_variance),
        on_y=line_through_means(log_age_variance / covariance),
        correlation=float(covariance / np.sqrt(log_age_variance * w_variance)),
    )


def _median_ranks(ages: Floats, sample: LifeSample) -> Floats:
    """Return the median rank of each of the sorted failure ages. A suspension at a failure's age comes after it."""
    failures_before = np.searchsorted(ages, sample.censored_ages, "right")
    suspended_so_far = np.cumsum(np.bincount(failures_before, sample.censored_weights, len(ages) + 1))
    units = len(ages) + suspended_so_far[-1]
    at_risk = units - np.arange(len(ages)) - suspended_so_far[:-1]
    adjusted_ranks = (units + 1) * (1 - np.cumprod(at_risk / (at_risk + 1)))
    return special.betaincinv(adjusted_ranks, units + 1 - adjusted_ranks, 0.5)
