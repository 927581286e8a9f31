"""Multinomial logistic regression on sparse rows, with an L2 penalty.

For a row of features x, and a column of weights w_k for each class k, the model is

    P(k | x) = exp(x · w_k) / (1 + Σ_j exp(x · w_j))

The 1 stands for one more class, 'none of these', whose score is always 0. There is no intercept. So a row that
resembles no example is never given to the commonest class, or to the only one.

The weights have no unit. They minimise

    -Σ_i ln P(class of row i | x_i) + penalty / 2 * Σ w²
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from engine.arrays import Ints
from engine.progress import Progress

NO_CLASS = -1  # "none of these"

_MIN_PROBABILITY = 1e-12  # keeps the logarithm finite
_MAX_ITERATIONS = 60
_HISTORY_LENGTH = 5  # the steps from which L-BFGS estimates the curvature
_SUFFICIENT_DECREASE = 1e-4  # Armijo condition: a step must give this share of the fall that the gradient predicts
_STEP_DIVISOR = 4  # shortens a step that fails that condition
_MIN_SQUARED_STEP = 1e-10  # a shorter step is lost in rounding
_RELATIVE_TOLERANCE = 1e-4  # the search ends when a step lowers the loss by less than this share


class _PastStep(NamedTuple):
    """One step of L-BFGS. Textbooks call its fields s, y and s · y."""

    step: np.ndarray
    gradient_change: np.ndarray
    curvature: float


def fit(rows: csr_array, classes: Ints, class_count: int, penalty: float, progress: Progress) -> np.ndarray:
    """Return the fitted weights, with a row per feature and a column per class.

    `classes` holds the class of each row, from 0 to `class_count` - 1, or NO_CLASS.
    """
    one_hot = (classes[:, None] == np.arange(class_count)).astype(np.float32)
    transposed_rows = rows.T.tocsr()

    def loss_and_gradient(weights: np.ndarray) -> tuple[float, np.ndarray]:
        predicted = probabilities(rows, weights)
        likelihoods = np.where(classes != NO_CLASS, (predicted * one_hot).sum(axis=1), 1 - predicted.sum(axis=1))
        log_likelihood = np.log(np.maximum(likelihoods, _MIN_PROBABILITY), dtype=float).sum()
        loss = -log_likelihood + penalty / 2 * _dot(weights, weights)
        return loss, transposed_rows @ (predicted - one_hot) + penalty * weights

    return _minimize(loss_and_gradient, np.zeros((rows.shape[1], class_count), dtype=np.float32), progress)


def probabilities(rows: csr_array, weights: np.ndarray) -> np.ndarray:
    """Return P(class | row), with a column per class. What a row's sum lacks of 1 belongs to 'none of these'."""
    scores = rows @ weights
    top_scores = scores.max(axis=1, keepdims=True, initial=0)  # subtracted, so that exp cannot overflow
    odds = np.exp(scores - top_scores)
    return odds / (odds.sum(axis=1, keepdims=True) + np.exp(-top_scores))


def _minimize(
    loss_and_gradient: Callable[[np.ndarray], tuple[float, np.ndarray]], point: np.ndarray, progress: Progress
) -> np.ndarray:
    """Return the point with the least loss, by L-BFGS with a backtracking line search that starts at `point`.

    It works in single precision. SciPy's L-BFGS-B works in double, with bounds, which is slow for this many weights.
    """
    loss, gradient = loss_and_gradient(point)
    history: list[_PastStep] = []
    for iteration in range(_MAX_ITERATIONS):
        progress.update(iteration / _MAX_ITERATIONS, "Learning from the rows that have a mode")
        step = -_inverse_hessian_times(gradient, history)
        new_loss, new_gradient = loss_and_gradient(point + step)
        while new_loss > loss + _SUFFICIENT_DECREASE * _dot(step, gradient):
            step /= _STEP_DIVISOR
            if _dot(step, step) < _MIN_SQUARED_STEP:
                return point
            new_loss, new_gradient = loss_and_gradient(point + step)

        point = point + step
        gradient_change = new_gradient - gradient
        curvature = _dot(step, gradient_change)
        if loss - new_loss < _RELATIVE_TOLERANCE * new_loss or curvature <= 0:
            break
        history = [*history, _PastStep(step, gradient_change, curvature)][-_HISTORY_LENGTH:]
        loss, gradient = new_loss, new_gradient
    return point


def _inverse_hessian_times(gradient: np.ndarray, history: list[_PastStep]) -> np.ndarray:
    """Return the gradient times the estimated inverse Hessian, by the two-loop recursion of L-BFGS."""
    direction = gradient.copy()
    alphas = []
    for past in reversed(history):
        alpha = _dot(past.step, direction) / past.curvature
        direction -= alpha * past.gradient_change
        alphas.append(alpha)
    if history:
        latest = history[-1]
        direction *= latest.curvature / _dot(latest.gradient_change, latest.gradient_change)
    for past, alpha in zip(history, reversed(alphas), strict=True):
        beta = _dot(past.gradient_change, direction) / past.curvature
        direction += (alpha - beta) * past.step
    return direction


def _dot(first: np.ndarray, second: np.ndarray) -> float:
    return float(np.vdot(first, second))
