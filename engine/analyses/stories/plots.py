"""The small plot of each story."""

from itertools import pairwise

import numpy as np

from engine.analyses.dashboard.rankings import ranking
from engine.arrays import Bools, Floats, Ints
from engine.detection.claims import Claim
from engine.detection.panel import Panel
from engine.log.figure import Figure
from engine.log.periods import period_name
from engine.log.scope import EVERYTHING, Scope
from engine.metrics.splits import Split
from engine.report.plots import Axis, AxisScale, ColourKey, Plot, Ranking, Series, SeriesStyle, Tone

STORY_BARS = 4  # in a ranking; a story has room for no more
PLAIN_COLOUR = 0  # the first of the palette
_STRAY_AFTER_DAYS = 31  # a failure further than this from the covered time has a stray date, and is not drawn


def claim_colour(claim: Claim) -> ColourKey:
    """Return the colour of a claim's bars. Only a significant change for the worse is red."""
    return Tone.ALERT if claim.rises and claim.evidence.is_significant else PLAIN_COLOUR


def bars_by_period(
    panel: Panel,
    title: str,
    values: Floats,
    label: str,
    since: int | None,
    colour: ColourKey,
    scope: Scope = EVERYTHING,
) -> Plot:
    """Return a plot with a bar for each month or week. A bar leads to the rows of `scope` in its period.

    The bars are in `colour` from the period that holds the panel's day `since`, and grey before it.
    """
    middles = _period_middles(panel)
    period_scopes = [
        Scope(start=panel.first_day + start, end=panel.first_day + end - 1)
        for start, end in pairwise(panel.edges.tolist())
    ]
    drawn = _periods_to_draw(panel)
    is_later = (panel.edges[1:] > (since or 0))[drawn]
    layers = []
    for periods, bar_colour in ((drawn[~is_later], Tone.QUIET), (drawn[is_later], colour)):
        if len(periods):
            leads = [scope.narrowed(period_scopes[period]) for period in periods]
            names = [period_name(period_scopes[period]) for period in periods]
            layers.append(
                Series(
                    "", middles[periods], values[periods], SeriesStyle.BARS, bar_colour, drill_downs=leads, names=names
                )
            )
    unit = "month" if panel.by_month else "week"
    return Plot(f"{title} by {unit}", Axis("", AxisScale.DATE), Axis(label), tuple(layers))


def failures_by_period(panel: Panel, title: str, scope: Scope, since: int | None, colour: ColourKey) -> Plot:
    """Return a plot of the scope's failures in each month or week, in `colour` from the panel's day `since`."""
    covered_days = np.flatnonzero(panel.is_covered)
    first_day = covered_days[0] - _STRAY_AFTER_DAYS
    last_day = covered_days[-1] + _STRAY_AFTER_DAYS
    is_drawn = panel.log.failures_in(scope) & (panel.day >= first_day) & (panel.day <= last_day)
    counts = panel.by_period(panel.by_day(panel.log.failures.count * is_drawn))
    return bars_by_period(panel, title, counts, "Failures", since, colour, scope)


def failure_ranking(
    title: str, split: Split, failures: Floats, is_marked: Bools, colour: ColourKey, period: Scope = EVERYTHING
) -> Ranking:
    """Return a short ranking by failures, with the marked items in `colour` and the largest of the others in grey."""
    return ranking(title, split, failures, Figure.FAILURES, period, most=STORY_BARS, marked=is_marked, tone=colour)


def _periods_to_draw(panel: Panel) -> Ints:
    """Return the periods from the first full one to the last, or all periods if none is full."""
    full_periods = np.flatnonzero(panel.is_full)
    if not len(full_periods):
        return np.arange(len(panel.is_full))
    return np.arange(full_periods[0], full_periods[-1] + 1)


def _period_middles(panel: Panel) -> Floats:
    """Return the middle of each period, in days since 1970."""
    lengths = np.diff(panel.edges)
    middles = panel.first_day + panel.edges[:-1] + lengths / 2
    if len(middles) > 2:
        # The first and the last period reach over any stray dates, which would make their bars far too wide.
        usual_length = float(np.median(lengths))
        middles[0] = middles[1] - usual_length
        middles[-1] = middles[-2] + usual_length
    return middles
