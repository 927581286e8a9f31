"""Life regression, also called the accelerated failure time model. A factor stretches or shrinks every life alike.

    log t = xβ + σ·w

t is a unit's life, in the log's unit of age, and x holds its factors and a 1 for the intercept. w follows the standard
form of a log-location-scale distribution, such as the Weibull or the lognormal. exp(β) is a ratio of lives. σ has no
unit, and the Weibull shape is 1/σ.

The fit is by maximum likelihood. It allows right, left and interval censoring, late entry and counts.
docs/questions/drivers.md states how the confidence intervals are formed.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import FitError
from engine.models.factors.design_matrix import with_intercept
from engine.models.factors.estimates import RegressionEstimate
from engine.models.inference.intervals import CovarianceEstimate
from engine.models.inference.maximizing import maximize_by_newton
from engine.models.life.families import DistributionFamily
from engine.progress import SILENT, Progress

_SPARE_FAILURES = 2  # needed beyond one for each coefficient, to estimate σ
_LARGEST_EXPONENT = 300  # exp() of this can still be squared without overflow


@dataclass(frozen=True, eq=False)
class CensoredLives:
    """What is known of each life: it ended at an age in (lower, upper].

    If the two are equal, the age is exact. If `upper` is infinite, the unit was still running at `lower`.
    """

    entry: Floats  # the age at which observation began
    lower: Floats
    upper: Floats
    weight: Floats  # how many units the row stands for

    def select(self, rows: Bools) -> "CensoredLives":
        """Return the lives in these rows."""
        return CensoredLives(self.entry[rows], self.lower[rows], self.upper[rows], self.weight[rows])


@dataclass(frozen=True, eq=False)
class LifeRegressionFit:
    """A fitted life regression."""

    estimate: RegressionEstimate  # its last coefficient is the intercept
    family: DistributionFamily
    sigma: float
    loglik: float  # of the ages, not of their logarithms


def fit_life_regression(
    lives: CensoredLives, design: Floats, family: DistributionFamily, progress: Progress = SILENT
) -> LifeRegressionFit:
    """Return the maximum-likelihood fit. The columns of `design` must be centred, and of order 1."""
    design = with_intercept(design)
    coefficient_count = design.shape[1]
    failures = float(lives.weight[np.isfinite(lives.upper)].sum())
    failures_needed = coefficient_count + _SPARE_FAILURES
    if failures < failures_needed:
        raise FitError(f"These factors need at least {failures_needed} failures, and there are {failures:.0f}.")

    likelihood = _LifeLikelihood(lives, design, family, progress)
    best = maximize_by_newton(likelihood.evaluate, likelihood.starting_parameters(failures))
    covariance = best.covariance[:-1, :-1]
    degrees_of_freedom = failures - coefficient_count
    # This makes the confidence intervals exact for complete lognormal lives, and close for the rest.
    corrected = CovarianceEstimate(covariance * failures / degrees_of_freedom, degrees_of_freedom)
    return LifeRegressionFit(
        estimate=RegressionEstimate(best.parameters[:-1], covariance, (corrected,)),
        family=family,
        sigma=float(np.exp(best.parameters[-1])),
        loglik=best.loglik - likelihood.sum_of_exact_log_ages(),
    )


class _LifeLikelihood:
    """The log-likelihood of the log ages. Its parameters are β, with the intercept last, and then log σ."""

    def __init__(self, lives: CensoredLives, design: Floats, family: DistributionFamily, progress: Progress) -> None:
        self._lives = lives
        self._design = design
        self._family = family
        self._progress = progress
        with np.errstate(divide="ignore"):
            self._log_entry, self._log_lower, self._log_upper = np.log([lives.entry, lives.lower, lives.upper])
        self._has_failed = np.isfinite(lives.upper)
        self._is_exact = self._log_lower == self._log_upper
        self._is_interval = self._has_failed & ~self._is_exact
        self._is_survivor = ~self._has_failed & (lives.lower > 0)
        self._enters_late = lives.entry > 0

    def starting_parameters(self, failures: float) -> Floats:
        """Return a first guess: no effects, the mean life of an exponential fit, and a σ of at least 1."""
        lives = self._lives
        last_age = np.where(self._has_failed, lives.upper, lives.lower)
        parameters = np.zeros(self._design.shape[1] + 1)
        parameters[-2] = np.log(lives.weight @ last_age / failures)
        parameters[-1] = np.log(max(self._log_upper[self._has_failed].std(), 1.0))
        return parameters

    def sum_of_exact_log_ages(self) -> float:
        """Return the amount by which the log-likelihood of the log ages exceeds that of the ages."""
        return float(self._lives.weight[self._is_exact] @ self._log_lower[self._is_exact])

    def evaluate(self, parameters: Floats) -> tuple[float, Floats, Floats]:
        """Return the log-likelihood, its gradient and its Hessian."""
        self._progress.check()
        design = self._design
        log_sigma = parameters[-1]
        sigma = np.exp(log_sigma)
        mu = design @ parameters[:-1]
        loglik, slope, slope_w, curvature, curvature_w, curvature_ww = self._row_terms(mu, sigma) * self._lives.weight
        exact_failures = self._lives.weight[self._is_exact].sum()  # the density of each has a factor 1/σ

        gradient = np.append(-design.T @ slope / sigma, -slope_w.sum() - exact_failures)
        hessian = np.empty((len(parameters), len(parameters)))
        hessian[:-1, :-1] = design.T @ (design * curvature[:, None]) / sigma**2
        hessian[-1, :-1] = hessian[:-1, -1] = design.T @ (curvature_w + slope) / sigma
        hessian[-1, -1] = (curvature_ww + slope_w).sum()
        return float(loglik.sum() - exact_failures * log_sigma), gradient, hessian

    def _row_terms(self, mu: Floats, sigma: float) -> Floats:
        """Return six arrays with an entry for each life: ℓ, ℓ′, ℓ′w, ℓ″, ℓ″w and ℓ″w².

        ℓ is the life's log-likelihood, and the derivatives are in w = (log t − μ)/σ. A change in μ moves w by a
        constant, and a change in log σ moves it in proportion to w. So these six give every derivative of the fit.
        """
        family = self._family
        contributions = (
            (self._is_exact, self._log_lower, 1, family.log_density),
            (self._is_survivor, self._log_lower, 1, family.log_survival),
            (self._enters_late, self._log_entry, -1, family.log_survival),  # conditional on living until the entry
        )
        terms = np.zeros((6, len(mu)))
        for rows, log_ages, sign, log_function in contributions:
            w = (log_ages[rows] - mu[rows]) / sigma
            loglik, slope, curvature = log_function(w)
            terms[:, rows] += sign * np.array([loglik, slope, slope * w, curvature, curvature * w, curvature * w * w])

        rows = self._is_interval
        w_lower = (self._log_lower[rows] - mu[rows]) / sigma
        w_upper = (self._log_upper[rows] - mu[rows]) / sigma
        terms[:, rows] += _interval_terms(family, w_lower, w_upper)
        return terms


def _interval_terms(family: DistributionFamily, w_lower: Floats, w_upper: Floats) -> Floats:
    """Return the six arrays of `_row_terms` for ℓ = log(S(w_lower) − S(w_upper)), where S is the survival function.

    `w_lower` is −∞ for a left-censored life.
    """
    is_left_censored = np.isinf(w_lower)
    w_lower = np.where(is_left_censored, 0, w_lower)
    hazard_before = np.where(is_left_censored, 0, family.cumulative_hazard(w_lower))
    loglik = np.log(-np.expm1(hazard_before - family.cumulative_hazard(w_upper))) - hazard_before

    # First the derivatives of the probability P, each divided by P. Both ends of the interval add to them.
    lower_sign = np.where(is_left_censored, 0.0, -1.0)
    derivatives = np.zeros((5, len(w_lower)))
    for w, sign in ((w_lower, lower_sign), (w_upper, 1.0)):
        log_density, log_density_slope, _ = family.log_density(w)
        slope = sign * np.exp(np.minimum(log_density - loglik, _LARGEST_EXPONENT))
        curvature = slope * log_density_slope
        derivatives += [slope, slope * w, curvature, curvature * w, curvature * w * w]
    # Then (log P)″ = P″/P − (P′/P)².
    slope, slope_w = derivatives[:2]
    derivatives[2:] -= [slope**2, slope * slope_w, slope_w**2]
    return np.vstack([loglik, derivatives])
