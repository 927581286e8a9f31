"""Periodic overhaul with minimal repair in between (Barlow and Hunter 1960).

An overhaul makes the asset as good as new, and a repair leaves it as bad as old. With an overhaul at every interval T,
the cost per asset per unit of time is

    cost(T) = (overhaul cost + repair cost · Λ(T)) / T

Λ(T) is the number of failures expected by age T, and λ(T) is the failure rate at that age. T is in the log's unit of
time, and both costs are in one currency.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from engine.arrays import Floats
from engine.models.recurrence.poisson import PoissonFit, RateModel

_LOG_OF_NEVER = 700.0  # stands for an infinite interval, but keeps the arithmetic finite
_SERIES_LIMIT = 1e-5  # below this x, the exact formula loses its precision


def cost_rate(fit: PoissonFit, interval: ArrayLike, repair_cost: float, overhaul_cost: float) -> Floats:
    """Return cost(T) for each interval T."""
    failures = np.minimum(fit.cumulative(interval), 1e200)
    return (overhaul_cost + repair_cost * failures) / np.asarray(interval)


def log_best_interval(fit: PoissonFit, cost_ratio: float) -> float:
    """Return the logarithm of the interval with the least cost. It is huge if the failure rate does not rise.

    `cost_ratio` is the cost of an overhaul over that of a repair. The best T solves T·λ(T) − Λ(T) = cost_ratio.
    """
    if not fit.rises:
        return _LOG_OF_NEVER
    if fit.model is RateModel.POWER_LAW:
        # Here the condition is (β − 1)·Λ(T) = cost_ratio.
        beta = fit.slope
        log_failures = np.log(cost_ratio / (beta - 1))
        return float(np.log(fit.scale) + (log_failures - fit.log_expected(0, fit.scale)) / beta)

    # The log-linear rate is λ(0)·exp(growth·t).
    # With x = growth·T, the condition is 1 + (x − 1)·exp(x) = cost_ratio·growth/λ(0).
    growth = fit.slope / fit.scale
    log_right_side = np.log(cost_ratio * growth) - float(fit.log_intensity(0.0))

    def mismatch(log_x: float) -> float:
        x = np.exp(log_x)
        log_left_side = 2 * log_x - np.log(2) if x < _SERIES_LIMIT else x + np.log(x + np.expm1(-x))
        return float(log_left_side - log_right_side)

    return float(optimize.brentq(mismatch, -400, 20, xtol=1e-13) - np.log(growth))
