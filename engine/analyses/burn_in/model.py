"""The weak-parts model with its uncertainty, and the burn-in times that follow from it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine.arrays import Floats
from engine.errors import InputError, UnsuitableError
from engine.log.clock import Clock
from engine.models.burn_in.parts import PartMixture
from engine.models.inference.intervals import EstimateWithLimits

_NEGLIGIBLE_SHARE = 1e-12  # of the upper limit; a smaller value is shown as 0
# A target within 0.1% of the floor, or of the first rate, counts as equal to it.
_JUST_ABOVE = 1.001
_JUST_BELOW = 0.999


def stratum_slice(index: int) -> slice:
    """Return where one stratum's three parameters lie among those of all strata."""
    return slice(3 * index, 3 * index + 3)


@dataclass(frozen=True, eq=False)
class BurnInModel:
    """The parameters of every type of part (stratum), either fitted to a log or typed by the user."""

    names: list[str]  # of the strata; [""] if all parts are of one type
    sockets: list[int]  # per stratum
    parameters: Floats  # log λ₀, log λ₁ and logit(1 − π) of each stratum in turn
    covariance: Floats  # of the parameters; all 0 if they were typed
    confidence: float
    knows_sockets: bool = True  # if not, only the quantities of a whole system mean anything
    region_surfaces: tuple[list[PartMixture], ...] = ()  # per stratum: the surface of its likelihood region

    @property
    def parts(self) -> PartMixture:
        """Return the model at the estimates."""
        return PartMixture.from_parameters(self.sockets, self.parameters)

    @property
    def is_fitted(self) -> bool:
        """Return whether the parameters were fitted, and so have confidence intervals."""
        return bool(self.covariance.any())

    @property
    def fully_estimated_strata(self) -> list[tuple[str, PartMixture, Floats]]:
        """Return the name, model and covariance of each stratum in which all three parameters were estimated."""
        if not self.knows_sockets:
            return []
        strata = []
        for index, (name, sockets) in enumerate(zip(self.names, self.sockets, strict=True)):
            block = stratum_slice(index)
            covariance = self.covariance[block, block]
            if np.diag(covariance).all():
                strata.append((name, PartMixture.from_parameters(sockets, self.parameters[block]), covariance))
        return strata

    def confidence_interval(self, quantity: Callable[[PartMixture], ArrayLike]) -> EstimateWithLimits:
        """Return the value of a quantity that cannot be negative, with its lower and upper limit.

        The limits are by profile likelihood. The errors of several strata add in quadrature.
        """
        value = np.asarray(quantity(self.parts), dtype=float)
        error_below = np.zeros_like(value)
        error_above = np.zeros_like(value)
        for surface in self.region_surfaces:
            shifts = np.array([quantity(parts) for parts in surface]) - value
            error_below = np.hypot(error_below, shifts.min(axis=0, initial=0))
            error_above = np.hypot(error_above, shifts.max(axis=0, initial=0))
        upper = value + error_above
        interval = np.array([value, value - error_below, upper])
        value, lower, upper = np.where(interval > _NEGLIGIBLE_SHARE * np.minimum(upper, 1), interval, 0.0)
        return value, lower, upper


def typed_model(
    lambda_0: float | None, lambda_1: float | None, weak_share: float | None, sockets: int | None, confidence: float
) -> BurnInModel:
    """Return the model with the parameters that the user typed. All four are needed."""
    if not (lambda_0 and lambda_1 and weak_share and sockets):
        raise UnsuitableError("Open a log, or type the sockets and, under Advanced, both rates and the weak share.")
    if lambda_1 <= lambda_0:
        raise InputError("The rate of weak parts must be above that of standard parts.")
    parameters = np.array([np.log(lambda_0), np.log(lambda_1), special.logit(weak_share)])
    return BurnInModel([""], [sockets], parameters, np.zeros((3, 3)), confidence)


@dataclass(frozen=True, eq=False)
class BurnInPlan:
    """How long to run new systems, for the user's aims.

    Each quantity is a list: [value, lower, upper] for a fitted model, and [value] for a typed one. An infinite time
    means never.
    """

    model: BurnInModel
    clock: Clock
    screened_share: float  # of the early failures
    target_rate: float | None  # failures per system per unit of time

    @cached_property
    def screening_time(self) -> list[float]:
        """Return the time that screens out the wanted share of the early failures."""
        return self._estimate(lambda parts: parts.screening_time(self.screened_share))

    @cached_property
    def early_failures(self) -> list[float]:
        """Return the failures per system that weak parts add in all."""
        return self._estimate(lambda parts: parts.k_1.sum())

    @cached_property
    def target_time(self) -> list[float]:
        """Return the time at which the rate falls to the target. It is empty unless the rate crosses the target."""
        target = self.target_rate
        if not target or self.starts_on_target or target <= _JUST_ABOVE * self.model.parts.floor.sum():
            return []
        return self._estimate(lambda parts: parts.time_to_rate(target))

    @property
    def starts_on_target(self) -> bool:
        """Return whether a new system already meets the target rate."""
        if not self.target_rate:
            return False
        return bool(self.target_rate >= _JUST_BELOW * self.model.parts.rate(0.0))

    def _estimate(self, quantity: Callable[[PartMixture], ArrayLike]) -> list[float]:
        value, lower, upper = map(float, self.model.confidence_interval(quantity))
        return [value, lower, upper] if self.model.is_fitted else [value]
