"""Chooses and fits a distribution for each mode."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, special

from engine.analyses.life.lives import Lives
from engine.arrays import Bools, Floats
from engine.errors import FitError, InputError
from engine.models.inference.maximizing import Maximum
from engine.models.life.bounds import Fitted
from engine.models.life.families import Family
from engine.models.life.laws import Form, Law
from engine.models.life.marginal import fit_known_shape, fit_life
from engine.models.life.populations import fit_form
from engine.models.life.sample import Sample
from engine.models.life.system import System
from engine.options import Kind, option
from engine.progress import Progress
from engine.report import phrases

BEST = "best"
FAMILIES = {family.value: family.capitalize() for family in Family}
FORM_NAMES = {Form.LIMITED: "limited population", Form.TWO: "second population", Form.DELAYED: "failure-free period"}


def distribution_option(**details: Any) -> Any:
    choices = {BEST: "Best for each mode", **FAMILIES}
    return option(BEST, "Distribution", Kind.CHOICE, "Of each mode's lives.", choices=choices, **details)


def populations_option(**details: Any) -> Any:
    choices = {Form.ONE.value: "One", Form.LIMITED.value: "Only some units can fail", Form.TWO.value: "Two, mixed"}
    text = "For lives that one distribution fits badly."
    return option(Form.ONE.value, "Populations", Kind.CHOICE, text, choices=choices, **details)


def failure_free_option() -> Any:
    return option(False, "Failure-free period", Kind.FLAG, "Fits an age before which nothing fails.", advanced=True)


@dataclass(frozen=True)
class Wanted:
    distribution: str = BEST
    form: Form = Form.ONE
    shape: float | None = None


def wanted_model(distribution: str, populations: str, failure_free: bool, shape: float | None) -> Wanted:
    if (populations != Form.ONE) + failure_free + bool(shape) > 1:
        raise InputError("An assumed shape, populations and a failure-free period cannot be combined. Choose one.")
    if shape and distribution not in (BEST, Family.WEIBULL):
        raise InputError(f"An assumed shape is the β of a Weibull life, so it cannot go with a {distribution} one.")
    return Wanted(distribution, Form.DELAYED if failure_free else Form(populations), shape)


@dataclass(frozen=True, eq=False)
class Choice:
    law: Law
    fits: dict[Law, Maximum]  # all that were tried
    why_plain: str = ""  # if another form was wanted

    @property
    def family(self) -> Family:
        return self.law.family

    @property
    def fit(self) -> Maximum:
        return self.fits[self.law]

    @property
    def system(self) -> System:
        return System((self.law,), self.fit.parameters)

    @property
    def has_fixed_shape(self) -> bool:
        return not self.fit.covariance[1, 1]


@dataclass(frozen=True, eq=False)
class LifeModel:
    lives: Lives
    wanted: Wanted
    modes: list[Choice]
    pooled: Choice | None
    fitted: Fitted
    loglik: float

    @property
    def free(self) -> Bools:
        return np.diag(self.fitted.covariance) > 0

    @cached_property
    def every_mode(self) -> Bools:
        return np.ones(len(self.modes), dtype=bool)

    def only(self, mode: int) -> Bools:
        return np.arange(len(self.modes)) == mode

    @cached_property
    def as_weibull(self) -> Maximum | None:
        """Of a life table, with a Weibull life for every mode."""
        fits = [fit for choice in self.modes if (fit := choice.fits.get(Law(Family.WEIBULL)))]
        if len(fits) < len(self.modes) or not (competing := self.lives.competing):
            return None
        parameters = np.concatenate([fit.parameters for fit in fits])
        apart = Maximum(
            parameters, sum(fit.loglik for fit in fits), linalg.block_diag(*(fit.covariance for fit in fits))
        )
        if competing.is_separable:
            return apart
        try:
            return competing.fit(weibull_system(parameters), np.diag(apart.covariance) > 0, self.fitted.progress)
        except FitError:
            return None

    def p_modes_matter(self) -> float | None:
        """Under a common Weibull shape, the mix of modes is the same at every age and the pooled fit is enough."""
        competing, pooled = self.lives.competing, self.pooled and self.pooled.fits.get(Law(Family.WEIBULL))
        if len(self.modes) < 2 or not competing or competing.is_masked.any() or self.wanted.shape:
            return None
        if not pooled or not self.as_weibull:
            return None
        counts = np.array([sample.failures for sample in self.lives.samples])
        gain = self.as_weibull.loglik - pooled.loglik - counts @ np.log(counts / counts.sum())
        return float(special.chdtrc(len(counts) - 1, max(2 * gain, 0)))


def weibull_system(parameters: Floats) -> System:
    return System((Law(Family.WEIBULL),) * (len(parameters) // 2), parameters)


def choose(sample: Sample, wanted: Wanted, progress: Progress) -> Choice:
    """The families have equally many parameters, so the highest likelihood is also the lowest AIC."""
    if wanted.shape:
        return _with_shape(sample, wanted.shape)
    fits, errors = {}, {}
    for family in Family:
        progress.check()
        try:
            fits[Law(family)] = fit_life(sample, family)
        except FitError as error:
            errors[family.value] = error
    if not fits or wanted.distribution in errors:
        raise errors.get(wanted.distribution, errors.get(Family.WEIBULL.value))  # type: ignore[misc]
    laws, why_plain = [law for law in fits if wanted.distribution in (BEST, law.family)], ""
    for plain in laws if wanted.form is not Form.ONE else ():
        try:
            law, fit = fit_form(sample, plain.family, wanted.form, fits[plain], progress)
            fits[law] = fit
        except FitError as error:
            why_plain = why_plain or str(error)
    if others := [law for law in fits if law.form is not Form.ONE]:
        laws, why_plain = others, ""
    return Choice(max(laws, key=lambda law: fits[law].loglik), fits, why_plain)


def _with_shape(sample: Sample, shape: float) -> Choice:
    return Choice(Law(Family.WEIBULL), {Law(Family.WEIBULL): fit_known_shape(sample, shape)})


def fit_modes(
    lives: Lives, wanted: Wanted, overrides: dict[str, str], confidence: float, warnings: list[str], progress: Progress
) -> LifeModel:
    modes, constant, pooled = [], list[str](), None
    for done, (name, sample) in enumerate(zip(lives.names, lives.samples, strict=True)):
        progress.update(done / len(lives.names), f"Fitting {name}")
        own = replace(wanted, distribution=overrides[name], shape=None) if name in overrides else wanted
        try:
            modes.append(choose(sample, own, progress))
        except FitError:
            if len(constant) == len(lives.names) - 1:
                raise
            constant.append(name)
            modes.append(_with_shape(sample, 1.0))
        if reason := modes[-1].why_plain:
            whose = f" for {name}" * (len(lives.names) > 1)
            warnings.append(f"No {FORM_NAMES[wanted.form]} is found{whose}: {reason}. One distribution is shown.")
    if constant:
        warnings.append(
            f"The failures of {phrases.listing(constant)} do not determine a shape, so a constant rate stands in."
        )
    with suppress(FitError):
        pooled = modes[0] if len(modes) == 1 and lives.competing else choose(lives.pooled, wanted, progress)
    system = System(tuple(mode.law for mode in modes), np.concatenate([mode.fit.parameters for mode in modes]))
    fitted = Fitted(system, linalg.block_diag(*(mode.fit.covariance for mode in modes)), confidence, progress=progress)
    model = LifeModel(lives, wanted, modes, pooled, fitted, sum(mode.fit.loglik for mode in modes))
    if not lives.competing or lives.is_separable:
        return model
    joint = lives.competing.fit(system, model.free, progress)
    fitted = replace(fitted, system=system.at(joint.parameters), covariance=joint.covariance)
    return replace(model, fitted=fitted, loglik=joint.loglik)
