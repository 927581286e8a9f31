"""Maximising a log-likelihood. Where it has no clear maximum, a FitError says so."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import scipy  # its optimize loads on first use, which most questions never need
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.errors import FitError
from engine.progress import SILENT, Progress

LogLikelihood = Callable[[Floats], float]
LoglikWithDerivatives = tuple[float, Floats, Floats]  # the log-likelihood, its gradient and its Hessian

# On log parameters of rescaled data, a standard error this large means a ridge that never turns down.
_FLAT_STANDARD_ERROR = 200.0
_MOST_NEWTON_STEPS = 80
_LONGEST_NEWTON_STEP = 2  # in any one parameter
_STEP_SHARES = 0.3 ** np.arange(12)  # of a full step, tried in turn
# The decrement is twice what one more Newton step would gain. A search has converged when it is below these.
_NEWTON_DECREMENT = 1e-10
_NEWTON_RELATIVE_DECREMENT = 1e-13  # times the log-likelihood, to allow for rounding in a large log
_BFGS_DECREMENT = 1e-4
_NO_CONVERGENCE = "The fit did not converge: these failures do not determine the model's parameters."


@dataclass(frozen=True, eq=False)
class LikelihoodMaximum:
    """The maximum-likelihood estimates, the log-likelihood there, and the covariance of the estimates."""

    parameters: Floats
    loglik: float
    covariance: Floats


def jacobian(function: Callable[[Floats], ArrayLike], at: Floats, step: float = 1e-5) -> Floats:
    """Return a function's derivatives at a point, by central differences. The last axis runs over the parameters."""
    shifts = np.eye(len(at)) * step
    slopes = [(np.asarray(function(at + shift)) - np.asarray(function(at - shift))) / (2 * step) for shift in shifts]
    return np.stack(slopes, axis=-1)


def covariance_from_information(information: Floats) -> Floats:
    """Return the inverse of an information matrix. Raise FitError if the likelihood is flat in some direction."""
    if (
        not np.isfinite(information).all()
        or np.linalg.eigvalsh(information).min(initial=np.inf) < _FLAT_STANDARD_ERROR**-2
    ):
        raise FitError("The likelihood has no clear maximum: these failures do not determine the model's parameters.")
    return np.linalg.inv(information).astype(float)


def maximize_by_newton(
    evaluate: Callable[[Floats], LoglikWithDerivatives], start: ArrayLike, fixed: tuple[int, ...] = ()
) -> LikelihoodMaximum:
    """Return the maximum of a log-likelihood whose gradient and Hessian are known, by Newton's method.

    The parameters whose indices are in `fixed` keep their start values, and get a variance of 0.
    """
    parameters = np.array(start, dtype=float)
    free = [index for index in range(len(parameters)) if index not in fixed]
    free_block = np.ix_(free, free)
    with np.errstate(all="ignore"):
        loglik, gradient, hessian = evaluate(parameters)
        for _ in range(_MOST_NEWTON_STEPS):
            if not np.isfinite(loglik + hessian.sum()):
                break
            # With the absolute eigenvalues, the step goes uphill even where the likelihood is not concave.
            eigenvalues, eigenvectors = np.linalg.eigh(-hessian[free_block])
            step = eigenvectors @ (eigenvectors.T @ gradient[free] / np.maximum(abs(eigenvalues), 1e-9))
            if step @ gradient[free] < _NEWTON_DECREMENT + _NEWTON_RELATIVE_DECREMENT * abs(loglik):
                covariance = np.zeros(hessian.shape)
                covariance[free_block] = covariance_from_information(-hessian[free_block])
                return LikelihoodMaximum(parameters, float(loglik), covariance)
            parameters, (loglik, gradient, hessian) = _step_uphill(evaluate, parameters, loglik, free, step)
    raise FitError(_NO_CONVERGENCE)


def _step_uphill(
    evaluate: Callable[[Floats], LoglikWithDerivatives],
    parameters: Floats,
    loglik: float,
    free: list[int],
    step: Floats,
) -> tuple[Floats, LoglikWithDerivatives]:
    """Return the next parameters and their evaluation. The step is shortened until the likelihood does not fall."""
    for share in _STEP_SHARES / max(abs(step).max() / _LONGEST_NEWTON_STEP, 1):
        trial = parameters.copy()
        trial[free] += share * step
        evaluation = evaluate(trial)
        if evaluation[0] >= loglik:
            return trial, evaluation
    raise FitError(_NO_CONVERGENCE)


def maximize_by_bfgs(
    loglik: LogLikelihood,
    starts: Iterable[ArrayLike],
    *,
    gradient: Callable[[Floats], Floats] | None = None,
    progress: Progress = SILENT,
) -> LikelihoodMaximum:
    """Return the highest maximum that the BFGS method finds from several starts.

    The parameters should be unbounded and of order 1. Without a `gradient`, the derivatives are numerical.
    """

    def cost(parameters: Floats) -> float:
        progress.check()
        value = loglik(parameters)
        return -value if np.isfinite(value) else np.inf

    def cost_gradient(parameters: Floats) -> Floats:
        return -gradient(parameters) if gradient else jacobian(cost, parameters)

    with np.errstate(all="ignore"):
        results = [
            scipy.optimize.minimize(cost, np.asarray(start, dtype=float), jac=cost_gradient, method="BFGS")
            for start in starts
        ]
        best = min(results, key=lambda result: result.fun)
        information = jacobian(cost_gradient, best.x, 1e-4)
        covariance = covariance_from_information((information + information.T) / 2)
        final_gradient = cost_gradient(best.x)
    decrement = final_gradient @ covariance @ final_gradient
    if not decrement < _BFGS_DECREMENT:  # also if it is NaN
        raise FitError(_NO_CONVERGENCE)
    return LikelihoodMaximum(best.x, -float(best.fun), covariance)
