"""Confidence bounds: on the log scale for positive values, on the logit scale for probabilities."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy  # its optimize loads on first use, which most questions never need
from numpy.typing import ArrayLike
from scipy import special

from engine.arrays import Floats
from engine.models.inference.maximizing import jacobian

Bounded = tuple[Floats, Floats, Floats]  # estimate, lower, upper
_LARGEST_LOG = 700.0


def critical_value(confidence: float, degrees_of_freedom: float = np.inf) -> float:
    """Two-sided, from Student's t or the normal distribution."""
    tail = (1 + confidence) / 2
    return float(special.ndtri(tail) if np.isinf(degrees_of_freedom) else special.stdtrit(degrees_of_freedom, tail))


def standard_errors(gradient: Floats, covariance: Floats) -> Floats:
    """The delta method. The gradient's last axis runs over the parameters."""
    return np.sqrt(np.maximum(((gradient @ covariance) * gradient).sum(axis=-1), 0))


def bounded_exp(logarithm: ArrayLike) -> Floats:
    return np.exp(np.minimum(logarithm, _LARGEST_LOG))


def log_bounds(value: ArrayLike, se: ArrayLike, confidence: float) -> tuple[Floats, Floats]:
    """θ·exp(±z·se/θ). A value of 0 is its own bounds."""
    value = np.asarray(value, dtype=float)
    factor = np.exp(np.minimum(critical_value(confidence) * np.asarray(se) / np.where(value > 0, value, np.inf), 300))
    return value / factor, value * factor


def logit_bounds(probability: ArrayLike, se: ArrayLike, confidence: float) -> tuple[Floats, Floats]:
    """Bounds within [0, 1]. A probability of 0 or 1 is its own bounds."""
    probability = np.clip(probability, 0.0, 1.0)
    spread = probability * (1 - probability)
    half_width = critical_value(confidence) * np.asarray(se) / np.where(spread > 1e-300, spread, np.inf)
    centre = special.logit(probability)
    return special.expit(centre - half_width), special.expit(centre + half_width)


@dataclass(frozen=True, eq=False)
class Spread:
    """One estimate of the parameters' covariance."""

    covariance: Floats
    degrees_of_freedom: float = np.inf


def delta_bounds(
    function: Callable[[Floats], ArrayLike], parameters: Floats, spreads: tuple[Spread, ...], confidence: float
) -> Bounded:
    """A function's value, lower and upper bound on its own scale, by the widest of the spreads."""
    value, gradient = np.asarray(function(parameters), dtype=float), jacobian(function, parameters)
    half_widths = [
        critical_value(confidence, spread.degrees_of_freedom) * standard_errors(gradient, spread.covariance)
        for spread in spreads
    ]
    half_width = np.max(half_widths, axis=0)
    return value, value - half_width, value + half_width


def profile_bounds(
    profile: Callable[[float], float], best: float, step: float, limits: tuple[float, float], confidence: float
) -> tuple[float, float]:
    """Where a profile log-likelihood falls χ²/2 below its top. A side on which it never does ends at its limit."""
    level = profile(best) - critical_value(confidence) ** 2 / 2

    def crossing(limit: float) -> float:
        inside, stride = best, step
        while inside != limit:
            outside = limit if stride >= abs(limit - inside) else inside + np.sign(limit - inside) * stride
            if profile(outside) < level:
                return float(scipy.optimize.brentq(lambda x: profile(x) - level, inside, outside, xtol=1e-4 * step))
            inside, stride = outside, 2 * stride
        return limit

    return crossing(limits[0]), crossing(limits[1])
