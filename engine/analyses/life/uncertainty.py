"""Prepares a fitted model for bounds by likelihood ratio, by bootstrap or by generalised pivots."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from engine.analyses.life.fitting import Choice, LifeModel
from engine.arrays import Floats
from engine.errors import FitError, InputError
from engine.models.life.competing import reweighted
from engine.models.life.laws import Form
from engine.models.life.marginal import bootstrap, fit_known_shape, fit_life
from engine.models.life.pivotal import pivotal_draws, pivots
from engine.models.life.populations import fit_near, law_loglik
from engine.models.life.sample import Sample
from engine.models.life.system import System
from engine.progress import SILENT, Progress

WALD, LIKELIHOOD, BOOTSTRAP, PIVOTAL = "wald", "likelihood", "bootstrap", "pivotal"
METHODS = {WALD: "Wald", LIKELIHOOD: "Likelihood ratio", BOOTSTRAP: "Bootstrap", PIVOTAL: "Generalised pivotal"}
_LARGEST_FOR_EXACT_BOUNDS = 20_000
_MOST_SLOW_REPLICATES = 300
# Pivots are meant for few failures, where many a simulated sample has too few to fit, as the real one might have had.
_LEAST_FITTED = {BOOTSTRAP: 0.9, PIVOTAL: 0.4}


def with_bounds(
    model: LifeModel, method: str, replicates: int, seed: int, warnings: list[str], progress: Progress
) -> LifeModel:
    if method == WALD:
        return model
    if method == PIVOTAL and not model.fitted.system.is_plain:
        raise InputError(
            "Pivotal bounds need one distribution for each mode, without populations or a failure-free period. "
            "Choose bounds by likelihood ratio."
        )
    if len(model.lives.pooled) > _LARGEST_FOR_EXACT_BOUNDS:
        warnings.append("With this many lives Wald bounds are as good as the others, and are used in their place.")
        return model
    if method == LIKELIHOOD:
        return replace(model, fitted=replace(model.fitted, loglik=partial(_loglik, model)))
    resamples = _resamples(model, method, replicates, np.random.default_rng(seed), progress)
    is_fitted = np.isfinite(resamples).all(axis=1)
    if is_fitted.mean() < _LEAST_FITTED[method]:
        raise FitError("Too many resamples could not be fitted. Choose bounds by likelihood ratio.")
    return replace(model, fitted=replace(model.fitted, resamples=resamples[is_fitted]))


def _loglik(model: LifeModel, system: System) -> float:
    if model.lives.competing and not model.lives.is_separable:
        return model.lives.competing.loglik(system)
    return sum(law_loglik(sample, *mode) for sample, mode in zip(model.lives.samples, system.modes, strict=True))


def _resamples(model: LifeModel, method: str, replicates: int, rng: np.random.Generator, progress: Progress) -> Floats:
    competing, system = model.lives.competing, model.fitted.system
    if not (system.is_plain and model.lives.is_separable):
        replicates = min(replicates, _MOST_SLOW_REPLICATES)
    if competing and (competing.late_units or not competing.is_separable):

        def refit() -> Floats:
            own = competing.reweighted(rng)
            if not competing.is_separable:
                return own.fit(system, model.free).parameters
            return np.concatenate([_refit(own.of_mode(index), mode) for index, mode in enumerate(model.modes)])

        refits = _one_by_one(refit, replicates, len(model.free), progress)
        return pivots(system.parameters, refits) if method == PIVOTAL else refits

    def of_mode(index: int) -> Floats:
        sample, mode = model.lives.samples[index], model.modes[index]
        step = progress.part(index / len(model.modes), (index + 1) / len(model.modes))
        if mode.law.form is not Form.ONE:
            return _one_by_one(lambda: _refit(reweighted(sample.condensed, rng), mode), replicates, mode.law.size, step)
        return (pivotal_draws if method == PIVOTAL else bootstrap)(sample, mode.family, mode.fit, replicates, rng, step)

    return np.hstack([of_mode(index) for index in range(len(model.modes))])


def _refit(sample: Sample, mode: Choice) -> Floats:
    start = mode.fit.parameters
    if mode.law.form is not Form.ONE:
        free = np.diag(mode.fit.covariance) > 0
        return fit_near(partial(law_loglik, sample, mode.law), start, sample.failures, free, SILENT).parameters
    return (
        fit_known_shape(sample, np.exp(-start[1])) if mode.has_fixed_shape else fit_life(sample, mode.family)
    ).parameters


def _one_by_one(refit: Callable[[], Floats], replicates: int, size: int, progress: Progress) -> Floats:
    rows = np.full((replicates, size), np.nan)
    for done in range(replicates):
        progress.update(done / replicates, "Bootstrap")
        with suppress(FitError):
            rows[done] = refit()
    return rows
