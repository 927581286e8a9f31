"""Does a part wear out? One test answers for every question, so that they agree."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.analyses.life.fitting import LifeModel, weibull_system
from engine.analyses.life.lives import Lives
from engine.errors import FitError
from engine.models.life.families import Family
from engine.models.life.laws import Form
from engine.models.life.marginal import fit_known_shape, fit_life
from engine.report.report import SIGNIFICANCE

FEWEST_TO_DENY_WEAR = 10  # failures; with fewer, wear-out can easily go unseen
# The σ at which log lives vary as much as they do at a constant rate.
_AS_WIDE_AS_RANDOM = {Family.LOGNORMAL: np.pi / np.sqrt(6), Family.LOGLOGISTIC: 1 / np.sqrt(2)}


@dataclass(frozen=True)
class Wear:
    """A Weibull shape, with the two-sided p-value of a shape of 1."""

    shape: float = 1.0
    p: float = 1.0

    def is_clear(self, among: int = 1) -> bool:
        """Allowing for the number of modes that were looked at."""
        return self.shape > 1 and among * self.p <= SIGNIFICANCE

    @property
    def fails_early(self) -> bool:
        return self.shape < 1 and self.p <= SIGNIFICANCE

    @property
    def meaning(self) -> str:
        return "wear-out" if self.is_clear() else "early failures" if self.fails_early else "may be random"


def wear_in(lives: Lives, mode: int) -> Wear:
    """By likelihood ratio."""
    sample = lives.renewals[mode].as_logged() if lives.renewals else lives.samples[mode]
    try:
        free, constant = fit_life(sample, Family.WEIBULL), fit_known_shape(sample, 1.0)
    except FitError:
        return Wear()
    return _judged(free.parameters[1], free.loglik - constant.loglik, sample.failures)


def _wear_among_others(model: LifeModel, mode: int) -> Wear:
    """Where the modes can only be fitted together."""
    free, competing, at = model.as_weibull, model.lives.competing, 2 * mode + 1
    if not free or not competing or not free.covariance[at, at]:
        return Wear()
    gain = free.parameters[at] ** 2 / free.covariance[at, at] / 2
    if 1.5 < gain < 50:  # near the verdict, Wald's estimate of the gain is not good enough
        is_held, others = np.arange(len(free.parameters)) == at, np.diag(free.covariance) > 0
        with suppress(FitError):
            start = weibull_system(np.where(is_held, 0, free.parameters))
            gain = free.loglik - competing.fit(start, others & ~is_held, model.fitted.progress).loglik
    return _judged(free.parameters[at], gain, model.lives.samples[mode].failures)


def _judged(log_sigma: float, gain: float, failures: float) -> Wear:
    """The root of the ratio is nearly normal, but few failures overstate a shape: by about 1/√r on this scale."""
    root = max(np.sqrt(max(2 * gain, 0)) - (log_sigma < 0) / np.sqrt(failures), 0)
    return Wear(float(np.exp(-log_sigma)), float(2 * special.ndtr(-root)))


def wear_by_mode(model: LifeModel) -> list[Wear]:
    """An assumed shape is taken as it is. Of two populations, the one that lasts longer counts."""
    wears, errors = [], np.sqrt(np.diag(model.fitted.covariance))
    for index, (law, parameters) in enumerate(model.fitted.system.modes):
        if model.wanted.shape and model.modes[index].has_fixed_shape:
            wears.append(Wear(model.wanted.shape, float(model.wanted.shape == 1)))
        elif law.form is Form.TWO:
            shift = 0.0 if law.family is Family.WEIBULL else np.log(_AS_WIDE_AS_RANDOM[law.family])
            z = (parameters[3] - shift) / errors[model.fitted.system.columns(model.only(index))][3]
            wears.append(Wear(float(np.exp(shift - parameters[3])), float(2 * special.ndtr(-abs(z)))))
        else:
            wears.append(wear_in(model.lives, index) if model.lives.is_separable else _wear_among_others(model, index))
    return wears
