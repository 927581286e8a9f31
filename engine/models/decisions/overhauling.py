"""Periodic overhaul with minimal repair between (Barlow and Hunter 1960)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from engine.arrays import Floats
from engine.models.recurrence.poisson import Form, PoissonFit


def cost_rate(fit: PoissonFit, interval: ArrayLike, repair_cost: float, overhaul_cost: float) -> Floats:
    return (overhaul_cost + repair_cost * np.minimum(fit.cumulative(interval), 1e200)) / np.asarray(interval)


def log_best_interval(fit: PoissonFit, cost_ratio: float) -> float:
    """Where T·λ(T) − Λ(T) equals the overhaul's cost over a repair's. For a rising rate."""
    if fit.form is Form.POWER_LAW:
        return float(
            np.log(fit.scale) + (np.log(cost_ratio / (fit.slope - 1)) - fit.log_expected(0, fit.scale)) / fit.slope
        )
    growth = fit.slope / fit.scale
    # With x = growth·T the condition is 1 + (x − 1)·exp(x) = ratio·growth/λ(0).
    log_target = np.log(cost_ratio * growth) - float(fit.log_intensity(0.0))

    def excess(log_x: float) -> float:
        x = np.exp(log_x)
        return float((2 * log_x - np.log(2) if x < 1e-5 else x + np.log(x + np.expm1(-x))) - log_target)

    return float(optimize.brentq(excess, -400, 20, xtol=1e-13) - np.log(growth))
