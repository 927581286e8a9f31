"""Multinomial logistic regression on sparse rows.

It has no intercept, and one more class, 'none of these', whose score is always 0. So a row that resembles no example
is never given to the commonest class, or to the only one.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from engine.arrays import Ints
from engine.progress import Progress

_STEPS, _REMEMBERED_STEPS = 60, 5


def fit(rows: Any, classes: Ints, count: int, penalty: float, progress: Progress) -> np.ndarray:
    """The weights, a column per class. A class of -1 is none of these. `penalty` multiplies half their squares."""
    truth = (classes[:, None] == np.arange(count)).astype(np.float32)
    columns = rows.T.tocsr()

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        chances = probabilities(rows, weights)
        own = np.where(classes >= 0, (chances * truth).sum(axis=1), 1 - chances.sum(axis=1))
        value = -np.log(np.maximum(own, 1e-12), dtype=float).sum() + penalty / 2 * _dot(weights, weights)
        return value, columns @ (chances - truth) + penalty * weights

    return _minimize(loss, np.zeros((rows.shape[1], count), dtype=np.float32), progress)


def probabilities(rows: Any, weights: np.ndarray) -> np.ndarray:
    scores = rows @ weights
    top = scores.max(axis=1, keepdims=True, initial=0)
    odds = np.exp(scores - top)
    return odds / (odds.sum(axis=1, keepdims=True) + np.exp(-top))


def _minimize(
    loss: Callable[[np.ndarray], tuple[float, np.ndarray]], point: np.ndarray, progress: Progress
) -> np.ndarray:
    """L-BFGS in single precision. SciPy's works in double, with bounds, which is slow for this many weights."""
    value, slope = loss(point)
    history: list[tuple[np.ndarray, np.ndarray, float]] = []
    for done in range(_STEPS):
        progress.update(done / _STEPS, "Learning from the rows that have a mode")
        step = -_newton_step(slope, history)
        while (trial := loss(point + step))[0] > value + 1e-4 * _dot(step, slope):
            step /= 4
            if _dot(step, step) < 1e-10:
                return point
        change, gain = trial[1] - slope, value - trial[0]
        point, (value, slope) = point + step, trial
        if gain < 1e-4 * value or (curvature := _dot(step, change)) <= 0:
            break
        history = [*history, (step, change, curvature)][-_REMEMBERED_STEPS:]
    return point


def _newton_step(slope: np.ndarray, history: list[tuple[np.ndarray, np.ndarray, float]]) -> np.ndarray:
    direction, shares = slope.copy(), []
    for step, change, curvature in reversed(history):
        shares.append(_dot(step, direction) / curvature)
        direction -= shares[-1] * change
    if history:
        _, change, curvature = history[-1]
        direction *= curvature / _dot(change, change)
    for (step, change, curvature), share in zip(history, reversed(shares), strict=True):
        direction += (share - _dot(change, direction) / curvature) * step
    return direction


def _dot(first: np.ndarray, second: np.ndarray) -> float:
    return float(np.vdot(first, second))
