"""What eliminating a mode would gain, with and without dependence, and the failures still to come."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.life.fitting import LifeModel
from engine.arrays import Bools, Floats
from engine.errors import FitError
from engine.models.inference.intervals import bounded_exp
from engine.models.life.returns import forecast_returns
from engine.models.life.system import Copula, System
from engine.progress import Progress


@dataclass(frozen=True, eq=False)
class Gain:
    """From eliminating one mode."""

    mode: int
    share_so_far: float
    eventual_share: float
    lives: Floats  # B10, B50 and the MTTF without it
    factor: float  # on B50


@dataclass(frozen=True, eq=False)
class Dependent:
    """The modes fitted again under a copula. Without a system the fit did not converge."""

    copula: Copula
    system: System | None = None
    loglik: float = np.nan
    factors: Floats | tuple[float, ...] = (np.nan,) * 3  # on B10, B50 and the MTTF


@dataclass(frozen=True, eq=False)
class Forecast:
    units: float
    edges: Floats
    expected: Floats  # mode × period
    simulated: Floats  # draw × mode × period
    confidence: float

    def count(self, modes: slice = slice(None), periods: slice = slice(None)) -> Floats:
        tails, sums = [(1 - self.confidence) / 2, (1 + self.confidence) / 2], self.simulated[:, modes, periods]
        bounds = np.quantile(sums.sum(axis=(1, 2)), tails, method="inverted_cdf")
        return np.append(self.expected[modes, periods].sum(), bounds)


def gains(model: LifeModel, age: float, progress: Progress) -> list[Gain]:
    """The greatest first."""
    system, found = model.fitted.system, []
    so_far, eventual = system.subdistributions([np.log(age), np.inf]).T
    for mode in range(len(model.modes)):
        progress.check()
        after = _lives(system.only(~model.only(mode)))
        share = so_far[mode] / max(so_far.sum(), 1e-300)
        found.append(Gain(mode, share, eventual[mode], after, after[1] / _lives(system)[1]))
    return sorted(found, key=lambda own: (-np.nan_to_num(own.factor, nan=np.inf), -own.eventual_share))


def under_dependence(
    model: LifeModel, removed: Bools, copula: str, taus: tuple[float, ...], progress: Progress
) -> list[Dependent]:
    competing, system, found = model.lives.competing, model.fitted.system, []
    assert competing
    for tau in sorted({0.0, *taus}):
        progress.update(tau, "Refitting under dependence")
        start = replace(system, copula=Copula(copula, tau))
        try:
            fit = competing.fit(start, model.free, progress)
        except FitError:
            found.append(Dependent(start.copula))
            continue
        system = start.at(fit.parameters)
        found.append(Dependent(start.copula, system, fit.loglik, _lives(system.only(~removed)) / _lives(system)))
    return found


def forecast(
    model: LifeModel, ages: Floats, units: Floats, horizon: float, periods: int, seed: int, progress: Progress
) -> Forecast:
    edges = np.linspace(0, horizon, periods + 1)
    counts = forecast_returns(model.fitted, ages, units, edges, np.random.default_rng(seed), progress)
    return Forecast(float(units.sum()), edges, *counts, model.fitted.confidence)


def _lives(system: System) -> Floats:
    """B10, B50 and the MTTF."""
    logs = np.append(system.log_quantile([0.1, 0.5]), system.log_mttf())
    return np.where(logs < 600, bounded_exp(logs), np.nan)
