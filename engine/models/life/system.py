"""A unit that fails by whichever mode comes first. The modes are independent, or joined by an assumed copula."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine.arrays import Bools, Floats
from engine.models.life.families import Family
from engine.models.life.laws import Form, Law

_GRID = 600
_SECTIONS = 64
_REACH = 200.0  # of a search, in log age


@dataclass(frozen=True)
class Copula:
    """On the survival functions, with Kendall's τ between every pair of modes."""

    name: str = "clayton"
    tau: float = 0.0

    def total(self, hazards: Floats) -> Floats:
        """The system's cumulative hazard from the modes', which run along the first axis."""
        if self.tau == 0:
            return hazards.sum(axis=0)
        if self.name == "gumbel":
            return np.exp(
                (1 - self.tau) * special.logsumexp(np.log(np.maximum(hazards, 1e-300)) / (1 - self.tau), axis=0)
            )
        theta, top = 2 * self.tau / (1 - self.tau), hazards.max(axis=0)
        # log(1 + Σ(exp(θH) − 1))/θ, with the largest term taken out.
        rest = (np.exp(theta * (hazards - top)) * -np.expm1(-theta * hazards)).sum(axis=0) + np.expm1(-theta * top)
        return top + np.log1p(rest) / theta

    def log_damping(self, hazards: Floats) -> Floats:
        """The logarithm of each mode's cause-specific hazard over its marginal one."""
        if self.name == "gumbel":
            return (
                self.tau
                / (1 - self.tau)
                * np.log(np.maximum(hazards, 1e-300) / np.maximum(self.total(hazards), 1e-300))
            )
        return 2 * self.tau / (1 - self.tau) * (hazards - self.total(hazards))


@dataclass(frozen=True, eq=False)
class System:
    """`parameters` are those of each mode's law in turn. Ages are given as their logarithms, y."""

    laws: tuple[Law, ...]
    parameters: Floats
    copula: Copula = field(default_factory=Copula)

    def at(self, parameters: Floats) -> System:
        return replace(self, parameters=parameters)

    def only(self, kept: Bools) -> System:
        laws = tuple(law for law, own in zip(self.laws, kept, strict=True) if own)
        return System(laws, self.parameters[self.columns(kept)], self.copula)

    def columns(self, kept: Bools) -> Bools:
        """Which parameters belong to these modes."""
        return np.repeat(kept, [law.size for law in self.laws])

    @cached_property
    def modes(self) -> list[tuple[Law, Floats]]:
        ends = accumulate(law.size for law in self.laws)
        return [(law, self.parameters[end - law.size : end]) for law, end in zip(self.laws, ends, strict=True)]

    @property
    def is_plain(self) -> bool:
        return all(law.form is Form.ONE for law in self.laws)

    def cumulative_hazards(self, y: ArrayLike) -> Floats:
        return np.array([law.cumulative_hazard(own, np.asarray(y)) for law, own in self.modes])

    def log_hazards(self, y: Floats) -> Floats:
        """Cause-specific, per unit of time."""
        marginal = np.array([law.log_hazard(own, y) for law, own in self.modes])
        return marginal + self.copula.log_damping(self.cumulative_hazards(y)) if self.copula.tau else marginal

    def log_hazard(self, y: Floats) -> Floats:
        return np.logaddexp.reduce(self.log_hazards(y), axis=0)

    def cumulative_hazard(self, y: ArrayLike) -> Floats:
        return self.copula.total(self.cumulative_hazards(y))

    def log_cumulative_hazard(self, y: ArrayLike) -> Floats:
        return np.log(np.maximum(self.cumulative_hazard(y), 1e-300))

    def log_quantile(self, failed: ArrayLike) -> Floats:
        """By Newton's method, from the first age at which one mode alone would have failed that share.

        Infinite for a share that never fails.
        """
        failed = np.atleast_1d(failed)
        y, target = (
            np.min([law.log_quantile(own, failed) for law, own in self.modes], axis=0),
            np.log(-np.log1p(-failed)),
        )
        if not self.is_plain:
            return self._searched(target, y) if len(self.parameters) > 3 else y
        for _ in range(30 * (len(self.laws) > 1)):
            reached = self.log_cumulative_hazard(y)
            step = (reached - target) / np.exp(self.log_hazard(y) + y - reached)
            y = y - step
            if abs(step).max() < 1e-9:
                break
        return y

    def _searched(self, target: Floats, latest: Floats) -> Floats:
        """A curve with a plateau would throw Newton's method off."""
        high = np.where(np.isfinite(latest), latest, max(own[0] for _, own in self.modes) + _REACH / 2)
        is_reached, width = np.isfinite(latest) | (self.log_cumulative_hazard(high) >= target), _REACH
        for _ in range(8):
            width /= _SECTIONS
            earlier = high - width * np.arange(1, _SECTIONS)[:, None]
            high = high - width * (self.log_cumulative_hazard(earlier) >= target).sum(axis=0)
        return np.where(is_reached, high, np.inf)

    def log_mttf(self) -> float:
        """Infinite where some units never fail, or only heavy loglogistic tails remain."""
        low, high = self.log_quantile([1e-7, 1 - 1e-15])
        if np.isinf(high):
            return np.inf
        sigmas = (np.exp(own[1:-1:2].max(initial=own[1])) for law, own in self.modes if law.family is Family.LOGNORMAL)
        high += max((sigma**2 + 2 * sigma for sigma in sigmas), default=0)
        y = np.linspace(max(low, self.log_quantile(0.5)[0] - 25), high, _GRID)
        terms, slope = y - self.cumulative_hazard(y), float(np.exp(min(self.log_hazard(y[-1:])[0] + y[-1], 700)))
        if slope <= 1.001:
            return np.inf
        # The trapezium rule, with the two tails in closed form.
        weights = np.full(_GRID, y[1] - y[0])
        weights[[0, -1]] = weights[0] / 2 / np.tanh(weights[0] / 2) + weights[0] / 2, weights[0] / 2 + 1 / (slope - 1)
        return float(terms.max() + np.log(weights @ np.exp(terms - terms.max())))

    def subdistributions(self, y: ArrayLike) -> Floats:
        """The chance of having failed by each mode, with the others present. At +∞ it is the eventual share."""
        grid = self.log_quantile(-np.expm1(-np.geomspace(1e-10, 30, 4 * _GRID)))
        if np.isinf(grid[-1]):
            grid = np.append(grid[np.isfinite(grid)], grid[np.isfinite(grid)][-1] + np.geomspace(1e-3, _REACH, _GRID))
        steps = self.failure_chances(np.append(-np.inf, grid))
        return np.array([np.interp(np.asarray(y, dtype=float), grid, np.cumsum(own), left=0) for own in steps])

    def failure_chances(self, y: Floats) -> Floats:
        """By independent mode, between neighbouring ages along the last axis, for a unit running at the first."""
        hazards = np.minimum(self.cumulative_hazards(np.maximum(y, -600)), 1e200)
        steps = np.diff(hazards, axis=-1)
        total = steps.sum(axis=0)
        return steps * special.exprel(-total) * np.exp(total - np.cumsum(total, axis=-1))
