"""Chooses and fits a distribution for each mode, and prepares the bounds."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, special

from engine.analyses.life.lives import Lives
from engine.arrays import Floats
from engine.errors import FitError
from engine.models.inference.maximizing import Maximum
from engine.models.life.bounds import Fitted
from engine.models.life.families import Family
from engine.models.life.marginal import Sample, bootstrap, fit_constant_rate, fit_life
from engine.models.life.system import System
from engine.progress import Progress
from engine.report import phrases

_LARGEST_FOR_EXACT_BOUNDS = 20_000
_MOST_MASKED_REPLICATES = 300


@dataclass(frozen=True, eq=False)
class Choice:
    family: Family
    fits: dict[Family, Maximum]

    @property
    def fit(self) -> Maximum:
        return self.fits[self.family]


@dataclass(frozen=True, eq=False)
class LifeModel:
    lives: Lives
    modes: list[Choice]
    pooled: Choice | None
    fitted: Fitted
    loglik: float

    @property
    def is_masked(self) -> bool:
        return bool(self.lives.competing and self.lives.competing.is_masked.any())

    @property
    def free(self) -> np.ndarray:
        return np.diag(self.fitted.covariance) > 0

    def p_modes_matter(self) -> float | None:
        """Under a common Weibull shape, the mix of modes is the same at every age and the pooled fit is enough."""
        fits = [choice.fits.get(Family.WEIBULL) for choice in (*self.modes, *filter(None, [self.pooled]))]
        if len(self.modes) < 2 or not self.lives.competing or self.is_masked or not self.pooled or not all(fits):
            return None
        *own, pooled = (fit.loglik for fit in fits if fit)
        counts = np.array([sample.failures for sample in self.lives.samples])
        return float(
            special.chdtrc(len(own) - 1, max(2 * (sum(own) - pooled - counts @ np.log(counts / counts.sum())), 0))
        )


def choose(sample: Sample, wanted: str, progress: Progress) -> Choice:
    """All three have two parameters, so the highest likelihood is also the lowest AIC."""
    fits, errors = {}, {}
    for family in Family:
        progress.check()
        try:
            fits[family] = fit_life(sample, family)
        except FitError as error:
            errors[family.value] = error
    if not fits or wanted in errors:
        raise errors.get(wanted, errors[Family.WEIBULL.value])
    return Choice(max(fits, key=lambda family: fits[family].loglik) if wanted == "best" else Family(wanted), fits)


def fit_modes(
    lives: Lives,
    distribution: str,
    overrides: dict[str, str],
    confidence: float,
    warnings: list[str],
    progress: Progress,
) -> LifeModel:
    modes, constant, pooled = [], list[str](), None
    for done, (name, sample) in enumerate(zip(lives.names, lives.samples, strict=True)):
        progress.update(done / len(lives.names), f"Fitting {name}")
        try:
            modes.append(choose(sample, overrides.get(name, distribution), progress))
        except FitError:
            if len(constant) == len(lives.names) - 1:
                raise
            constant.append(name)
            modes.append(Choice(Family.WEIBULL, {Family.WEIBULL: fit_constant_rate(sample)}))
    if constant:
        warnings.append(
            f"The failures of {phrases.listing(constant)} do not determine a shape, so a constant rate stands in."
        )
    with suppress(FitError):
        pooled = modes[0] if len(modes) == 1 and lives.competing else choose(lives.pooled, distribution, progress)
    system = System(tuple(mode.family for mode in modes), np.concatenate([mode.fit.parameters for mode in modes]))
    fitted = Fitted(system, linalg.block_diag(*(mode.fit.covariance for mode in modes)), confidence, progress=progress)
    model = LifeModel(lives, modes, pooled, fitted, sum(mode.fit.loglik for mode in modes))
    if not (lives.competing and model.is_masked):
        return model
    joint = lives.competing.fit(system, model.free, progress)
    return replace(
        model,
        fitted=replace(fitted, system=system.at(joint.parameters), covariance=joint.covariance),
        loglik=joint.loglik,
    )


def with_bounds(
    model: LifeModel, method: str, replicates: int, seed: int, warnings: list[str], progress: Progress
) -> LifeModel:
    lives = model.lives
    if method != "wald" and len(lives.pooled.failed) + len(lives.pooled.censored) > _LARGEST_FOR_EXACT_BOUNDS:
        warnings.append("With this many lives Wald bounds are as good as the others, and are used in their place.")
        return model

    def loglik(system: System) -> float:
        if lives.competing and model.is_masked:
            return lives.competing.loglik(system)
        each = zip(lives.samples, system.families, system.parameters.reshape(-1, 2), strict=True)
        return sum(sample.loglik(family, parameters) for sample, family, parameters in each)

    if method == "likelihood":
        return replace(model, fitted=replace(model.fitted, loglik=loglik))
    if method == "bootstrap":
        return replace(
            model,
            fitted=replace(
                model.fitted, resamples=_resamples(model, replicates, np.random.default_rng(seed), progress)
            ),
        )
    return model


def _resamples(model: LifeModel, replicates: int, rng: np.random.Generator, progress: Progress) -> Floats:
    competing, wanted = (
        model.lives.competing,
        min(replicates, _MOST_MASKED_REPLICATES) if model.is_masked else replicates,
    )
    if competing and model.is_masked:
        rows = []
        for done in range(wanted):
            progress.update(done / wanted, "Bootstrap")
            with suppress(FitError):
                rows.append(competing.reweighted(rng).fit(model.fitted.system, model.free).parameters)
        resamples = np.array(rows).reshape(-1, len(model.free))
    else:
        each = zip(model.lives.samples, model.modes, strict=True)
        resamples = np.hstack(
            [bootstrap(sample, mode.family, mode.fit, wanted, rng, progress) for sample, mode in each]
        )
    resamples = resamples[np.isfinite(resamples).all(axis=1)]
    if len(resamples) < 0.9 * wanted:
        raise FitError("Too many bootstrap resamples could not be fitted. Choose bounds by likelihood ratio.")
    return resamples
