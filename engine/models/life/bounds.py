"""Bounds on any function of a fitted system: by Wald, by likelihood ratio, or from resamples."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from engine.arrays import Floats
from engine.models.inference.intervals import Spread, critical_value, delta_bounds
from engine.models.life.system import System
from engine.progress import SILENT, Progress

Quantity = Callable[[System], ArrayLike]
Bounded = tuple[Floats, Floats, Floats]
_FARTHEST = 40.0  # standard errors


@dataclass(frozen=True, eq=False)
class Fitted:
    """With `resamples` the bounds are their percentiles; with `loglik`, likelihood ratios; otherwise Wald's."""

    system: System
    covariance: Floats
    confidence: float
    resamples: Floats | None = None
    loglik: Callable[[System], float] | None = None
    progress: Progress = SILENT

    def wald(self, quantity: Quantity) -> Bounded:
        self.progress.check()
        system, spreads = self.system, (Spread(self.covariance),)
        with np.errstate(invalid="ignore"):  # an infinite quantity has no bounds
            return delta_bounds(lambda at: quantity(system.at(at)), system.parameters, spreads, self.confidence)

    def draws(self, count: int, rng: np.random.Generator) -> Floats:
        """Rows of parameters that vary as much as they are uncertain."""
        if self.resamples is not None:
            return self.resamples[:count]
        sizes, axes = np.linalg.eigh(self.covariance)
        root = (axes * np.sqrt(np.maximum(sizes, 0))) @ axes.T
        return self.system.parameters + rng.standard_normal((count, len(root))) @ root

    def bounds(self, quantity: Quantity) -> Bounded:
        """`quantity` gives a vector, on a scale with no limits."""
        value = np.asarray(quantity(self.system), dtype=float)
        if self.resamples is not None:
            values = []
            for parameters in self.resamples:
                self.progress.check()
                values.append(np.asarray(quantity(self.system.at(parameters))))
            lower, upper = np.quantile(
                np.clip(values, -1e300, 1e300), [(1 - self.confidence) / 2, (1 + self.confidence) / 2], axis=0
            )
            return value, lower, upper
        if self.loglik is None:
            return self.wald(quantity)
        lower, upper = (
            np.array([self._extreme(quantity, index, side) for index in range(len(value))]) for side in (-1, 1)
        )
        return value, lower, upper

    def _extreme(self, quantity: Quantity, index: int, side: int) -> float:
        """Over the likelihood region, in coordinates in which it is roughly a ball. NaN if it has no edge there."""
        sizes, axes = np.linalg.eigh(self.covariance)
        root, loglik = (axes * np.sqrt(np.maximum(sizes, 0)))[:, sizes > 1e-14], self.loglik
        assert loglik
        radius, top = critical_value(self.confidence), loglik(self.system)

        def moved(z: Floats) -> System:
            self.progress.check()
            return self.system.at(self.system.parameters + root @ z)

        def height(z: Floats) -> float:
            return side * float(np.asarray(quantity(moved(z)))[index])

        with np.errstate(all="ignore"):
            slope = optimize.approx_fprime(np.zeros(root.shape[1]), height, 1e-5)
            if not (steepness := np.linalg.norm(slope)) > 1e-12:
                return side * height(np.zeros(root.shape[1]))
            inside = {"type": "ineq", "fun": lambda z: loglik(moved(z)) - top + radius**2 / 2}
            best = optimize.minimize(
                lambda z: -height(z) / steepness,
                0.5 * radius * slope / steepness,
                method="SLSQP",
                constraints=inside,
                bounds=[(-_FARTHEST, _FARTHEST)] * len(slope),
                options={"eps": 1e-6, "ftol": 1e-7},
            )
        return side * height(best.x) if best.success and abs(best.x).max() < _FARTHEST - 1 else np.nan
