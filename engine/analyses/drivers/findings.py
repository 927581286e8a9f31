"""The findings of the report, and the warnings that are needed to read them."""

from collections.abc import Iterator

import numpy as np

from engine.analyses.drivers.fields import MACHINE_KIND_FIELD, is_machine_kind_field
from engine.analyses.drivers.fitting import FactorEffect
from engine.analyses.drivers.levels import level_drill_down, level_name, observed_totals, rows_of_level
from engine.analyses.drivers.outcomes import MOST_REPAIRS, LifeOutcome, RateOutcome, RepairOutcome, ShareOutcome
from engine.analyses.drivers.sentences import (
    allowed_for_text,
    effect_headline,
    interval_text,
    is_vague,
    key_comparison_of,
    observed_figures_text,
    rivals_text,
)
from engine.analyses.drivers.study import FactorStudy
from engine.analyses.shared.cautions import warn_if_few
from engine.log.figure import Figure
from engine.report.report import SIGNIFICANCE_LEVEL, Evidence, Finding
from engine.text import phrases

NOT_TESTED_TITLE = "Not tested as a cause"
_ONLY_ASSOCIATION = "This is association, not proof of a cause: whatever else differs between them may be the reason."
_MOST_FAILURE_FINDINGS = 5
_MOST_REPAIR_FINDINGS = 3
_FEWEST_EXPECTED_FAILURES = 5  # a level without a failure is news only if it would be expected to have this many
# If more than this share of the assets have so few failures, and no asset has none, some assets are probably missing.
_RARELY_FAILING_SHARE = 0.3
_RARE_FAILURE_COUNT = 2


def is_claimed(effect: FactorEffect) -> bool:
    """Return whether the report claims this effect: it is significant, and has no caveat."""
    return effect.adjusted_p <= SIGNIFICANCE_LEVEL and not effect.caveat


def is_claimed_or_hinted(effect: FactorEffect) -> bool:
    """Return whether the effect has at least weak evidence, and no caveat."""
    return Evidence.from_p_value(effect.adjusted_p) is not Evidence.NONE and not effect.caveat


def clearest_first(effects: list[FactorEffect]) -> list[FactorEffect]:
    """Return the effects with the claimed ones first, and otherwise by their p-values."""
    return sorted(effects, key=lambda effect: (not is_claimed(effect), effect.p))


def driver_findings(study: FactorStudy, confidence: float) -> list[Finding]:
    """Return the findings: first the effects on failures, then those on repairs, and last what shows no effect."""
    if not study.effects:
        return [_no_suitable_field_finding(study)]
    failure_effects = clearest_first(study.failure_effects)
    repair_effects = clearest_first(study.repair_effects)

    reported = list(filter(is_claimed_or_hinted, failure_effects))[:_MOST_FAILURE_FINDINGS]
    findings = [_effect_finding(effect, confidence) for effect in reported]
    for effect in failure_effects:
        if effect.caveat and effect.adjusted_p <= SIGNIFICANCE_LEVEL:
            findings.append(_running_time_finding(effect))
    for effect in failure_effects:
        if finding := _failure_free_finding(effect):
            findings.append(finding)
            reported.append(effect)
    for effect in list(filter(is_claimed, repair_effects))[:_MOST_REPAIR_FINDINGS]:
        findings.append(_effect_finding(effect, confidence))

    not_significant = [
        effect for effect in failure_effects if effect.adjusted_p > SIGNIFICANCE_LEVEL and effect not in reported
    ]
    findings += _not_significant_findings(not_significant, confidence)
    if finding := _no_repair_effect_finding(repair_effects):
        findings.append(finding)
    if not failure_effects and not study.choices.factors:
        findings.append(_no_suitable_field_finding(study))
    if any(map(is_claimed, study.effects)):
        findings.append(Finding(_ONLY_ASSOCIATION))
    return findings


def _effect_finding(effect: FactorEffect, confidence: float) -> Finding:
    """Return the finding that states an effect, with the logged figures and the confidence interval."""
    key = key_comparison_of(effect)
    evidence = Evidence.from_p_value(effect.adjusted_p)
    first_sentence = f"{effect_headline(effect, key)}."
    sentences = [
        first_sentence,
        observed_figures_text(effect, key),
        f"The ratio's bounds are {interval_text(key.comparison, confidence)}.",
    ]
    if _assumes_equal_exposure(effect):
        sentences.append("That takes them to run equally long.")
    if rivals := rivals_text(effect):
        sentences.append(rivals)
    if not evidence.is_significant:
        sentences.append("This could still be chance.")
    drill_down = level_drill_down(effect, key.level)
    return Finding(" ".join(sentences), evidence, effect.adjusted_p, drill_down=drill_down, headline=first_sentence)


def _assumes_equal_exposure(effect: FactorEffect) -> bool:
    """Return whether the effect is that of a field of the event, for which the user gave no shares."""
    return isinstance(effect.outcome, ShareOutcome) and effect.exposure is None


def _running_time_finding(effect: FactorEffect) -> Finding:
    """Return the finding for a significant effect with a caveat. It gives the counts, but claims nothing."""
    counts = [observed_totals(effect, rows_of_level(effect, level)).failures for level in range(effect.level_count)]
    levels = sorted(range(effect.level_count), key=lambda level: -counts[level])
    listed = phrases.listing((f"{counts[level]:,.0f} for {level_name(effect, level)}" for level in levels), 5)
    first_sentence = f"The failures differ by {effect.field.name}, but that may only be running time."
    text = f"{first_sentence} There are {listed}. {effect.caveat}"
    return Finding(text, drill_down=level_drill_down(effect, levels[0]), headline=first_sentence)


def _failure_free_finding(effect: FactorEffect) -> Finding | None:
    """Return a finding on the levels without a failure, or None if they are too small for that to be news.

    Such levels have no ratio, but they may be the main thing to know.
    """
    outcome = effect.outcome
    codes = effect.term.failure_free_codes
    is_failure_free = outcome.rows.is_usable & np.isin(outcome.codes(effect.field), codes)
    units = outcome.rows.weight[is_failure_free].sum()
    others = observed_totals(effect, effect.term.is_compared)
    expected_failures = units * others.failures / others.assets
    if expected_failures < _FEWEST_EXPECTED_FAILURES:
        return None
    names = phrases.listing((effect.field.values[code] for code in codes), joiner="or")
    noun = "units" if isinstance(outcome, LifeOutcome) else "assets"
    return Finding(
        f"None of the {units:,.0f} {noun} of {effect.field.name} {names} "
        f"has failed, while the other {others.assets:,} have had {phrases.counted(others.failures, 'failure')}. "
        "That gives no ratio, and they may have run less."
    )


def _not_significant_findings(effects: list[FactorEffect], confidence: float) -> Iterator[Finding]:
    """Yield one finding for the fields that hide each other's effects, and one for those that show none."""
    rival_names = {name for effect in effects for name in effect.rivals}
    collinear = [effect for effect in effects if effect.rivals and effect.field.name in rival_names]
    if collinear:
        names = phrases.listing(effect.field.name for effect in collinear)
        yield Finding(f"{names} each seem to matter alone, but go together too closely to say which does.")
    remaining = [effect for effect in effects if effect not in collinear]
    if remaining:
        yield _no_sign_finding(remaining, confidence)


def _no_sign_finding(effects: list[FactorEffect], confidence: float) -> Finding:
    """Return the finding that these fields show no effect on the failures."""
    first = effects[0]
    names = phrases.listing((effect.field.name for effect in effects), 8, "or")
    outcome_text = "how long the units last" if isinstance(first.outcome, LifeOutcome) else "how often the assets fail"
    always_allowed_for = [name for name in first.allowed_for if all(name in effect.allowed_for for effect in effects)]
    allowance = allowed_for_text(always_allowed_for, effects)
    first_sentence = f"No clear sign that {names} changes {outcome_text}{allowance}."
    sentences = [first_sentence]
    if len(effects) == 1 and not first.term.is_slope and first.level_count == 2:
        sentences.append(_possible_ratio_text(first, confidence))

    # Among assets with similar names, a field that gives the kind of machine has little left to show.
    kind_fields = [
        effect.field.name
        for effect in effects
        if MACHINE_KIND_FIELD in effect.allowed_for and is_machine_kind_field(effect.field.name)
    ]
    if kind_fields:
        sentences.append(
            f"To compare all assets whatever their names, choose {phrases.listing(kind_fields, 3, 'or')} under Factors."
        )
    smallest_p = min(effect.adjusted_p for effect in effects)
    return Finding(" ".join(sentences), Evidence.NONE, smallest_p, headline=first_sentence if kind_fields else "")


def _possible_ratio_text(effect: FactorEffect, confidence: float) -> str:
    """Return a sentence on how large the ratio of a field's two levels could still be."""
    level = 1 - effect.reference_level
    comparison = effect.against_reference[level]
    if is_vague(comparison, confidence):
        return "With this log, even a large effect would not show."
    return (
        f"The ratio of {level_name(effect, level)} to {level_name(effect, effect.reference_level)} "
        f"could be anything from {interval_text(comparison, confidence)}."
    )


def _no_repair_effect_finding(repair_effects: list[FactorEffect]) -> Finding | None:
    """Return the finding that downtime or cost was tested and showed no effect, or None if that is not so."""
    unchanged = []
    for measure, words in ((Figure.DOWNTIME, "the length of a stop"), (Figure.COST, "the cost of a repair")):
        effects = [
            effect
            for effect in repair_effects
            if isinstance(effect.outcome, RepairOutcome) and effect.outcome.measure is measure
        ]
        if effects and not any(map(is_claimed, effects)):
            unchanged.append(words)
    if not unchanged:
        return None
    return Finding(f"No factor clearly changes {' or '.join(unchanged)}.", Evidence.NONE)


def _no_suitable_field_finding(study: FactorStudy) -> Finding:
    if study.skipped:
        return Finding(
            f"No field of this log can be tested as a cause of failure. The reasons are below, in '{NOT_TESTED_TITLE}'."
        )
    return Finding(
        "This log has no field to relate the failures to. Keep a column such as the supplier, the site or the shift "
        "when the file is read, or give groups under Assets."
    )


def driver_warnings(study: FactorStudy) -> list[str]:
    """Return the warnings: what was assumed, and what was left out."""
    log = study.log
    warnings = list(study.notes)
    for effect in study.failure_effects:
        if _assumes_equal_exposure(effect) and not effect.caveat:
            warnings.append(
                f"The log does not say how long each {effect.field.name} ran, so all are taken as equally exposed. If "
                "they are not, give their shares under Shares."
            )
        if study.choices.factors or is_claimed(effect) or len(effect.term.failure_free_codes):
            warnings += _left_out_warnings(effect)
    if _seems_to_lack_failure_free_assets(study):
        warnings.append(
            "Many assets failed only once or twice, so others probably never did. Those are not in the log, and "
            "without them the ratios of rates lie closer to 1 than they should."
        )
    if log.is_life_data and study.failure_effects:
        dead_on_arrival = log.failures.count[log.failures.age == 0].sum()
        if dead_on_arrival:
            warnings.append(
                f"Left out of the fit: {phrases.counted(dead_on_arrival, 'failure')} at age 0 (dead on arrival)."
            )
    outcomes = [effect.outcome for effect in study.repair_effects]
    if any(isinstance(outcome, RepairOutcome) and len(outcome.recorded) > MOST_REPAIRS for outcome in outcomes):
        warnings.append(f"Downtime and cost are compared on {MOST_REPAIRS:,} failures, spread evenly over the log.")
    if study.effects:
        warn_if_few(log.failure_count, warnings)
    return warnings


def _seems_to_lack_failure_free_assets(study: FactorStudy) -> bool:
    """Return whether rates were compared in a log where every asset failed, but many failed only once or twice."""
    rates = [effect.outcome for effect in study.failure_effects if isinstance(effect.outcome, RateOutcome)]
    if not rates:
        return False
    rows = rates[0].rows
    counts = rows.failures[rows.is_usable]
    return bool(counts.min() > 0 and np.mean(counts <= _RARE_FAILURE_COUNT) > _RARELY_FAILING_SHARE)


def _left_out_warnings(effect: FactorEffect) -> Iterator[str]:
    """Yield warnings on the rows whose field is blank, and on the values that get no ratio."""
    outcome = effect.outcome
    field = effect.field
    if isinstance(outcome, ShareOutcome):
        noun = "failure"
    elif isinstance(outcome, LifeOutcome):
        noun = "unit"
    else:
        noun = "asset"

    rows = outcome.rows
    bins = outcome.codes(field)[rows.is_usable] + 1  # the blanks go into bin 0
    blank_size, *sizes = np.bincount(bins, rows.weight[rows.is_usable], len(field.values) + 1)
    blank_failures, *failures = np.bincount(bins, rows.failures[rows.is_usable], len(field.values) + 1)
    if blank_size:
        ending = "." if blank_failures else ", none of which failed. The rates of the rest are too high."
        yield f"Left out for having no {field.name}: {phrases.counted(blank_size, noun)}{ending}"
    if effect.term.is_slope:
        return

    codes_without_ratio = np.setdiff1d(np.flatnonzero(sizes), effect.term.level_codes)
    codes_by_reason = {
        "no failure": [code for code in codes_without_ratio if failures[code] == 0],
        f"too few {noun}s": [code for code in codes_without_ratio if failures[code] > 0],
    }
    for reason, codes in codes_by_reason.items():
        if codes:
            names = (f"{field.values[code]} ({sizes[code]:,.0f})" for code in codes)
            yield f"No ratio is given for {field.name} {phrases.listing(names, 5)}, with {reason}."
