"""The Weibull figures that an engineer looks for, whichever distribution is used."""

import numpy as np

from engine.analyses.life.fitting import BEST, LifeModel
from engine.analyses.life.reach import Reach
from engine.arrays import Bools, Floats
from engine.models.inference.intervals import bounded_exp
from engine.models.life.families import Family
from engine.models.life.laws import Form, Law
from engine.report import phrases
from engine.report.report import Finding
from engine.report.tile import Tile

_WEIBULL = Law(Family.WEIBULL)
_SLIGHT_GAIN = 2.0  # in log-likelihood
_DEFINITION = "The shape β is above 1 for wear-out, and below 1 for early failures. 63% fail by the scale η."


def weibull_tiles(model: LifeModel, reach: Reach, whose: str) -> list[Tile]:
    """Of the leading mode, if it has a Weibull fit."""
    choice = model.modes[mode := model.lives.leading]
    if (parameters := _parameters(model, mode)) is None:
        return []
    shape, scale = _texts(parameters, reach)
    if choice.has_fixed_shape:
        scale += "; β is assumed"
    elif choice.law.form is not Form.ONE:
        scale += ", as a plain Weibull"
    return [Tile(f"{whose}Weibull fit", shape, scale, _DEFINITION)]


def pooled_weibull_tiles(model: LifeModel, reach: Reach) -> list[Tile]:
    fit = model.pooled and model.pooled.fits.get(_WEIBULL)
    return [Tile("All modes: Weibull fit", *_texts(fit.parameters, reach), _DEFINITION)] if fit else []


def other_distribution(model: LifeModel, reach: Reach, kept: Bools, where: str = "Distribution") -> list[Finding]:
    """Where any of the `kept` modes does not have a Weibull life. `where` is the way to the option."""
    if not (modes := [int(own) for own in np.flatnonzero(kept) if model.modes[own].family is not Family.WEIBULL]):
        return []
    choice, step = model.modes[modes[0]], f"To use the Weibull, choose it under {where}."
    if len(model.modes) > 1:
        used = phrases.listing((f"the {model.modes[own].family} for {model.lives.names[own]}" for own in modes), 3)
    else:
        used = f"the {choice.family} distribution"
    if len(modes) > 1 or choice.law.form is not Form.ONE or (parameters := _parameters(model, modes[0])) is None:
        return [Finding(f"These figures use {used}. {step}")]
    gain, relation = choice.fit.loglik - choice.fits[_WEIBULL].loglik, "not"
    if model.wanted.distribution == BEST and gain > 0:
        relation = f"which fits {'only slightly ' * (gain < _SLIGHT_GAIN)}better than"
    return [
        Finding(f"These figures use {used}, {relation} the Weibull ({', '.join(_texts(parameters, reach))}). {step}")
    ]


def _parameters(model: LifeModel, mode: int) -> Floats | None:
    if model.modes[mode].law == _WEIBULL:
        return model.fitted.system.only(model.only(mode)).parameters
    if not model.lives.is_separable:
        return model.as_weibull.parameters[2 * mode : 2 * mode + 2] if model.as_weibull else None
    return fit.parameters if (fit := model.modes[mode].fits.get(_WEIBULL)) else None


def _texts(parameters: Floats, reach: Reach) -> tuple[str, str]:
    scale, sigma = bounded_exp(parameters)
    return f"β = {phrases.number(1 / sigma)}", f"η = {reach.say(scale)}"
