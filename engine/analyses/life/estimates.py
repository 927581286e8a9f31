"""B-lives and parameters with their bounds. Each is a row: the estimate, the lower and the upper bound."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.analyses.life.fitting import LifeModel
from engine.arrays import Bools, Floats
from engine.models.inference.intervals import bounded_exp
from engine.models.life.bounds import Fitted, Quantity
from engine.models.life.laws import Form, Law
from engine.models.life.system import System

_B_LIVES = {"b1": 0.01, "b10": 0.1, "b50": 0.5}
_MODE_LIVES = ("b10", "b50")


@dataclass(frozen=True, eq=False)
class Life:
    """Of a unit with some of the modes."""

    lives: dict[str, Floats]  # the B-lives and "mttf", where they are finite
    ages: Floats
    failed: Floats
    hazard: Floats


@dataclass(frozen=True, eq=False)
class Population:
    mu: Floats
    sigma: Floats
    errors: Floats  # of μ and σ

    @property
    def eta(self) -> Floats:
        return bounded_exp(self.mu)

    @property
    def beta(self) -> Floats:
        return 1 / self.sigma[[0, 2, 1]]


@dataclass(frozen=True, eq=False)
class Parameters:
    law: Law
    populations: list[Population]
    extra: Floats  # the first population's share, or the failure-free period


def failed_by(fitted: Fitted, kept: Bools, ages: Floats) -> Floats:
    """Rows: the share failed at rising ages, and Wald's bounds.

    Where the share is tiny Wald's upper bound runs off, but it cannot be above that of a later age.
    """
    y = np.append(np.log(ages), np.linspace(np.log(ages[0]), np.log(ages[-1]) + 5, 60))
    rows = -np.expm1(-bounded_exp(fitted.wald(lambda system: system.only(kept).log_cumulative_hazard(y))))
    order = np.argsort(y)
    rows[1, order] = np.fmax.accumulate(rows[1, order])
    rows[2, order[::-1]] = np.fmin.accumulate(rows[2, order[::-1]])
    return rows[:, : len(ages)]


def estimate_life(fitted: Fitted, kept: Bools, ages: Floats) -> Life:
    y, reached = np.log(ages), _finite_lives(fitted.system.only(kept), (*_B_LIVES, "mttf"))

    def quantities(system: System) -> Floats:
        own = system.only(kept)
        return np.concatenate([_log_lives(own, reached), own.log_cumulative_hazard(y), own.log_hazard(y)])

    lives, cumulative, hazard = np.split(_positive(fitted, quantities), [len(reached), len(reached) + len(ages)])
    is_wald = fitted.resamples is None and fitted.loglik is None
    failed = failed_by(fitted, kept, ages).T if is_wald else -np.expm1(-cumulative)
    return Life(dict(zip(reached, lives, strict=True)), ages, failed, hazard)


def lives_by_mode(model: LifeModel) -> list[dict[str, Floats]]:
    """B10 and B50 of each mode by itself."""

    def of_mode(kept: Bools) -> dict[str, Floats]:
        reached = _finite_lives(model.fitted.system.only(kept), _MODE_LIVES)
        if not reached:
            return {}
        rows = _positive(model.fitted, lambda system: _log_lives(system.only(kept), reached))
        return dict(zip(reached, rows, strict=True))

    return [of_mode(model.only(index)) for index in range(len(model.modes))]


def estimate_parameters(fitted: Fitted) -> list[Parameters]:
    rows, errors = np.column_stack(fitted.bounds(lambda system: system.parameters)), np.sqrt(np.diag(fitted.covariance))
    estimates, laws = [], fitted.system.laws
    for index, law in enumerate(laws):
        own, own_errors = (values[fitted.system.columns(np.arange(len(laws)) == index)] for values in (rows, errors))
        populations = [
            Population(own[at], bounded_exp(own[at + 1]), own_errors[at : at + 2] * [1, np.exp(own[at + 1, 0])])
            for at in range(0, law.size - 1, 2)
        ]
        scale = law.first_failure if law.form is Form.DELAYED else 1.0
        estimates.append(Parameters(law, populations, scale * special.expit(own[-1])))
    return estimates


def pooled_parameters(model: LifeModel, by_mode: list[Parameters]) -> list[Parameters]:
    """Ignoring the modes: one distribution, with Wald's bounds, and then any other form that was fitted."""
    if not (pooled := model.pooled):
        return []
    estimates = []
    for law in dict.fromkeys((Law(pooled.family), pooled.law)):
        if law.form is not Form.ONE and len(by_mode) == 1 and by_mode[0].law == law:
            estimates.append(by_mode[0])
        else:
            fit = pooled.fits[law]
            estimates += estimate_parameters(
                Fitted(System((law,), fit.parameters), fit.covariance, model.fitted.confidence)
            )
    return estimates


def _finite_lives(system: System, keys: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(key for key, value in zip(keys, _log_lives(system, keys), strict=True) if value < 600)


def _log_lives(system: System, keys: tuple[str, ...]) -> Floats:
    shares = [_B_LIVES[key] for key in keys if key in _B_LIVES]
    logs = np.append(system.log_quantile(shares) if shares else [], [system.log_mttf()] if "mttf" in keys else [])
    return np.minimum(logs, 700)


def _positive(fitted: Fitted, logarithm: Quantity) -> Floats:
    return bounded_exp(np.column_stack(fitted.bounds(logarithm)))
