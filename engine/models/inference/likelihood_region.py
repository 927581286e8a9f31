"""The likelihood region of a model with three parameters.

The region holds all parameters whose log-likelihood is within χ²(1)/2 of the maximum. The range of any quantity over
the region is its profile-likelihood interval. So one region gives the intervals of many quantities.
"""

import numpy as np

from engine.arrays import Floats
from engine.models.inference.intervals import critical_value
from engine.models.inference.maximizing import LikelihoodMaximum, LogLikelihood
from engine.progress import SILENT, Progress

_DIRECTIONS = 200  # neighbours are about 14° apart, which shortens an interval by under 1%
_FARTHEST = 8.0  # times the Wald radius, for directions in which the likelihood never falls far enough
_MOST_STEPS = 14  # in each direction
_TOLERANCE = 3e-3  # as a share of the critical value


def likelihood_region_surface(
    loglik: LogLikelihood, maximum: LikelihoodMaximum, confidence: float, progress: Progress = SILENT
) -> Floats:
    """Return points on the surface of the likelihood region, with a row of three parameters for each."""
    z = critical_value(confidence)
    # Each of these leads from the maximum to the surface of the Wald ellipsoid.
    wald_radii = z * _even_directions() @ np.linalg.cholesky(maximum.covariance).T
    points = []
    for radius in wald_radii:
        progress.check()
        points.append(maximum.parameters + _distance_to_surface(loglik, maximum, radius, z) * radius)
    return np.array(points)


def _distance_to_surface(loglik: LogLikelihood, maximum: LikelihoodMaximum, radius: Floats, z: float) -> float:
    """Return the multiple of `radius` at which the log-likelihood is z²/2 below its maximum."""
    inside = 0.0
    outside = _FARTHEST
    distance = 1.0
    for _ in range(_MOST_STEPS):
        with np.errstate(all="ignore"):
            drop = maximum.loglik - loglik(maximum.parameters + distance * radius)
        relative_root = np.sqrt(2 * max(drop, 1e-12)) / z if np.isfinite(drop) else np.inf  # 1 on the surface
        if abs(relative_root - 1) < _TOLERANCE:
            return distance
        if relative_root < 1:
            inside = distance
        else:
            outside = distance
        # The root of the deviance is nearly linear along a ray, so dividing by it lands close.
        guess = distance / relative_root
        distance = guess if inside < guess < outside else (inside + outside) / 2
    return inside


def _even_directions() -> Floats:
    """Return unit vectors that cover the sphere evenly, as a Fibonacci lattice."""
    index = np.arange(_DIRECTIONS)
    height = 1 - (2 * index + 1) / _DIRECTIONS
    angle = index * np.pi * (3 - np.sqrt(5))
    radius = np.sqrt(1 - height**2)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])
