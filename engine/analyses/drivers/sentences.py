"""Picks the comparison that stands for an effect, and puts it into an engineer's words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.analyses.drivers.fields import MACHINE_KIND_FIELD, MODE_FIELD, is_machine_kind_field
from engine.analyses.drivers.fitting import FactorEffect
from engine.analyses.drivers.levels import ObservedTotals, level_name, observed_totals, rows_of_level, upper_half
from engine.analyses.drivers.outcomes import LifeOutcome, Outcome, RepairOutcome, ShareOutcome
from engine.analyses.drivers.terms import slope_amounts
from engine.arrays import Bools
from engine.log.clock import Clock
from engine.log.figure import Figure
from engine.models.factors.estimates import Comparison
from engine.report.report import SIGNIFICANCE_LEVEL
from engine.text import phrases

# Ratios beyond these rest on very few failures, so their digits mean little.
SMALLEST_SHOWN_RATIO = 0.01
LARGEST_SHOWN_RATIO = 100
_LARGEST_HEADLINE_RATIO = 30.0  # beyond this, a headline says 'far more'
_CLOSE_TO_ONE = 1.1  # a ratio between 1 and this gets a third digit, or it could read as 1.0
_VAGUE_FACTOR = 10  # an interval that allows an error of this factor says almost nothing
_MOST_LEVELS_FOR_PAIRS = 4  # among more levels, one is always compared with all the others


@dataclass(frozen=True, eq=False)
class KeyComparison:
    """The one comparison by which the report states an effect."""

    comparison: Comparison
    level: int | None  # None for a slope
    other_level: int | None  # None for all the other levels together, and for a slope
    rows: Bools  # of the level, or of the upper half of a slope
    other_rows: Bools  # of what it is compared with


class _Wording(NamedTuple):
    """The words for one outcome, as in 'assets fail 2 times as often' and 'assets fail far more often'."""

    subject: str
    verb: str
    measure: str
    more: str
    less: str


_RATE_WORDING = _Wording("assets", "fail", "often", "more often", "less often")
_LIFE_WORDING = _Wording("units", "last", "long", "longer", "less long")
_SHARE_WORDING = _Wording("", "has", "many failures", "more failures", "fewer failures")  # the level is the subject
_DOWNTIME_WORDING = _Wording("stops", "last", "long", "longer", "less long")
_COST_WORDING = _Wording("repairs", "cost", "much", "more", "less")


def key_comparison_of(effect: FactorEffect) -> KeyComparison:
    """Return the key comparison of an effect.

    For a slope, this is one step along it. Of two levels, it is the worse against the better. Of more, it is the level
    that stands out most, against one that clearly differs from it, or else against all the others.
    """
    is_compared = effect.term.is_compared
    if effect.term.is_slope:
        upper_rows, _ = upper_half(effect)
        return KeyComparison(effect.slope.for_step(effect.step), None, None, upper_rows, is_compared & ~upper_rows)

    other_level: int | None
    if effect.level_count == 2:
        level = 1 if _is_worse(effect, effect.compare_levels(1, 0)) else 0
        other_level = 1 - level
    else:
        level = _outstanding_level(effect)
        other_level = _contrasting_level(effect, level)
    rows = rows_of_level(effect, level)
    if other_level is None:
        return KeyComparison(effect.against_rest[level], level, None, rows, is_compared & ~rows)
    comparison = effect.compare_levels(level, other_level)
    return KeyComparison(comparison, level, other_level, rows, rows_of_level(effect, other_level))


def _is_worse(effect: FactorEffect, comparison: Comparison) -> bool:
    """Return whether the ratio is bad news: a shorter life, or more of any other outcome."""
    if isinstance(effect.outcome, LifeOutcome):
        return comparison.log_ratio < 0
    return comparison.log_ratio > 0


def _outstanding_level(effect: FactorEffect) -> int:
    """Return the level that differs most clearly from the rest. A significantly worse level comes before any other."""
    against_rest = effect.against_rest
    candidates = [
        level
        for level, comparison in enumerate(against_rest)
        if _is_worse(effect, comparison) and comparison.p * effect.level_count <= SIGNIFICANCE_LEVEL
    ]
    if not candidates:
        candidates = list(range(effect.level_count))
    return min(candidates, key=lambda level: against_rest[level].p)


def _contrasting_level(effect: FactorEffect, level: int) -> int | None:
    """Return a level from which `level` differs significantly, in the same direction as from the rest, or None.

    The reference level comes first, and then the clearest difference.
    """
    if effect.level_count > _MOST_LEVELS_FOR_PAIRS:
        return None
    log_ratio_to_rest = effect.against_rest[level].log_ratio
    p_by_level = {}
    for other_level in range(effect.level_count):
        if other_level == level:
            continue
        pair = effect.compare_levels(level, other_level)
        if pair.p <= SIGNIFICANCE_LEVEL and pair.log_ratio * log_ratio_to_rest > 0:
            p_by_level[other_level] = pair.p
    if effect.reference_level in p_by_level:
        return effect.reference_level
    return min(p_by_level, key=lambda other_level: p_by_level[other_level], default=None)


def effect_headline(effect: FactorEffect, key: KeyComparison) -> str:
    """Return the effect as one sentence, without a full stop.

    An example is 'Assets of Supplier B fail 1.8 times as often as those of Supplier A, allowing for Site'.
    """
    wording = _wording_of(effect.outcome)
    ratio = key.comparison.ratio
    if 1 / _LARGEST_HEADLINE_RATIO < ratio < _LARGEST_HEADLINE_RATIO:
        predicate = f"{wording.verb} {ratio_text(ratio)} times as {wording.measure}"
        conjunction = "as"
    else:
        predicate = f"{wording.verb} far {wording.more if ratio > 1 else wording.less}"
        conjunction = "than"
    allowance = allowed_for_text(effect.allowed_for, [effect])
    if key.level is None:
        return _slope_headline(effect, f"{wording.subject} {predicate}", conjunction) + allowance

    name = level_name(effect, key.level)
    other_name = "the others" if key.other_level is None else level_name(effect, key.other_level)
    subject = wording.subject.capitalize()
    if isinstance(effect.outcome, ShareOutcome):
        text = f"{name} {predicate} {conjunction} {other_name}"
        if effect.exposure is not None:
            text += ", for its running time"
    elif isinstance(effect.outcome, RepairOutcome):
        text = f"{subject} {predicate} for {name} {conjunction} for {other_name}"
    else:
        others = other_name if key.other_level is None else f"those of {other_name}"
        text = f"{subject} of {name} {predicate} {conjunction} {others}"
    return text + allowance


def _wording_of(outcome: Outcome) -> _Wording:
    if isinstance(outcome, RepairOutcome):
        return _DOWNTIME_WORDING if outcome.measure is Figure.DOWNTIME else _COST_WORDING
    if isinstance(outcome, ShareOutcome):
        return _SHARE_WORDING
    return _LIFE_WORDING if isinstance(outcome, LifeOutcome) else _RATE_WORDING


def _slope_headline(effect: FactorEffect, change: str, conjunction: str) -> str:
    """Return the headline of a slope. `change` is a clause such as 'units last 0.7 times as long'."""
    name = effect.field.name
    if effect.field.is_log_scale:
        return f"With each doubling of {name}, {change}"
    amounts = np.unique(slope_amounts(effect.outcome, effect.field)[effect.term.is_compared])
    if len(amounts) == 2:
        return f"At {name} {amounts[1]:.6g}, {change} {conjunction} at {amounts[0]:.6g}"
    return f"Where '{name}' is higher by {phrases.number(effect.step, 6)}, {change}"


def allowed_for_text(names: Sequence[str], effects: Sequence[FactorEffect]) -> str:
    """Return an ending such as ', allowing for Site', or an empty text if nothing was allowed for.

    The kind of machine is read from the assets' names. If a tested field also gives a kind, the text speaks of similar
    names. Otherwise that field would seem to allow for itself.
    """
    text = ""
    if MACHINE_KIND_FIELD in names and any(is_machine_kind_field(effect.field.name) for effect in effects):
        text = ", among assets with similar names"
        names = [name for name in names if name != MACHINE_KIND_FIELD]
    if names:
        words = (f"the {name.lower()}" if name == MODE_FIELD else name for name in names)
        text += f", allowing for {phrases.listing(words)}"
    return text


def ratio_text(ratio: float) -> str:
    """Return a ratio to about two digits, or 'over 100' or 'under 0.01'."""
    if not SMALLEST_SHOWN_RATIO <= ratio <= LARGEST_SHOWN_RATIO:
        return f"over {LARGEST_SHOWN_RATIO}" if ratio > 1 else f"under {SMALLEST_SHOWN_RATIO}"
    digits = 3 if 1 < ratio < _CLOSE_TO_ONE else 2
    return phrases.number(ratio, digits)


def interval_text(comparison: Comparison, confidence: float) -> str:
    """Return the confidence interval as in '1.2 to 2.7', or as one number if both limits read the same."""
    lower, upper = map(ratio_text, comparison.confidence_interval(confidence))
    return lower if lower == upper else f"{lower} to {upper}"


def is_vague(comparison: Comparison, confidence: float) -> bool:
    """Return whether the confidence interval includes 1, and also allows a tenfold error in the ratio."""
    is_informative = comparison.half_width(confidence) < max(np.log(_VAGUE_FACTOR), abs(comparison.log_ratio))
    return not is_informative


def observed_figures_text(effect: FactorEffect, key: KeyComparison) -> str:
    """Return a sentence with the logged figures of both sides, which the reader can check against the rows."""
    outcome = effect.outcome
    totals = observed_totals(effect, key.rows)
    other_totals = observed_totals(effect, key.other_rows)
    if isinstance(outcome, ShareOutcome):
        other_level_count = effect.level_count - 1 if key.other_level is None else 1
        other_failures = f"{other_totals.failures / other_level_count:,.0f}"
        if other_level_count > 1:
            other_failures += " on average"
        return f"The log has {phrases.counted(totals.failures, 'failure')} against {other_failures}."

    if key.level is None:
        _, middle = upper_half(effect)
        opening = f"With '{effect.field.name}' above {phrases.number(middle, 6)}: "
    elif isinstance(outcome, LifeOutcome):
        opening = ""
    else:
        opening = "As logged: "

    if isinstance(outcome, RepairOutcome):
        amount_text = phrases.hours if outcome.measure is Figure.DOWNTIME else phrases.roughly
        median, other_median = amount_text(totals.typical_value), amount_text(other_totals.typical_value)
        return f"{opening}a median of {median}, against {other_median}."
    if isinstance(outcome, LifeOutcome):
        return opening + _observed_lives_text(totals, other_totals, outcome.log.clock)
    return opening + _observed_rates_text(totals, other_totals, outcome.log.clock)


def _observed_lives_text(totals: ObservedTotals, other_totals: ObservedTotals, clock: Clock) -> str:
    """Return a text such as '12 of 20 failed, half of those by 300 hours, against 5 of 20 and 450 hours.'"""
    text = f"{totals.failures:,.0f} of {totals.assets:,} failed"
    other_text = f"{other_totals.failures:,.0f} of {other_totals.assets:,}"
    if totals.failures:
        text += f", half of those by {clock.duration(totals.typical_value)}"
        if other_totals.failures:
            other_text += f" and {clock.duration(other_totals.typical_value)}"
    return f"{text}, against {other_text}."


def _observed_rates_text(totals: ObservedTotals, other_totals: ObservedTotals, clock: Clock) -> str:
    """Return a text such as 'one failure every 20 days on each of 6 assets, against 45 days on 9.'"""
    rate = (
        f"one failure every {clock.duration(totals.typical_value)} on each" if totals.failures else "no failure on any"
    )
    other_rate = clock.duration(other_totals.typical_value) if other_totals.failures else "none"
    return f"{rate} of {phrases.counted(totals.assets, 'asset')}, against {other_rate} on {other_totals.assets:,}."


def rivals_text(effect: FactorEffect) -> str:
    """Return a sentence on the fields that would explain the effect just as well, or an empty text if none would."""
    names = [name for name in dict.fromkeys(effect.rivals) if name != MACHINE_KIND_FIELD]
    if MACHINE_KIND_FIELD in effect.rivals and not is_machine_kind_field(effect.field.name):
        names.append(MACHINE_KIND_FIELD)
    if not names:
        return ""
    return f"This log cannot tell that from an effect of {phrases.listing(names, 4, 'or')}."
