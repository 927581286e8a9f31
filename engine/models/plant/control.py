"""Control charts: limits that say whether one period is unusual, and a CUSUM for a slow drift.

Each array has one entry per period. The exposure can be in any unit. docs/questions/month.md describes the method.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.models.overdispersion import (
    MONTHLY_AUTOCORRELATION_FACTOR,
    moving_range_sigma,
    pearson_residuals,
    variance_inflation,
)

FEWEST_EARLIER_PERIODS = 6  # periods, to set control limits
FEWEST_PERIODS_FOR_DRIFT = 12  # periods in all

_THREE_SIGMA_TAIL = 0.00135  # the probability that a normal value lies over three standard deviations above its mean
_AMOUNT_ALPHA = 0.01  # on each side
_LEAST_SIGMA = 0.03  # of the mean cube root, so that nearly equal periods do not make every small change unusual

# The CUSUM works in standard deviations.
_CUSUM_ALLOWANCE = 0.5
_CUSUM_LIMIT = 5.0
_LARGEST_CUSUM_STEP = 3  # below the limit, so that one wild period is no drift
_MOST_WATCHED_PERIODS = 12


@dataclass(frozen=True)
class LaneyLimits:
    """The limits of Laney's U′ chart (2002). A period with the expected count μ has the limits μ ± 3·σz·√μ."""

    rate: float  # failures per unit of exposure
    sigma_z: float  # the square root of the dispersion: 1 for Poisson counts

    def of(self, exposure: Floats) -> tuple[Floats, Floats]:
        """Return the lower and upper limits of the counts in periods with this exposure.

        A small count is skewed, so the upper limit is never below the exact Poisson one.
        """
        mean = self.rate * exposure
        half_width = 3 * self.sigma_z * np.sqrt(mean)
        poisson_limit = np.ceil(np.nan_to_num(special.pdtrik(1 - _THREE_SIGMA_TAIL, mean)))
        return np.maximum(mean - half_width, 0), np.maximum(mean + half_width, poisson_limit)


def laney_limits(counts: Floats, exposure: Floats) -> LaneyLimits:
    """Return the control limits that these earlier periods set."""
    rate = float(counts.sum() / exposure.sum())
    expected = rate * exposure
    residuals = pearson_residuals(counts, expected, np.maximum(expected, 1e-12))
    return LaneyLimits(rate, max(moving_range_sigma(residuals), 1.0))


def amount_limits(amounts: Floats, exposure: Floats, of_exposure: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the usual amount and its lower and upper limits, for periods whose exposure is `of_exposure`.

    A period's downtime is a skewed sum. The cube root of such a sum is nearly normal (Wilson and Hilferty 1931). With
    y = (amount / exposure)^(1/3) in the n earlier periods, the limits are the prediction interval
    mean(y) ± t · s · √(1 + 1/n), cubed and multiplied by the exposure. As in Laney's chart, s is the mean moving range
    of y over 1.128, so that a lasting change in the past does not widen the limits.
    """
    roots = np.cbrt(amounts / exposure)
    n = len(amounts)
    sigma = max(moving_range_sigma(roots), _LEAST_SIGMA * roots.mean())
    half_width = special.stdtrit(n - 1, 1 - _AMOUNT_ALPHA) * sigma * np.sqrt(1 + 1 / n)
    lower = max(roots.mean() - half_width, 0) ** 3
    upper = (roots.mean() + half_width) ** 3
    return amounts.sum() / exposure.sum() * of_exposure, lower * of_exposure, upper * of_exposure


@dataclass(frozen=True, eq=False)
class Drift:
    """The two cumulative sums of a CUSUM and their limit, in standard deviations."""

    first: int  # the period with which the sums begin; those before it are the baseline
    rising: Floats
    falling: Floats
    limit: float

    @property
    def direction(self) -> int:
        """Return 1 if the last period is in an upward drift, -1 if it is in a downward one, and otherwise 0."""
        return int(self.rising[-1] > self.limit) - int(self.falling[-1] > self.limit)

    @property
    def since(self) -> int:
        """Return the period with which the drift began: the first after its sum was last 0."""
        sums = self.rising if self.direction > 0 else self.falling
        return self.first + int(np.flatnonzero(np.append(0, sums) == 0)[-1])


def cusum(counts: Floats, exposure: Floats, *, is_share: bool = False, series_count: int = 1) -> Drift:
    """Return the CUSUM (Page 1954) of the last periods against the baseline before them.

        S = max(0, previous S + z − 0.5)

    z is a period's distance from the baseline rate, in standard deviations. With `is_share`, the counts are one mode's
    failures and `exposure` is the count of all modes. The last argument is the number of series that are watched
    together. The limit rises with its logarithm, so that more series do not give more false alarms.
    """
    baseline = len(counts) - min(_MOST_WATCHED_PERIODS, len(counts) // 2)
    if is_share:
        rate = (counts[:baseline].sum() + 0.5) / (exposure[:baseline].sum() + 1)
        unit_variance = rate * (1 - rate)
        autocorrelation_factor = 1.0  # the plant's good and bad months cancel in a share
    else:
        rate = (counts[:baseline].sum() + 0.5) / exposure[:baseline].sum()
        unit_variance = rate
        autocorrelation_factor = MONTHLY_AUTOCORRELATION_FACTOR
    residuals = pearson_residuals(counts, rate * exposure, unit_variance * np.maximum(exposure, 1e-12))
    dispersion = max(residuals[:baseline].std(ddof=1), moving_range_sigma(residuals)) ** 2
    # The second factor allows for the error in the baseline rate.
    sigma = np.sqrt(variance_inflation(dispersion, autocorrelation_factor) * (1 + 2 / baseline))
    z = np.clip(residuals[baseline:] / sigma, -_LARGEST_CUSUM_STEP, _LARGEST_CUSUM_STEP)
    return Drift(baseline, _upward_sums(z), _upward_sums(-z), _CUSUM_LIMIT + float(np.log(series_count)))


def _upward_sums(z: Floats) -> Floats:
    """Return the running sums of z less the allowance, which restart whenever they would fall below 0."""
    running = np.cumsum(z - _CUSUM_ALLOWANCE)
    return running - np.minimum.accumulate(np.minimum(running, 0))
