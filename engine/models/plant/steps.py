"""Did one series step up or down against the plant's own calendar? Many series are searched at once."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints
from engine.models.plant.lulls import two_rate_deviance
from engine.models.plant.trends import LINGERING

SHORTEST = 3  # periods on either side
_POOLED_FREEDOM = 24
_PLAIN_SCATTER = 1.3  # dispersion up to this is too likely by chance to be taken for lingering spells


@dataclass(frozen=True, eq=False)
class Steps:
    """Per series. `p` allows for the search over periods, but not for the number of series."""

    cut: Ints
    p: Floats
    ratio: Floats
    dispersion: Floats


def best_steps(counts: Floats, expected: Floats, share: Floats, lingering: float = LINGERING) -> Steps:
    """Series by period. `share` is each one's part of the calendar that it is compared with."""
    expected = expected * (counts.sum(axis=1) / np.maximum(expected.sum(axis=1), 1e-300))[:, None]
    is_active = expected > 0.05 * expected.mean(axis=1, keepdims=True)
    y, e, n = (np.cumsum(own, axis=1) for own in (counts, expected, is_active))
    (y1, y2), (e1, e2), (n1, n2) = ((own[:, :-1], own[:, -1:] - own[:, :-1]) for own in (y, e, n))
    is_open = (np.minimum(n1, n2) >= SHORTEST) & (np.minimum(e1, e2) >= 1.5)
    deviance = np.where(is_open, two_rate_deviance(y1, e1, y2, e2), 0)
    best, rows = deviance.argmax(axis=1), np.arange(len(counts))
    before, after = ((own[rows, best] + 0.5) / (part[rows, best] + 0.5) for own, part in ((y1, e1), (y2, e2)))
    fitted = expected * np.where(np.arange(counts.shape[1]) > best[:, None], after[:, None], before[:, None])
    others = np.maximum(1 - share, 0.02)
    squares = (is_active * (counts - fitted) ** 2 / np.maximum(fitted, 0.2)).sum(axis=1) / others
    freedom = np.maximum(n[:, -1] - 2, 1)
    own = squares / freedom
    pooled = float(np.median(own)) if len(own) > 2 else 1.0
    # Large series scatter more than small ones, so the pool may calm a series only so far.
    dispersion = np.maximum((squares + _POOLED_FREEDOM * pooled) / (freedom + _POOLED_FREEDOM), own - 0.5).clip(1)
    inflation = dispersion + (lingering - 1) * np.maximum(dispersion - _PLAIN_SCATTER, 0)
    t = np.sqrt(np.maximum(deviance[rows, best], 0) / others / inflation)
    part = np.clip(e1 / np.maximum(e[:, -1:], 1e-300), 1e-9, 1 - 1e-9)
    return Steps(best + 1, _p_of_best(t, freedom + 2 * _POOLED_FREEDOM, part, is_open), after / before, dispersion)


def step_in_means(means: Floats, sizes: Floats, variance: float, lingering: float = LINGERING) -> tuple[int, float]:
    """The first period after the clearest step, and its p. One value has this variance, were there no spells."""
    total, so_far = sizes.sum(), np.cumsum(sizes)[:-1]
    centred = means - means @ sizes / total
    part = so_far / total
    is_open = np.minimum(np.arange(1, len(means)), np.arange(len(means) - 1, 0, -1)) >= SHORTEST
    squares = np.cumsum(centred * sizes)[:-1] ** 2 / (total * part * (1 - part) * variance) * is_open
    best, freedom = int(squares.argmax()), len(means) - 2
    dispersion = max((centred**2 @ sizes / variance - squares[best]) / freedom, 1.0)
    t = np.sqrt(squares[best] / (dispersion + (lingering - 1) * max(dispersion - _PLAIN_SCATTER, 0)))
    return best + 1, float(_p_of_best(np.array([t]), np.array([freedom]), part[None], is_open[None])[0])


def day_of_step(counts: Floats, exposure: Floats, low: int, high: int, *, rises: bool) -> int:
    """The first day of the later rate, among the days from `low` to `high`."""
    y, e = (np.append(0, np.cumsum(own)) for own in (counts, exposure))
    days = np.arange(max(low, 1), min(high, len(counts) - 1) + 1)
    is_right_way = ((y[-1] - y[days]) * e[days] > y[days] * (e[-1] - e[days])) == rises
    deviance = two_rate_deviance(y[days], e[days], y[-1] - y[days], e[-1] - e[days]) * is_right_way
    return int(days[len(days) - 1 - deviance[::-1].argmax() if rises else deviance.argmax()])


def _p_of_best(t: Floats, freedom: Floats, part: Floats, is_open: np.ndarray) -> Floats:
    """The bound of Hunter (1976) and Worsley (1982) on the largest of a chain of correlated t statistics."""
    odds = part / (1 - part)
    angles = np.arccos(np.sqrt(np.minimum(odds[:, :-1] / odds[:, 1:], 1))) * (is_open[:, :-1] & is_open[:, 1:])
    crossings = angles.sum(axis=1) / np.pi * (1 + t**2 / freedom) ** (-freedom / 2)
    return np.minimum(2 * special.stdtr(freedom, -t) + 0.6 * crossings, 1)
