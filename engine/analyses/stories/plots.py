"""The small plot of each story."""

from itertools import pairwise

import numpy as np

from engine.analyses.dashboard.rankings import ranking
from engine.arrays import Bools, Floats, Ints
from engine.detection.panel import Panel
from engine.log.figure import Figure
from engine.log.periods import period_name
from engine.log.scope import EVERYTHING, Scope
from engine.metrics.splits import Split
from engine.report.plots import Axis, Colour, Plot, Ranking, Scale, Series, Style, Tone

STORY_BARS = 4


def by_period(
    panel: Panel, title: str, values: Floats, label: str, since: int | None, tone: Colour, part: Scope = EVERYTHING
) -> Plot:
    """A bar for each month or week, in `tone` from the one that holds `since`."""
    is_later = panel.edges[1:] > (since or 0)
    own = np.flatnonzero(np.logical_or.accumulate(panel.is_full) & np.logical_or.accumulate(panel.is_full[::-1])[::-1])
    own = own if len(own) else np.arange(len(values))
    # The first and the last period reach over any stray dates, which would make their bars far too wide.
    middles = panel.first_day + panel.edges[:-1] + np.diff(panel.edges) / 2
    if len(middles) > 2:
        step = float(np.median(np.diff(panel.edges)))
        middles[[0, -1]] = middles[1] - step, middles[-2] + step
    parts = ((own[~is_later[own]], Tone.QUIET), (own[is_later[own]], tone))
    periods = [
        Scope(start=panel.first_day + start, end=panel.first_day + end - 1)
        for start, end in pairwise(panel.edges.tolist())
    ]

    def bars(steps: Ints, colour: Colour) -> Series:
        leads, names = [part.narrowed(periods[step]) for step in steps], [period_name(periods[step]) for step in steps]
        return Series("", middles[steps], values[steps], Style.BARS, colour, leads=leads, names=names)

    layers = tuple(bars(steps, colour) for steps, colour in parts if len(steps))
    return Plot(f"{title} by {'month' if panel.by_month else 'week'}", Axis("", Scale.DATE), Axis(label), layers)


def failures_by_period(panel: Panel, title: str, part: Scope, since: int | None, tone: Colour) -> Plot:
    covered = np.flatnonzero(panel.is_covered)
    inside = panel.log.failures_in(part) & (panel.day >= covered[0] - 31) & (panel.day <= covered[-1] + 31)
    counts = panel.by_period(panel.by_day(panel.log.failures.count * inside))
    return by_period(panel, title, counts, "Failures", since, tone, part)


def among_peers(
    title: str, split: Split, values: Floats, marked: Bools, tone: Colour, period: Scope = EVERYTHING
) -> Ranking:
    return ranking(title, split, values, Figure.FAILURES, period, most=STORY_BARS, marked=marked, tone=tone)
