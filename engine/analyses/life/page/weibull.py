"""Gives the Weibull β and η whichever distribution is used, because an engineer looks for them."""

import numpy as np

from engine.analyses.life.age_format import AgeFormat
from engine.analyses.life.fitting.model import LifeModel
from engine.analyses.life.fitting.request import BEST_FAMILY
from engine.arrays import Bools, Floats
from engine.models.inference.intervals import capped_exp
from engine.models.life.distributions import SINGLE_WEIBULL
from engine.models.life.families import DistributionFamily
from engine.report.report import Finding
from engine.report.tile import Tile
from engine.text import phrases

_SLIGHT_LOGLIK_GAIN = 2.0  # the same as a difference of 4 in AIC
_DEFINITION = "The shape β is above 1 for wear-out, and below 1 for early failures. 63% fail by the scale η."


def leading_weibull_tiles(model: LifeModel, age_format: AgeFormat, label_prefix: str) -> list[Tile]:
    """Return a tile with the β and η of the leading mode, if it has a Weibull fit."""
    mode = model.lives.leading_mode
    parameters = _weibull_parameters(model, mode)
    if parameters is None:
        return []
    shape, scale = _shape_and_scale_texts(parameters, age_format)
    choice = model.choices[mode]
    if choice.has_fixed_shape:
        scale += "; β is assumed"
    elif not choice.distribution.is_single:
        scale += ", as a plain Weibull"
    return [Tile(f"{label_prefix}Weibull fit", shape, scale, _DEFINITION)]


def pooled_weibull_tiles(model: LifeModel, age_format: AgeFormat) -> list[Tile]:
    """Return a tile with the β and η of all modes together, if they have a Weibull fit."""
    if not model.pooled or not model.pooled.weibull_fit:
        return []
    shape, scale = _shape_and_scale_texts(model.pooled.weibull_fit.parameters, age_format)
    return [Tile("All modes: Weibull fit", shape, scale, _DEFINITION)]


def not_weibull_findings(
    model: LifeModel, age_format: AgeFormat, mode_mask: Bools, option_path: str = "Distribution"
) -> list[Finding]:
    """Return one finding if any marked mode has another family than the Weibull.

    `option_path` tells the user where the option that chooses the family is.
    """
    modes = [
        int(mode) for mode in np.flatnonzero(mode_mask) if model.choices[mode].family is not DistributionFamily.WEIBULL
    ]
    if not modes:
        return []
    if model.lives.has_several_modes:
        used = phrases.listing((f"the {model.choices[mode].family} for {model.lives.names[mode]}" for mode in modes), 3)
    else:
        used = f"the {model.choices[0].family} distribution"
    comparison = _comparison_with_weibull(model, modes[0], age_format) if len(modes) == 1 else ""
    return [Finding(f"These figures use {used}{comparison}. To use the Weibull, choose it under {option_path}.")]


def _comparison_with_weibull(model: LifeModel, mode: int, age_format: AgeFormat) -> str:
    """Return a clause such as ', which fits better than the Weibull (β = 2, η = 9 days)', or "" if there is none."""
    choice = model.choices[mode]
    if not choice.distribution.is_single:
        return ""
    parameters = _weibull_parameters(model, mode)
    if parameters is None:
        return ""
    gain = choice.fit.loglik - choice.fits[SINGLE_WEIBULL].loglik
    relation = "not"
    if model.request.family == BEST_FAMILY and gain > 0:
        relation = "which fits only slightly better than" if gain < _SLIGHT_LOGLIK_GAIN else "which fits better than"
    shape, scale = _shape_and_scale_texts(parameters, age_format)
    return f", {relation} the Weibull ({shape}, {scale})"


def _weibull_parameters(model: LifeModel, mode: int) -> Floats | None:
    """Return μ and log σ of a mode's Weibull fit, or None if it has none."""
    choice = model.choices[mode]
    if choice.distribution == SINGLE_WEIBULL:
        return model.fitted.system.with_modes(model.mode_mask(mode)).parameters
    if model.lives.is_separable:
        return choice.weibull_fit.parameters if choice.weibull_fit else None
    return model.all_weibull_fit.parameters[2 * mode : 2 * mode + 2] if model.all_weibull_fit else None


def _shape_and_scale_texts(parameters: Floats, age_format: AgeFormat) -> tuple[str, str]:
    eta, sigma = capped_exp(parameters)
    return f"β = {phrases.number(1 / sigma)}", f"η = {age_format.text(eta)}"
