"""Fits a limited failure population (Meeker 1987), two mixed populations, or a failure-free period."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
from scipy import special

from engine.arrays import Bools, Floats
from engine.errors import FitError
from engine.models.inference.maximizing import Maximum, maximize
from engine.models.life.families import Family
from engine.models.life.laws import Form, Law
from engine.models.life.marginal import fit_life
from engine.models.life.sample import Intervals, Sample
from engine.progress import SILENT, Progress

_FEWEST_IN_A_POPULATION = 3
_SPLITS = (0.1, 0.3, 0.5, 0.7, 0.9)
_NARROWEST = np.log(60)  # a population this much narrower than the whole is a few failures that happen to be close
_DELAYS = np.arange(-5.0, 9.1, 0.5)  # logits


def law_loglik(sample: Sample, law: Law, parameters: Floats) -> float:
    return sample.loglik(partial(law.log_hazard, parameters), partial(law.cumulative_hazard, parameters))


def fit_near(
    loglik: Callable[[Floats], float], start: Floats, failures: float, free: Bools | None, progress: Progress
) -> Maximum:
    """The maximum that `start` leads to. Parameters that are not `free` keep their value."""
    free = np.ones(len(start), dtype=bool) if free is None else free

    def whole(shift: Floats) -> Floats:
        parameters = start.copy()
        parameters[free] += shift
        return parameters

    # Per failure, so that the first steps are of order 1 however large the log.
    size = max(failures / 30, 1)
    best = maximize(lambda shift: loglik(whole(shift)) / size, [np.zeros(free.sum())], progress=progress)
    covariance = np.zeros((len(free), len(free)))
    covariance[np.ix_(free, free)] = best.covariance / size
    return Maximum(whole(best.parameters), best.loglik * size, covariance)


def fit_form(
    sample: Sample, family: Family, form: Form, plain: Maximum, progress: Progress = SILENT
) -> tuple[Law, Maximum]:
    """`plain` is the fit of one distribution. The error says why the data has no such form."""
    law = Law(family, form, sample.first_failure)
    fit = {Form.LIMITED: _fit_limited, Form.TWO: _fit_two, Form.DELAYED: _fit_delayed}[form]
    return law, fit(sample.condensed, law, plain, progress)


def _fit_limited(sample: Sample, law: Law, plain: Maximum, progress: Progress) -> Maximum:
    ages, weights = sample.rough_failures
    failed = -np.expm1(-Law(law.family).cumulative_hazard(plain.parameters, np.log(sample.oldest)))
    starts = [
        np.append(_moments(ages, weights, plain), special.logit(share))
        for share in (0.7 * failed, (1 + 4 * failed) / 5.5)
    ]
    fits = _maxima(sample, law, starts, plain, progress)
    if not fits:
        raise FitError("the failures do not level off, so every unit may fail in the end")
    return fits[0]


def _fit_two(sample: Sample, law: Law, plain: Maximum, progress: Progress) -> Maximum:
    (ages, weights), starts = sample.rough_failures, []
    for split in np.unique(sample.failure_ages(np.array(_SPLITS))):
        if (early := ages <= split).all():
            continue
        first, second = (_moments(ages[own], weights[own], plain) for own in (early, ~early))
        failed = -np.expm1(-Law(law.family).cumulative_hazard(plain.parameters, np.log(split)))
        second[0] = max(second[0], plain.parameters[0])
        starts.append(np.array([*first, *second, special.logit(np.clip(failed, 1e-6, 0.9))]))
    for fit in _maxima(sample, law, starts, plain, progress):
        if min(failures_by_population(sample, law, fit.parameters)) >= _FEWEST_IN_A_POPULATION - 0.5:
            return _earlier_first(fit)
    raise FitError(f"the failures do not fall into two groups of at least {_FEWEST_IN_A_POPULATION}")


def failures_by_population(sample: Sample, law: Law, parameters: Floats) -> tuple[float, float]:
    (ages, weights), one = sample.rough_failures, Law(law.family)
    first, second = (
        one.log_hazard(own, np.log(ages)) - one.cumulative_hazard(own, np.log(ages))
        for own in (parameters, parameters[2:])
    )
    count = float(weights @ special.expit(parameters[-1] + first - second))
    return count, sample.failures - count


def _earlier_first(fit: Maximum) -> Maximum:
    if fit.parameters[0] <= fit.parameters[2]:
        return fit
    swap = np.eye(5)[[2, 3, 0, 1, 4]] * [1, 1, 1, 1, -1]
    return Maximum(swap @ fit.parameters, fit.loglik, swap @ fit.covariance @ swap.T)


def _fit_delayed(sample: Sample, law: Law, plain: Maximum, progress: Progress) -> Maximum:
    """The likelihood can rise without limit at the first failure, so the estimate is its highest peak before that."""
    profile: list[tuple[float, Floats]] = []
    for logit in _DELAYS:
        progress.check()
        with suppress(FitError):
            fit = fit_life(_counted_from(sample, law.first_failure * special.expit(logit)), law.family)
            profile.append((fit.loglik, np.append(fit.parameters, logit)))
    heights = np.array([height for height, _ in profile])
    peaks = np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:])) + 1
    if fits := _maxima(sample, law, [profile[peak][1] for peak in peaks], plain, progress):
        return fits[0]
    if len(heights) < 2 or heights[1] <= heights[0]:
        raise FitError("the failures are fitted best as possible from age 0")
    # With no peak, the period is held one spacing short of the first failure.
    ages = np.unique(np.append(sample.failed, sample.intervals.by))
    if len(ages) < 2 or ages[1] >= 2 * ages[0]:
        raise FitError("the first failures are too far apart to place its end")
    fit = fit_life(_counted_from(sample, delay := 2 * ages[0] - ages[1]), law.family)
    return Maximum(
        np.append(fit.parameters, special.logit(delay / ages[0])), fit.loglik, np.pad(fit.covariance, (0, 1))
    )


def _counted_from(sample: Sample, age: float) -> Sample:
    later, own = sample.censored > age, sample.intervals
    intervals = Intervals(np.maximum(own.after - age, 0), own.by - age, own.weight)
    censored = sample.censored[later] - age, sample.censored_weight[later]
    return Sample(sample.failed - age, sample.failed_weight, *censored, intervals)


def _moments(ages: Floats, weights: Floats, plain: Maximum) -> Floats:
    mean = np.average(np.log(ages), weights=weights)
    spread = np.sqrt(np.average((np.log(ages) - mean) ** 2, weights=weights))
    return np.array([mean + 0.3 * spread, np.log(max(0.8 * spread, 0.15 * np.exp(plain.parameters[1])))])


def _maxima(sample: Sample, law: Law, starts: list[Floats], plain: Maximum, progress: Progress) -> list[Maximum]:
    """Those that beat one distribution, the highest first."""
    floor, fits = law_loglik(sample, Law(law.family), plain.parameters), []

    def loglik(parameters: Floats) -> float:
        is_spike = law.form is Form.TWO and min(parameters[[1, 3]]) < plain.parameters[1] - _NARROWEST
        return -np.inf if is_spike else law_loglik(sample, law, parameters)

    for start in starts:
        with suppress(FitError):
            fits.append(fit_near(loglik, start, sample.failures, None, progress))
    return sorted((fit for fit in fits if fit.loglik > floor + 1e-3), key=lambda fit: -fit.loglik)
