"""Fits a limited failure population, a mixture of two populations, or a failure-free period.

`LifeDistribution` has the formulas. These likelihoods can have several peaks, so each fit tries several starts. The
starts come from `single_fit`, the fit of the family's single distribution to the same sample.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
from scipy import special

from engine.arrays import Bools, Floats
from engine.errors import FitError
from engine.models.inference.maximizing import LikelihoodMaximum, maximize_by_bfgs
from engine.models.life.distributions import DistributionForm, LifeDistribution
from engine.models.life.families import DistributionFamily
from engine.models.life.fitting.marginal import fit_single_distribution
from engine.models.life.sample import FailureIntervals, LifeSample
from engine.progress import SILENT, Progress

_FEWEST_IN_A_POPULATION = 3  # failures
_STARTING_SPLITS = (0.1, 0.3, 0.5, 0.7, 0.9)  # shares of the failures that the first population starts with
# A population whose σ is this much smaller than the whole sample's is a few failures that happen to be close.
_LOG_NARROWEST_RATIO = np.log(60)
_PERIOD_LOGITS = np.arange(-5.0, 9.1, 0.5)  # the failure-free periods to try, as logits of their upper limit's share
_LEAST_LOGLIK_GAIN = 1e-3  # a fit that gains less has only found the single distribution again


def distribution_loglik(sample: LifeSample, distribution: LifeDistribution, parameters: Floats) -> float:
    """Return the log-likelihood of the sample under the distribution with these parameters."""
    log_hazard = partial(distribution.log_hazard, parameters)
    return sample.loglik(log_hazard, partial(distribution.cumulative_hazard, parameters))


def loglik_scale(failures: float) -> float:
    """Return a divisor for the log-likelihood, which keeps a search's first steps of order 1 on a large sample."""
    return max(failures / 30, 1)


def fit_from_start(
    loglik: Callable[[Floats], float], start: Floats, failures: float, is_free: Bools | None, progress: Progress
) -> LikelihoodMaximum:
    """Return the local maximum that a search from `start` reaches.

    A parameter that is not marked in `is_free` keeps its value, and gets a variance of 0. With None, all are free.
    """
    free = np.ones(len(start), dtype=bool) if is_free is None else is_free

    def shifted(shift: Floats) -> Floats:
        parameters = start.copy()
        parameters[free] += shift
        return parameters

    scale = loglik_scale(failures)
    best = maximize_by_bfgs(lambda shift: loglik(shifted(shift)) / scale, [np.zeros(free.sum())], progress=progress)
    covariance = np.zeros((len(free), len(free)))
    covariance[np.ix_(free, free)] = best.covariance / scale
    return LikelihoodMaximum(shifted(best.parameters), best.loglik * scale, covariance)


def fit_form(
    sample: LifeSample,
    family: DistributionFamily,
    form: DistributionForm,
    single_fit: LikelihoodMaximum,
    progress: Progress = SILENT,
) -> tuple[LifeDistribution, LikelihoodMaximum]:
    """Return the distribution of this family and form, with its fit.

    If the data does not show the form, the FitError holds the reason, as a clause for the caller's sentence.
    """
    distribution = LifeDistribution(family, form, sample.first_failure_age)
    fit_function = {
        DistributionForm.LIMITED: _fit_limited_population,
        DistributionForm.MIXTURE: _fit_mixture,
        DistributionForm.FAILURE_FREE: _fit_failure_free_period,
    }[form]
    return distribution, fit_function(sample.condensed, distribution, single_fit, progress)


def _fit_limited_population(
    sample: LifeSample, distribution: LifeDistribution, single_fit: LikelihoodMaximum, progress: Progress
) -> LikelihoodMaximum:
    """Return the better fit from two starts. Their shares lie below and above the fraction that has failed so far."""
    population = _rough_population(sample.approximate_failure_ages, sample.all_failure_weights, single_fit)
    failed = _fraction_failed(distribution.family, single_fit, sample.oldest_age)
    starts = [np.append(population, special.logit(share)) for share in (0.7 * failed, (1 + 4 * failed) / 5.5)]
    fits = _improved_fits(sample, distribution, starts, single_fit, progress)
    if not fits:
        raise FitError("the failures do not level off, so every unit may fail in the end")
    return fits[0]


def _fit_mixture(
    sample: LifeSample, distribution: LifeDistribution, single_fit: LikelihoodMaximum, progress: Progress
) -> LikelihoodMaximum:
    """Return the best fit in which both populations have enough failures. Each start splits the failures at an age."""
    ages = sample.approximate_failure_ages
    weights = sample.all_failure_weights
    starts = []
    for split_age in np.unique(sample.failure_age_quantiles(np.array(_STARTING_SPLITS))):
        is_early = ages <= split_age
        if is_early.all():
            continue
        first = _rough_population(ages[is_early], weights[is_early], single_fit)
        second = _rough_population(ages[~is_early], weights[~is_early], single_fit)
        second[0] = max(second[0], single_fit.parameters[0])  # the survivors belong to the later population
        share = np.clip(_fraction_failed(distribution.family, single_fit, split_age), 1e-6, 0.9)
        starts.append(np.array([*first, *second, special.logit(share)]))
    for fit in _improved_fits(sample, distribution, starts, single_fit, progress):
        if min(_failures_by_population(sample, distribution.family, fit.parameters)) >= _FEWEST_IN_A_POPULATION - 0.5:
            return _with_weaker_population_first(fit)
    raise FitError(f"the failures do not fall into two groups of at least {_FEWEST_IN_A_POPULATION}")


def _failures_by_population(sample: LifeSample, family: DistributionFamily, parameters: Floats) -> tuple[float, float]:
    """Return how many of the observed failures are expected to come from each population of a mixture."""
    single = LifeDistribution(family)
    log_ages = np.log(sample.approximate_failure_ages)

    def log_density(population: Floats) -> Floats:
        return single.log_hazard(population, log_ages) - single.cumulative_hazard(population, log_ages)

    log_odds_of_first = parameters[-1] + log_density(parameters[:2]) - log_density(parameters[2:4])
    in_first = float(sample.all_failure_weights @ special.expit(log_odds_of_first))
    return in_first, sample.failure_count - in_first


def _with_weaker_population_first(fit: LikelihoodMaximum) -> LikelihoodMaximum:
    """Return the same fit of a mixture, ordered so that the first population has the lower μ."""
    if fit.parameters[0] <= fit.parameters[2]:
        return fit
    # This matrix exchanges the two pairs of parameters, and turns logit p into logit(1 − p).
    swap = np.eye(5)[[2, 3, 0, 1, 4]] * [1, 1, 1, 1, -1]
    return LikelihoodMaximum(swap @ fit.parameters, fit.loglik, swap @ fit.covariance @ swap.T)


def _fit_failure_free_period(
    sample: LifeSample, distribution: LifeDistribution, single_fit: LikelihoodMaximum, progress: Progress
) -> LikelihoodMaximum:
    """Return the fit at the highest peak of the profile likelihood of the period.

    The likelihood can rise without limit as the period nears the first failure. So only a peak before that counts.
    """
    profile_logliks = []
    profile_parameters = []
    for logit in _PERIOD_LOGITS:
        progress.check()
        period = distribution.first_failure_age * special.expit(logit)
        with suppress(FitError):
            fit = fit_single_distribution(_with_ages_counted_from(sample, period), distribution.family)
            profile_logliks.append(fit.loglik)
            profile_parameters.append(np.append(fit.parameters, logit))
    logliks = np.array(profile_logliks)
    peaks = np.flatnonzero((logliks[1:-1] > logliks[:-2]) & (logliks[1:-1] >= logliks[2:])) + 1
    starts = [profile_parameters[peak] for peak in peaks]
    if fits := _improved_fits(sample, distribution, starts, single_fit, progress):
        return fits[0]
    if len(logliks) < 2 or logliks[1] <= logliks[0]:
        raise FitError("the failures are fitted best as possible from age 0")
    return _fit_with_fixed_period(sample, distribution.family)


def _fit_with_fixed_period(sample: LifeSample, family: DistributionFamily) -> LikelihoodMaximum:
    """Return the fit for a likelihood that has no peak. The period is held fixed, so its variance is 0.

    The period ends as long before the first failure as the second failure comes after it.
    """
    ages = np.unique(np.append(sample.failed_ages, sample.intervals.by))
    if len(ages) < 2 or ages[1] >= 2 * ages[0]:
        raise FitError("the first failures are too far apart to place its end")
    period = 2 * ages[0] - ages[1]
    fit = fit_single_distribution(_with_ages_counted_from(sample, period), family)
    parameters = np.append(fit.parameters, special.logit(period / ages[0]))
    return LikelihoodMaximum(parameters, fit.loglik, np.pad(fit.covariance, (0, 1)))


def _with_ages_counted_from(sample: LifeSample, origin: float) -> LifeSample:
    """Return the sample with `origin` taken off every age. Units that were censored before it are left out."""
    is_later = sample.censored_ages > origin
    intervals = sample.intervals
    return LifeSample(
        sample.failed_ages - origin,
        sample.failed_weights,
        sample.censored_ages[is_later] - origin,
        sample.censored_weights[is_later],
        FailureIntervals(np.maximum(intervals.after - origin, 0), intervals.by - origin, intervals.weights),
    )


def _fraction_failed(family: DistributionFamily, single_fit: LikelihoodMaximum, age: float) -> Floats:
    """Return the fraction that has failed by this age, under the single distribution."""
    return -np.expm1(-LifeDistribution(family).cumulative_hazard(single_fit.parameters, np.log(age)))


def _rough_population(ages: Floats, weights: Floats, single_fit: LikelihoodMaximum) -> Floats:
    """Return a starting μ and log σ for a population with these failures, from the moments of their log ages."""
    mean = np.average(np.log(ages), weights=weights)
    deviation = np.sqrt(np.average((np.log(ages) - mean) ** 2, weights=weights))
    sigma = max(0.8 * deviation, 0.15 * np.exp(single_fit.parameters[1]))
    return np.array([mean + 0.3 * deviation, np.log(sigma)])


def _improved_fits(
    sample: LifeSample,
    distribution: LifeDistribution,
    starts: list[Floats],
    single_fit: LikelihoodMaximum,
    progress: Progress,
) -> list[LikelihoodMaximum]:
    """Return the fits from these starts that are better than the single distribution, with the best first."""
    single_loglik = distribution_loglik(sample, LifeDistribution(distribution.family), single_fit.parameters)
    least_log_sigma = single_fit.parameters[1] - _LOG_NARROWEST_RATIO

    def loglik(parameters: Floats) -> float:
        if distribution.form is DistributionForm.MIXTURE and min(parameters[[1, 3]]) < least_log_sigma:
            return -np.inf
        return distribution_loglik(sample, distribution, parameters)

    fits = []
    for start in starts:
        with suppress(FitError):
            fits.append(fit_from_start(loglik, start, sample.failure_count, None, progress))
    improved = [fit for fit in fits if fit.loglik > single_loglik + _LEAST_LOGLIK_GAIN]
    return sorted(improved, key=lambda fit: -fit.loglik)
