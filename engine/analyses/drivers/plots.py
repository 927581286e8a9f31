"""A forest plot for each outcome."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.analyses.drivers.findings import in_order, is_claimed, is_told
from engine.analyses.drivers.fitting import Effect
from engine.analyses.drivers.levels import lead_to, level_name, rows_at
from engine.analyses.drivers.sentences import bounds_text, is_vague, point_of, ratio_text
from engine.analyses.drivers.study import Study
from engine.analyses.drivers.tables import by_outcome, step_name
from engine.models.factors.estimates import Comparison
from engine.report import phrases
from engine.report.leads import Lead
from engine.report.plots import Bar, Colour, Ranking, Tone
from engine.report.report import SIGNIFICANCE

_MOST_BARS, _MOST_OF_A_FIELD, _LONGEST_NAME = 14, 8, 34


def forest_plots(study: Study, confidence: float) -> list[Ranking]:
    charts = []
    for title, measure, effects in by_outcome(study):
        chart = forest(title, measure, effects, confidence)
        charts.append(replace(chart, slot="repairs", choice=measure.split()[0]) if effects[0].outcome.key else chart)
    return charts


def forest(title: str, measure: str, effects: list[Effect], confidence: float) -> Ranking:
    bars: list[Bar] = []
    left_off, against_others = 0, []
    for effect in in_order(effects):
        room = _MOST_BARS - len(bars)
        if not is_claimed(effect) and min(len(effect.picks), _MOST_OF_A_FIELD) > room:
            left_off += len(effect.picks)
            continue
        most = int(np.clip(room, 2, _MOST_OF_A_FIELD))
        bars += _bars(effect, most, confidence)
        left_off += max(len(effect.picks) - most, 0)
        against_others += [effect.field.name] * (not effect.term.is_slope and _base(effect) is None)
    note = f"Each value of {phrases.listing(against_others, 3)} is set against all the others. " * bool(against_others)
    looks_clear = any(
        own.colour is Tone.QUIET and own.bounds and not own.bounds[0] <= 1 <= own.bounds[1] for own in bars
    )
    note += "Ratios show association. Grey ones could be chance" + ", even where they miss the line" * looks_clear
    note += "." + f" Details has {left_off} more." * bool(left_off)
    return Ranking(title, measure, tuple(bars), note, reference=1.0)


def _base(effect: Effect) -> int | None:
    """The level that the bars are against, as in the sentence. None is all the others."""
    other = point_of(effect).other
    return effect.reference if effect.is_reference_chosen or (other is not None and not is_told(effect)) else other


def _bars(effect: Effect, most: int, confidence: float) -> Iterator[Bar]:
    def bar(name: str, comparison: Comparison, lead: Lead, against: str = "") -> Bar:
        colour: Colour = 0 if is_claimed(effect) and comparison.p <= SIGNIFICANCE else Tone.QUIET
        text = f"{ratio_text(comparison.ratio)} ({bounds_text(comparison, confidence)}){against}"
        text = "too little data to tell" if is_vague(comparison, confidence) else text
        value, lower, upper = np.clip([comparison.ratio, *comparison.bounds(confidence)], 0.01, 100).tolist()
        return Bar(phrases.shortened(name, _LONGEST_NAME), value, text, colour, lead, bounds=(lower, upper))

    point = point_of(effect)
    if point.level is None:
        yield bar(step_name(effect), point.comparison, lead_to(effect))
        return
    base = _base(effect)
    if is_told(effect) and base != point.other:  # the user's reference is not the sentence's
        other = "the others" if point.other is None else phrases.shortened(effect.term.names[point.other], 16)
        yield bar(level_name(effect, point.level), point.comparison, lead_to(effect, point.level), f" against {other}")
    first = base, point.level
    largest = sorted(range(len(effect.picks)), key=lambda own: (own not in first, -rows_at(effect, own).sum()))
    for level in sorted(largest[:most], key=lambda own: (own != base, own)):
        name, lead = level_name(effect, level), lead_to(effect, level)
        if level == base:
            yield Bar(phrases.shortened(name, _LONGEST_NAME), 1.0, "reference", None, lead, bounds=(1.0, 1.0))
        else:
            yield bar(name, effect.against_rest[level] if base is None else effect.between(level, base), lead)
