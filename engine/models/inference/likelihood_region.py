"""Profile-likelihood bounds for many quantities at once: each is the quantity's range over one likelihood region."""

import numpy as np

from engine.arrays import Floats
from engine.models.inference.intervals import critical_value
from engine.models.inference.maximizing import LogLikelihood, Maximum
from engine.progress import SILENT, Progress

_DIRECTIONS = 200  # neighbours are about 14° apart, which shortens a bound by under 1%
_FARTHEST = 8.0  # times the Wald radius, where the likelihood never falls far enough


def region_surface(loglik: LogLikelihood, top: Maximum, confidence: float, progress: Progress = SILENT) -> Floats:
    """Rows of three parameters at which the log-likelihood is χ²(1)/2 below its top."""
    z = critical_value(confidence)
    points = []
    for step in z * _even_directions() @ np.linalg.cholesky(top.covariance).T:
        progress.check()
        inside, outside, reach = 0.0, _FARTHEST, 1.0
        for _ in range(14):
            with np.errstate(all="ignore"):
                drop = top.loglik - loglik(top.parameters + reach * step)
            # The root of the deviance is nearly linear along a ray, so dividing by it lands close.
            root = np.sqrt(2 * max(drop, 1e-12)) / z if np.isfinite(drop) else np.inf
            if abs(root - 1) < 3e-3:
                break
            inside, outside = (reach, outside) if root < 1 else (inside, reach)
            guess = reach / root
            reach = guess if inside < guess < outside else (inside + outside) / 2
        else:
            reach = inside
        points.append(top.parameters + reach * step)
    return np.array(points)


def _even_directions() -> Floats:
    """A Fibonacci lattice on the sphere."""
    index = np.arange(_DIRECTIONS)
    height, angle = 1 - (2 * index + 1) / _DIRECTIONS, index * np.pi * (3 - np.sqrt(5))
    radius = np.sqrt(1 - height**2)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])
