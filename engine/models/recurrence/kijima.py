"""Kijima's (1989) virtual age with a Weibull baseline. q = 0 is as good as new, and q = 1 as bad as old.

After an event that ends a stretch x, type I has v ← v + q·x, and type II has v ← q·(v + x).
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import optimize

from engine.arrays import Bools, Floats
from engine.errors import FitError
from engine.models.inference.intervals import profile_bounds
from engine.models.recurrence.histories import Histories
from engine.progress import SILENT, Progress

_GRID = np.array([0, 0.003, 0.02, 0.08, 0.2, 0.45, 0.75, 0.93, 1])
_LOG_BETA_RANGE = (-4.0, 4.0)
BETA = "beta"
Fixed = dict[int | str, float]  # 0 is the q of repairs, 1 that of preventive work, BETA is log β


@dataclass(frozen=True, eq=False)
class Stretches:
    """The times between a system's events, and from its last event to its end, over `scale`."""

    scale: float
    length: Floats
    opens: Bools  # a system's first
    is_failure: Bools  # at its end
    is_preventive: Bools
    weight: Floats

    @classmethod
    def of(cls, events: Histories, is_failure: Bools) -> Stretches:
        """From all events, on a clock that runs from 0, with no failure at the end of a stretch of no length."""
        last = np.zeros(events.systems)
        last[events.system] = events.time
        system, none = np.append(events.system, np.arange(events.systems)), np.zeros(events.systems, dtype=bool)
        order, scale = np.argsort(system, kind="stable"), float(events.ends.max())
        length = np.append(events.gaps(), events.ends - last)[order]
        failed, maintained = np.append(is_failure, none)[order], np.append(~is_failure, none)[order]
        return cls(
            scale,
            length / scale,
            np.diff(system[order], prepend=-1) > 0,
            failed,
            maintained,
            events.weight[system[order]],
        )

    @property
    def effects(self) -> int:
        return 1 + bool(self.is_preventive.any())

    def virtual_ages(self, kind: int, q: Floats) -> Floats:
        """At the start of each stretch."""
        factor = np.where(self.is_failure, q[0], q[-1])
        added = np.where(self.opens, 0, np.roll(factor * self.length, 1))
        if kind == 1:
            total = np.cumsum(added)
            return total - np.maximum.accumulate(total * self.opens)
        # v = carried·(previous v) + added, solved by doubling the reach.
        carried, reach = np.where(self.opens, 0, np.roll(factor, 1)), 1
        while carried.max() > 1e-16:
            added[reach:] += carried[reach:] * added[:-reach]
            carried[reach:] = carried[reach:] * carried[:-reach]
            reach *= 2
        return added


@dataclass(frozen=True, eq=False)
class KijimaFit:
    kind: int
    q: Floats
    beta: float
    eta: float
    loglik: float


def _at_q(stretches: Stretches, kind: int, q: Floats, log_beta: float, is_fixed: bool) -> KijimaFit:
    """Maximises over η in closed form, and over β by Newton's method unless it is fixed."""
    start = stretches.virtual_ages(kind, q)
    end, failures = start + stretches.length, np.count_nonzero(stretches.is_failure)
    top = end.max()
    moving = stretches.length > 0
    ages, weight = np.append(end[moving], start[moving]), np.append(stretches.weight[moving], -stretches.weight[moving])
    y, weight = np.log(ages[ages > 0] / top), weight[ages > 0]
    mean_log, y_squared = np.log(end[stretches.is_failure] / top).mean(), y * y
    for _ in range(60):
        beta = np.exp(log_beta)
        mass = weight * np.exp(beta * y)
        total = max(mass.sum(), 1e-300)
        mean = mass @ y / total
        step = (1 / beta + mean_log - mean) / max(1 / beta + beta * (mass @ y_squared / total - mean**2), 1e-9)
        following = float(np.clip(log_beta + np.clip(step, -1, 1), *_LOG_BETA_RANGE))
        if is_fixed or abs(following - log_beta) < 1e-6:
            break
        log_beta = following
    unit = top * stretches.scale
    loglik = failures * (np.log(beta * failures / total / unit) + (beta - 1) * mean_log - 1)
    return KijimaFit(
        kind, q, float(beta), float(unit * np.exp(min(np.log(total / failures) / beta, 600))), float(loglik)
    )


def fit_kijima(
    stretches: Stretches,
    kind: int,
    fixed: Fixed | None = None,
    near: KijimaFit | None = None,
    progress: Progress = SILENT,
) -> KijimaFit:
    """The likelihood can have several peaks in q, so a grid comes first, unless a fit `near` the answer is known."""
    fixed = fixed or {}
    free = [index for index in range(stretches.effects) if index not in fixed]
    fits: list[KijimaFit] = []

    def cost(values: Floats) -> float:
        progress.check()
        q = np.array([fixed.get(index, 0.0) for index in range(stretches.effects)])
        q[free] = np.clip(values, 0, 1)
        start = fixed.get(BETA, np.log((fits[-1] if fits else near).beta) if fits or near else 0.0)  # type: ignore[union-attr]
        fits.append(_at_q(stretches, kind, q, start, BETA in fixed))
        return -fits[-1].loglik

    grid = _GRID if len(free) < 2 else _GRID[::2]
    starts = (
        [near.q[free]] if near and len(free) > 1 else [np.array(point) for point in product(grid, repeat=len(free))]
    )
    best = int(np.argmin([cost(start) for start in starts]))
    if len(free) == 1:
        bracket = _GRID[max(best - 1, 0)], _GRID[min(best + 1, len(_GRID) - 1)]
        optimize.minimize_scalar(cost, bounds=bracket, method="bounded", options={"xatol": 1e-3 * np.ptp(bracket) / 10})
    elif free:
        simplex = starts[best] + np.array([[0, 0], [1, 0], [0, 1]]) * np.where(starts[best] < 0.5, 0.1, -0.1)
        optimize.minimize(
            cost,
            starts[best],
            method="Nelder-Mead",
            bounds=[(0, 1)] * 2,
            options={"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-4},
        )
    fit = max(fits, key=lambda own: own.loglik)
    if not fixed and not _LOG_BETA_RANGE[0] + 0.01 < np.log(fit.beta) < _LOG_BETA_RANGE[1] - 0.01:
        raise FitError(
            "The likelihood has no maximum: the failures are too evenly spaced, or too crowded, for this model."
        )
    return fit


def kijima_bounds(
    stretches: Stretches, fit: KijimaFit, which: int | str, confidence: float, progress: Progress = SILENT
) -> tuple[float, float]:
    """Profile likelihood, for a key of Fixed."""

    def profile(value: float) -> float:
        return fit_kijima(stretches, fit.kind, {which: value}, fit, progress).loglik

    if isinstance(which, int):
        return profile_bounds(profile, float(fit.q[which]), 0.1, (0, 1), confidence)
    lower, upper = profile_bounds(profile, float(np.log(fit.beta)), 0.25, _LOG_BETA_RANGE, confidence)
    return float(np.exp(lower)), float(np.exp(upper))
