"""The parts, fitted or typed, and the decisions that follow from them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine.arrays import Floats
from engine.errors import InputError, UnsuitableError
from engine.log.clock import Clock
from engine.models.burn_in.parts import Parts
from engine.models.inference.intervals import Bounded

_AS_GOOD_AS_ZERO = 1e-12  # of the upper bound


@dataclass(frozen=True, eq=False)
class Model:
    """Fitted, or typed."""

    names: list[str]  # of the strata; [""] without any
    sockets: list[int]
    parameters: Floats
    covariance: Floats
    confidence: float
    knows_sockets: bool = True
    plausible: tuple[list[Parts], ...] = ()  # for each stratum, the surface of its likelihood region

    @property
    def parts(self) -> Parts:
        return Parts.of(self.sockets, self.parameters)

    @property
    def is_fitted(self) -> bool:
        return bool(self.covariance.any())

    @property
    def full_strata(self) -> list[tuple[str, Parts, Floats]]:
        """Those in which all three parameters were estimated."""
        blocks = [slice(3 * index, 3 * index + 3) for index in range(len(self.names))]
        return [
            (name, Parts.of(sockets, self.parameters[own]), self.covariance[own, own])
            for name, sockets, own in zip(self.names, self.sockets, blocks, strict=True)
            if self.knows_sockets and np.diag(self.covariance)[own].all()
        ]

    def bounds(self, quantity: Callable[[Parts], ArrayLike]) -> Bounded:
        """Of a quantity that cannot be negative, by profile likelihood. The strata's errors add in quadrature."""
        value = np.asarray(quantity(self.parts), dtype=float)
        below, above = np.zeros_like(value), np.zeros_like(value)
        for surface in self.plausible:
            shifts = np.array([quantity(parts) for parts in surface]) - value
            below = np.hypot(below, shifts.min(axis=0, initial=0))
            above = np.hypot(above, shifts.max(axis=0, initial=0))
        bounded = np.array([value, value - below, value + above])
        value, lower, upper = np.where(bounded > _AS_GOOD_AS_ZERO * np.minimum(bounded[2], 1), bounded, 0.0)
        return value, lower, upper


def typed_model(
    lambda_0: float | None, lambda_1: float | None, weak_share: float | None, sockets: int | None, confidence: float
) -> Model:
    if not (lambda_0 and lambda_1 and weak_share and sockets):
        raise UnsuitableError("Open a log, or type the sockets and, under Advanced, both rates and the weak share.")
    if lambda_1 <= lambda_0:
        raise InputError("The rate of weak parts must be above that of standard parts.")
    parameters = np.array([np.log(lambda_0), np.log(lambda_1), special.logit(weak_share)])
    return Model([""], [sockets], parameters, np.zeros((3, 3)), confidence)


@dataclass(frozen=True, eq=False)
class Decisions:
    """Each quantity is its value, followed by its bounds if the model was fitted. Infinity is never."""

    model: Model
    clock: Clock
    screen: float
    target_rate: float | None

    @cached_property
    def screening_time(self) -> list[float]:
        return self._bounded(lambda parts: parts.screening_time(self.screen))

    @cached_property
    def early_failures(self) -> list[float]:
        return self._bounded(lambda parts: parts.k_1.sum())

    @cached_property
    def target_time(self) -> list[float]:
        """Empty unless the rate passes through the target."""
        target = self.target_rate
        if not target or self.starts_on_target or target <= 1.001 * self.model.parts.floor.sum():
            return []
        return self._bounded(lambda parts: parts.time_to_rate(target))

    @property
    def starts_on_target(self) -> bool:
        return bool(self.target_rate and self.target_rate >= 0.999 * self.model.parts.rate(0.0))

    def _bounded(self, quantity: Callable[[Parts], ArrayLike]) -> list[float]:
        return [float(own) for own in self.model.bounds(quantity)][: 3 if self.model.is_fitted else 1]
