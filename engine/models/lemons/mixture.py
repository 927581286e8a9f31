"""Two models of a fleet whose machines differ: two groups of machines, or a smooth spread of rates.

In both, a machine's failures are a power-law Poisson process, with λ·t^β expected by age t. The shape β has no unit,
and all machines share it. The rate λ is in failures per (unit of time)^β.

Machine i has kᵢ failures at the ages tᵢⱼ. Its exposure is Eᵢ = Σ (end^β − start^β) over its windows of observation.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.errors import FitError
from engine.models.inference.intervals import CovarianceEstimate, capped_exp, delta_method_interval
from engine.models.inference.maximizing import covariance_from_information, jacobian, maximize_by_bfgs
from engine.models.lemons import em
from engine.models.lemons.fleet import FleetBatch, summarize_fleet
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import PoissonFit
from engine.progress import SILENT, Progress

_STARTING_OMEGAS = (0.02, 0.1, 0.25, 0.5)
_MOST_REFINEMENTS = 30
_LOG_BETA_TOLERANCE = 1e-5
_LEAST_LIKELIHOOD_RATIO = 1e-4  # a smaller X² is rounding error, so the fleet is one group
_OMEGA_AT_LIMIT = 0.499  # above this, ω rests on its limit of 0.5 and is no free parameter
_LEAST_VARIANCE_SCORE = 0.05  # in standard errors; below it, the variance of λ is taken as 0


@dataclass(frozen=True, eq=False)
class TwoGroupMixture:
    """A fitted fleet in which a share ω are lemons with the rate λₐ, and the rest are sound with the rate λ₀.

    The likelihood is equation (8) of Wang, Kvam and Lu, with λₐ ≥ λ₀ and ω ≤ 0.5:

        L = Πᵢ [(1 − ω)·λ₀^kᵢ·exp(−λ₀·Eᵢ) + ω·λₐ^kᵢ·exp(−λₐ·Eᵢ)] · Πⱼ β·tᵢⱼ^(β − 1)

    A machine's lemon probability ξᵢ is the second term's share of the bracket.
    """

    parameters: Floats  # log λ₀, log λₐ, log β and logit ω, in rescaled time
    time_scale: float  # rescaled time is time divided by this
    loglik: float
    likelihood_ratio: float  # X² = −2·log Λ of equation (12); 0 where two groups fit no better than one
    lemon_probability: Floats  # ξ, per machine

    @property
    def estimates(self) -> Floats:
        """Return λ₀, λₐ, β and ω, with the rates in the log's unit of time."""
        return to_estimates(self.parameters, self.time_scale)

    @property
    def beta(self) -> float:
        """Return the shape β."""
        return float(self.estimates[2])

    @property
    def omega(self) -> float:
        """Return ω, the share of lemons in the fleet."""
        return float(special.expit(self.parameters[em.LOGIT_OMEGA]))

    @property
    def aic(self) -> float:
        """Return Akaike's information criterion, for four parameters."""
        return 8 - 2 * self.loglik


@dataclass(frozen=True, eq=False)
class GammaMixture:
    """A fitted fleet in which λ follows a gamma distribution over the machines.

    This is Engelhardt and Bain's compound power law, as Wang, Kvam and Lu describe it. With the mean rate μ and the
    gamma shape s, a machine's count is negative binomial, and the likelihood is

        L = Πᵢ Γ(s + kᵢ)/Γ(s) · (μ/s)^kᵢ · (1 + μ·Eᵢ/s)^−(s + kᵢ) · Πⱼ β·tᵢⱼ^(β − 1)
    """

    mean_rate: float  # μ, in the log's unit of time
    beta: float
    rate_cv: float  # the coefficient of variation of λ, which is 1/√s
    loglik: float
    relative_rate: Floats  # each machine's posterior mean λ, over μ

    @property
    def aic(self) -> float:
        """Return Akaike's information criterion, for three parameters."""
        return 6 - 2 * self.loglik


def to_estimates(parameters: Floats, time_scale: float) -> Floats:
    """Return λ₀, λₐ, β and ω in the log's unit of time, from the parameters of `em`. Both run along the last axis."""
    beta = np.exp(parameters[..., 2:3])
    rates = capped_exp(parameters[..., :2] - beta * np.log(time_scale))
    omega = special.expit(parameters[..., 3:])
    return np.concatenate([rates, beta, omega], axis=-1)


def rescaled_rate(pooled: PoissonFit) -> float:
    """Return the λ of a power law in rescaled time, in which the last end of observation is 1."""
    return float(pooled.cumulative(pooled.scale))


def fit_two_groups(histories: Histories, pooled: PoissonFit, progress: Progress = SILENT) -> TwoGroupMixture:
    """Return the two-group mixture with the highest likelihood. `pooled` is the power law of the whole fleet.

    Where two groups fit no better than one, the result is the pooled fit with ω = 0.
    """
    rate = rescaled_rate(pooled)
    one_group = np.array([[np.log(rate), np.log(rate), np.log(pooled.slope), -np.inf]])
    merged_fleet = summarize_fleet(histories, pooled.slope).merge_similar_machines(rate, pooled.slope)
    starts = em.starting_points(merged_fleet, one_group, _STARTING_OMEGAS)
    rough_fit = em.best_of_starts(merged_fleet, starts, progress, tolerance=1e-8, max_cycles=300)
    fleet, fit = _refine(histories, rough_fit, progress)

    loglik = float(fit.loglik[0] - histories.total_failures * np.log(pooled.scale))
    likelihood_ratio = 2 * (loglik - pooled.loglik)
    if likelihood_ratio < _LEAST_LIKELIHOOD_RATIO:
        return TwoGroupMixture(one_group[0], pooled.scale, pooled.loglik, 0.0, np.zeros(histories.system_count))
    lemon_probability = em.expectation_step(fleet, fit.parameters).lemon_probability[0]
    return TwoGroupMixture(fit.parameters[0], pooled.scale, loglik, likelihood_ratio, lemon_probability)


def _refine(histories: Histories, fit: em.EmResult, progress: Progress) -> tuple[FleetBatch, em.EmResult]:
    """Return the fleet with no machines merged, and the exact maximum near a rough fit.

    Exposures after a late start are exact at one β only, so the fleet is rebuilt until β stops moving.
    """
    gain_tolerance = 1e-6 + 1e-9 * histories.total_failures
    for _ in range(_MOST_REFINEMENTS):
        beta = float(np.exp(fit.parameters[0, em.LOG_BETA]))
        fleet = summarize_fleet(histories, beta)
        fit = em.run_em(fleet, fit.parameters, progress, tolerance=1e-12 * histories.total_failures, max_cycles=40)
        log_beta_change = fit.parameters[0, em.LOG_BETA] - np.log(beta)
        if abs(log_beta_change) < _LOG_BETA_TOLERANCE and abs(fit.last_gain[0]) < gain_tolerance:
            return fleet, fit
    raise FitError("The mixture did not converge: these failures do not determine two groups of machines.")


def wald_intervals(
    histories: Histories, mixture: TwoGroupMixture, confidence: float, variance_inflation: float
) -> Floats:
    """Return confidence intervals of λ₀, λₐ and β, as a row of lower limits and a row of upper limits.

    They come from the observed information, and are formed on the log scale.
    """
    fleet = summarize_fleet(histories, mixture.beta)

    def loglik(parameters: Floats) -> float:
        return em.expectation_step(fleet, parameters[None]).loglik[0]

    def score(parameters: Floats) -> Floats:
        return jacobian(loglik, parameters, 1e-4)

    def log_estimates(parameters: Floats) -> Floats:
        log_beta = parameters[em.LOG_BETA]
        return np.append(parameters[:2] - np.exp(log_beta) * np.log(mixture.time_scale), log_beta)

    information = -jacobian(score, mixture.parameters, 1e-3)
    free_count = 3 if mixture.omega > _OMEGA_AT_LIMIT else 4
    covariance = covariance_from_information(information[:free_count, :free_count])[:3, :3] * variance_inflation
    _, lower, upper = delta_method_interval(
        log_estimates, mixture.parameters[:3], (CovarianceEstimate(covariance),), confidence
    )
    return capped_exp((lower, upper))


def fit_gamma_mixture(histories: Histories, pooled: PoissonFit, progress: Progress = SILENT) -> GammaMixture | None:
    """Return the gamma mixture with the highest likelihood, or None where there is no clear maximum.

    Where the counts are not overdispersed, the result is the pooled fit with no variation in λ.
    """
    fleet = summarize_fleet(histories, pooled.slope)
    rate = rescaled_rate(pooled)
    counts = histories.failures_per_system
    total = histories.total_failures
    expected = rate * fleet.exposure(pooled.slope)[0]

    # The excess over the Poisson variance is also the score for the variance of λ at 0.
    excess_variance = float(((counts - expected) ** 2 - counts).sum())
    standard_error = np.sqrt(2 * expected @ expected)
    if excess_variance < _LEAST_VARIANCE_SCORE * standard_error:
        return GammaMixture(float(pooled.cumulative(1.0)), pooled.slope, 0.0, pooled.loglik, np.ones(len(counts)))

    all_observed_from_new = not fleet.c.any()
    log_time_sum = fleet.log_time_sums.sum()
    distinct_counts, frequencies = np.unique(counts[counts > 0], return_counts=True)

    def mean_counts(log_rate: float, beta: float) -> Floats:
        exact_fleet = fleet if all_observed_from_new else summarize_fleet(histories, beta)
        return np.exp(log_rate) * exact_fleet.exposure(beta)[0]

    def loglik(parameters: Floats) -> float:
        log_rate, log_beta, log_shape = parameters
        beta, shape = np.exp(parameters[1:])
        # Σ log Γ(s + k)/Γ(s), in a form that stays accurate for a large s.
        log_gamma_ratios = frequencies @ (special.gammaln(distinct_counts) - special.betaln(shape, distinct_counts))
        exposure_term = (shape + counts) @ np.log1p(mean_counts(log_rate, beta) / shape)
        mixing_term = log_gamma_ratios - total * log_shape - exposure_term
        return float(mixing_term + total * (log_rate + log_beta) + (beta - 1) * log_time_sum)

    moment_shape = expected @ expected / excess_variance
    try:
        maximum = maximize_by_bfgs(loglik, [np.log([rate, pooled.slope, moment_shape])], progress=progress)
    except FitError:
        return None
    log_rate = maximum.parameters[0]
    beta, shape = np.exp(maximum.parameters[1:])
    return GammaMixture(
        mean_rate=float(capped_exp(log_rate - beta * np.log(pooled.scale))),
        beta=float(beta),
        rate_cv=float(shape**-0.5),
        loglik=float(maximum.loglik - total * np.log(pooled.scale)),
        relative_rate=(shape + counts) / (shape + mean_counts(log_rate, beta)),
    )
