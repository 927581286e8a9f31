"""The sentences of the life analysis."""

from typing import NamedTuple

import numpy as np

from engine.analyses.life.age_format import with_interval
from engine.analyses.life.fitting.estimates import DistributionParameters, EstimateWithLimits
from engine.analyses.life.fitting.wear import FEWEST_FAILURES_TO_DENY_WEAR
from engine.analyses.life.page.weibull import not_weibull_findings
from engine.analyses.life.results import LifeResults
from engine.errors import FitError
from engine.models.life.distributions import DistributionForm
from engine.modes.catch_all import are_real_modes
from engine.report.report import SIGNIFICANCE_LEVEL, Evidence, Finding
from engine.text import phrases

_MOST_FORM_SENTENCES = 3


class _Advice(NamedTuple):
    """What to do next."""

    text: str
    link: str = ""  # the question that helps with it, if any


def life_findings(results: LifeResults) -> list[Finding]:
    """Return the findings. The first is the verdict, with advice on what to do next."""
    verdict, *other_sentences = _life_sentences(results)
    advice = _advice(results)
    explanation = advice.text
    if results.is_clustered:
        explanation = f"{verdict} {advice.text}"
        opening = f"{results.verdict_mode}: these" if results.verdict_mode else "These"
        verdict = f"{opening} are times between stops, not lives of parts."
    model = results.model
    stated_modes = model.mode_mask(model.lives.leading_mode) if results.modes_are_parts else model.all_modes
    return [
        Finding(f"{verdict} {explanation}", headline=verdict, link=advice.link),
        *map(Finding, other_sentences),
        *not_weibull_findings(model, results.age_format, stated_modes),
        *_elimination_findings(results),
        *_modes_matter_findings(results),
        *_forecast_findings(results),
        *_rank_regression_findings(results),
    ]


def share_interval_text(share: EstimateWithLimits) -> str:
    """Return the confidence interval of a share as '28% to 41%', or "" if a limit is missing."""
    if np.isnan(share).any():
        return ""
    _, lower, upper = share
    return f"{phrases.percent(round(lower, 6))} to {phrases.percent(round(upper, 6))}"


def _life_sentences(results: LifeResults) -> list[str]:
    """Return the sentences about B10 and about any form other than a single distribution, the main one first."""
    form_sentences = []
    for name, parameters in zip(results.names, results.parameters, strict=True):
        if not parameters.distribution.is_single:
            sentence = _form_sentence(results, parameters)
            form_sentences.append(f"{name}: {sentence}" if results.lives.has_several_modes else sentence)
    b10_sentences = [_b10_sentence(results)] if "b10" in results.verdict_lives else []
    if not form_sentences and not b10_sentences:
        raise FitError("The failures do not determine a life: the fitted one is beyond any number.")
    if results.lives.has_several_modes:
        return b10_sentences + form_sentences[:_MOST_FORM_SENTENCES]
    return form_sentences + b10_sentences


def _b10_sentence(results: LifeResults) -> str:
    """Return the sentence that gives B10, and the mean or the median life if it is worth stating."""
    age_format = results.age_format
    lives = results.verdict_lives
    mode = results.verdict_mode
    b10 = lives["b10"][0]
    opening = f"{mode}: one" if mode else "One"
    if b10 > age_format.highest:
        oldest = age_format.text(results.lives.oldest_age)
        return f"{opening} in ten will not fail until far beyond {oldest}, the oldest age observed."

    b10_text = age_format.text_with_interval(lives["b10"], results.confidence)
    has_median = "b50" in lives and age_format.is_in_range(lives["b50"][0])
    if results.is_clustered:
        preposition = "within" if age_format.is_in_range(b10) else "in"  # "in under 1 day"
        text = f"One stop in ten is followed by another on the same asset {preposition} {b10_text}"
        if has_median:
            text += f", and half within {age_format.text(lives['b50'][0])}"
        return f"{text}."

    if results.lives.is_repair_log:
        opening = f"{mode}: after a repair, one" if mode else "After a repair, one"
    preposition = "by" if age_format.is_in_range(b10) else "in"
    text = f"{opening} in ten fails {preposition} {b10_text}"
    if results.has_typical_mean(lives):
        text += f", and the mean life is {age_format.text(lives['mttf'][0])}"
    elif has_median:
        text += f", and half by {age_format.text(lives['b50'][0])}"
    return f"{text}."


def _form_sentence(results: LifeResults, parameters: DistributionParameters) -> str:
    """Return the sentence about a failure-free period, a limited population or a mixture."""
    age_format = results.age_format
    distribution = parameters.distribution
    if distribution.form is DistributionForm.FAILURE_FREE:
        period, lower, upper = parameters.share_or_period
        if lower == upper:  # the period was held fixed
            return f"Nothing fails before {age_format.text(period)}."
        return f"Nothing fails before {age_format.text_with_interval(parameters.share_or_period, results.confidence)}."

    share = parameters.share_or_period
    units = with_interval(f"{phrases.percent(share[0])} of the units", share_interval_text(share), results.confidence)
    medians = [
        age_format.text(population.eta[0] * np.exp(population.sigma[0] * distribution.family.quantile(0.5)))
        for population in parameters.populations
    ]
    if distribution.form is DistributionForm.LIMITED:
        return f"Only {units} can fail in this way, and half of those do by {medians[0]}."
    return f"There are two populations: {units} typically last {medians[0]}, and the rest {medians[1]}."


def _advice(results: LifeResults) -> _Advice:
    """Return what to do next. It depends mostly on whether a planned change could pay."""
    names = results.names
    is_limited = [parameters.distribution.form is DistributionForm.LIMITED for parameters in results.parameters]
    wearing = [
        name
        for name, wear, limited in zip(names, results.wear, is_limited, strict=True)
        if wear.shows_wear_out(len(names)) and not limited
    ]
    if results.fits_badly and not results.lives.is_repair_log:
        text = "But one distribution fits these lives badly. Try the choices under Populations before you act."
        return _Advice(text, "replacement" if wearing else "")
    if wearing:
        reason = "Older ones fail more often"
        if results.lives.has_several_modes:
            reason = f"{phrases.listing(wearing)} {'shows' if len(wearing) == 1 else 'show'} wear-out"
        return _Advice(f"{reason}, so a planned change may pay: ask 'When should I change this part?'", "replacement")
    if all(is_limited):
        return _Advice(
            "Changing the survivors would not help. Find what sets the failed units apart, or screen new ones."
        )
    # These are significant only without the correction for the number of modes.
    maybe_wearing = [name for name, wear in zip(names, results.wear, strict=True) if wear.shows_wear_out()]
    if maybe_wearing:
        text = f"{phrases.listing(maybe_wearing)} may wear out: choose it in 'When should I change this part?'"
        return _Advice(text, "replacement")
    return _advice_without_wear_out(results)


def _advice_without_wear_out(results: LifeResults) -> _Advice:
    lives = results.lives
    if results.is_clustered:
        text = "Failures come in bunches, not with age, so a planned change would not help. Ask 'Do repairs help?'"
        return _Advice(text, "repair-effect")
    if results.wear[lives.leading_mode].fails_early:
        return _Advice("New ones fail most, so a planned change would do harm. Look at their quality and fitting.")
    sample = lives.samples[lives.leading_mode] if results.verdict_mode else lives.pooled
    if sample.failure_count < FEWEST_FAILURES_TO_DENY_WEAR and not results.model.request.assumed_shape:
        return _Advice("The failures are too few to show wear-out, so a planned change cannot be shown to pay.")
    return _Advice("There is no clear wear-out, so a planned change would not pay. Look for the causes.")


def _elimination_findings(results: LifeResults) -> list[Finding]:
    """Return at most one finding: how much longer the life would be without the eliminated modes."""
    if not results.series or not results.remaining:
        return []
    eliminated = results.eliminated_names
    if results.modes_are_parts and not are_real_modes((eliminated,))[0]:
        return []  # nobody can eliminate a catch-all such as 'Other'
    age_format = results.age_format
    before = results.series.lives
    after = results.remaining.lives
    has_means = results.has_typical_mean(before) and results.has_typical_mean(after)
    key, average = ("mttf", "mean") if has_means else ("b50", "median")
    if key not in before or key not in after or not age_format.is_in_range(before[key][0]):
        return []
    quantity = f"{average} time to a machine's next failure" if results.modes_are_parts else f"{average} life"
    change = f"from {age_format.text(before[key][0], with_unit=False)} to {age_format.text(after[key][0])}"
    return [Finding(f"Eliminating {eliminated} would raise the {quantity} {change}, if the modes are independent.")]


def _modes_matter_findings(results: LifeResults) -> list[Finding]:
    """Return the finding of the test of a common shape, if the test was run."""
    p = results.p_modes_matter
    if p is None:
        return []
    if p > SIGNIFICANCE_LEVEL:
        text = "The modes do not clearly age differently, so a pooled distribution may do for the whole unit"
    else:
        text = "The modes matter: they age differently, so one pooled distribution would mislead"
    return [Finding(f"{text} ({phrases.p_value(p)}).", Evidence.from_p_value(p), p)]


def _forecast_findings(results: LifeResults) -> list[Finding]:
    forecast = results.forecast
    if not forecast:
        return []
    expected, lower, upper = (phrases.number(round(count, 2), 2) for count in forecast.failures())
    units = phrases.counted(forecast.units, "unit")
    horizon = results.age_format.text(forecast.period_edges[-1])
    text = f"Of the {units} still running, expect {expected} ({lower} to {upper}) to fail within a further {horizon}."
    return [Finding(text)]


def _rank_regression_findings(results: LifeResults) -> list[Finding]:
    """Return the leading mode's B10 by rank regression on X, if there is such a fit."""
    mode = results.lives.leading_mode
    regression = results.rank_regressions.get(mode)
    if not regression:
        return []
    mu, log_sigma = regression.on_x
    b10 = results.age_format.text(np.exp(mu + np.exp(log_sigma) * results.model.choices[mode].family.quantile(0.1)))
    through_mode = f" through {results.names[mode]} alone" if results.lives.has_several_modes else ""
    return [Finding(f"By rank regression, one in ten fails{through_mode} by {b10}. Details has both fits.")]
