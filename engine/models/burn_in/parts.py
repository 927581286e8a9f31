"""A mixture of two exponential lives, and the failure rate of a system of such parts: equations (17) to (29)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from engine.arrays import Floats

_LARGEST_LOG = 300  # keeps exp() of a parameter finite and above 0
_NEGLIGIBLE_SHARE = 1e-12  # a stratum with less of the early failures has no weak parts


@dataclass(frozen=True, eq=False)
class PartMixture:
    """The superimposed renewal model of Arjas, Hansen and Thyregod (1991).

    A part is standard with probability π, and then fails at the constant rate λ₀. Otherwise it is weak, and fails at
    the higher rate λ₁. Weak parts fail early and are mostly replaced by standard ones. So the failure rate of a system
    of n sockets falls towards a floor p:

        rate(t) = p + K₁·K₂·exp(−K₂·t),      where p = n·C₀,  K₁ = n·(C₁ − C₀)/C₂  and  K₂ = C₂

    t is the time in service. All rates are per unit of that time, and K₁ is a number of failures per system.

    A system may hold several types of part, called strata. Every array has one entry per stratum.
    """

    sockets: Floats  # n
    lambda_0: Floats
    lambda_1: Floats
    weak_share: Floats  # 1 − π

    @classmethod
    def from_parameters(cls, sockets: ArrayLike, parameters: Floats) -> PartMixture:
        """Return the model for a flat array with log λ₀, log λ₁ and logit(1 − π) of each stratum in turn."""
        log_lambda_0, log_lambda_1, logit_weak = np.clip(parameters, -_LARGEST_LOG, _LARGEST_LOG).reshape(-1, 3).T
        return cls(
            sockets=np.atleast_1d(np.asarray(sockets, dtype=float)),
            lambda_0=np.exp(log_lambda_0),
            lambda_1=np.exp(log_lambda_1),
            weak_share=special.expit(logit_weak),
        )

    @property
    def c_0(self) -> Floats:
        """Return C₀ = 1/(π/λ₀ + (1 − π)/λ₁), the final failure rate of a socket."""
        return 1 / ((1 - self.weak_share) / self.lambda_0 + self.weak_share / self.lambda_1)

    @property
    def c_1(self) -> Floats:
        """Return C₁ = π·λ₀ + (1 − π)·λ₁, the failure rate of a new socket."""
        return (1 - self.weak_share) * self.lambda_0 + self.weak_share * self.lambda_1

    @property
    def c_2(self) -> Floats:
        """Return C₂ = π·λ₁ + (1 − π)·λ₀, the speed at which the failure rate falls."""
        return (1 - self.weak_share) * self.lambda_1 + self.weak_share * self.lambda_0

    @property
    def floor(self) -> Floats:
        """Return p of equation (27), the final failure rate of a system."""
        return self.sockets * self.c_0

    @property
    def k_1(self) -> Floats:
        """Return K₁ of equation (27), the failures per system that weak parts add in all.

        The formula is rearranged, because subtracting C₀ from C₁ can lose precision.
        """
        weak = self.weak_share
        return self.sockets * weak * (1 - weak) * ((self.lambda_1 - self.lambda_0) / self.c_2) ** 2

    def rate(self, time: ArrayLike) -> Floats:
        """Return a system's failure rate at these times: equation (24), summed over the strata."""
        return self.floor.sum() + np.exp(-np.multiply.outer(time, self.c_2)) @ (self.k_1 * self.c_2)

    def early_failures(self, time: ArrayLike) -> Floats:
        """Return the failures per system that weak parts have added by these times: equation (28)."""
        return -np.expm1(-np.multiply.outer(time, self.c_2)) @ self.k_1

    def cumulative(self, time: ArrayLike) -> Floats:
        """Return all failures that a system expects by these times: equation (25)."""
        return self.floor.sum() * np.asarray(time) + self.early_failures(time)

    def weak_share_in_use(self, time: ArrayLike) -> Floats:
        """Return the share of all sockets that hold a weak part at these times: one minus equation (23)."""
        final_share = self.weak_share * self.lambda_0 / self.c_2
        share_by_stratum = final_share + (self.weak_share - final_share) * np.exp(-np.multiply.outer(time, self.c_2))
        return share_by_stratum @ self.sockets / self.sockets.sum()

    def screening_time(self, share: float) -> float:
        """Return the time by which this share of the early failures is over. For one stratum, −log(1 − share)/C₂."""
        return self._time_to_decay(self.k_1, (1 - share) * self.k_1.sum())

    def time_to_rate(self, target: float) -> float:
        """Return when the failure rate reaches the target: equation (29). It is infinite at or below the floor."""
        return self._time_to_decay(self.k_1 * self.c_2, target - self.floor.sum())

    def _time_to_decay(self, amounts: Floats, remainder: float) -> float:
        """Return the time t at which Σ amount·exp(−C₂·t) over the strata has fallen to `remainder`."""
        total = amounts.sum()
        if remainder <= 0:
            return np.inf
        if total <= remainder:
            return 0.0
        slowest_decay = self.c_2[amounts > _NEGLIGIBLE_SHARE * total].min()
        longest_time = 1.001 * np.log(total / remainder) / slowest_decay

        def excess(time: float) -> float:
            return float(amounts @ np.exp(-self.c_2 * time) - remainder)

        return float(optimize.brentq(excess, 0, 2 * longest_time, rtol=1e-13))
