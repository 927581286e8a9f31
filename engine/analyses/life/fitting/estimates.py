"""B-lives and parameters with their confidence intervals. B10 is the age by which 10% of the units have failed."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.analyses.life.fitting.model import LifeModel
from engine.arrays import Bools, Floats
from engine.models.inference.intervals import capped_exp
from engine.models.life.confidence_intervals import FittedSystem, SystemQuantity
from engine.models.life.distributions import DistributionForm, LifeDistribution
from engine.models.life.system import SeriesSystem

EstimateWithLimits = Floats  # three values: the estimate, its lower confidence limit and its upper one
LifeEstimates = dict[str, EstimateWithLimits]  # under the keys "b1", "b10", "b50" and "mttf", where they are finite

LARGEST_LOG_AGE = 600  # a greater log age counts as infinite
_B_LIFE_FRACTIONS = {"b1": 0.01, "b10": 0.1, "b50": 0.5}


@dataclass(frozen=True, eq=False)
class SystemLife:
    """The life of a unit that has all or some of the modes."""

    lives: LifeEstimates
    ages: Floats
    fraction_failed: Floats  # an estimate with its limits for each of the ages
    hazard: Floats  # the same, per unit of time


@dataclass(frozen=True, eq=False)
class PopulationParameters:
    """The parameters of one population. A mixture has two populations, and every other distribution has one."""

    mu: EstimateWithLimits
    sigma: EstimateWithLimits
    mu_standard_error: float
    sigma_standard_error: float

    @property
    def eta(self) -> EstimateWithLimits:
        """Return the scale η = exp(μ), in units of time."""
        return capped_exp(self.mu)

    @property
    def beta(self) -> EstimateWithLimits:
        """Return the shape β = 1/σ. Its lower limit comes from the upper limit of σ."""
        return 1 / self.sigma[[0, 2, 1]]


@dataclass(frozen=True, eq=False)
class DistributionParameters:
    """The parameters of one distribution, as the user knows them."""

    distribution: LifeDistribution
    populations: list[PopulationParameters]
    # The first population's share, or the failure-free period. It has no meaning for a single distribution.
    share_or_period: EstimateWithLimits


def default_table_ages(oldest_age: float) -> Floats:
    """Return the ages for a table by age if the user gives none: five even steps up to the oldest age."""
    return np.linspace(0, oldest_age, 6)[1:]


def fraction_failed_by(fitted: FittedSystem, mode_mask: Bools, ages: Floats) -> Floats:
    """Return three rows: the fraction that the marked modes fail by each of the rising ages, and Wald's two limits.

    Where the fraction is tiny, Wald's upper limit becomes far too high. But it cannot be above that of a later age.
    So more ages are added for comparison, and both limits are made to rise with age.
    """
    log_ages = np.append(np.log(ages), np.linspace(np.log(ages[0]), np.log(ages[-1]) + 5, 60))
    log_hazards = fitted.wald_interval(lambda system: system.with_modes(mode_mask).log_cumulative_hazard(log_ages))
    rows = -np.expm1(-capped_exp(log_hazards))
    rising = np.argsort(log_ages)
    falling = rising[::-1]
    rows[1, rising] = np.fmax.accumulate(rows[1, rising])
    rows[2, falling] = np.fmin.accumulate(rows[2, falling])
    return rows[:, : len(ages)]


def estimate_system_life(fitted: FittedSystem, mode_mask: Bools, ages: Floats) -> SystemLife:
    """Return the life of a unit that has only the marked modes."""
    log_ages = np.log(ages)
    keys = _finite_life_keys(fitted.system.with_modes(mode_mask), (*_B_LIFE_FRACTIONS, "mttf"))

    def all_logarithms(system: SeriesSystem) -> Floats:
        """All go into one vector, so that the resamples are gone through only once."""
        unit = system.with_modes(mode_mask)
        return np.concatenate([_log_lives(unit, keys), unit.log_cumulative_hazard(log_ages), unit.log_hazard(log_ages)])

    estimates = _estimates_from_logarithms(fitted, all_logarithms)
    lives, cumulative_hazard, hazard = np.split(estimates, [len(keys), len(keys) + len(ages)])
    if fitted.uses_wald_intervals:
        fraction_failed = fraction_failed_by(fitted, mode_mask, ages).T
    else:
        fraction_failed = -np.expm1(-cumulative_hazard)
    return SystemLife(dict(zip(keys, lives, strict=True)), ages, fraction_failed, hazard)


def estimate_mode_lives(fitted: FittedSystem, mode_mask: Bools) -> LifeEstimates:
    """Return B10 and B50 of the marked mode, as if there were no other."""
    keys = _finite_life_keys(fitted.system.with_modes(mode_mask), ("b10", "b50"))
    if not keys:
        return {}
    estimates = _estimates_from_logarithms(fitted, lambda system: _log_lives(system.with_modes(mode_mask), keys))
    return dict(zip(keys, estimates, strict=True))


def estimate_parameters(fitted: FittedSystem) -> list[DistributionParameters]:
    """Return the parameters of each mode, converted from their logarithms and logits."""
    estimates = np.column_stack(fitted.confidence_interval(lambda system: system.parameters))
    distributions = fitted.system.distributions
    by_mode = []
    for mode, distribution in enumerate(distributions):
        rows = fitted.system.parameter_mask(np.arange(len(distributions)) == mode)
        by_mode.append(_converted_parameters(distribution, estimates[rows], fitted.standard_errors[rows]))
    return by_mode


def estimate_pooled_parameters(model: LifeModel, by_mode: list[DistributionParameters]) -> list[DistributionParameters]:
    """Return the parameters of the fit that ignores the modes: of a single distribution, and then of any other form.

    They have Wald's intervals, except where the other form is that of the only mode.
    """
    pooled = model.pooled
    if not pooled:
        return []

    def with_wald_intervals(distribution: LifeDistribution) -> DistributionParameters:
        fit = pooled.fits[distribution]
        fitted = FittedSystem(SeriesSystem((distribution,), fit.parameters), fit.covariance, model.fitted.confidence)
        return estimate_parameters(fitted)[0]

    single = with_wald_intervals(LifeDistribution(pooled.family))
    if pooled.distribution.is_single:
        return [single]
    if len(by_mode) == 1 and by_mode[0].distribution == pooled.distribution:
        return [single, by_mode[0]]
    return [single, with_wald_intervals(pooled.distribution)]


def _converted_parameters(
    distribution: LifeDistribution, estimates: Floats, standard_errors: Floats
) -> DistributionParameters:
    """Return one distribution's parameters, from a row with an estimate and its limits for each fitted parameter."""
    populations = []
    for row in range(0, distribution.parameter_count - 1, 2):
        mu, log_sigma = estimates[row : row + 2]
        sigma_error = standard_errors[row + 1] * np.exp(log_sigma[0])  # by the delta method
        populations.append(PopulationParameters(mu, capped_exp(log_sigma), standard_errors[row], sigma_error))
    share_or_period = special.expit(estimates[-1])
    if distribution.form is DistributionForm.FAILURE_FREE:
        share_or_period = distribution.first_failure_age * share_or_period
    return DistributionParameters(distribution, populations, share_or_period)


def _finite_life_keys(system: SeriesSystem, keys: tuple[str, ...]) -> tuple[str, ...]:
    """Return those of the keys whose life is finite."""
    log_lives = _log_lives(system, keys)
    return tuple(key for key, log_life in zip(keys, log_lives, strict=True) if log_life < LARGEST_LOG_AGE)


def _log_lives(system: SeriesSystem, keys: tuple[str, ...]) -> Floats:
    """Return the logarithm of the life for each key, capped so that it is finite. "mttf" must be the last key."""
    fractions = [_B_LIFE_FRACTIONS[key] for key in keys if key in _B_LIFE_FRACTIONS]
    log_b_lives = system.log_quantile(fractions) if fractions else np.empty(0)
    log_mttf = [system.log_mttf()] if "mttf" in keys else []
    return np.minimum(np.append(log_b_lives, log_mttf), 700)


def _estimates_from_logarithms(fitted: FittedSystem, logarithms: SystemQuantity) -> Floats:
    """Return a row with an estimate and its limits for each positive quantity. They are formed on the log scale."""
    return capped_exp(np.column_stack(fitted.confidence_interval(logarithms)))
