"""One effect in an engineer's words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.analyses.drivers.fields import KIND, MODE, is_a_kind
from engine.analyses.drivers.fitting import Effect
from engine.analyses.drivers.levels import Seen, level_name, rows_at, seen_in, upper_half
from engine.analyses.drivers.outcomes import Life, Rate, Repair, Share
from engine.analyses.drivers.terms import amounts_of
from engine.arrays import Bools
from engine.log.figure import Figure
from engine.models.factors.estimates import Comparison
from engine.report import phrases
from engine.report.report import SIGNIFICANCE

_FEW = 4  # levels: among more, one is set against all the others
_FAR = 30.0  # a ratio beyond this is not put in figures


@dataclass(frozen=True, eq=False)
class Point:
    """The comparison that an effect is told by."""

    comparison: Comparison
    level: int | None  # None for a slope
    other: int | None  # None for all other levels
    rows: Bools
    other_rows: Bools


def point_of(effect: Effect) -> Point:
    """The level that stands out most, against the reference if that is clear by itself. Of two, the worse one."""
    if effect.term.is_slope:
        upper = upper_half(effect)[0]
        return Point(effect.slope.times(effect.step), None, None, upper, rows_at(effect) & ~upper)
    worse = -1 if isinstance(effect.outcome, Life) else 1
    if len(effect.picks) == 2:
        level = int(worse * effect.between(1, 0).value > 0)
        other: int | None = 1 - level
    else:
        rests = effect.against_rest
        clear = [
            own for own, rest in enumerate(rests) if worse * rest.value > 0 and rest.p * len(rests) <= SIGNIFICANCE
        ]
        level = min(clear or range(len(rests)), key=lambda own: rests[own].p)
        pairs = {own: effect.between(level, own) for own in range(len(rests)) if own != level and len(rests) <= _FEW}
        plain = [own for own, pair in pairs.items() if pair.p <= SIGNIFICANCE and pair.value * rests[level].value > 0]
        other = min(plain, key=lambda own: (own != effect.reference, pairs[own].p), default=None)
    comparison = effect.against_rest[level] if other is None else effect.between(level, other)
    return Point(comparison, level, other, rows_at(effect, level), rows_at(effect, other, besides=level))


def headline(effect: Effect, point: Point) -> str:
    """Without a full stop."""
    outcome, ratio = effect.outcome, point.comparison.ratio
    if isinstance(outcome, Repair):
        is_time = outcome.measure is Figure.DOWNTIME
        subject = "stops" if is_time else "repairs"
        verb, words = ("last", ("long", "longer", "less long")) if is_time else ("cost", ("much", "more", "less"))
    elif isinstance(outcome, Life):
        subject, verb, words = "units", "last", ("long", "longer", "less long")
    else:
        subject, verb, words = "assets", "fail", ("often", "more often", "less often")
    size, joiner = _times(ratio, *words)
    if point.level is None:
        text = _slope_headline(effect, f"{subject} {verb} {size}", joiner)
    else:
        name = level_name(effect, point.level)
        other = "the others" if point.other is None else level_name(effect, point.other)
        if isinstance(outcome, Share):
            size, joiner = _times(ratio, "many failures", "more failures", "fewer failures")
            text = f"{name} has {size} {joiner} {other}" + ", for its running time" * (effect.exposure is not None)
        elif isinstance(outcome, Repair):
            text = f"{subject.capitalize()} {verb} {size} for {name} {joiner} for {other}"
        else:
            those = other if point.other is None else f"those of {other}"
            text = f"{subject.capitalize()} of {name} {verb} {size} {joiner} {those}"
    return text + allowing_text(effect.allowing, [effect])


def allowing_text(names: Sequence[str], effects: Sequence[Effect]) -> str:
    """KIND is read from the assets' names. Beside a field that also gives a kind, it has to be called that."""
    by_name = KIND in names and any(is_a_kind(own.field.name) for own in effects)
    words = [f"the {own.lower()}" if own == MODE else own for own in names if own != KIND or not by_name]
    return ", among assets with similar names" * by_name + f", allowing for {phrases.listing(words)}" * bool(words)


def _slope_headline(effect: Effect, change: str, joiner: str) -> str:
    name = effect.field.name
    if effect.field.by_doubling:
        return f"With each doubling of {name}, {change}"
    values = np.unique(amounts_of(effect.outcome, effect.field)[rows_at(effect)])
    if len(values) == 2:
        return f"At {name} {values[1]:.6g}, {change} {joiner} at {values[0]:.6g}"
    return f"Where '{name}' is higher by {phrases.number(effect.step, 6)}, {change}"


def _times(ratio: float, plain: str, more: str, less: str) -> tuple[str, str]:
    if not 1 / _FAR < ratio < _FAR:
        return f"far {more if ratio > 1 else less}", "than"
    return f"{ratio_text(ratio)} times as {plain}", "as"


def ratio_text(ratio: float) -> str:
    if not 0.01 <= ratio <= 100:
        return "over 100" if ratio > 1 else "under 0.01"
    return phrases.number(ratio, 3 if 1 < ratio < 1.1 else 2)


def bounds_text(comparison: Comparison, confidence: float) -> str:
    return " to ".join(dict.fromkeys(map(ratio_text, comparison.bounds(confidence))))


def is_vague(comparison: Comparison, confidence: float) -> bool:
    """Its bounds allow no effect, and a tenfold error too."""
    return not comparison.half_width(confidence) < max(np.log(10), abs(comparison.value))


def as_observed(effect: Effect, point: Point) -> str:
    own, other = (seen_in(effect, rows) for rows in (point.rows, point.other_rows))
    outcome, counted = effect.outcome, phrases.counted
    where = (
        ""
        if point.level is not None
        else f"With '{effect.field.name}' above {phrases.number(upper_half(effect)[1], 6)}: "
    )
    if isinstance(outcome, Share):
        others = 1 if point.other is not None else len(effect.picks) - 1
        against = f"{other.failures / others:,.0f}" + " on average" * (others > 1)
        return f"The log has {counted(own.failures, 'failure')} against {against}."
    if isinstance(outcome, Repair):
        shown = phrases.hours if outcome.measure is Figure.DOWNTIME else phrases.roughly
        return f"{where or 'As logged: '}a median of {shown(own.usual)}, against {shown(other.usual)}."
    if isinstance(outcome, Life):
        half = f", half of those by {outcome.log.clock.duration(own.usual)}" if own.failures else ""
        theirs = f" and {outcome.log.clock.duration(other.usual)}" if half and other.failures else ""
        return f"{where}{_failed(own)} failed{half}, against {_failed(other)}{theirs}."
    pace = f"one failure every {outcome.log.clock.duration(own.usual)} on each" if own.failures else "no failure on any"
    return f"{where or 'As logged: '}{pace} of {counted(own.assets, 'asset')}, against {_spacing(outcome, other)}."


def _failed(seen: Seen) -> str:
    return f"{seen.failures:,.0f} of {seen.assets:,}"


def _spacing(outcome: Rate, seen: Seen) -> str:
    return f"{outcome.log.clock.duration(seen.usual) if seen.failures else 'none'} on {seen.assets:,}"


def rivals_text(effect: Effect) -> str:
    if not (names := [own for own in effect.rivals if own != KIND or not is_a_kind(effect.field.name)]):
        return ""
    rivals = phrases.listing(sorted(dict.fromkeys(names), key=KIND.__eq__), 4, "or")
    return f"This log cannot tell that from an effect of {rivals}."
