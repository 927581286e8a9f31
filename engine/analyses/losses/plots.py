"""The ranking, the jack-knife diagram and the spread of the stops."""

from collections.abc import Iterator

import numpy as np

from engine.analyses.losses.findings import FEWEST_STOPS
from engine.analyses.losses.fitting import Losses
from engine.analyses.tallies.splits import ranking
from engine.arrays import Ints
from engine.log.scope import EVERYTHING
from engine.report import phrases
from engine.report.leads import Listed
from engine.report.plots import Axis, Bar, Chart, Colour, Marker, Plot, Ranking, Scale, Series, Style, Tone

_MOST_BARS, _MOST_POINTS = 10, 200
_STOP_CLASSES = {
    "Up to 15 minutes": 0.25, "15 minutes to 1 hour": 1, "1 to 2 hours": 2, "2 to 4 hours": 4, "4 to 8 hours": 8,
    "8 to 24 hours": 24, "1 to 7 days": 168, "Over a week": np.inf,
}  # fmt: skip


def loss_plots(losses: Losses) -> list[Chart]:
    title = f"{losses.measure.label} by {losses.split.title}"
    chart = ranking(title, losses.split, losses.totals, losses.measure, most=_MOST_BARS)
    return [chart, *_jack_knife(losses), *_spread(losses)]


def _jack_knife(losses: Losses) -> Iterator[Plot]:
    if not (knife := losses.jack_knife) or len(losses.named) < 2:
        return
    split, hours = losses.split, np.nan_to_num(knife.counts * knife.mean_downtime)
    items = losses.named[np.argsort(-hours[losses.named], kind="stable")][:_MOST_POINTS]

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
    failures, known = losses.log.failures, losses.stops > 0
    if known.sum() < FEWEST_STOPS:
        return
    place, bars = np.searchsorted(list(_STOP_CLASSES.values()), losses.stops), []
    for index, name in enumerate(_STOP_CLASSES):
        if place[known].min() <= index <= place[known].max():
            own = failures.take(known & (place == index))
            share = phrases.percent(own.downtime.sum() / failures.downtime[known].sum())
            text = f"{phrases.counted(own.count.sum(), 'stop')}, {share} of the hours"
            bars.append(Bar(name, own.count.sum(), text, lead=Listed(name, own.record, EVERYTHING)))
    yield Ranking("How long the stops are", "Stops", tuple(bars), slot="stops", choice="Repair times")
