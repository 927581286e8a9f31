"""Chooses and fits a life distribution for each mode, and joins them into a series system."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg, special

from engine.analyses.life.fitting.request import BEST_FAMILY, FORM_NAMES, ModelRequest
from engine.analyses.life.from_log.lives import LivesByMode
from engine.arrays import Bools
from engine.errors import FitError
from engine.models.inference.maximizing import LikelihoodMaximum
from engine.models.life.confidence_intervals import FittedSystem
from engine.models.life.distributions import SINGLE_WEIBULL, DistributionForm, LifeDistribution
from engine.models.life.families import DistributionFamily
from engine.models.life.fitting.marginal import fit_known_shape, fit_single_distribution, has_fixed_shape
from engine.models.life.fitting.populations import fit_form
from engine.models.life.sample import LifeSample
from engine.models.life.system import SeriesSystem, weibull_system
from engine.progress import Progress
from engine.text import phrases


@dataclass(frozen=True, eq=False)
class DistributionChoice:
    """The distribution that was chosen for one sample, with the fits of all that were tried."""

    distribution: LifeDistribution
    fits: dict[LifeDistribution, LikelihoodMaximum]
    why_single: str = ""  # the reason, if another form was asked for and the data does not show it

    @property
    def family(self) -> DistributionFamily:
        """Return the family of the chosen distribution."""
        return self.distribution.family

    @property
    def fit(self) -> LikelihoodMaximum:
        """Return the fit of the chosen distribution."""
        return self.fits[self.distribution]

    @property
    def single_fit(self) -> LikelihoodMaximum:
        """Return the fit of the chosen family's single distribution, even if another form was chosen."""
        return self.fits[LifeDistribution(self.family)]

    @property
    def weibull_fit(self) -> LikelihoodMaximum | None:
        """Return the fit of a single Weibull distribution, if there is one."""
        return self.fits.get(SINGLE_WEIBULL)

    @property
    def system(self) -> SeriesSystem:
        """Return the chosen fit as a system with one mode."""
        return SeriesSystem((self.distribution,), self.fit.parameters)

    @property
    def has_fixed_shape(self) -> bool:
        """Return whether the shape was assumed, and not estimated."""
        return has_fixed_shape(self.fit)

    def aic(self, distribution: LifeDistribution) -> float:
        """Return Akaike's information criterion of one of the distributions that were tried. Lower is better."""
        return 2 * distribution.parameter_count - 2 * self.fits[distribution].loglik


@dataclass(frozen=True, eq=False)
class LifeModel:
    """The competing risks model of a log: a distribution for each mode, and the series system that they make.

    If the modes are not separable, `choices` hold approximate fits, and only `fitted` has the joint estimates.
    """

    lives: LivesByMode
    request: ModelRequest
    choices: list[DistributionChoice]  # one for each mode
    pooled: DistributionChoice | None  # ignoring the modes; None if that has no fit
    fitted: FittedSystem
    loglik: float

    @property
    def is_free_parameter(self) -> Bools:
        """Return which of the system's parameters are estimated, and not held fixed."""
        return np.diag(self.fitted.covariance) > 0

    @cached_property
    def all_modes(self) -> Bools:
        """Return the mask that marks every mode."""
        return np.ones(len(self.choices), dtype=bool)

    def mode_mask(self, mode: int) -> Bools:
        """Return the mask that marks only this mode."""
        return np.arange(len(self.choices)) == mode

    @cached_property
    def all_weibull_fit(self) -> LikelihoodMaximum | None:
        """Return the fit of a life table with a Weibull life for every mode. It is None if there is no such fit."""
        competing = self.lives.competing
        fits = [choice.weibull_fit for choice in self.choices if choice.weibull_fit]
        if not competing or len(fits) < len(self.choices):
            return None
        separate = _joined(fits)
        if competing.is_separable:
            return separate
        is_free = np.diag(separate.covariance) > 0
        try:
            return competing.fit(weibull_system(separate.parameters), is_free, self.fitted.progress)
        except FitError:
            return None

    def p_modes_matter(self) -> float | None:
        """Return the p-value of the likelihood ratio test that all modes have one Weibull shape, if it can be run.

        With a common shape, the mix of modes is the same at every age. The pooled fit is then enough.
        """
        competing = self.lives.competing
        if not self.lives.has_several_modes or not competing or competing.has_masked_causes:
            return None
        pooled_fit = self.pooled.weibull_fit if self.pooled else None
        if self.request.assumed_shape or not pooled_fit or not self.all_weibull_fit:
            return None
        # The pooled fit does not explain the causes. With a common shape they are multinomial.
        counts = np.array([sample.failure_count for sample in self.lives.samples])
        loglik_of_causes = counts @ np.log(counts / counts.sum())
        gain = self.all_weibull_fit.loglik - pooled_fit.loglik - loglik_of_causes
        return float(special.chdtrc(len(counts) - 1, max(2 * gain, 0)))


def fit_modes(
    lives: LivesByMode,
    request: ModelRequest,
    family_by_mode: dict[str, str],
    confidence: float,
    warnings: list[str],
    progress: Progress,
) -> LifeModel:
    """Return the fitted model, with Wald's confidence intervals. `family_by_mode` overrides the request for a mode."""
    choices = _choose_for_each_mode(lives, request, family_by_mode, warnings, progress)
    pooled = None
    if not lives.has_several_modes and not lives.is_repair_log:
        pooled = choices[0]
    else:
        with suppress(FitError):
            pooled = _choose_distribution(lives.pooled, request, progress)

    fit = _joined([choice.fit for choice in choices])
    system = SeriesSystem(tuple(choice.distribution for choice in choices), fit.parameters)
    if lives.competing and not lives.is_separable:
        fit = lives.competing.fit(system, np.diag(fit.covariance) > 0, progress)
    fitted = FittedSystem(system.with_parameters(fit.parameters), fit.covariance, confidence, progress=progress)
    return LifeModel(lives, request, choices, pooled, fitted, fit.loglik)


def _joined(fits: list[LikelihoodMaximum]) -> LikelihoodMaximum:
    """Return the separate fits of several modes as one fit of their series system."""
    return LikelihoodMaximum(
        np.concatenate([fit.parameters for fit in fits]),
        sum(fit.loglik for fit in fits),
        linalg.block_diag(*(fit.covariance for fit in fits)),
    )


def _choose_for_each_mode(
    lives: LivesByMode, request: ModelRequest, family_by_mode: dict[str, str], warnings: list[str], progress: Progress
) -> list[DistributionChoice]:
    """Return a choice for each mode. A mode without a fit gets a constant rate, unless no mode has a fit."""
    choices = []
    with_constant_rate: list[str] = []
    for done, (name, sample) in enumerate(zip(lives.names, lives.samples, strict=True)):
        progress.update(done / len(lives.names), f"Fitting {name}")
        mode_request = request
        if name in family_by_mode:
            mode_request = replace(request, family=family_by_mode[name], assumed_shape=None)
        try:
            choice = _choose_distribution(sample, mode_request, progress)
        except FitError:
            with_constant_rate.append(name)
            if len(with_constant_rate) == len(lives.names):
                raise
            choice = _weibull_with_shape(sample, 1.0)
        choices.append(choice)
        if choice.why_single:
            for_mode = f" for {name}" if lives.has_several_modes else ""
            warnings.append(
                f"No {FORM_NAMES[request.form]} is found{for_mode}: {choice.why_single}. One distribution is shown."
            )
    if with_constant_rate:
        names = phrases.listing(with_constant_rate)
        warnings.append(f"The failures of {names} do not determine a shape, so a constant rate stands in.")
    return choices


def _choose_distribution(sample: LifeSample, request: ModelRequest, progress: Progress) -> DistributionChoice:
    """Return the best of the distributions that the request allows.

    The families have equally many parameters, so the highest likelihood is also the lowest AIC.
    """
    if request.assumed_shape:
        return _weibull_with_shape(sample, request.assumed_shape)
    fits = _fit_every_family(sample, request, progress)
    singles = [distribution for distribution in fits if request.family in (BEST_FAMILY, distribution.family)]
    with_form = []
    reasons = []
    if request.form is not DistributionForm.SINGLE:
        for single in singles:
            try:
                distribution, fit = fit_form(sample, single.family, request.form, fits[single], progress)
            except FitError as error:
                reasons.append(str(error))
            else:
                fits[distribution] = fit
                with_form.append(distribution)
    best = max(with_form or singles, key=lambda distribution: fits[distribution].loglik)
    why_single = reasons[0] if reasons and not with_form else ""
    return DistributionChoice(best, fits, why_single)


def _fit_every_family(
    sample: LifeSample, request: ModelRequest, progress: Progress
) -> dict[LifeDistribution, LikelihoodMaximum]:
    """Return the fit of each family that has one. Raise FitError if none has, or if the requested family has none."""
    fits = {}
    errors: dict[str, FitError] = {}
    for family in DistributionFamily:
        progress.check()
        try:
            fits[LifeDistribution(family)] = fit_single_distribution(sample, family)
        except FitError as error:
            errors[family.value] = error
    if request.family in errors:
        raise errors[request.family]
    if not fits:
        raise errors[DistributionFamily.WEIBULL.value]
    return fits


def _weibull_with_shape(sample: LifeSample, shape: float) -> DistributionChoice:
    return DistributionChoice(SINGLE_WEIBULL, {SINGLE_WEIBULL: fit_known_shape(sample, shape)})
