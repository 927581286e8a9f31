"""Confidence intervals for any function of a fitted system: by Wald, by likelihood ratio, or from resamples."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from engine.arrays import Floats
from engine.models.inference.intervals import CovarianceEstimate, critical_value, delta_method_interval
from engine.models.life.system import SeriesSystem
from engine.progress import SILENT, Progress

# Returns a vector, on a scale that has no upper or lower limit, such as log ages.
SystemQuantity = Callable[[SeriesSystem], ArrayLike]
_SEARCH_LIMIT = 40.0  # standard errors from the estimate; a likelihood region that reaches so far has no edge
_NEGLIGIBLE_VARIANCE = 1e-14  # as of a parameter that is held fixed
_NEGLIGIBLE_GRADIENT = 1e-12


@dataclass(frozen=True, eq=False)
class FittedSystem:
    """A series system at its estimated parameters, with their uncertainty.

    The fields that are given decide how the confidence interval of a quantity g is found. z is the normal quantile
    of the confidence level.

        `resamples`   the percentiles of g over the resamples
        `loglik`      the lowest and highest g among the parameters whose log-likelihood is within z²/2 of the maximum
        neither       Wald's interval g ± z·se(g), with the standard error by the delta method
    """

    system: SeriesSystem
    covariance: Floats  # of the system's parameters
    confidence: float
    resamples: Floats | None = None  # rows of parameters, from a bootstrap or from pivotal quantities
    loglik: Callable[[SeriesSystem], float] | None = None
    progress: Progress = SILENT

    @property
    def uses_wald_intervals(self) -> bool:
        """Return whether `confidence_interval` gives Wald's interval."""
        return self.resamples is None and self.loglik is None

    @property
    def standard_errors(self) -> Floats:
        """Return the standard error of each parameter. It is 0 for a parameter that was held fixed."""
        return np.sqrt(np.diag(self.covariance))

    def confidence_interval(self, quantity: SystemQuantity) -> tuple[Floats, Floats, Floats]:
        """Return the estimates of a quantity, their lower confidence limits and their upper ones."""
        estimates = np.asarray(quantity(self.system), dtype=float)
        if self.resamples is not None:
            lower, upper = self._percentile_limits(quantity, self.resamples)
        elif self.loglik is not None:
            indices = range(len(estimates))
            lower = np.array([self._likelihood_ratio_limit(quantity, index, -1) for index in indices])
            upper = np.array([self._likelihood_ratio_limit(quantity, index, +1) for index in indices])
        else:
            return self.wald_interval(quantity)
        return estimates, lower, upper

    def wald_interval(self, quantity: SystemQuantity) -> tuple[Floats, Floats, Floats]:
        """Return the same as `confidence_interval`, but always by Wald's method, which is quick enough for plots."""
        self.progress.check()

        def quantity_at(parameters: Floats) -> ArrayLike:
            return quantity(self.system.with_parameters(parameters))

        with np.errstate(invalid="ignore"):  # an infinite quantity has no interval
            return delta_method_interval(
                quantity_at, self.system.parameters, (CovarianceEstimate(self.covariance),), self.confidence
            )

    def draw_parameters(self, count: int, rng: np.random.Generator) -> Floats:
        """Return rows of parameters that vary as much as the estimates are uncertain.

        They are the resamples if there are any, and otherwise normal draws around the estimates.
        """
        if self.resamples is not None:
            return self.resamples[:count]
        variances, axes = np.linalg.eigh(self.covariance)
        covariance_root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
        return self.system.parameters + rng.standard_normal((count, len(covariance_root))) @ covariance_root

    def _percentile_limits(self, quantity: SystemQuantity, resamples: Floats) -> Floats:
        """Return two rows: the lower and the upper percentile of the quantity over the resamples."""
        values = []
        for parameters in resamples:
            self.progress.check()
            values.append(np.asarray(quantity(self.system.with_parameters(parameters))))
        tails = [(1 - self.confidence) / 2, (1 + self.confidence) / 2]
        return np.quantile(np.clip(values, -1e300, 1e300), tails, axis=0)

    def _likelihood_ratio_limit(self, quantity: SystemQuantity, index: int, sign: int) -> float:
        """Return the lower (sign −1) or upper (sign +1) limit of one element of the quantity, or NaN if it has none.

        The search moves in standard errors along the principal axes of the covariance. In those coordinates the
        likelihood region is roughly a ball.
        """
        loglik = self.loglik
        assert loglik
        variances, axes = np.linalg.eigh(self.covariance)
        scaled_axes = (axes * np.sqrt(np.maximum(variances, 0)))[:, variances > _NEGLIGIBLE_VARIANCE]
        radius = critical_value(self.confidence)
        highest_loglik = loglik(self.system)
        origin = np.zeros(scaled_axes.shape[1])

        def system_at(point: Floats) -> SeriesSystem:
            self.progress.check()
            return self.system.with_parameters(self.system.parameters + scaled_axes @ point)

        def signed_quantity(point: Floats) -> float:
            return sign * float(np.asarray(quantity(system_at(point)))[index])

        def loglik_above_edge(point: Floats) -> float:
            return loglik(system_at(point)) - highest_loglik + radius**2 / 2

        with np.errstate(all="ignore"):
            gradient = optimize.approx_fprime(origin, signed_quantity, 1e-5)
            steepness = np.linalg.norm(gradient)
            if not steepness > _NEGLIGIBLE_GRADIENT:
                return sign * signed_quantity(origin)
            result = optimize.minimize(
                lambda point: -signed_quantity(point) / steepness,
                0.5 * radius * gradient / steepness,
                method="SLSQP",
                constraints={"type": "ineq", "fun": loglik_above_edge},
                bounds=[(-_SEARCH_LIMIT, _SEARCH_LIMIT)] * len(gradient),
                options={"eps": 1e-6, "ftol": 1e-7},
            )
        if result.success and abs(result.x).max() < _SEARCH_LIMIT - 1:
            return sign * signed_quantity(result.x)
        return np.nan
