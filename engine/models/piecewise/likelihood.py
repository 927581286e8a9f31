"""The likelihood for given change points, for many sets of them at once.

With u = log(t/T), log Λ is a continuous broken line in u whose slopes are the stages' β: Guo (4) and (5).
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats, Ints
from engine.models.inference.intervals import bounded_exp
from engine.models.inference.maximizing import covariance_from
from engine.models.recurrence.histories import Histories

_LOG_OF_ZERO = -1e4
_NEWTON_STEPS = 40


@dataclass(frozen=True, eq=False)
class Pooled:
    """All systems' failures at their distinct times, and the edges of all windows."""

    scale: float
    u: Floats
    count: Floats
    edges: Floats
    signs: Floats  # units that end at each edge, minus those that start

    @classmethod
    def of(cls, histories: Histories) -> Pooled:
        windows, scale = histories.windows, float(histories.windows.end.max())
        times, which = np.unique(histories.time, return_inverse=True)
        edges, edge = np.unique(np.concatenate([windows.end, windows.start]), return_inverse=True)
        weight = histories.weight[windows.system]
        signs = np.bincount(edge, np.concatenate([weight, -weight])).astype(float)
        kept = (edges > 0) & (signs != 0)
        count = np.bincount(which, histories.count).astype(float)
        return cls(scale, np.log(times / scale), count, np.log(edges[kept] / scale), signs[kept])

    @cached_property
    def counts_before(self) -> Floats:
        return np.append(0.0, np.cumsum(self.count))

    @cached_property
    def sums_before(self) -> Floats:
        return np.append(0.0, np.cumsum(self.count * self.u))

    @property
    def has_common_window(self) -> bool:
        return len(self.edges) == 1

    def coarsened(self, most_edges: int) -> Pooled:
        """Neighbouring starts, and neighbouring ends, are moved to their mean."""
        if len(self.edges) <= most_edges:
            return self
        group = np.arange(len(self.edges)) * (most_edges // 2) // len(self.edges) * 2 + (self.signs > 0)
        signs, moments = (np.bincount(group, values) for values in (self.signs, self.signs * self.edges))
        return replace(self, edges=moments[signs != 0] / signs[signs != 0], signs=signs[signs != 0].astype(float))


@dataclass(frozen=True, eq=False)
class Cuts:
    """Change points, along the last axis. `before` counts the distinct failure times in earlier stages, which
    tells the limit from the left at a failure from that from the right."""

    u: Floats
    before: Ints

    def __len__(self) -> int:
        return len(self.u)

    def __getitem__(self, which: object) -> Cuts:
        return Cuts(self.u[which], self.before[which])  # type: ignore[call-overload]


def stage_sums(pooled: Pooled, cuts: Cuts) -> tuple[Floats, Floats]:
    """Each stage's failures, and the denominator of its β when all systems share a window: Guo (17) and (18)."""
    column = np.zeros((len(cuts), 1), dtype=int)
    index = np.hstack([column, cuts.before, column + len(pooled.u)])
    before, top, bottom = pooled.counts_before[index], np.hstack([cuts.u, column]), np.hstack([column, cuts.u])
    count = np.diff(before)
    return count, count * top - np.diff(pooled.sums_before[index]) + before[:, :-1] * (top - bottom)


def rises(cuts_u: Floats, u: Floats) -> Floats:
    """How much of each stage lies above each u, so that log Λ(u) = log Λ(T) − rises · β. Shape (..., u, stage)."""
    pad = np.zeros((*cuts_u.shape[:-1], 1))
    top, bottom = np.concatenate([cuts_u, pad], -1), np.concatenate([pad - np.inf, cuts_u], -1)
    return np.maximum(top[..., None, :] - np.maximum(u[:, None], bottom[..., None, :]), 0)


def profile(pooled: Pooled, cuts: Cuts) -> tuple[Floats, Floats]:
    """For each row of `cuts`: the maximised log-likelihood (−∞ where there is no maximum), and the β's."""
    count, depth = stage_sums(pooled, cuts)
    total, valid = pooled.counts_before[-1], np.asarray(((count > 0) & (depth > 1e-10)).all(axis=1))
    count, depth = np.where(valid[:, None], count, 1.0), np.where(valid[:, None], depth, 1.0)
    beta = count / depth
    constant = total * (np.log(total / pooled.scale) - 1) - pooled.sums_before[-1]
    if pooled.has_common_window:
        value = (count * np.log(beta)).sum(axis=1) - total * (1 + np.log(pooled.signs[0]))
    else:
        value, beta = _climb(count, depth, rises(cuts.u, pooled.edges), pooled.signs, beta)
    return np.where(valid & np.isfinite(value), constant + value, -np.inf), beta


def _climb(count: Floats, depth: Floats, rise: Floats, signs: Floats, beta: Floats) -> tuple[Floats, Floats]:
    """Newton's method in log β, with λ₁ profiled out. Each row halves its own step when it overshoots."""
    total, beta = count.sum(axis=1), beta.copy()

    def height(rows: Ints, beta: Floats) -> tuple[Floats, Floats]:
        mass = signs * np.exp(-np.einsum("kes,ks->ke", rise[rows], beta))
        expected = mass.sum(axis=1)
        value = (count[rows] * np.log(beta) - beta * depth[rows]).sum(axis=1) - total[rows] * np.log(
            np.maximum(expected, 1e-300)
        )
        return np.where(expected > 1e-200, value, -np.inf), mass / np.maximum(expected, 1e-200)[:, None]

    rows, stride = np.arange(len(beta)), np.ones(len(beta))
    value, share = height(rows, beta)
    for _ in range(_NEWTON_STEPS):
        own, b = rise[rows], beta[rows]
        mean = np.einsum("ke,kes->ks", share[rows], own)
        spread = (own * share[rows, :, None]).transpose(0, 2, 1) @ own - mean[:, :, None] * mean[:, None, :]
        slope = count[rows] + b * (total[rows, None] * mean - depth[rows])
        curve = total[rows, None, None] * spread * b[:, :, None] * b[:, None, :] + (count[rows] - slope)[
            :, :, None
        ] * np.eye(b.shape[1])
        sizes, axes = np.linalg.eigh(curve)
        step = np.einsum("kij,kj->ki", axes, np.einsum("kij,ki->kj", axes, slope) / np.maximum(abs(sizes), 1e-8))
        trial = b * np.exp(step * (stride[rows] / np.maximum(abs(step).max(axis=1) / 1.5, 1))[:, None])
        new_value, new_share = height(rows, trial)
        better = new_value >= value[rows]
        beta[rows[better]], value[rows[better]], share[rows[better]] = (
            trial[better],
            new_value[better],
            new_share[better],
        )
        stride[rows] = np.where(better, 1, stride[rows] / 3)
        if not len(rows := rows[(step * slope).sum(axis=1) > 1e-9]):
            break
    return value, beta


@dataclass(frozen=True, eq=False)
class PiecewiseFit:
    """`parameters` are log Λ(T) and each stage's log β. `covariance` takes the change points as known."""

    scale: float
    cuts: Cuts
    parameters: Floats
    covariance: Floats
    loglik: float
    counts: Floats

    @property
    def changes(self) -> Floats:
        return self.scale * np.exp(self.cuts.u)

    @property
    def beta(self) -> Floats:
        return np.exp(self.parameters[1:])

    def at(self, parameters: Floats) -> PiecewiseFit:
        return replace(self, parameters=parameters)

    def log_lambdas(self) -> Floats:
        tops = self.scale * np.exp(np.append(self.cuts.u, 0))
        return self.log_cumulative(tops) - self.beta * np.log(tops)

    def log_cumulative(self, time: ArrayLike) -> Floats:
        time = np.atleast_1d(np.asarray(time, dtype=float))
        u = np.log(time / self.scale, out=np.full(time.shape, _LOG_OF_ZERO / self.beta[0]), where=time > 0)
        return self.parameters[0] - rises(self.cuts.u, u) @ self.beta

    def cumulative(self, time: ArrayLike) -> Floats:
        return bounded_exp(self.log_cumulative(time))

    def log_intensity(self, time: Floats) -> Floats:
        return self.log_cumulative(time) + np.log(self.beta[np.searchsorted(self.changes, time)] / time)


def fit_piecewise(pooled: Pooled, cuts: Cuts) -> PiecewiseFit:
    """For one set of change points. Raises FitError where the likelihood has no maximum."""
    (loglik,), (beta,) = profile(pooled, cuts[None])
    (count,), _ = stage_sums(pooled, cuts[None])
    rise = rises(cuts.u, pooled.edges) * beta
    mass = pooled.signs * np.exp(-rise.sum(axis=1))
    gradient = np.column_stack([np.ones(len(mass)), -rise])
    # Guo (19), in log parameters.
    information = count.sum() * (gradient.T * mass) @ gradient / max(mass.sum(), 1e-300) + np.diag(np.append(0, count))
    covariance = covariance_from(information if np.isfinite(loglik) else information * np.nan)
    parameters = np.log(np.append(count.sum() / mass.sum(), beta))
    return PiecewiseFit(pooled.scale, cuts, parameters, covariance, float(loglik), count)
