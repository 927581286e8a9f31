"""Newton's method for one distribution, on w = ρy − γ, in which the log-likelihood is concave but for late entry."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats
from engine.models.life.families import Family
from engine.models.life.sample import Sample

_BLOCK = 16_000  # cells, so that the arrays of one step stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Batch:
    """Log ages from `centre`, with a row of weights for each fit. Exact and censored ages may have rows too."""

    centre: float
    failed: Floats
    censored: Floats
    after: Floats  # −∞ if the unit was never seen working
    by: Floats
    weights: tuple[Floats, ...]  # of the failed, the censored and the intervals

    @classmethod
    def of(cls, sample: Sample) -> Batch:
        intervals = sample.intervals
        with np.errstate(divide="ignore"):
            logs = [np.log(own) for own in (sample.failed, sample.censored, intervals.after, intervals.by)]
        centre = float((logs[0] @ sample.failed_weight + logs[3] @ intervals.weight) / sample.failures)
        for own in logs:
            own -= centre
        weights = (sample.failed_weight[None], sample.censored_weight[None], intervals.weight[None])
        return cls(centre, logs[0], logs[1], logs[2], logs[3], weights)

    def thinned(self, stride: int) -> Batch:
        ages = {name: getattr(self, name)[::stride] for name in ("failed", "censored", "after", "by")}
        return replace(self, weights=tuple(own[:, ::stride] for own in self.weights), **ages)

    def point(self, parameters: Floats) -> Floats:
        """γ and ρ, from μ and log σ."""
        return np.array([parameters[0] - self.centre, 1.0]) / np.exp(parameters[1])

    def parameters(self, climb: Climb) -> Floats:
        """A row of μ and log σ for each fit; NaN where it did not converge."""
        gamma, rho = np.where(climb.converged, climb.at.T, np.nan)
        return np.column_stack([gamma / rho + self.centre, -np.log(rho)])


@dataclass(frozen=True, eq=False)
class Climb:
    at: Floats
    value: Floats
    information: Floats
    converged: Bools


def climb(family: Family, batch: Batch, start: Floats, *, holds_shape: bool = False) -> Climb:
    # A narrow interval's chance is a difference of near numbers, and carries their rounding.
    noise = 100.0 if len(batch.by) else 1.0
    with np.errstate(all="ignore"):
        at, stride = start, np.ones(len(start))
        sums = _evaluate(family, batch, at)
        for _ in range(100):
            step = _step(sums, holds_shape)
            converged = abs(step[:, 0] * sums[1] + step[:, 1] * sums[2]) < noise * (1e-11 + 1e-13 * abs(sums[0]))
            if converged.all():
                break
            trial = at + step * (stride / np.maximum(-1.25 * step[:, 1] / at[:, 1], 1))[:, None]
            trial_sums = _evaluate(family, batch, trial)
            better = (trial_sums[0] >= sums[0]) & ~converged
            at, sums, stride = (
                np.where(better[:, None], trial, at),
                np.where(better, trial_sums, sums),
                np.where(better, 1, stride / 3),
            )
    return Climb(at, sums[0], sums[[3, 4, 4, 5]].T.reshape(-1, 2, 2), converged)


def _step(sums: Floats, holds_shape: bool) -> Floats:
    _, d_gamma, d_rho, a, b, c = sums
    if holds_shape:
        return np.column_stack([d_gamma / abs(a), np.zeros(len(a))])
    lift = np.maximum(np.hypot(a - c, 2 * b) - a - c, 0)  # turns a negative curvature over
    a, c = a + lift, c + lift
    return np.column_stack([c * d_gamma - b * d_rho, a * d_rho - b * d_gamma]) / abs(a * c - b * b)[:, None]


def _evaluate(family: Family, batch: Batch, at: Floats) -> Floats:
    """Rows: the value, the gradient, and the three entries of the information."""
    gamma, rho = at[:, :1], at[:, 1:]
    sums = np.zeros((6, len(at)))
    for terms, ages, weights in zip(
        (family.log_density, family.log_survival), (batch.failed, batch.censored), batch.weights, strict=False
    ):
        for y, weight in _blocks(ages, weights):
            value, first, second = terms(rho * y - gamma)
            first, second = first * weight, second * weight
            moment = second * y
            sums += [
                np.vecdot(value, weight),
                -first.sum(axis=1),
                np.vecdot(first, y),
                -second.sum(axis=1),
                moment.sum(axis=1),
                -np.vecdot(moment, y),
            ]
    for after, by, weight in _blocks(batch.after, batch.by, batch.weights[2]):
        sums += [np.vecdot(own, weight) for own in _interval_terms(family, gamma, rho, after, by)]
    sums[[0, 2, 5]] += batch.weights[0].sum(axis=1) * np.hstack([np.log(rho), 1 / rho, rho**-2]).T
    return sums


def _interval_terms(family: Family, gamma: Floats, rho: Floats, after: Floats, by: Floats) -> list[Floats]:
    is_seen = np.isfinite(after)
    after = np.where(is_seen, after, by)
    low, high = rho * after - gamma, rho * by - gamma
    before = is_seen * family.cumulative_hazard(low)
    value = np.log(-np.expm1(before - family.cumulative_hazard(high))) - before
    (log_low, score_low, _), (log_high, score_high, _) = family.log_density(low), family.log_density(high)
    # The density at each end, and its slope, over the chance of the interval.
    at_low, at_high = is_seen * np.exp(log_low - value), np.exp(log_high - value)
    slope_low, slope_high = at_low * score_low, at_high * score_high
    d_gamma, d_rho = at_low - at_high, at_high * by - at_low * after
    moment_low, moment_high = slope_low * after, slope_high * by
    return [
        value,
        d_gamma,
        d_rho,
        d_gamma * d_gamma - slope_high + slope_low,
        d_gamma * d_rho + moment_high - moment_low,
        d_rho * d_rho - moment_high * by + moment_low * after,
    ]


def _blocks(*arrays: Floats) -> Iterator[list[Floats]]:
    """The last array is that of the weights."""
    rows, length = arrays[-1].shape
    width = max(_BLOCK // rows, 500)
    for start in range(0, length, width):
        yield [own[..., start : start + width] for own in arrays]
