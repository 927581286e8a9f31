"""Overdispersion of a fleet's failures, measured from the gaps between them.

Real failures come in clusters, and machines differ. Both make counts vary more than those of a Poisson process, so
Poisson confidence intervals are too narrow. This module measures the clustering, and widens the covariance of a fit.
See docs/questions/trend.md.

For counts by month or week, see engine/models/overdispersion.py.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.models.inference.intervals import CovarianceEstimate
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import PoissonFit, RateModel

FEWEST_SYSTEMS_FOR_SANDWICH = 8  # fewer say too little about the variance between systems
_FEWEST_GAP_DEGREES = 2  # of freedom; with fewer, the failures are taken to be Poisson
_START_UP_LAMBDA = 0.3  # the Λ at which the extra failures of a fresh start are taken to fall


@dataclass(frozen=True)
class Overdispersion:
    """The overdispersion factor φ, by which Poisson variances are multiplied.

    φ is 1 for a Poisson process, and above 1 for clustered failures. In a long log it is the squared coefficient of
    variation of the gaps between failures.
    """

    factor: float
    degrees_of_freedom: float  # of the estimate of φ


NO_OVERDISPERSION = Overdispersion(1.0, np.inf)


def overdispersion_per_system(histories: Histories) -> tuple[Floats, Floats]:
    """Return each system's overdispersion factor φ, and the degrees of freedom of that estimate.

        φ = (m ΣD² − 1)(m + 1)/(m − 1)

    The system has m gaps, and D is a gap's share of their sum. ΣD² is Greenwood's statistic. Each system is compared
    only with itself, so different rates do not look like clustering. A count of k failures adds k − 1 gaps of length 0.
    Where φ cannot be measured it is 1, with 0 degrees of freedom.
    """
    gaps = histories.gaps()
    m = histories.failures_per_system
    gap_sum = histories.sum_per_system(gaps)
    measurable = (m > 1) & (gap_sum > 0) & (histories.weight == 1)
    greenwood = histories.sum_per_system(gaps**2) / np.where(measurable, gap_sum, 1) ** 2
    factor = (m * greenwood - 1) * (m + 1) / np.maximum(m - 1, 1)
    return np.where(measurable, np.maximum(factor, 0), 1.0), np.where(measurable, m - 1, 0.0)


def effective_degrees_of_freedom(gap_degrees: float) -> float:
    """Return the degrees of freedom for a t or F test whose variance comes from gaps between failures.

    Gaps are skewed, so their variance is only about a quarter as precise as that of normal values.
    """
    return max(gap_degrees / 4, 3.0)


def measure_overdispersion(detrended: Histories) -> Overdispersion:
    """Return the overdispersion of a fleet: the mean φ of its systems, weighted by their degrees of freedom.

    A trend would look like clustering, so take it out first with `histories.on_clock(fit.cumulative)`.
    """
    factors, degrees = overdispersion_per_system(detrended)
    if degrees.sum() < _FEWEST_GAP_DEGREES:
        return NO_OVERDISPERSION
    return Overdispersion(float(factors @ degrees / degrees.sum()), effective_degrees_of_freedom(float(degrees.sum())))


def robust_covariances(
    covariance: Floats, overdispersion: Overdispersion, scores: Floats, weight: Floats
) -> tuple[CovarianceEstimate, ...]:
    """Return the estimates of a fit's covariance. A confidence interval should use the widest.

    The first is the model's covariance Σ. Clustered failures add φ·Σ. A large enough fleet adds the sandwich estimate
    Σ B Σ, which allows for systems that differ. B is the scatter of the `scores`, which have a row per system.
    """
    estimates = [CovarianceEstimate(covariance)]
    if overdispersion.factor > 1:
        estimates.append(CovarianceEstimate(covariance * overdispersion.factor, overdispersion.degrees_of_freedom))
    systems = len(scores)
    if systems >= FEWEST_SYSTEMS_FOR_SANDWICH:
        between_systems = scores.T @ (scores / weight[:, None]) * systems / (systems - 1)
        estimates.append(CovarianceEstimate(covariance @ between_systems @ covariance, systems - 1))
    return tuple(estimates)


def start_up_failures(fit: PoissonFit, histories: Histories, overdispersion: Overdispersion) -> Floats:
    """Return the extra early failures of each system that was observed from age 0.

    A clustered process that starts just after a repair opens with a cluster. That adds (φ − 1)/2 failures on average,
    but here never more than the fit expects in all.
    """
    from_new = histories.starts == 0
    per_unit = np.minimum((overdispersion.factor - 1) / 2, fit.cumulative(histories.ends[from_new]))
    return per_unit * histories.weight[from_new]


def start_up_bias(fit: PoissonFit, histories: Histories, overdispersion: Overdispersion) -> Floats:
    """Return the bias that the extra early failures cause in a power law's level and slope.

    They make β too low, here by at most a half. One system hardly feels that, but in a fleet the errors add up.
    """
    if fit.model is not RateModel.POWER_LAW or histories.system_count < 2 or overdispersion.factor <= 1:
        return np.zeros(2)
    expected = np.maximum(fit.cumulative(histories.ends[histories.starts == 0]), 1e-300)
    extra_failures = start_up_failures(fit, histories, overdispersion)
    early_lambda = np.minimum(_START_UP_LAMBDA, _START_UP_LAMBDA * expected)
    # A failure moves the slope by the slope's variance times the failure's x − centre.
    early_x = np.log(early_lambda / fit.cumulative(fit.scale)) / fit.slope - fit.centre
    slope_bias = fit.covariance[1, 1] * (extra_failures @ early_x)
    return np.array([0, np.clip(slope_bias, -0.5 * fit.slope, 0)])
