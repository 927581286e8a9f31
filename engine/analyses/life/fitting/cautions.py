"""Warns of too few failures, of doubtful assumptions, and of a distribution that does not describe the lives."""

import numpy as np
from scipy import special

from engine.analyses.life.fitting.model import DistributionChoice, LifeModel
from engine.analyses.life.fitting.request import FORM_NAMES
from engine.analyses.shared.cautions import warn_if_few
from engine.errors import FitError
from engine.models.life.distributions import DistributionForm, LifeDistribution
from engine.models.life.families import DistributionFamily
from engine.models.life.fitting.goodness_of_fit import GoodnessOfFit, goodness_of_fit
from engine.models.life.fitting.marginal import fit_single_distribution
from engine.models.life.sample import LifeSample
from engine.progress import Progress
from engine.text import phrases

# Numbers of failures.
_FEWEST_FOR_A_SHAPE = 5
_FEWEST_TO_TEST_THE_FIT = 12
_FEWEST_FOR_A_FORM = 100  # with fewer, the intervals of a mixture or a failure-free period are too narrow

_BAD_FIT_ALPHA = 0.01
_LEAST_RELATIVE_GAP = 0.04  # with many lives, a test also finds differences that change no decision
# The gain in log-likelihood over a single distribution that chance alone gives 1 time in 20.
_SIGNIFICANT_GAIN = {
    DistributionForm.LIMITED: 1.35,
    DistributionForm.MIXTURE: 5.5,
    DistributionForm.FAILURE_FREE: 1.92,
}


def model_warnings(model: LifeModel) -> list[str]:
    """Return the warnings about an assumed shape, or else those about few failures and doubtful forms."""
    lives = model.lives
    if model.request.assumed_shape:
        assumption = (
            f"The shape β = {model.request.assumed_shape:g} is assumed, and the bounds do not allow for its being "
            "wrong. Try a higher and a lower one."
        )
        return [assumption, *_contradicted_shape_warnings(model)]
    warnings: list[str] = []
    warn_if_few(round(lives.pooled.failure_count), warnings)
    rare_modes = [
        name
        for name, sample in zip(lives.names, lives.samples, strict=True)
        if sample.failure_count < _FEWEST_FOR_A_SHAPE
    ]
    if rare_modes:
        of_modes = f" of {phrases.listing(rare_modes)}" if lives.has_several_modes else ""
        warnings.append(
            f"The shape{of_modes} rests on fewer than {_FEWEST_FOR_A_SHAPE} failures, and is little more than a guess. "
            "If it is known from elsewhere, give it as the assumed shape."
        )
    return warnings + _doubtful_form_warnings(model)


def bad_fit_warnings(model: LifeModel, progress: Progress) -> list[str]:
    """Return one warning if the single distribution of any mode fits badly. It says what to try instead."""
    lives = model.lives
    if lives.competing and lives.competing.has_masked_causes:
        return []
    bad_fits = {}
    better_families = []
    for name, sample, choice in zip(lives.names, lives.samples, model.choices, strict=True):
        if not choice.distribution.is_single:
            continue
        bad_fit = _rejected_fit(sample, choice, choice.distribution, len(lives.names), progress)
        if not bad_fit:
            continue
        bad_fits[name] = bad_fit
        best = max(choice.fits, key=lambda distribution: choice.fits[distribution].loglik)
        if best != choice.distribution and not _rejected_fit(sample, choice, best, 1, progress):
            better_families.append(best.family.capitalize())
    if not bad_fits:
        return []

    if len(better_families) == len(bad_fits):
        families = phrases.listing(dict.fromkeys(better_families))
        advice = f"The {families} distribution fits them; two populations may too."
    elif lives.is_repair_log:
        advice = (
            "That is usual where unlike parts or assets are pooled, or one fault is logged several times. Narrow "
            "the log, or try two populations."
        )
    elif all(bad_fit.levels_off for bad_fit in bad_fits.values()):
        advice = "The failures level off, as if only some units can fail: choose that under Populations."
    else:
        advice = "They may be a mix, such as weak and sound parts: try two populations, or a failure-free period."
    of_modes = f" of {phrases.listing(bad_fits)}" if lives.has_several_modes else ""
    return [f"One distribution fits the lives{of_modes} badly, so these figures may be far off. {advice}"]


def _rejected_fit(
    sample: LifeSample,
    choice: DistributionChoice,
    distribution: LifeDistribution,
    modes_tested: int,
    progress: Progress,
) -> GoodnessOfFit | None:
    """Return the test of one of the fitted distributions if it shows a clearly bad fit, and otherwise None."""
    if sample.failure_count < _FEWEST_TO_TEST_THE_FIT or choice.has_fixed_shape:
        return None
    test = goodness_of_fit(sample, distribution.family, choice.fits[distribution], progress)
    is_rejected = modes_tested * test.p <= _BAD_FIT_ALPHA and test.relative_gap >= _LEAST_RELATIVE_GAP
    return test if is_rejected else None


def _doubtful_form_warnings(model: LifeModel) -> list[str]:
    """Return a warning for each limited population, mixture or failure-free period that the data supports weakly."""
    lives = model.lives
    warnings = []
    for name, sample, choice in zip(lives.names, lives.samples, model.choices, strict=True):
        if choice.distribution.is_single:
            continue
        form = choice.distribution.form
        form_name = f"{FORM_NAMES[form]} of {name}" if lives.has_several_modes else FORM_NAMES[form]
        best_single_loglik = max(fit.loglik for distribution, fit in choice.fits.items() if distribution.is_single)
        if form is DistributionForm.FAILURE_FREE and not choice.fit.covariance[2, 2]:
            warnings.append(
                f"The {form_name} has no best fit, and is set just short of the first failure. "
                "The bounds take it as known."
            )
        elif choice.fit.loglik - best_single_loglik < _SIGNIFICANT_GAIN[form]:
            warnings.append(f"The {form_name} may be chance: one distribution fits these lives about as well.")
        elif form is not DistributionForm.LIMITED and sample.failure_count < _FEWEST_FOR_A_FORM:
            warnings.append(
                f"With the {form_name} and under {_FEWEST_FOR_A_FORM} failures, bounds on early lives are too narrow."
            )
    return warnings


def _contradicted_shape_warnings(model: LifeModel) -> list[str]:
    """Return one warning if a likelihood ratio test rejects the assumed shape for any mode."""
    lives = model.lives
    fitted_shapes = []
    for name, sample, choice in zip(lives.names, lives.samples, model.choices, strict=True):
        try:
            free_fit = fit_single_distribution(sample, DistributionFamily.WEIBULL)
        except FitError:
            continue
        p = special.chdtrc(1, max(2 * (free_fit.loglik - choice.fit.loglik), 0))
        if sample.failure_count >= _FEWEST_FOR_A_SHAPE and p <= _BAD_FIT_ALPHA:
            shape = phrases.number(np.exp(-free_fit.parameters[1]), 2)
            fitted_shapes.append(f"{shape} for {name}" if lives.has_several_modes else shape)
    if not fitted_shapes:
        return []
    return [f"The failures speak against the assumed shape: they give β = {phrases.listing(fitted_shapes)}."]
