"""Maximising a log-likelihood, with a verdict on whether there is a maximum."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import scipy  # its optimize loads on first use, which most questions never need
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.errors import FitError
from engine.progress import SILENT, Progress

LogLikelihood = Callable[[Floats], float]
# On log parameters of rescaled data, a standard error this large means a ridge that never turns down.
_FLAT_STANDARD_ERROR = 200.0
_NO_CONVERGENCE = "The fit did not converge: these failures do not determine the model's parameters."


@dataclass(frozen=True, eq=False)
class Maximum:
    parameters: Floats
    loglik: float
    covariance: Floats


def jacobian(function: Callable[[Floats], ArrayLike], at: Floats, step: float = 1e-5) -> Floats:
    """Central differences. The last axis runs over the parameters."""
    shifts = np.eye(len(at)) * step
    slopes = [(np.asarray(function(at + shift)) - np.asarray(function(at - shift))) / (2 * step) for shift in shifts]
    return np.stack(slopes, axis=-1)


def covariance_from(information: Floats) -> Floats:
    """The inverse of an information matrix, which must be that of a true maximum."""
    if (
        not np.isfinite(information).all()
        or np.linalg.eigvalsh(information).min(initial=np.inf) < _FLAT_STANDARD_ERROR**-2
    ):
        raise FitError("The likelihood has no clear maximum: these failures do not determine the model's parameters.")
    return np.linalg.inv(information).astype(float)


def newton(
    evaluate: Callable[[Floats], tuple[float, Floats, Floats]], start: ArrayLike, fixed: tuple[int, ...] = ()
) -> Maximum:
    """For a log-likelihood that also gives its gradient and Hessian. The `fixed` parameters keep their start."""
    parameters = np.array(start, dtype=float)
    free = [index for index in range(len(parameters)) if index not in fixed]
    block = np.ix_(free, free)
    with np.errstate(all="ignore"):
        value, gradient, hessian = evaluate(parameters)
        for _ in range(80):
            if not np.isfinite(value + hessian.sum()):
                break
            sizes, axes = np.linalg.eigh(-hessian[block])
            step = axes @ (axes.T @ gradient[free] / np.maximum(abs(sizes), 1e-9))
            if step @ gradient[free] < 1e-10 + 1e-13 * abs(value):
                covariance = np.zeros(hessian.shape)
                covariance[block] = covariance_from(-hessian[block])
                return Maximum(parameters, float(value), covariance)
            for shrink in 0.3 ** np.arange(12) / max(abs(step).max() / 2, 1):
                trial = parameters.copy()
                trial[free] += shrink * step
                if (result := evaluate(trial))[0] >= value:
                    break
            else:
                break
            parameters, (value, gradient, hessian) = trial, result
    raise FitError(_NO_CONVERGENCE)


def maximize(
    loglik: LogLikelihood,
    starts: Iterable[ArrayLike],
    *,
    gradient: Callable[[Floats], Floats] | None = None,
    progress: Progress = SILENT,
) -> Maximum:
    """The best interior maximum from several starts. Parameters should be unbounded and of order 1."""

    def cost(parameters: Floats) -> float:
        progress.check()
        value = loglik(parameters)
        return -value if np.isfinite(value) else np.inf

    def slope(parameters: Floats) -> Floats:
        return -gradient(parameters) if gradient else jacobian(cost, parameters)

    with np.errstate(all="ignore"):
        climbs = [
            scipy.optimize.minimize(cost, np.asarray(start, dtype=float), jac=slope, method="BFGS") for start in starts
        ]
        best = min(climbs, key=lambda climb: climb.fun)
        curvature = jacobian(slope, best.x, 1e-4)
        covariance = covariance_from((curvature + curvature.T) / 2)
        remaining = slope(best.x)
    # Twice what one more Newton step would gain.
    if not remaining @ covariance @ remaining < 1e-4:
        raise FitError(_NO_CONVERGENCE)
    return Maximum(best.x, -float(best.fun), covariance)
