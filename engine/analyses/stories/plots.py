"""The small plot of each story."""

from collections.abc import Sequence

import numpy as np

from engine.analyses.stories.panel import Panel
from engine.arrays import Bools, Floats
from engine.report import phrases
from engine.report.plots import Axis, Colour, Plot, Scale, Series, Style, Tone

_MOST_BARS, _LONGEST_NAME = 5, 32


def by_period(panel: Panel, title: str, values: Floats, label: str, since: int | None, tone: Colour) -> Plot:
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
    bars = tuple(Series("", middles[part], values[part], Style.BARS, colour) for part, colour in parts if len(part))
    return Plot(f"{title} by {'month' if panel.by_month else 'week'}", Axis("Date", Scale.DATE), Axis(label), bars)


def failures_by_period(panel: Panel, title: str, rows: Bools, since: int | None, tone: Colour) -> Plot:
    covered = np.flatnonzero(panel.is_covered)
    inside = rows & (panel.day >= covered[0] - 31) & (panel.day <= covered[-1] + 31)
    return by_period(
        panel, title, panel.by_period(panel.by_day(panel.log.failures.count * inside)), "Failures", since, tone
    )


def ranking(title: str, names: Sequence[str], values: Floats, marked: Bools, label: str, tone: Colour) -> Plot:
    order = np.argsort(-values, kind="stable")[: max(min(np.count_nonzero(values), _MOST_BARS), 2)]
    places = np.arange(len(order))
    parts = ((marked[order], tone), (~marked[order], Tone.QUIET))
    bars = tuple(Series("", places[own], values[order][own], Style.BARS, colour) for own, colour in parts if own.any())
    note = f"The first {len(order)} of {len(names):,}." if len(order) < len(names) else ""
    return Plot(title, _axis_of([names[index] for index in order]), Axis(label), bars, note)


def _axis_of(names: list[str]) -> Axis:
    """Words that all the names begin with stand once, which leaves room for what tells them apart."""
    starts = (names[0][: index + 1] for index, letter in enumerate(names[0]) if letter == " " and len(names) > 1)
    shared = max((own for own in starts if all(name.startswith(own) for name in names)), key=len, default="")
    return Axis(shared and f"{shared}…", Scale.CATEGORY, tuple(_shortened(name[len(shared) :]) for name in names))


def _shortened(name: str) -> str:
    """In the middle, since names of one kind differ at the end."""
    return name if len(name) <= _LONGEST_NAME else phrases.shortened(name, _LONGEST_NAME - 12) + name[-12:]
