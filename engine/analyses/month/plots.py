"""The control chart, the CUSUMs, and who made the difference."""

from collections.abc import Iterator

import numpy as np

from engine.analyses.month.differences import Difference, difference
from engine.analyses.month.fitting import Review
from engine.analyses.tallies.measures import axis_label, main_measure, shown
from engine.analyses.tallies.splits import usual_splits
from engine.log.plan import Figure
from engine.report.plots import Axis, Chart, Layer, Marker, Plot, Ranking, Series, Style, Tone

_MOST_BARS, _MOST_SHARES = 6, 4


def month_plots(review: Review, aim: float | None) -> list[Chart]:
    """`aim` is the target for the failures of one period."""
    measure = Figure.FAILURES if review.signal != "none" else main_measure(review.log)
    moves = (difference(review, split, measure) for split in usual_splits(review.log))
    return [
        _control(review, aim),
        *_drifts(review),
        *(_movers(review, own) for own in moves if own and len(own.leading(1))),
    ]


def _control(review: Review, aim: float | None) -> Plot:
    steps, counts = review.steps, review.sums.figure(Figure.FAILURES)
    is_chosen = np.arange(len(counts)) == len(counts) - 1
    layers: list[Layer] = [
        steps.bars("", np.where(is_chosen, np.nan, counts), Tone.QUIET),
        steps.bars("", np.where(is_chosen, counts, np.nan), Tone.ALERT if review.signal == "above" else 0),
    ]
    note = ""
    if limits := review.limits:
        own = review.judged[review.judged >= review.baseline[0]]
        lower, upper = limits.of(review.exposure[own])
        layers += [
            Series("Usual", steps.middles[own], limits.rate * review.exposure[own], colour=None),
            Series("Limits", steps.middles[own], upper, Style.DASHED, None),
            *([Series("", steps.middles[own], lower, Style.DASHED, None)] if lower.any() else []),
        ]
        note = "A bar beyond the limits is unusual. They allow for the days logged and the assets in service."
    layers += [] if aim is None else [Marker("Target", aim, True)]
    title = f"Failures by {review.length}, up to {review.name}"
    return Plot(title, steps.axis, Axis("Failures"), tuple(layers), note, slot="watch", choice="Limits")


def _drifts(review: Review) -> Iterator[Plot]:
    if not (drift := review.drift):
        return
    x, axes = review.steps.middles[review.judged[drift.first :]], (review.steps.axis, Axis("Cumulative departure"))
    lines = Series("Upwards", x, drift.rising, colour=1), Series("Downwards", x, drift.falling, colour=0)
    note = "Small departures from the earlier level add up here. A line above the limit is a drift."
    yield Plot("Slow drift", *axes, (*lines, Marker("Limit", drift.limit, True)), note, slot="watch", choice="Drift")
    if shares := sorted(review.mode_drifts.items(), key=lambda pair: -pair[1].rising[-1]):
        shown_shares = shares[: max(_MOST_SHARES, sum(own.direction > 0 for _, own in shares))]
        layers = [Series(mode, x, own.rising, colour=mode) for mode, own in shown_shares]
        limit = Marker("Limit", shares[0][1].limit, True)
        yield Plot("Modes whose share is rising", *axes, (*layers, limit), note, slot="watch", choice="Shares")


def _movers(review: Review, moves: Difference) -> Ranking:
    def text(index: int) -> str:
        now, usual = (shown(moves.measure, round(own[index], 1)) for own in (moves.now, moves.usual))
        move = shown(moves.measure, round(moves.moves[index], 1))
        return f"{'+' if moves.is_up else '−'}{move} ({now}, usually {usual})"

    bars = (moves.split.bar(own, moves.moves[own], text(own), 0, review.period()) for own in moves.leading(_MOST_BARS))
    return Ranking(
        f"{moves.measure.label}: furthest {'above' if moves.is_up else 'below'} usual",
        f"{axis_label(moves.measure)}, {'more' if moves.is_up else 'less'} than usual",
        tuple(bars),
        f"Usual is the average of the {len(review.usual)} {review.length}s before.",
        "difference",
        f"By {moves.split.title}",
    )
