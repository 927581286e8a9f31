"""The modified Cramér-von Mises test, and the least-squares fit that the paper sets beside maximum likelihood."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import optimize

from engine.arrays import Floats
from engine.models.inference.intervals import log_bounds, standard_errors
from engine.models.piecewise.likelihood import PiecewiseFit, Pooled
from engine.models.recurrence.goodness_of_fit import FitTest
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.simulating import simulated_p
from engine.models.recurrence.trend_tests import free_failures

_REPLICATES = 1000
_LARGEST_SIMULATED_SAMPLE = 200
_MOST_POINTS = 400


@dataclass(frozen=True, eq=False)
class BrokenLine:
    changes: Floats
    log_lambda: float
    beta: Floats
    covariance: Floats  # of log λ₁ and each β, were the points independent

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    def cumulative(self, time: Floats) -> Floats:
        return np.exp(_design(np.log(time), np.log(self.changes)) @ np.append(self.log_lambda, self.beta))

    def bounds(self, time: Floats, confidence: float) -> tuple[Floats, Floats]:
        """Figure 4, by (26) and (27), with the change points taken as known."""
        value = self.cumulative(time)
        errors = standard_errors(_design(np.log(time), np.log(self.changes)), self.covariance)
        return log_bounds(value, value * errors, confidence)


def modified_cramer_von_mises(
    histories: Histories, pooled: Pooled, fit: PiecewiseFit, rng: np.random.Generator
) -> FitTest:
    """Guo (31). In a staggered fleet, a failure's place in its stage is the share of the stage's expected failures."""
    free = free_failures(histories)
    times = np.sort(np.repeat(free.time, free.count.round().astype(int)))
    stage = np.searchsorted(fit.cuts.before, np.searchsorted(pooled.u, np.log(times / pooled.scale)), side="right")
    edges = fit.cumulative(pooled.scale * np.exp(pooled.edges))
    at_risk = np.cumsum(pooled.signs[::-1])[::-1]
    expected = np.append(0, np.cumsum(at_risk * np.diff(edges, prepend=0)))
    share, limits = (
        np.interp(fit.cumulative(t), np.append(0, edges), expected) / expected[-1] for t in (times, fit.changes)
    )
    limits = np.concatenate([[0], limits, [1]])
    statistic = float(
        _statistic(((share - limits[stage]) / np.maximum(np.diff(limits), 1e-300)[stage])[None], stage[None])[0]
    )
    return FitTest(
        statistic, simulated_p(statistic, _simulated(limits, min(len(times), _LARGEST_SIMULATED_SAMPLE), rng))
    )


def _statistic(place: Floats, stage: np.ndarray) -> Floats:
    total = np.full(len(place), 1 / (12 * place.shape[1]))
    for number in np.unique(stage):
        own = stage == number
        even = (np.cumsum(own, axis=1) - 0.5) / np.maximum(own.sum(axis=1, keepdims=True), 1)
        total += (own * (place - even) ** 2).sum(axis=1)
    return total


def _simulated(limits: Floats, failures: int, rng: np.random.Generator) -> Floats:
    """Each replicate is refitted at the same change points."""
    share = np.sort(rng.random((_REPLICATES, failures)), axis=1)
    stage, place = np.searchsorted(limits[1:-1], share), np.zeros(share.shape)
    for number, (bottom, top) in enumerate(pairwise(np.maximum(limits, 1e-300))):
        own, width = stage == number, max(np.log(top / bottom), 1e-12)
        depth = (own * np.log(top / share)).sum(axis=1) + (stage < number).sum(axis=1) * width
        beta = (np.maximum(own.sum(axis=1), 1) / np.maximum(depth, 1e-12))[:, None]
        place += own * (np.minimum(share / top, 1) ** beta - np.exp(-beta * width)) / -np.expm1(-beta * width)
    return _statistic(place, stage)


def least_squares(times: Floats, cumulative: Floats, changes: Floats, *, search: bool) -> BrokenLine | None:
    """A continuous broken line through log N against log t, Guo (3). A search starts from `changes`."""
    kept = np.unique(np.linspace(0, len(times) - 1, _MOST_POINTS).round().astype(int))
    x, y, knots = np.log(times[kept]), np.log(cumulative[kept]), np.log(changes)
    if len(x) < 2 * len(knots) + 4:
        return None

    def squares(knots: Floats) -> float:
        design = _design(x, np.sort(knots))
        return float(((y - design @ np.linalg.lstsq(design, y, rcond=None)[0]) ** 2).sum())

    for index in list(range(len(knots))) * min(len(knots), 3) * search:

        def moved(knot: float, index: int = index) -> float:
            return squares(np.append(np.delete(knots, index), knot))

        best = 1 + int(np.argmin([moved(knot) for knot in x[1:-1]]))
        sides = [
            optimize.minimize_scalar(moved, bounds=(x[best + step - 1], x[best + step]), method="bounded")
            for step in (0, 1)
        ]
        knots[index] = min(sides, key=lambda side: side.fun).x
    design = _design(x, knots := np.sort(knots))
    if np.linalg.matrix_rank(design) < design.shape[1]:
        return None
    estimates = np.linalg.lstsq(design, y, rcond=None)[0]
    inverse = np.linalg.pinv(design)
    covariance = squares(knots) / (len(x) - len(estimates)) * inverse @ inverse.T
    return BrokenLine(np.exp(knots), float(estimates[0]), estimates[1:], covariance)


def _design(x: Floats, knots: Floats) -> Floats:
    stages = np.clip(x[:, None], np.append(-np.inf, knots), np.append(knots, np.inf)) - np.append(0, knots)
    return np.column_stack([np.ones(len(x)), stages])
