"""Prepares a fitted model for confidence intervals by likelihood ratio, by bootstrap or by generalised pivots."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from engine.analyses.life.fitting.model import DistributionChoice, LifeModel
from engine.arrays import Floats
from engine.errors import FitError, InputError
from engine.models.life.fitting.competing import CompetingRisks
from engine.models.life.fitting.marginal import (
    bootstrap_refits,
    fit_known_shape,
    fit_single_distribution,
    reweighted_sample,
)
from engine.models.life.fitting.pivotal import pivotal_draws, pivotal_values
from engine.models.life.fitting.populations import distribution_loglik, fit_from_start
from engine.models.life.sample import LifeSample
from engine.models.life.system import SeriesSystem
from engine.progress import SILENT, Progress

WALD = "wald"
LIKELIHOOD_RATIO = "likelihood"
BOOTSTRAP = "bootstrap"
PIVOTAL = "pivotal"
INTERVAL_METHODS = {
    WALD: "Wald",
    LIKELIHOOD_RATIO: "Likelihood ratio",
    BOOTSTRAP: "Bootstrap",
    PIVOTAL: "Generalised pivotal",
}
_MOST_LIVES_FOR_SLOW_METHODS = 20_000  # with more, Wald's intervals are just as good
_MOST_SLOW_REPLICATES = 300  # where each refit needs a numerical search
# The share of the resamples that must have a fit. Pivots are meant for few failures. Many simulated samples then have
# too few failures to fit, as the real sample might have had.
_LEAST_FITTED_SHARE = {BOOTSTRAP: 0.9, PIVOTAL: 0.4}


def with_interval_method(
    model: LifeModel, method: str, replicates: int, seed: int, warnings: list[str], progress: Progress
) -> LifeModel:
    """Return the same model, with confidence intervals by one of the `INTERVAL_METHODS`."""
    if method == WALD:
        return model
    if method == PIVOTAL and not model.fitted.system.has_single_distributions:
        raise InputError(
            "Pivotal bounds need one distribution for each mode, without populations or a failure-free period. "
            "Choose bounds by likelihood ratio."
        )
    if len(model.lives.pooled) > _MOST_LIVES_FOR_SLOW_METHODS:
        warnings.append("With this many lives Wald bounds are as good as the others, and are used in their place.")
        return model
    if method == LIKELIHOOD_RATIO:
        return replace(model, fitted=replace(model.fitted, loglik=partial(_system_loglik, model)))
    resamples = _resamples(model, method, replicates, np.random.default_rng(seed), progress)
    has_fit = np.isfinite(resamples).all(axis=1)
    if has_fit.mean() < _LEAST_FITTED_SHARE[method]:
        raise FitError("Too many resamples could not be fitted. Choose bounds by likelihood ratio.")
    return replace(model, fitted=replace(model.fitted, resamples=resamples[has_fit]))


def _system_loglik(model: LifeModel, system: SeriesSystem) -> float:
    """Return the log-likelihood of the model's lives under another system."""
    if model.lives.competing and not model.lives.is_separable:
        return model.lives.competing.loglik(system)
    return sum(
        distribution_loglik(sample, distribution, parameters)
        for sample, (distribution, parameters) in zip(model.lives.samples, system.modes, strict=True)
    )


def _resamples(model: LifeModel, method: str, replicates: int, rng: np.random.Generator, progress: Progress) -> Floats:
    """Return rows of the system's parameters, by bootstrap or by pivots. A refit that failed leaves NaN."""
    competing = model.lives.competing
    system = model.fitted.system
    if not (system.has_single_distributions and model.lives.is_separable):
        replicates = min(replicates, _MOST_SLOW_REPLICATES)
    if competing and (competing.late_entries or not competing.is_separable):
        # Whole units must be resampled, for all modes at once.
        refit = partial(_refit_all_modes, model, competing, rng)
        refits = _repeat_refit(refit, replicates, len(system.parameters), progress)
        return pivotal_values(system.parameters, refits) if method == PIVOTAL else refits
    by_mode = []
    for mode, (sample, choice) in enumerate(zip(model.lives.samples, model.choices, strict=True)):
        mode_progress = progress.part(mode / len(model.choices), (mode + 1) / len(model.choices))
        by_mode.append(_resamples_of_mode(sample, choice, method, replicates, rng, mode_progress))
    return np.hstack(by_mode)


def _resamples_of_mode(
    sample: LifeSample,
    choice: DistributionChoice,
    method: str,
    replicates: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Floats:
    """Return rows of the parameters of one mode that can be resampled by itself."""
    if not choice.distribution.is_single:

        def refit() -> Floats:
            return _refit_mode(reweighted_sample(sample.condensed, rng), choice)

        return _repeat_refit(refit, replicates, choice.distribution.parameter_count, progress)
    if method == PIVOTAL:
        return pivotal_draws(sample, choice.family, choice.fit, replicates, rng, progress)
    return bootstrap_refits(sample, choice.family, choice.fit, replicates, rng, progress)


def _refit_all_modes(model: LifeModel, competing: CompetingRisks, rng: np.random.Generator) -> Floats:
    """Return the system's parameters, fitted to one new bootstrap resample."""
    resample = competing.reweighted(rng)
    if not competing.is_separable:
        return resample.fit(model.fitted.system, model.is_free_parameter).parameters
    by_mode = [_refit_mode(resample.sample_of_mode(mode), choice) for mode, choice in enumerate(model.choices)]
    return np.concatenate(by_mode)


def _refit_mode(resample: LifeSample, choice: DistributionChoice) -> Floats:
    """Return the parameters of the chosen distribution, fitted to a resample. Fixed parameters stay fixed."""
    estimate = choice.fit.parameters
    if not choice.distribution.is_single:
        loglik = partial(distribution_loglik, resample, choice.distribution)
        is_free = np.diag(choice.fit.covariance) > 0
        return fit_from_start(loglik, estimate, resample.failure_count, is_free, SILENT).parameters
    if choice.has_fixed_shape:
        return fit_known_shape(resample, np.exp(-estimate[1])).parameters
    return fit_single_distribution(resample, choice.family).parameters


def _repeat_refit(refit: Callable[[], Floats], replicates: int, parameter_count: int, progress: Progress) -> Floats:
    """Return a row for each call of `refit`. It is NaN where the call found no fit."""
    rows = np.full((replicates, parameter_count), np.nan)
    for done in range(replicates):
        progress.update(done / replicates, "Bootstrap")
        with suppress(FitError):
            rows[done] = refit()
    return rows
