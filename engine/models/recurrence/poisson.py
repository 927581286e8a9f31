"""Poisson processes with a constant, power-law (Crow-AMSAA) or log-linear rate.

All three have failures falling at the rate exp(level + slope·(x − centre)) per unit of x, where x is log t for the
power law and t otherwise. With the centre at the mean of x, level and slope are uncorrelated.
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
from engine.models.inference.intervals import bounded_exp
from engine.models.inference.roots import root_between
from engine.models.recurrence.histories import Histories

_STEEPEST = 1e4
_FLATTEST_POWER = 1e-4


class Form(StrEnum):
    CONSTANT = "constant"
    POWER_LAW = "power-law"
    LOG_LINEAR = "log-linear"


@dataclass(frozen=True, eq=False)
class PoissonFit:
    """Rates are per unit. `covariance` is the ML one, of `parameters`."""

    form: Form
    scale: float  # times are divided by it
    centre: float
    level: float
    slope: float  # β of the power law
    loglik: float
    covariance: Floats
    scores: Floats  # each system's contribution to the gradient, for robust variances

    @property
    def parameters(self) -> Floats:
        return np.array([self.level, self.slope])

    @property
    def parameter_count(self) -> int:
        return 1 if self.form is Form.CONSTANT else 2

    @property
    def aic(self) -> float:
        return 2 * self.parameter_count - 2 * self.loglik

    @property
    def rises(self) -> bool:
        return self.slope > (1 if self.form is Form.POWER_LAW else 0)

    def at(self, parameters: Floats) -> PoissonFit:
        """The same model with other parameters."""
        return replace(self, level=parameters[0], slope=parameters[1])

    def log_expected(self, start: ArrayLike, end: ArrayLike) -> Floats:
        low, high = (_coordinate(self.form, np.asarray(time) / self.scale) - self.centre for time in (start, end))
        return self.level + _log_mass(low, high, self.slope)

    def cumulative(self, time: ArrayLike) -> Floats:
        """Λ(t): the failures expected from age 0."""
        return bounded_exp(self.log_expected(0.0, time))

    def log_intensity(self, time: ArrayLike) -> Floats:
        x = _coordinate(self.form, np.asarray(time) / self.scale)
        stretch = x if self.form is Form.POWER_LAW else 0.0
        return self.level + self.slope * (x - self.centre) - stretch - np.log(self.scale)


def fit_poisson(histories: Histories, form: Form, *, counted_since: Floats | None = None) -> PoissonFit:
    """Maximum likelihood. With `counted_since`, each count fell somewhere between that time and its own.

    The power law needs every failure after age 0.
    """
    windows, count, total = histories.windows, histories.count, histories.total
    scale = float(windows.end.max())
    observed = windows.end > windows.start
    if total == 0 or not observed.any():
        raise FitError("A failure rate needs at least one failure and some time under observation.")
    start, end = (_coordinate(form, edge[observed] / scale) for edge in (windows.start, windows.end))
    system = windows.system[observed]
    log_weight = np.log(histories.weight[system])
    x = _coordinate(form, histories.time / scale)
    since = None if counted_since is None else _coordinate(form, counted_since / scale)
    exact_mean = float(count @ x) / total

    def over_windows(slope: float) -> tuple[float, Floats, Floats]:
        log_mass = log_weight + _log_mass(start, end, slope)
        share = np.exp(log_mass - log_mass.max())
        return float(log_mass.max() + np.log(share.sum())), share / share.sum(), _mean(start, end, slope)

    def score(slope: float) -> float:
        _, share, mean = over_windows(slope)
        return float((exact_mean if since is None else count @ _mean(since, x, slope) / total) - share @ mean)

    lowest = _FLATTEST_POWER if form is Form.POWER_LAW else -_STEEPEST
    if form is not Form.CONSTANT and not score(lowest) > 1e-9 > -1e-9 > score(_STEEPEST):
        raise FitError("The likelihood has no maximum: the failures crowd at the very start or end of observation.")
    slope = 0.0 if form is Form.CONSTANT else _root(score, lowest)

    log_mass, share, mean = over_windows(slope)
    centre = float(share @ mean)
    information = total * float(share @ (_variance(start, end, slope) + (mean - centre) ** 2))
    if since is None:
        stretch = exact_mean if form is Form.POWER_LAW else 0.0
        data_term = total * (slope * exact_mean - stretch - np.log(scale))
    else:
        data_term = count @ _log_mass(since, x, slope) - special.gammaln(count + 1).sum()
        information -= float(count @ _variance(since, x, slope))
        x = _mean(since, x, slope)
    if form is not Form.CONSTANT and not information > 1e-9:
        raise FitError("The failures do not determine a trend: they need more than one interval.")

    expected = np.bincount(system, total * share, histories.systems)
    expected_x = np.bincount(system, total * share * (mean - centre), histories.systems)
    return PoissonFit(
        form=form,
        scale=scale,
        centre=centre,
        level=float(np.log(total) - log_mass + slope * centre),
        slope=slope,
        loglik=float(total * (np.log(total) - log_mass - 1) + data_term),
        covariance=np.diag([1 / total, 0.0 if form is Form.CONSTANT else 1 / information]),
        scores=np.column_stack([histories.counts - expected, histories.per_system(count * (x - centre)) - expected_x]),
    )


def _root(score: Callable[[float], float], lowest: float) -> float:
    # Most slopes are small, and a narrow bracket saves half the evaluations.
    low, high = max(lowest, -8.0), 8.0
    if not score(low) > 0 > score(high):
        low, high = lowest, _STEEPEST
    return root_between(score, low, high, 1e-12)


def _coordinate(form: Form, time: Floats) -> Floats:
    if form is not Form.POWER_LAW:
        return time
    # A finite stand-in for log 0 keeps the formulas below free of special cases.
    return np.log(time, out=np.full(np.shape(time), -1e9), where=time > 0)


def _log_mass(low: Floats, high: Floats, slope: float) -> Floats:
    """log ∫ exp(slope·x) dx."""
    length = high - low
    with np.errstate(divide="ignore"):
        return slope * (high if slope > 0 else low) + np.log(length * special.exprel(-abs(slope) * length))


def _mean(low: Floats, high: Floats, slope: float) -> Floats:
    """Of x under the density exp(slope·x) between low and high."""
    length = high - low
    z = abs(slope) * length
    safe = np.maximum(z, 1e-3)
    from_heavy_end = length * np.where(z < 1e-3, 0.5 - z / 12, 1 / safe - 1 / np.expm1(np.minimum(safe, 700)))
    return high - from_heavy_end if slope > 0 else low + from_heavy_end


def _variance(low: Floats, high: Floats, slope: float) -> Floats:
    length = high - low
    z = abs(slope) * length
    safe = np.maximum(z, 1e-2)
    exact = safe**-2 - np.exp(-safe) / np.expm1(-safe) ** 2
    return length**2 * np.where(z < 1e-2, 1 / 12 - z**2 / 240, exact)
