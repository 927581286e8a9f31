"""Confidence intervals.

An interval for a positive value is formed on the log scale, and one for a probability on the logit scale. That keeps
both limits within the possible values. Each `confidence` is two-sided, such as 0.95.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy  # its optimize loads on first use, which most questions never need
from numpy.typing import ArrayLike
from scipy import special

from engine.arrays import Floats
from engine.models.inference.maximizing import jacobian

EstimateWithLimits = tuple[Floats, Floats, Floats]  # the estimate, the lower limit and the upper limit

_LARGEST_LOG = 700.0  # exp overflows a little above this
_LARGEST_LOG_FACTOR = 300  # so that an estimate times the factor is still finite
_SMALLEST_VARIANCE = 1e-300  # below this, p(1 − p) counts as 0


def critical_value(confidence: float, degrees_of_freedom: float = np.inf) -> float:
    """Return the two-sided quantile of Student's t, which by default is that of the normal distribution."""
    probability = (1 + confidence) / 2
    if np.isinf(degrees_of_freedom):
        return float(special.ndtri(probability))
    return float(special.stdtrit(degrees_of_freedom, probability))


def standard_errors(gradient: Floats, covariance: Floats) -> Floats:
    """Return the standard errors √(gᵀ Σ g) of functions of the parameters, by the delta method.

    The last axis of the gradient g runs over the parameters. Σ is their covariance.
    """
    return np.sqrt(np.maximum(((gradient @ covariance) * gradient).sum(axis=-1), 0))


def capped_exp(logarithm: ArrayLike) -> Floats:
    """Return exp(logarithm), capped so that it cannot overflow."""
    return np.exp(np.minimum(logarithm, _LARGEST_LOG))


def log_scale_interval(value: ArrayLike, se: ArrayLike, confidence: float) -> tuple[Floats, Floats]:
    """Return the limits θ·exp(±z·se/θ) of a positive estimate θ. If θ is 0, both limits are 0."""
    value = np.asarray(value, dtype=float)
    half_width = critical_value(confidence) * np.asarray(se) / np.where(value > 0, value, np.inf)
    factor = np.exp(np.minimum(half_width, _LARGEST_LOG_FACTOR))
    return value / factor, value * factor


def logit_scale_interval(probability: ArrayLike, se: ArrayLike, confidence: float) -> tuple[Floats, Floats]:
    """Return the limits of a probability p, from logit(p) ± z·se/(p(1 − p)). If p is 0 or 1, both limits equal p."""
    probability = np.clip(probability, 0.0, 1.0)
    variance = probability * (1 - probability)
    divisor = np.where(variance > _SMALLEST_VARIANCE, variance, np.inf)
    half_width = critical_value(confidence) * np.asarray(se) / divisor
    centre = special.logit(probability)
    return special.expit(centre - half_width), special.expit(centre + half_width)


@dataclass(frozen=True, eq=False)
class CovarianceEstimate:
    """One estimate of the parameters' covariance. A fit can have several, each under different assumptions."""

    covariance: Floats
    degrees_of_freedom: float = np.inf  # finite where the covariance rests on few data


def largest_half_width(gradient: Floats, covariances: tuple[CovarianceEstimate, ...], confidence: float) -> Floats:
    """Return the half-width of a delta-method interval, by whichever covariance makes it widest."""
    half_widths = [
        critical_value(confidence, estimate.degrees_of_freedom) * standard_errors(gradient, estimate.covariance)
        for estimate in covariances
    ]
    return np.max(half_widths, axis=0)


def delta_method_interval(
    function: Callable[[Floats], ArrayLike],
    parameters: Floats,
    covariances: tuple[CovarianceEstimate, ...],
    confidence: float,
) -> EstimateWithLimits:
    """Return a function of the parameters, with the widest delta-method interval that the covariances give.

    The interval is symmetric. For a positive quantity, pass a function that returns its logarithm.
    """
    value = np.asarray(function(parameters), dtype=float)
    half_width = largest_half_width(jacobian(function, parameters), covariances, confidence)
    return value, value - half_width, value + half_width


def profile_likelihood_interval(
    profile_loglik: Callable[[float], float],
    estimate: float,
    first_step: float,
    search_range: tuple[float, float],
    confidence: float,
) -> tuple[float, float]:
    """Return the two values at which a profile log-likelihood is χ²(1)/2 below its maximum.

    The search walks away from the estimate in steps that double. If the likelihood never falls that far on one side,
    the end of `search_range` is the limit.
    """
    threshold = profile_loglik(estimate) - critical_value(confidence) ** 2 / 2

    def above_threshold(value: float) -> float:
        return profile_loglik(value) - threshold

    def limit_towards(end: float) -> float:
        inside = estimate
        step = first_step
        while inside != end:
            trial = end if step >= abs(end - inside) else inside + np.sign(end - inside) * step
            if profile_loglik(trial) < threshold:
                return float(scipy.optimize.brentq(above_threshold, inside, trial, xtol=1e-4 * first_step))
            inside = trial
            step = 2 * step
        return end

    return limit_towards(search_range[0]), limit_towards(search_range[1])
