"""The rankings, and the mean cumulative functions."""

from dataclasses import replace

from engine.analyses.common import level
from engine.analyses.dashboard.rankings import ranking
from engine.analyses.overview.cumulative import Cumulative, Curve
from engine.analyses.overview.fitting import Overview
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.metrics.splits import Split
from engine.metrics.sums import measures_of, per_failure
from engine.report.axes import time_axis
from engine.report.plots import Axis, Band, Chart, Layer, Marker, Plot, Ranking, Series, Style

_MOST_BARS = 10
_MOST_BANDS = 3


def overview_plots(overview: Overview, cumulative: Cumulative) -> list[Chart]:
    log = overview.log
    splits = [breakdown.split for breakdown in overview.breakdowns]
    return [*(own for split in splits for own in _rankings(log, split)), *_cumulative_plots(cumulative, log.clock)]


def _rankings(log: EventLog, split: Split) -> list[Ranking]:
    return [
        replace(
            ranking(f"{own.label} by {split.title}", split, split.totals(per_failure(log, own)), own, most=_MOST_BARS),
            slot=split.title,
            choice=own.label,
        )
        for own in measures_of(log)
    ]


def _cumulative_plots(cumulative: Cumulative, clock: Clock) -> list[Plot]:
    def layers(label: str, curve: Curve, colour: int = 0, *, with_bounds: bool = True) -> tuple[Layer, ...]:
        x = clock.position(curve.function.times)
        line = Series(label, x, curve.function.mean, Style.STEPS if len(x) > 1 else Style.POINTS, colour)
        if not (curve.bounds and with_bounds):
            return (line,)
        return line, Band(f"{level(cumulative.confidence)} bounds", x, *curve.bounds, colour, steps=True)

    axes, overall, groups = (time_axis(clock), Axis(cumulative.label)), cumulative.overall, cumulative.by_group
    note = "A straight line is a steady rate." + ("" if overall.bounds else " Bounds need more than one asset.")
    plots = [Plot("Mean cumulative function", *axes, layers("Mean", overall), note)]
    if groups:
        each = tuple(
            layer
            for colour, (name, curve) in enumerate(groups.items())
            if curve
            for layer in layers(name, curve, colour, with_bounds=len(groups) <= _MOST_BANDS)
        )
        plots.append(Plot("Mean cumulative function by group", *axes, each))
    if gap := cumulative.difference:
        mean, spread = gap.function.mean, gap.function.half_width(cumulative.confidence)
        label, note = f"{gap.first} minus {gap.second}", "Where the bounds exclude 0, the groups differ."
        drawn = *layers(label, Curve(gap.function, (mean - spread, mean + spread))), Marker("", 0, True)
        plots.append(Plot(f"Difference: {label}", *axes, drawn, note))
    return plots
