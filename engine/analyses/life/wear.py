"""Does a part wear out? One test answers for every question, so that they agree."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.analyses.life.fitting import LifeModel
from engine.analyses.life.lives import Lives
from engine.errors import FitError
from engine.models.life.families import Family
from engine.models.life.laws import Form
from engine.models.life.marginal import fit_known_shape, fit_life
from engine.report.report import SIGNIFICANCE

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
    # The root of the ratio is nearly normal, but few failures overstate a shape: by about 1/√r on this scale.
    root = -np.sign(free.parameters[1]) * np.sqrt(max(2 * (free.loglik - constant.loglik), 0))
    root = max(root - 1 / np.sqrt(sample.failures), 0) if root > 0 else root
    return Wear(float(np.exp(-free.parameters[1])), float(2 * special.ndtr(-abs(root))))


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
            wears.append(wear_in(model.lives, index))
    return wears
