"""The control charts, the CUSUMs, and who made the difference."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.analyses.dashboard.rankings import ranking, split_bar
from engine.analyses.month.differences import Difference, difference
from engine.analyses.month.fitting import Review, Signal
from engine.analyses.month.targets import TargetResult, loss_by_asset
from engine.log.figure import Figure
from engine.metrics.splits import split_by_asset, usual_splits
from engine.metrics.sums import main_measure
from engine.metrics.wording import axis_label, shown
from engine.report.plots import Axis, Chart, Layer, Plot, Ranking, ReferenceLine, Series, SeriesStyle, Tone

_MOST_BARS = 6
_MOST_SHARES = 4  # lines in the CUSUM of the modes, unless more are drifting


def month_plots(review: Review, aims: dict[Figure, TargetResult], missed: TargetResult | None) -> list[Chart]:
    """Return the charts over time, and then the rankings. `missed` is the first target that was missed."""
    measures = dict.fromkeys((review.leading_measure, Figure.FAILURES, *review.charts))
    controls = [_control_plot(review, measure, aims.get(measure)) for measure in measures]
    is_unusual = review.signal(review.leading_measure) is not Signal.NONE
    measure = review.leading_measure if is_unusual else main_measure(review.log)
    differences = (difference(review, split, measure) for split in usual_splits(review.log))
    told = [moved for moved in differences if moved and len(moved.leading(1)) and (moved.is_up or not missed)]
    costliest = [_costliest(review, missed)] if missed and review.log.unit_count > 1 else []
    return [*controls, *_drift_plots(review), *costliest, *(_movers(review, moved) for moved in told)]


def _control_plot(review: Review, measure: Figure, aim: TargetResult | None) -> Plot:
    bins, values = review.bins, review.totals.figure(measure)
    if measure is Figure.DOWNTIME:
        values = values + review.totals.carried_over
    is_reviewed = np.arange(len(values)) == len(values) - 1
    colour = Tone.ALERT if review.signal(measure) is Signal.ABOVE else 0
    layers: list[Layer] = [
        bins.bars("", np.where(is_reviewed, np.nan, values), Tone.QUIET),
        bins.bars("", np.where(is_reviewed, values, np.nan), colour),
    ]
    note = ""
    if chart := review.charts.get(measure):
        x = bins.middles[chart.periods]
        layers += [
            Series("Usual", x, chart.usual, colour=None),
            Series("Limits", x, chart.upper, SeriesStyle.DASHED, None),
        ]
        if chart.lower.any():
            layers.append(Series("", x, chart.lower, SeriesStyle.DASHED, None))
        note = "A bar beyond the limits is unusual. They allow for the days logged and the assets in service."
    if measure is Figure.DOWNTIME and review.totals.carried_over.any():
        note += " A long stop also counts in the later periods that it reaches into."
    if aim and not review.is_part:
        layers.append(ReferenceLine("Target", aim.aim, True))
    title = f"{measure.label} by {review.noun}, up to {review.name}"
    return Plot(title, bins.axis, Axis(axis_label(measure)), tuple(layers), note, slot="watch", choice=measure.label)


def _drift_plots(review: Review) -> Iterator[Plot]:
    if not (drift := review.drift):
        return
    x = review.bins.middles[review.judged[drift.first :]]
    axes = review.bins.axis, Axis("Cumulative departure")
    lines = Series("Upwards", x, drift.rising, colour=1), Series("Downwards", x, drift.falling, colour=0)
    note = "Small departures from the earlier level add up here. A line above the limit is a drift."
    yield Plot(
        "Slow drift", *axes, (*lines, ReferenceLine("Limit", drift.limit, True)), note, slot="watch", choice="Drift"
    )
    if shares := sorted(review.mode_drifts.items(), key=lambda pair: -pair[1].rising[-1]):
        count = max(_MOST_SHARES, sum(share.direction > 0 for _, share in shares))
        layers = [Series(mode, x, share.rising, colour=mode) for mode, share in shares[:count]]
        limit = ReferenceLine("Limit", shares[0][1].limit, True)
        yield Plot("Modes whose share is rising", *axes, (*layers, limit), note, slot="watch", choice="Shares")


def _costliest(review: Review, missed: TargetResult) -> Ranking:
    title = f"Missed target for {missed.name}: the machines with the most {missed.measure.label.lower()}"
    losses = loss_by_asset(review, missed)
    chart = ranking(title, split_by_asset(review.log), losses, missed.measure, review.period, most=_MOST_BARS)
    return replace(chart, slot="difference", choice="Target")


def _movers(review: Review, moved: Difference) -> Ranking:
    measure, bars = moved.measure, []
    for index in moved.leading(_MOST_BARS):
        move, now, usual = (shown(measure, round(values[index], 1)) for values in (moved.moves, moved.now, moved.usual))
        text = f"{'+' if moved.is_up else '−'}{move} ({now}, usually {usual})"
        bars.append(split_bar(moved.split, index, moved.moves[index], text, 0, review.period))
    return Ranking(
        f"{measure.label}: furthest {'above' if moved.is_up else 'below'} usual",
        f"{axis_label(measure)}, {'more' if moved.is_up else 'less'} than usual",
        tuple(bars),
        f"Usual is the average of the {len(review.usual)} {review.noun}s before.",
        "difference",
        f"By {moved.split.title}",
    )
