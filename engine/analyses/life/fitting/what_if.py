"""What eliminating a mode would gain, with and without dependence, and the failures that are still to come."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.life.fitting.estimates import LARGEST_LOG_AGE
from engine.analyses.life.fitting.model import LifeModel
from engine.arrays import Bools, Floats
from engine.errors import FitError
from engine.models.inference.intervals import capped_exp
from engine.models.life.returns import forecast_returns
from engine.models.life.system import Copula, SeriesSystem
from engine.progress import Progress


@dataclass(frozen=True, eq=False)
class EliminationGain:
    """What eliminating one mode would gain, if the other modes do not depend on it."""

    mode: int
    share_so_far: float  # of the failures up to a given age
    eventual_share: float  # of the units, if all run until they fail
    lives: Floats  # B10, B50 and the MTTF without the mode
    b50_factor: float  # B50 without the mode, over B50 with it


@dataclass(frozen=True, eq=False)
class DependentFit:
    """The modes fitted again under a copula, and what eliminating the chosen modes would then gain."""

    copula: Copula
    system: SeriesSystem | None = None  # None if the fit did not converge
    loglik: float = np.nan
    factors: Floats | tuple[float, ...] = (np.nan,) * 3  # on B10, B50 and the MTTF


@dataclass(frozen=True, eq=False)
class SparesForecast:
    """The failures that are expected among the units still running."""

    units: float  # still running
    period_edges: Floats  # times from now, starting with 0
    expected: Floats  # mode × period
    simulated: Floats  # draw × mode × period
    confidence: float

    def failures(self, modes: slice = slice(None), periods: slice = slice(None)) -> Floats:
        """Return the expected failures by these modes in these periods, and the limits of their prediction interval."""
        tails = [(1 - self.confidence) / 2, (1 + self.confidence) / 2]
        simulated_totals = self.simulated[:, modes, periods].sum(axis=(1, 2))
        limits = np.quantile(simulated_totals, tails, method="inverted_cdf")
        return np.append(self.expected[modes, periods].sum(), limits)


def elimination_gains(model: LifeModel, age: float, progress: Progress) -> list[EliminationGain]:
    """Return the gain from eliminating each mode, with the greatest first. The shares so far are those at `age`."""
    system = model.fitted.system
    failed_so_far, failed_eventually = system.subdistributions([np.log(age), np.inf]).T
    present_b50 = _b10_b50_mttf(system)[1]
    gains = []
    for mode in range(len(model.choices)):
        progress.check()
        lives = _b10_b50_mttf(system.with_modes(~model.mode_mask(mode)))
        share_so_far = failed_so_far[mode] / max(failed_so_far.sum(), 1e-300)
        gains.append(EliminationGain(mode, share_so_far, failed_eventually[mode], lives, lives[1] / present_b50))
    # A factor of NaN means that half of the units would never fail, which is the greatest gain.
    return sorted(gains, key=lambda gain: (-np.nan_to_num(gain.b50_factor, nan=np.inf), -gain.eventual_share))


def dependent_fits(
    model: LifeModel, is_eliminated: Bools, copula_name: str, taus: tuple[float, ...], progress: Progress
) -> list[DependentFit]:
    """Return the fit of a life table under independence, and under each of Kendall's τ in rising order.

    The modes must be fitted again for each τ. Joining the independent fits with a copula would not describe the data.
    """
    competing = model.lives.competing
    assert competing
    system = model.fitted.system  # each fit starts from the one before
    fits = []
    for tau in sorted({0.0, *taus}):
        progress.update(tau, "Refitting under dependence")
        start = replace(system, copula=Copula(copula_name, tau))
        try:
            fit = competing.fit(start, model.is_free_parameter, progress)
        except FitError:
            fits.append(DependentFit(start.copula))
            continue
        system = start.with_parameters(fit.parameters)
        factors = _b10_b50_mttf(system.with_modes(~is_eliminated)) / _b10_b50_mttf(system)
        fits.append(DependentFit(start.copula, system, fit.loglik, factors))
    return fits


def default_horizon(oldest_age: float) -> float:
    """Return how far to forecast if the user does not say: a quarter of the oldest age, to two digits."""
    return float(f"{oldest_age / 4:.2g}")


def forecast_spares(
    model: LifeModel, ages: Floats, units: Floats, horizon: float, periods: int, seed: int, progress: Progress
) -> SparesForecast:
    """Return the forecast in equal periods up to the horizon. `units` is the number running at each of the `ages`."""
    edges = np.linspace(0, horizon, periods + 1)
    expected, simulated = forecast_returns(model.fitted, ages, units, edges, np.random.default_rng(seed), progress)
    return SparesForecast(float(units.sum()), edges, expected, simulated, model.fitted.confidence)


def _b10_b50_mttf(system: SeriesSystem) -> Floats:
    """Return B10, B50 and the MTTF. One that is infinite becomes NaN."""
    log_lives = np.append(system.log_quantile([0.1, 0.5]), system.log_mttf())
    return np.where(log_lives < LARGEST_LOG_AGE, capped_exp(log_lives), np.nan)
