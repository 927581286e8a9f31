"""The two-group mixture of one fleet, and its rival in which every machine has a rate of its own."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.errors import FitError
from engine.models.inference.intervals import Spread, bounded_exp, delta_bounds
from engine.models.inference.maximizing import covariance_from, jacobian, maximize
from engine.models.lemons import em
from engine.models.lemons.fleet import fleet_of
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import PoissonFit
from engine.progress import SILENT, Progress

_STARTING_SHARES = (0.02, 0.1, 0.25, 0.5)
_NO_GAIN = 1e-4  # a likelihood ratio below this is one group


@dataclass(frozen=True, eq=False)
class Mixture:
    parameters: Floats  # as in `em`
    scale: float  # times are divided by it
    loglik: float
    statistic: float  # X² = −2 log Λ of (12); 0 where two groups fit no better than one
    probability: Floats  # ξ: each machine's chance of being a lemon

    @property
    def estimates(self) -> Floats:
        """λ₀, λₐ, β and ω."""
        return in_own_units(self.parameters, self.scale)

    @property
    def omega(self) -> float:
        return float(special.expit(self.parameters[3]))

    @property
    def ratio(self) -> float:
        """λₐ/λ₀."""
        return float(np.exp(self.parameters[1] - self.parameters[0]))

    @property
    def aic(self) -> float:
        return 8 - 2 * self.loglik


@dataclass(frozen=True, eq=False)
class GammaMixture:
    """λ follows a gamma distribution over the machines (Engelhardt and Bain's compound power law)."""

    mean_rate: float
    beta: float
    variation: float  # the coefficient of variation of λ
    loglik: float
    relative_rate: Floats  # each machine's posterior mean λ, over the fleet's

    @property
    def aic(self) -> float:
        return 6 - 2 * self.loglik


def in_own_units(parameters: Floats, scale: float) -> Floats:
    """λ₀, λₐ, β and ω from parameters as in `em`, along the last axis."""
    beta = np.exp(parameters[..., 2:3])
    rates = bounded_exp(parameters[..., :2] - beta * np.log(scale))
    return np.concatenate([rates, beta, special.expit(parameters[..., 3:])], axis=-1)


def rescaled_rate(pooled: PoissonFit) -> float:
    """λ in time divided by the last end of observation."""
    return float(pooled.cumulative(pooled.scale))


def fit_mixture(histories: Histories, pooled: PoissonFit, progress: Progress = SILENT) -> Mixture:
    """Maximum likelihood with ω ≤ 0.5, from several starts. `pooled` is the power law of the whole fleet."""
    rate = rescaled_rate(pooled)
    alike = np.array([[np.log(rate), np.log(rate), np.log(pooled.slope), -np.inf]])
    rough = fleet_of(histories, pooled.slope).condensed(rate, pooled.slope)
    top = em.best_climb(rough, em.starts_from(rough, alike, _STARTING_SHARES), progress, tolerance=1e-8, cycles=300)
    # Exposures after a late start are exact at one β only, so they are rebuilt until β rests.
    for _ in range(30):
        beta = float(np.exp(top.parameters[0, 2]))
        fleet = fleet_of(histories, beta)
        top = em.climb(fleet, top.parameters, progress, tolerance=1e-12 * histories.total, cycles=40)
        if abs(top.parameters[0, 2] - np.log(beta)) < 1e-5 and abs(top.gain[0]) < 1e-6 + 1e-9 * histories.total:
            break
    else:
        raise FitError("The mixture did not converge: these failures do not determine two groups of machines.")
    loglik = float(top.loglik[0] - histories.total * np.log(pooled.scale))
    statistic = 2 * (loglik - pooled.loglik)
    if statistic < _NO_GAIN:
        return Mixture(alike[0], pooled.scale, pooled.loglik, 0.0, np.zeros(histories.systems))
    return Mixture(top.parameters[0], pooled.scale, loglik, statistic, em.expectation(fleet, top.parameters)[1][0])


def information_bounds(histories: Histories, mixture: Mixture, confidence: float, bunching: float) -> Floats:
    """A row of lower and a row of upper bounds on λ₀, λₐ and β, from the curvature of the likelihood."""
    fleet = fleet_of(histories, float(mixture.estimates[2]))

    def slope(parameters: Floats) -> Floats:
        return jacobian(lambda own: em.expectation(fleet, own[None])[0][0], parameters, 1e-4)

    def logs(parameters: Floats) -> Floats:
        return np.append(parameters[:2] - np.exp(parameters[2]) * np.log(mixture.scale), parameters[2])

    free = 3 if mixture.omega > 0.499 else 4
    covariance = covariance_from(-jacobian(slope, mixture.parameters, 1e-3)[:free, :free])[:3, :3]
    return bounded_exp(delta_bounds(logs, mixture.parameters[:3], (Spread(covariance * bunching),), confidence)[1:])


def fit_gamma_mixture(histories: Histories, pooled: PoissonFit, progress: Progress = SILENT) -> GammaMixture | None:
    """None where the likelihood has no clear maximum."""
    fleet, rate, total = fleet_of(histories, pooled.slope), rescaled_rate(pooled), histories.total
    k, expected, log_times = histories.counts, rate * fleet.exposure(pooled.slope)[0], fleet.log_times.sum()
    excess = float(((k - expected) ** 2 - k).sum())
    # This is the score for the variance of λ at 0, against a twentieth of its standard error.
    if excess < 0.05 * np.sqrt(2 * expected @ expected):
        return GammaMixture(float(pooled.cumulative(1.0)), pooled.slope, 0.0, pooled.loglik, np.ones(len(k)))
    from_new = not fleet.c.any()
    distinct, frequency = np.unique(k[k > 0], return_counts=True)

    def means(log_rate: float, beta: float) -> Floats:
        return np.exp(log_rate) * (fleet if from_new else fleet_of(histories, beta)).exposure(beta)[0]

    def loglik(parameters: Floats) -> float:
        beta, shape = np.exp(parameters[1:])
        rising = frequency @ (special.gammaln(distinct) - special.betaln(shape, distinct))  # Σ log Γ(s+k)/Γ(s)
        mixing = rising - total * parameters[2] - (shape + k) @ np.log1p(means(parameters[0], beta) / shape)
        return float(mixing + total * (parameters[0] + parameters[1]) + (beta - 1) * log_times)

    try:
        top = maximize(loglik, [np.log([rate, pooled.slope, expected @ expected / excess])], progress=progress)
    except FitError:
        return None
    beta, shape = np.exp(top.parameters[1:])
    return GammaMixture(
        mean_rate=float(bounded_exp(top.parameters[0] - beta * np.log(pooled.scale))),
        beta=float(beta),
        variation=float(shape**-0.5),
        loglik=float(top.loglik - total * np.log(pooled.scale)),
        relative_rate=(shape + k) / (shape + means(top.parameters[0], beta)),
    )
