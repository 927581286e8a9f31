"""The ranking, the jack-knife diagram and the spread of the stops."""

from collections.abc import Iterator

import numpy as np

from engine.analyses.dashboard.rankings import ranking
from engine.analyses.losses.findings import FEWEST_STOPS
from engine.analyses.losses.fitting import Losses
from engine.arrays import Ints
from engine.log.scope import EVERYTHING
from engine.metrics.sums import add_up, add_up_failures
from engine.report.leads import Listed
from engine.report.plots import Axis, Bar, Chart, Colour, Marker, Plot, Ranking, Scale, Series, Style, Tone
from engine.text import phrases

_MOST_BARS, _MOST_POINTS = 10, 200
_STOP_CLASSES = {
    "Up to 15 minutes": 0.25, "15 minutes to 1 hour": 1, "1 to 2 hours": 2, "2 to 4 hours": 4, "4 to 8 hours": 8,
    "8 to 24 hours": 24, "1 to 7 days": 168, "Over a week": np.inf,
}  # fmt: skip
_DAY_CLASSES = {"The same day": 0, "1 day": 24, "2 to 7 days": 168, "Over a week": np.inf}  # for whole days


def loss_plots(losses: Losses) -> list[Chart]:
    title = f"{losses.measure.label} by {losses.split.title}"
    chart = ranking(title, losses.split, losses.totals, losses.measure, most=_MOST_BARS)
    return [chart, *_jack_knife(losses), *_spread(losses)]


def _jack_knife(losses: Losses) -> Iterator[Plot]:
    if not (knife := losses.jack_knife) or len(losses.named) < 2:
        return
    split, hours = losses.split, np.nan_to_num(knife.counts * knife.mean_downtime)
    items = losses.named[np.argsort(-hours[losses.named], kind="stable")][:_MOST_POINTS]
    items = items[hours[items] > 0]  # a log scale has no place for 0

    def points(own: Ints, colour: Colour) -> Series:
        names, leads = [split.names[index] for index in own], list(map(split.scope, own))
        return Series(
            "", knife.counts[own], knife.mean_downtime[own], Style.NAMED_POINTS, colour, leads=leads, names=names
        )

    stands_out = (knife.is_acute | knife.is_chronic)[items]
    layers = (
        points(items[stands_out], 0),
        points(items[~stands_out], Tone.QUIET),
        Marker("Chronic →", knife.chronic_limit),
        Marker("Acute ↑", knife.acute_limit, True),
    )
    note = "To the right, failures come more often than the average. Above, each takes longer."
    axes = Axis("Failures", Scale.LOG), Axis("Mean downtime (h)", Scale.LOG)
    yield Plot("Often, or long?", *axes, layers, note, slot="stops", choice="Jack-knife")


def _spread(losses: Losses) -> Iterator[Ranking]:
    failures, known = losses.log.failures, losses.stops >= 0
    if np.count_nonzero(losses.stops > 0) < FEWEST_STOPS:
        return
    classes = _DAY_CLASSES if (losses.stops == 0).any() else _STOP_CLASSES
    place, bars = np.searchsorted(list(classes.values()), losses.stops), []
    for index, name in enumerate(classes):
        if place[known].min() <= index <= place[known].max():
            own = failures.take(known & (place == index))
            share = phrases.percent(add_up_failures(own).downtime / add_up(losses.log).downtime)
            text = f"{phrases.counted(own.count.sum(), 'stop')}, {share} of the hours"
            bars.append(Bar(name, own.count.sum(), text, lead=Listed(name, own.record, EVERYTHING)))
    yield Ranking("How long the stops are", "Stops", tuple(bars), slot="stops", choice="Repair times")
