"""The verdicts, and what has to be known to read them."""

from collections.abc import Iterator

import numpy as np

from engine.analyses.common import warn_if_few
from engine.analyses.drivers.fields import KIND, is_a_kind
from engine.analyses.drivers.fitting import Effect
from engine.analyses.drivers.levels import lead_to, level_name, rows_at, seen_in
from engine.analyses.drivers.outcomes import MOST_REPAIRS, Life, Rate, Repair, Share
from engine.analyses.drivers.sentences import (
    allowing_text,
    as_observed,
    bounds_text,
    headline,
    is_vague,
    point_of,
    rivals_text,
)
from engine.analyses.drivers.study import Study
from engine.log.figure import Figure
from engine.report import phrases
from engine.report.report import SIGNIFICANCE, Evidence, Finding

ASSOCIATION = "This is association, not proof of a cause: whatever else differs between them may be the reason."
NOT_TESTED = "Not tested as a cause"
_MOST_TOLD, _MOST_OF_REPAIRS = 5, 3
_TELLING_SILENCE = 5  # failures that would be expected


def is_claimed(effect: Effect) -> bool:
    return effect.adjusted <= SIGNIFICANCE and not effect.doubt


def is_told(effect: Effect) -> bool:
    """As a claim, or as a hint."""
    return Evidence.of(effect.adjusted) is not Evidence.NONE and not effect.doubt


def in_order(effects: list[Effect]) -> list[Effect]:
    return sorted(effects, key=lambda own: (not is_claimed(own), own.p))


def driver_findings(study: Study, confidence: float) -> list[Finding]:
    if not study.effects:
        return [Finding(_nothing_suits(study))]
    failing, repairs = in_order(study.failing), in_order(study.repairs)
    told = list(filter(is_told, failing))[:_MOST_TOLD]
    findings = [_claim(own, confidence) for own in told]
    findings += [_question(own) for own in failing if own.doubt and own.adjusted <= SIGNIFICANCE]
    spared = {own: text for own in failing if (text := _spared(own))}
    findings += map(Finding, spared.values())
    quiet = [own for own in failing if own.adjusted > SIGNIFICANCE and own not in (*told, *spared)]
    findings += [_claim(own, confidence) for own in list(filter(is_claimed, repairs))[:_MOST_OF_REPAIRS]]
    findings += _no_sign(quiet, confidence)
    findings += _repairs_alike(repairs)
    if not failing and not study.choices.factors:
        findings.append(Finding(_nothing_suits(study)))
    return findings + [Finding(ASSOCIATION)] * any(map(is_claimed, study.effects))


def _claim(effect: Effect, confidence: float) -> Finding:
    point, evidence = point_of(effect), Evidence.of(effect.adjusted)
    lead = f"{headline(effect, point)}."
    parts = [
        lead,
        as_observed(effect, point),
        f"The ratio's bounds are {bounds_text(point.comparison, confidence)}.",
        "That takes them to run equally long." * (isinstance(effect.outcome, Share) and effect.exposure is None),
        rivals_text(effect),
        "This could still be chance." * (not evidence.significant),
    ]
    text = " ".join(filter(None, parts))
    return Finding(text, evidence, effect.adjusted, lead=lead_to(effect, point.level), headline=lead)


def _question(effect: Effect) -> Finding:
    counts = [seen_in(effect, rows_at(effect, level)).failures for level in range(len(effect.picks))]
    order = np.argsort(np.negative(counts), kind="stable")
    listed = phrases.listing((f"{counts[own]:,.0f} for {level_name(effect, int(own))}" for own in order), 5)
    lead = f"The failures differ by {effect.field.name}, but that may only be running time."
    return Finding(f"{lead} There are {listed}. {effect.doubt}", lead=lead_to(effect, int(order[0])), headline=lead)


def _spared(effect: Effect) -> str:
    """Levels without a failure have no ratio, but their silence may be the main thing to know."""
    outcome, unfailed = effect.outcome, effect.term.unfailed
    units = outcome.rows.size[outcome.rows.usable & np.isin(outcome.codes(effect.field), unfailed)].sum()
    others = seen_in(effect, rows_at(effect))
    if units * others.failures / others.assets < _TELLING_SILENCE:
        return ""
    names = phrases.listing((effect.field.values[own] for own in unfailed), joiner="or")
    return (
        f"None of the {units:,.0f} {'units' if isinstance(outcome, Life) else 'assets'} of {effect.field.name} {names} "
        f"has failed, while the other {others.assets:,} have had {phrases.counted(others.failures, 'failure')}. "
        "That gives no ratio, and they may have run less."
    )


def _no_sign(effects: list[Effect], confidence: float) -> Iterator[Finding]:
    if entangled := [own for own in effects if own.rivals and own.field.name in _rivals_of(effects)]:
        names = phrases.listing(own.field.name for own in entangled)
        yield Finding(f"{names} each seem to matter alone, but go together too closely to say which does.")
    if not (effects := [own for own in effects if own not in entangled]):
        return
    what = "how long the units last" if isinstance(effects[0].outcome, Life) else "how often the assets fail"
    allowed = [name for name in effects[0].allowing if all(name in own.allowing for own in effects)]
    names = phrases.listing((own.field.name for own in effects), 8, "or")
    text = lead = f"No clear sign that {names} changes {what}{allowing_text(allowed, effects)}."
    if len(effects) == 1 and not effects[0].term.is_slope and len(effects[0].picks) == 2:
        ((level, pair),) = effects[0].against_reference.items()
        compared = " to ".join(level_name(effects[0], own) for own in (level, 1 - level))
        text += (
            " With this log, even a large effect would not show."
            if is_vague(pair, confidence)
            else f" The ratio of {compared} could be anything from {bounds_text(pair, confidence)}."
        )
    if kinds := [own.field.name for own in effects if KIND in own.allowing and is_a_kind(own.field.name)]:
        text += f" To compare all assets whatever their names, choose {phrases.listing(kinds, 3, 'or')} under Factors."
    yield Finding(text, Evidence.NONE, min(own.adjusted for own in effects), headline=lead * bool(kinds))


def _rivals_of(effects: list[Effect]) -> set[str]:
    return {name for own in effects for name in own.rivals}


def _repairs_alike(repairs: list[Effect]) -> Iterator[Finding]:
    unmoved = []
    for measure, words in ((Figure.DOWNTIME, "the length of a stop"), (Figure.COST, "the cost of a repair")):
        own = [each for each in repairs if isinstance(each.outcome, Repair) and each.outcome.measure is measure]
        unmoved += [words] * bool(own and not any(map(is_claimed, own)))
    if unmoved:
        yield Finding(f"No factor clearly changes {' or '.join(unmoved)}.", Evidence.NONE)


def _nothing_suits(study: Study) -> str:
    if study.passed_over:
        return f"No field of this log can be tested as a cause of failure. The reasons are below, in '{NOT_TESTED}'."
    return (
        "This log has no field to relate the failures to. Keep a column such as the supplier, the site or the shift "
        "when the file is read, or give groups under Assets."
    )


def warnings(study: Study) -> list[str]:
    found, log = list(study.notes), study.log
    for effect in study.failing:
        if isinstance(effect.outcome, Share) and effect.exposure is None and not effect.doubt:
            found.append(
                f"The log does not say how long each {effect.field.name} ran, so all are taken as equally exposed. If "
                "they are not, give their shares under Shares."
            )
        if study.choices.factors or is_claimed(effect) or len(effect.term.unfailed):
            found += _left_out(effect)
    rates = [own.outcome for own in study.failing if isinstance(own.outcome, Rate)]
    if rates and (counts := rates[0].rows.failures[rates[0].rows.usable]).min() > 0 and np.mean(counts <= 2) > 0.3:
        found.append(
            "Many assets failed only once or twice, so others probably never did. Those are not in the log, and "
            "without them the ratios of rates lie closer to 1 than they should."
        )
    if log.is_life_data and study.failing and (dead := log.failures.count[log.failures.age == 0].sum()):
        found.append(f"Left out of the fit: {phrases.counted(dead, 'failure')} at age 0 (dead on arrival).")
    if any(isinstance(own.outcome, Repair) and len(own.outcome.recorded) > MOST_REPAIRS for own in study.repairs):
        found.append(f"Downtime and cost are compared on {MOST_REPAIRS:,} failures, spread evenly over the log.")
    if study.effects:
        warn_if_few(log.failure_count, found)
    return found


def _left_out(effect: Effect) -> Iterator[str]:
    outcome, field, term = effect.outcome, effect.field, effect.term
    rows, codes = outcome.rows, outcome.codes(field)
    noun = "failure" if isinstance(outcome, Share) else "unit" if isinstance(outcome, Life) else "asset"
    sizes = np.bincount(codes[rows.usable] + 1, rows.size[rows.usable], len(field.values) + 1)
    failures = np.bincount(codes[rows.usable] + 1, rows.failures[rows.usable], len(field.values) + 1)
    if sizes[0]:
        blank = f"Left out for having no {field.name}: {phrases.counted(sizes[0], noun)}"
        yield blank + (", none of which failed. The rates of the rest are too high." if not failures[0] else ".")
    if term.is_slope:
        return
    others = np.setdiff1d(np.flatnonzero(sizes[1:]), term.levels)
    for which, words in ((failures[others + 1] == 0, "no failure"), (failures[others + 1] > 0, f"too few {noun}s")):
        if which.any():
            names = (f"{field.values[own]} ({sizes[own + 1]:,.0f})" for own in others[which])
            yield f"No ratio is given for {field.name} {phrases.listing(names, 5)}, with {words}."
