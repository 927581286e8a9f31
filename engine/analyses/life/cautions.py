"""Warns of too few failures, and of a distribution that does not describe the lives."""

from contextlib import suppress

import numpy as np
from scipy import special

from engine.analyses.common import warn_if_few
from engine.analyses.life.fitting import FORM_NAMES, Choice, LifeModel
from engine.errors import FitError
from engine.models.life.adequacy import Adequacy, adequacy
from engine.models.life.families import Family
from engine.models.life.laws import Form, Law
from engine.models.life.marginal import fit_life
from engine.models.life.sample import Sample
from engine.progress import Progress
from engine.report import phrases

_FEW_PER_MODE, _FEW_FOR_A_FORM = 5, 100
_FEWEST_TO_JUDGE = 12
_BAD_FIT_P = 0.01
_LEAST_GAP = 0.04  # with many lives, a test also finds what changes no decision
_CLEAR_GAIN = {Form.LIMITED: 1.35, Form.TWO: 5.5, Form.DELAYED: 1.92}  # in log-likelihood; chance gives it 1 time in 20


def cautions(model: LifeModel) -> list[str]:
    lives, warnings = model.lives, list[str]()
    if model.wanted.shape:
        warnings.append(
            f"The shape β = {model.wanted.shape:g} is assumed, and the bounds do not allow for its being wrong. "
            "Try a higher and a lower one."
        )
        return warnings + _against_the_shape(model)
    warn_if_few(round(lives.pooled.failures), warnings)
    few = [name for name, own in zip(lives.names, lives.samples, strict=True) if own.failures < _FEW_PER_MODE]
    if few:
        whose = f" of {phrases.listing(few)}" * (len(lives.names) > 1)
        warnings.append(
            f"The shape{whose} rests on fewer than {_FEW_PER_MODE} failures, and is little more than a guess. "
            "If it is known from elsewhere, give it as the assumed shape."
        )
    return warnings + _forms_in_doubt(model)


def _misfit(sample: Sample, choice: Choice, law: Law, among: int, progress: Progress) -> Adequacy | None:
    """If one distribution is clearly not enough."""
    if sample.failures < _FEWEST_TO_JUDGE or choice.has_fixed_shape:
        return None
    found = adequacy(sample, law.family, choice.fits[law], progress)
    return found if among * found.p <= _BAD_FIT_P and found.gap >= _LEAST_GAP else None


def bad_fits(model: LifeModel, progress: Progress) -> list[str]:
    """A warning, if there are any."""
    lives, bad, better = model.lives, {}, []
    if lives.competing and lives.competing.is_masked.any():
        return []
    for name, sample, choice in zip(lives.names, lives.samples, model.modes, strict=True):
        if choice.law.form is Form.ONE and (found := _misfit(sample, choice, choice.law, len(lives.names), progress)):
            bad[name] = found
            best = max(choice.fits, key=lambda law: choice.fits[law].loglik)
            if best != choice.law and not _misfit(sample, choice, best, 1, progress):
                better.append(best.family.capitalize())
    if not bad:
        return []
    whose = f" of {phrases.listing(bad)}" * (len(lives.names) > 1)
    if len(better) == len(bad):
        advice = f"The {phrases.listing(dict.fromkeys(better))} distribution fits them; two populations may too."
    elif not lives.competing:
        advice = "That is usual where unlike parts or assets are pooled, or one fault is logged several times. Narrow "
        advice += "the log, or try two populations (--populations two)."
    elif all(own.levels_off for own in bad.values()):
        advice = "The failures level off, as if only some units can fail: choose that under Populations"
        advice += " (--populations limited)."
    else:
        advice = "They may be a mix, such as weak and sound parts: try two populations (--populations two), or a "
        advice += "failure-free period (--failure-free)."
    return [f"One distribution fits the lives{whose} badly, so these figures may be far off. {advice}"]


def _forms_in_doubt(model: LifeModel) -> list[str]:
    warnings = []
    for name, sample, choice in zip(model.lives.names, model.lives.samples, model.modes, strict=True):
        if (form := choice.law.form) is Form.ONE:
            continue
        what = FORM_NAMES[form] + f" of {name}" * (len(model.modes) > 1)
        plain = max(fit.loglik for law, fit in choice.fits.items() if law.form is Form.ONE)
        if form is Form.DELAYED and not choice.fit.covariance[2, 2]:
            warnings.append(
                f"The {what} has no best fit, and is set just short of the first failure. The bounds take it as known."
            )
        elif choice.fit.loglik - plain < _CLEAR_GAIN[form]:
            warnings.append(f"The {what} may be chance: one distribution fits these lives about as well.")
        elif form is not Form.LIMITED and sample.failures < _FEW_FOR_A_FORM:
            warnings.append(
                f"With the {what} and under {_FEW_FOR_A_FORM} failures, bounds on early lives are too narrow."
            )
    return warnings


def _against_the_shape(model: LifeModel) -> list[str]:
    against = []
    for name, sample, choice in zip(model.lives.names, model.lives.samples, model.modes, strict=True):
        with suppress(FitError):
            free = fit_life(sample, Family.WEIBULL)
            if (
                sample.failures >= _FEW_PER_MODE
                and special.chdtrc(1, max(2 * (free.loglik - choice.fit.loglik), 0)) <= _BAD_FIT_P
            ):
                whose = f" for {name}" * (len(model.modes) > 1)
                against.append(f"{phrases.number(np.exp(-free.parameters[1]), 2)}{whose}")
    return [f"The failures speak against the assumed shape: they give β = {phrases.listing(against)}."] * bool(against)
