"""Poisson processes with a constant, power-law (Crow-AMSAA) or log-linear failure rate.

    constant      λ(t) = λ
    power law     λ(t) = λ β t^(β−1)
    log-linear    λ(t) = exp(a + b t)

    log L = Σ log λ(tᵢ) − Σ over windows [Λ(end) − Λ(start)]

t is the age, in the unit of the log. λ(t) is in failures per unit of time, and its integral Λ(t) is the expected number
of failures. Failures come faster with age if β > 1 or b > 0. See docs/questions/trend.md.

One piece of code fits all three. Let T be the largest observed age, and let x be log(t/T) for the power law and t/T
otherwise. Then every model has exp(level + slope·(x − centre)) failures per unit of x. With the centre at the mean of
x, the estimates of level and slope are uncorrelated.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine.arrays import Floats
from engine.errors import FitError
from engine.models.inference.intervals import capped_exp
from engine.models.inference.roots import root_between
from engine.models.recurrence.histories import Histories

_STEEPEST_SLOPE = 1e4  # beyond this, the likelihood is taken to have no maximum
_SMALLEST_BETA = 1e-4
_USUAL_SLOPE = 8.0  # most slopes are smaller, and a narrow bracket saves half the evaluations
_ROUNDING_ERROR = 1e-9  # a score or an information this small counts as 0
_LOG_OF_ZERO = -1e9  # a finite stand-in keeps the formulas free of special cases
# For smaller arguments the exact formulas lose their digits, and a Taylor series takes over.
_MEAN_SERIES_BELOW = 1e-3
_VARIANCE_SERIES_BELOW = 1e-2


class RateModel(StrEnum):
    """How the failure rate depends on age."""

    CONSTANT = "constant"
    POWER_LAW = "power-law"
    LOG_LINEAR = "log-linear"


@dataclass(frozen=True, eq=False)
class PoissonFit:
    """A fitted Poisson process. Its rates and expected counts are those of one unit."""

    model: RateModel
    scale: float  # T, the largest observed age
    centre: float  # the mean of x under the fitted model
    level: float  # the log of the failures per unit of x, at the centre
    slope: float  # β of the power law, b·T of the log-linear model, and 0 for a constant rate
    loglik: float
    covariance: Floats  # of level and slope, if the failures are Poisson
    scores: Floats  # a row per system: its part of the gradient, for the sandwich variance

    @property
    def parameters(self) -> Floats:
        """Return the level and the slope."""
        return np.array([self.level, self.slope])

    @property
    def parameter_count(self) -> int:
        """Return the number of parameters that were estimated."""
        return 1 if self.model is RateModel.CONSTANT else 2

    @property
    def aic(self) -> float:
        """Return Akaike's information criterion. The lower it is, the better the model."""
        return 2 * self.parameter_count - 2 * self.loglik

    @property
    def rises(self) -> bool:
        """Return whether the failure rate rises with age."""
        return self.slope > (1 if self.model is RateModel.POWER_LAW else 0)

    def with_parameters(self, parameters: Floats) -> PoissonFit:
        """Return the same model with another level and slope."""
        return replace(self, level=parameters[0], slope=parameters[1])

    def log_expected(self, start: ArrayLike, end: ArrayLike) -> Floats:
        """Return log(Λ(end) − Λ(start)), the log of the failures expected between two ages."""
        low = _to_x(self.model, np.asarray(start) / self.scale) - self.centre
        high = _to_x(self.model, np.asarray(end) / self.scale) - self.centre
        return self.level + _log_integral(low, high, self.slope)

    def cumulative(self, time: ArrayLike) -> Floats:
        """Return Λ(t), the failures expected from age 0 to each time."""
        return capped_exp(self.log_expected(0.0, time))

    def log_intensity(self, time: ArrayLike) -> Floats:
        """Return log λ(t), the log of the failure rate at each time."""
        x = _to_x(self.model, np.asarray(time) / self.scale)
        # A rate per unit of x is divided by dt/dx, which is T·exp(x) for the power law and T otherwise.
        log_jacobian = x if self.model is RateModel.POWER_LAW else 0.0
        return self.level + self.slope * (x - self.centre) - log_jacobian - np.log(self.scale)


def fit_poisson(histories: Histories, model: RateModel, *, counted_since: Floats | None = None) -> PoissonFit:
    """Return the maximum-likelihood fit of one model to all systems together. Raise FitError if there is none.

    With `counted_since`, the failures of each entry fell somewhere between that time and the entry's time. Each count
    is then Poisson with the mean Λ(time) − Λ(since). The power law needs every failure to be after age 0.
    """
    windows = histories.windows
    total = histories.total_failures
    scale = float(windows.end.max())
    has_length = windows.end > windows.start
    if total == 0 or not has_length.any():
        raise FitError("A failure rate needs at least one failure and some time under observation.")
    system = windows.system[has_length]
    exposure = _Exposure(
        start=_to_x(model, windows.start[has_length] / scale),
        end=_to_x(model, windows.end[has_length] / scale),
        log_units=np.log(histories.weight[system]),
    )
    count = histories.count
    x = _to_x(model, histories.time / scale)
    x_since = None if counted_since is None else _to_x(model, counted_since / scale)
    mean_of_exact_x = float(count @ x) / total

    def score(slope: float) -> float:
        """Return the failures' mean x minus the mean that the model expects. It is 0 at the maximum."""
        _, share, window_mean = exposure.integrate(slope)
        observed_mean = mean_of_exact_x if x_since is None else count @ _mean_x(x_since, x, slope) / total
        return float(observed_mean - share @ window_mean)

    slope = _solve_for_slope(score, model)
    log_integral, share, window_mean = exposure.integrate(slope)
    centre = float(share @ window_mean)
    information = total * float(
        share @ (_variance_x(exposure.start, exposure.end, slope) + (window_mean - centre) ** 2)
    )
    if x_since is None:
        mean_log_jacobian = mean_of_exact_x if model is RateModel.POWER_LAW else 0.0
        failure_term = total * (slope * mean_of_exact_x - mean_log_jacobian - np.log(scale))
        failure_x = x
    else:
        failure_term = count @ _log_integral(x_since, x, slope) - special.gammaln(count + 1).sum()
        # The times within each interval are unknown, so their information is lost.
        information -= float(count @ _variance_x(x_since, x, slope))
        failure_x = _mean_x(x_since, x, slope)
    if model is not RateModel.CONSTANT and not information > _ROUNDING_ERROR:
        raise FitError("The failures do not determine a trend: they need more than one interval.")

    expected_count = np.bincount(system, total * share, histories.system_count)
    expected_x_sum = np.bincount(system, total * share * (window_mean - centre), histories.system_count)
    observed_x_sum = histories.sum_per_system(count * (failure_x - centre))
    return PoissonFit(
        model=model,
        scale=scale,
        centre=centre,
        level=float(np.log(total) - log_integral + slope * centre),
        slope=slope,
        loglik=float(total * (np.log(total) - log_integral - 1) + failure_term),
        covariance=np.diag([1 / total, 0.0 if model is RateModel.CONSTANT else 1 / information]),
        scores=np.column_stack([histories.failures_per_system - expected_count, observed_x_sum - expected_x_sum]),
    )


@dataclass(frozen=True, eq=False)
class _Exposure:
    """The windows of observation, on the scale of x."""

    start: Floats
    end: Floats
    log_units: Floats

    def integrate(self, slope: float) -> tuple[float, Floats, Floats]:
        """Return log ∫ exp(slope·x) dx over all windows and units, each window's share of it, and its mean x."""
        log_integrals = self.log_units + _log_integral(self.start, self.end, slope)
        relative = np.exp(log_integrals - log_integrals.max())
        log_total = float(log_integrals.max() + np.log(relative.sum()))
        return log_total, relative / relative.sum(), _mean_x(self.start, self.end, slope)


def _solve_for_slope(score: Callable[[float], float], model: RateModel) -> float:
    """Return the slope at which the score, a falling function, is 0."""
    if model is RateModel.CONSTANT:
        return 0.0
    lowest = _SMALLEST_BETA if model is RateModel.POWER_LAW else -_STEEPEST_SLOPE
    if not (score(lowest) > _ROUNDING_ERROR and score(_STEEPEST_SLOPE) < -_ROUNDING_ERROR):
        raise FitError("The likelihood has no maximum: the failures crowd at the very start or end of observation.")
    usual_lowest = max(lowest, -_USUAL_SLOPE)
    if score(usual_lowest) > 0 > score(_USUAL_SLOPE):
        return root_between(score, usual_lowest, _USUAL_SLOPE, 1e-12)
    return root_between(score, lowest, _STEEPEST_SLOPE, 1e-12)


def _to_x(model: RateModel, scaled_time: Floats) -> Floats:
    """Return the x of each t/T."""
    if model is not RateModel.POWER_LAW:
        return scaled_time
    return np.log(scaled_time, out=np.full(np.shape(scaled_time), _LOG_OF_ZERO), where=scaled_time > 0)


def _log_integral(low: Floats, high: Floats, slope: float) -> Floats:
    """Return log ∫ exp(slope·x) dx from low to high."""
    length = high - low
    dense_end = high if slope > 0 else low
    with np.errstate(divide="ignore"):
        return slope * dense_end + np.log(length * special.exprel(-abs(slope) * length))


def _mean_x(low: Floats, high: Floats, slope: float) -> Floats:
    """Return the mean of x between low and high, where its density is proportional to exp(slope·x)."""
    length = high - low
    z = abs(slope) * length
    safe_z = np.maximum(z, _MEAN_SERIES_BELOW)
    exact = 1 / safe_z - 1 / np.expm1(np.minimum(safe_z, 700))
    from_dense_end = length * np.where(z < _MEAN_SERIES_BELOW, 0.5 - z / 12, exact)
    return high - from_dense_end if slope > 0 else low + from_dense_end


def _variance_x(low: Floats, high: Floats, slope: float) -> Floats:
    """Return the variance of x between low and high, where its density is proportional to exp(slope·x)."""
    length = high - low
    z = abs(slope) * length
    safe_z = np.maximum(z, _VARIANCE_SERIES_BELOW)
    exact = safe_z**-2 - np.exp(-safe_z) / np.expm1(-safe_z) ** 2
    return length**2 * np.where(z < _VARIANCE_SERIES_BELOW, 1 / 12 - z**2 / 240, exact)
