"""A forest plot for each outcome: every ratio as a point, with its confidence interval."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.analyses.drivers.findings import clearest_first, is_claimed, is_claimed_or_hinted
from engine.analyses.drivers.fitting import FactorEffect
from engine.analyses.drivers.levels import level_drill_down, level_name, rows_of_level
from engine.analyses.drivers.outcomes import RepairOutcome
from engine.analyses.drivers.sentences import (
    LARGEST_SHOWN_RATIO,
    SMALLEST_SHOWN_RATIO,
    interval_text,
    is_vague,
    key_comparison_of,
    ratio_text,
)
from engine.analyses.drivers.study import FactorStudy
from engine.analyses.drivers.tables import outcome_sections, slope_label
from engine.models.factors.estimates import Comparison
from engine.report.plots import Bar, ColourKey, Ranking, Tone
from engine.report.report import SIGNIFICANCE_LEVEL
from engine.text import phrases

_MOST_BARS = 14  # only claimed effects may go beyond this
_FEWEST_BARS_PER_FIELD = 2
_MOST_BARS_PER_FIELD = 8
_LONGEST_BAR_NAME = 34  # letters
_LONGEST_OTHER_NAME = 16  # letters, in 'against ...'


def forest_plots(study: FactorStudy, confidence: float) -> list[Ranking]:
    """Return a forest plot for each outcome. Those of downtime and cost take turns in one place."""
    charts = []
    for section in outcome_sections(study):
        chart = forest_plot(section.title, section.ratio_name, section.effects, confidence)
        if isinstance(section.effects[0].outcome, RepairOutcome):
            chart = replace(chart, slot="repairs", choice=section.ratio_name.split()[0])
        charts.append(chart)
    return charts


def forest_plot(title: str, ratio_name: str, effects: list[FactorEffect], confidence: float) -> Ranking:
    """Return the forest plot of some effects on one outcome, with the clearest effect first."""
    bars: list[Bar] = []
    hidden_levels = 0
    fields_against_rest = []
    for effect in clearest_first(effects):
        free_bars = _MOST_BARS - len(bars)
        if not is_claimed(effect) and min(effect.level_count, _MOST_BARS_PER_FIELD) > free_bars:
            hidden_levels += effect.level_count
            continue
        most_levels = int(np.clip(free_bars, _FEWEST_BARS_PER_FIELD, _MOST_BARS_PER_FIELD))
        bars += _effect_bars(effect, most_levels, confidence)
        hidden_levels += max(effect.level_count - most_levels, 0)
        if not effect.term.is_slope and _base_level(effect) is None:
            fields_against_rest.append(effect.field.name)
    note = _forest_note(bars, fields_against_rest, hidden_levels)
    return Ranking(title, ratio_name, tuple(bars), note, reference=1.0)


def _forest_note(bars: list[Bar], fields_against_rest: list[str], hidden_levels: int) -> str:
    """Return the note on how to read a forest plot."""
    sentences = []
    if fields_against_rest:
        sentences.append(f"Each value of {phrases.listing(fields_against_rest, 3)} is set against all the others.")
    sentences.append("Ratios show association.")
    # An interval can miss 1 without a claim, because it is not adjusted for the number of tests.
    grey_intervals = [bar.confidence_interval for bar in bars if bar.colour is Tone.QUIET and bar.confidence_interval]
    if all(lower <= 1 <= upper for lower, upper in grey_intervals):
        sentences.append("Grey ones could be chance.")
    else:
        sentences.append("Grey ones could be chance, even where they miss the line.")
    if hidden_levels:
        sentences.append(f"Details has {hidden_levels} more.")
    return " ".join(sentences)


def _base_level(effect: FactorEffect) -> int | None:
    """Return the level that the bars are compared with, or None if each is compared with all the others.

    The plot makes the same comparison as the finding, unless the user chose a reference.
    """
    if effect.is_reference_chosen:
        return effect.reference_level
    other_level = key_comparison_of(effect).other_level
    if other_level is None or is_claimed_or_hinted(effect):
        return other_level
    return effect.reference_level


def _effect_bars(effect: FactorEffect, most_levels: int, confidence: float) -> Iterator[Bar]:
    """Yield the bar of a slope, or the bars of the largest levels with the base level first."""
    key = key_comparison_of(effect)
    if key.level is None:
        yield _ratio_bar(effect, None, key.comparison, confidence)
        return
    base_level = _base_level(effect)
    if is_claimed_or_hinted(effect) and base_level != key.other_level:
        # The finding does not use the user's reference, so its comparison gets an extra bar.
        other_name = "the others"
        if key.other_level is not None:
            other_name = phrases.shortened(effect.term.level_names[key.other_level], _LONGEST_OTHER_NAME)
        yield _ratio_bar(effect, key.level, key.comparison, confidence, f" against {other_name}")

    always_shown = (base_level, key.level)
    by_priority = sorted(
        range(effect.level_count), key=lambda level: (level not in always_shown, -rows_of_level(effect, level).sum())
    )
    for level in sorted(by_priority[:most_levels], key=lambda level: (level != base_level, level)):
        if level == base_level:
            name = phrases.shortened(level_name(effect, level), _LONGEST_BAR_NAME)
            yield Bar(name, 1.0, "reference", None, level_drill_down(effect, level), confidence_interval=(1.0, 1.0))
        elif base_level is None:
            yield _ratio_bar(effect, level, effect.against_rest[level], confidence)
        else:
            yield _ratio_bar(effect, level, effect.compare_levels(level, base_level), confidence)


def _ratio_bar(
    effect: FactorEffect, level: int | None, comparison: Comparison, confidence: float, suffix: str = ""
) -> Bar:
    """Return the bar of a level, or of a slope if `level` is None. It is grey unless it is claimed and significant."""
    name = slope_label(effect) if level is None else level_name(effect, level)
    name = phrases.shortened(name, _LONGEST_BAR_NAME)
    if is_vague(comparison, confidence):
        text = "too little data to tell"
    else:
        text = f"{ratio_text(comparison.ratio)} ({interval_text(comparison, confidence)}){suffix}"
    colour: ColourKey = 0 if is_claimed(effect) and comparison.p <= SIGNIFICANCE_LEVEL else Tone.QUIET
    ratios = [comparison.ratio, *comparison.confidence_interval(confidence)]
    ratio, lower, upper = np.clip(ratios, SMALLEST_SHOWN_RATIO, LARGEST_SHOWN_RATIO).tolist()
    return Bar(name, ratio, text, colour, level_drill_down(effect, level), confidence_interval=(lower, upper))
