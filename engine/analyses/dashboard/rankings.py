"""The items of a split as bars, the largest first."""

import numpy as np

from engine.arrays import Bools, Floats
from engine.log.figure import Figure
from engine.log.scope import EVERYTHING, Scope
from engine.metrics.splits import Split
from engine.metrics.wording import axis_label, shown
from engine.report.drill_down import Topic
from engine.report.plots import Bar, ColourKey, Ranking, Tone
from engine.text import phrases

MOST_BARS = 8
_MOST_MARKED = 6  # even in a small chart
_FEWEST_UNMARKED = 2  # to compare the marked ones with


def split_bar(split: Split, index: int, value: float, text: str, colour: ColourKey, period: Scope) -> Bar:
    """Return the bar of one item, which leads to its rows in the period. The item without a name is grey."""
    name, is_named = split.names[index], split.is_named[index]
    topic = Topic(split.noun, name) if split.noun and is_named else None
    lead = period.narrowed(split.scope(index))
    return Bar(split.label(name), float(value), text, colour if is_named else Tone.QUIET, lead, topic)


def ranking(
    title: str,
    split: Split,
    totals: Floats,
    measure: Figure,
    period: Scope = EVERYTHING,
    *,
    most: int = MOST_BARS,
    marked: Bools | None = None,
    tone: ColourKey = 0,
) -> Ranking:
    """Return the largest items as bars. A marked item has its bar however low it ranks, and the others are grey."""
    order = np.argsort(-totals, kind="stable")[: np.count_nonzero(totals > 0)]
    is_shown = np.arange(len(order)) < most
    if marked is not None:
        is_marked = marked[order]
        shown_marked = is_marked & (np.cumsum(is_marked) <= max(most, _MOST_MARKED))
        room_left = max(most - shown_marked.sum(), _FEWEST_UNMARKED)
        is_shown = shown_marked | (~is_marked & (np.cumsum(~is_marked) <= room_left))

    bars = []
    for index in order[is_shown].tolist():
        text = f"{shown(measure, totals[index])} · {phrases.percent(totals[index] / totals.sum())}"
        colour = tone if marked is None or marked[index] else Tone.QUIET
        bars.append(split_bar(split, index, totals[index], text, colour, period))
    note = ""
    if len(rest := totals[order[~is_shown]]):
        share = phrases.percent(rest.sum() / totals.sum())
        note = f"{len(rest):,} more with {measure.label.lower()} have {share} together."
    return Ranking(title, axis_label(measure), tuple(bars), note)
