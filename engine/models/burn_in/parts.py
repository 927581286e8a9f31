"""A mixture of two exponential lives, and the failure rate of a system of such sockets: Arjas (17) to (29)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from engine.arrays import Floats


@dataclass(frozen=True, eq=False)
class Parts:
    """One entry per stratum."""

    sockets: Floats
    lambda_0: Floats
    lambda_1: Floats
    weak: Floats  # 1 − π

    @classmethod
    def of(cls, sockets: ArrayLike, parameters: Floats) -> Parts:
        """Each stratum has three: log λ₀, log λ₁ and logit(1 − π)."""
        standard, inferior, share = np.clip(parameters, -300, 300).reshape(-1, 3).T
        return cls(
            np.atleast_1d(np.asarray(sockets, dtype=float)), np.exp(standard), np.exp(inferior), special.expit(share)
        )

    @property
    def c_0(self) -> Floats:
        return 1 / ((1 - self.weak) / self.lambda_0 + self.weak / self.lambda_1)

    @property
    def c_1(self) -> Floats:
        return (1 - self.weak) * self.lambda_0 + self.weak * self.lambda_1

    @property
    def c_2(self) -> Floats:
        return (1 - self.weak) * self.lambda_1 + self.weak * self.lambda_0

    @property
    def floor(self) -> Floats:
        """p of (27)."""
        return self.sockets * self.c_0

    @property
    def k_1(self) -> Floats:
        """Of (27), rearranged so that C₁ − C₀ does not cancel."""
        return self.sockets * self.weak * (1 - self.weak) * ((self.lambda_1 - self.lambda_0) / self.c_2) ** 2

    def rate(self, time: ArrayLike) -> Floats:
        """(24), summed over strata."""
        return self.floor.sum() + np.exp(-np.multiply.outer(time, self.c_2)) @ (self.k_1 * self.c_2)

    def early_failures(self, time: ArrayLike) -> Floats:
        """(28)."""
        return -np.expm1(-np.multiply.outer(time, self.c_2)) @ self.k_1

    def cumulative(self, time: ArrayLike) -> Floats:
        """(25)."""
        return self.floor.sum() * np.asarray(time) + self.early_failures(time)

    def weak_in_use(self, time: ArrayLike) -> Floats:
        """One minus (23), averaged over sockets."""
        eventual = self.weak * self.lambda_0 / self.c_2
        return (
            (eventual + (self.weak - eventual) * np.exp(-np.multiply.outer(time, self.c_2)))
            @ self.sockets
            / self.sockets.sum()
        )

    def screening_time(self, share: float) -> float:
        return self._time_to_decay(self.k_1, (1 - share) * self.k_1.sum())

    def time_to_rate(self, target: float) -> float:
        """(29). Infinite for a target at or below the floor."""
        return self._time_to_decay(self.k_1 * self.c_2, target - self.floor.sum())

    def _time_to_decay(self, amounts: Floats, left: float) -> float:
        if left <= 0 or amounts.sum() <= left:
            return np.inf if left <= 0 else 0.0
        longest = 1.001 * np.log(amounts.sum() / left) / self.c_2[amounts > 1e-12 * amounts.sum()].min()
        return float(optimize.brentq(lambda t: amounts @ np.exp(-self.c_2 * t) - left, 0, 2 * longest, rtol=1e-13))
