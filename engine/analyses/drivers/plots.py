"""A forest plot for each outcome."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.analyses.drivers.findings import in_order, is_claimed
from engine.analyses.drivers.fitting import Effect
from engine.analyses.drivers.levels import lead_to, level_name, rows_at
from engine.analyses.drivers.sentences import bounds_text, point_of, ratio_text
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
    left_off = 0
    for effect in in_order(effects):
        own = list(_bars(effect, confidence))
        fits = len(bars) + len(own) <= _MOST_BARS
        bars += own * fits
        left_off += len(effect.picks) - len(own) * fits
    note = "Ratios show association. Grey ones could be chance." + f" The table has {left_off} more." * bool(left_off)
    return Ranking(title, measure, tuple(bars), note, reference=1.0)


def _bars(effect: Effect, confidence: float) -> Iterator[Bar]:
    def bar(name: str, comparison: Comparison, lead: Lead) -> Bar:
        colour: Colour = 0 if is_claimed(effect) and comparison.p <= SIGNIFICANCE else Tone.QUIET
        text = f"{ratio_text(comparison.ratio)} ({bounds_text(comparison, confidence)})"
        value, lower, upper = np.clip([comparison.ratio, *comparison.bounds(confidence)], 0.01, 100).tolist()
        return Bar(phrases.shortened(name, _LONGEST_NAME), value, text, colour, lead, bounds=(lower, upper))

    if effect.term.is_slope:
        yield bar(step_name(effect), effect.slope.times(effect.step), lead_to(effect))
        return
    first = effect.reference, point_of(effect).level
    largest = sorted(range(len(effect.picks)), key=lambda own: (own not in first, -rows_at(effect, own).sum()))
    for level in sorted(largest[:_MOST_OF_A_FIELD], key=lambda own: (own != effect.reference, own)):
        name, lead = level_name(effect, level), lead_to(effect, level)
        if level == effect.reference:
            yield Bar(phrases.shortened(name, _LONGEST_NAME), 1.0, "reference", None, lead, bounds=(1.0, 1.0))
        else:
            yield bar(name, effect.against_reference[level], lead)
