"""The ranking, the jack-knife diagram, and the lengths of the stops."""

from collections.abc import Iterator

import numpy as np

from engine.analyses.dashboard.rankings import ranking
from engine.analyses.losses.findings import FEWEST_STOPS
from engine.analyses.losses.fitting import Losses
from engine.arrays import Ints
from engine.log.scope import EVERYTHING
from engine.metrics.sums import add_up, add_up_failures
from engine.report.drill_down import ListedRows
from engine.report.plots import (
    Axis,
    AxisScale,
    Bar,
    Chart,
    ColourKey,
    Plot,
    Ranking,
    ReferenceLine,
    Series,
    SeriesStyle,
    Tone,
)
from engine.text import phrases

_MOST_BARS = 10
_MOST_POINTS = 200
# Each class of stops has its longest length, in hours.
_STOP_CLASSES = {
    "Up to 15 minutes": 0.25,
    "15 minutes to 1 hour": 1,
    "1 to 2 hours": 2,
    "2 to 4 hours": 4,
    "4 to 8 hours": 8,
    "8 to 24 hours": 24,
    "1 to 7 days": 168,
    "Over a week": np.inf,
}
_WHOLE_DAY_CLASSES = {"The same day": 0, "1 day": 24, "2 to 7 days": 168, "Over a week": np.inf}


def loss_plots(losses: Losses) -> list[Chart]:
    """Return the ranking, and the two charts of the downtime if the log has enough of that."""
    title = f"{losses.measure.label} by {losses.split.title}"
    chart = ranking(title, losses.split, losses.totals, losses.measure, most=_MOST_BARS)
    return [chart, *_jack_knife_plots(losses), *_stop_length_charts(losses)]


def _jack_knife_plots(losses: Losses) -> Iterator[Plot]:
    """Yield the jack-knife diagram of the items with the most hours. Those within both limits are grey."""
    jack_knife = losses.jack_knife
    if not jack_knife or len(losses.ranked_named) < 2:
        return
    items = jack_knife.most_hours_first(losses.ranked_named)[:_MOST_POINTS]
    items = items[jack_knife.estimated_hours[items] > 0]  # a log scale has no place for 0

    def points(chosen: Ints, colour: ColourKey) -> Series:
        names = [losses.split.names[item] for item in chosen]
        leads = [losses.split.scope(item) for item in chosen]
        counts, mean_downtime = jack_knife.counts[chosen], jack_knife.mean_downtime[chosen]
        return Series("", counts, mean_downtime, SeriesStyle.NAMED_POINTS, colour, drill_downs=leads, names=names)

    stands_out = (jack_knife.is_acute | jack_knife.is_chronic)[items]
    layers = (
        points(items[stands_out], 0),
        points(items[~stands_out], Tone.QUIET),
        ReferenceLine("Chronic →", jack_knife.chronic_limit),
        ReferenceLine("Acute ↑", jack_knife.acute_limit, horizontal=True),
    )
    x_axis = Axis("Failures", AxisScale.LOG)
    y_axis = Axis("Mean downtime (h)", AxisScale.LOG)
    note = "To the right, failures come more often than the average. Above, each takes longer."
    yield Plot("Often, or long?", x_axis, y_axis, layers, note, slot="stops", choice="Jack-knife")


def _stop_length_charts(losses: Losses) -> Iterator[Ranking]:
    """Yield a bar for each class of length, from that of the shortest stop to that of the longest."""
    hours = losses.stop_hours
    if np.count_nonzero(hours > 0) < FEWEST_STOPS:
        return
    is_in_whole_days = (hours == 0).any()
    classes = _WHOLE_DAY_CLASSES if is_in_whole_days else _STOP_CLASSES
    is_recorded = hours >= 0
    class_of_stop = np.searchsorted(list(classes.values()), hours)
    first_class, last_class = class_of_stop[is_recorded].min(), class_of_stop[is_recorded].max()
    all_downtime = add_up(losses.log).downtime
    bars = []
    for number, name in enumerate(classes):
        if first_class <= number <= last_class:
            stops = losses.log.failures.take(is_recorded & (class_of_stop == number))
            sums = add_up_failures(stops)
            share = phrases.percent(sums.downtime / all_downtime)
            text = f"{phrases.counted(sums.failures, 'stop')}, {share} of the hours"
            bars.append(Bar(name, sums.failures, text, drill_down=ListedRows(name, stops.record, EVERYTHING)))
    yield Ranking("How long the stops are", "Stops", tuple(bars), slot="stops", choice="Repair times")
