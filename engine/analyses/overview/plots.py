"""The rankings, and the mean cumulative functions."""

from dataclasses import replace

from engine.analyses.dashboard.rankings import ranking
from engine.analyses.overview.cumulative import GroupDifference, McfCurve, McfResults
from engine.analyses.overview.fitting import Overview
from engine.analyses.shared.estimates import confidence_level_text
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.metrics.splits import Split
from engine.metrics.sums import measures_of, per_failure
from engine.report.axes import time_axis
from engine.report.plots import Axis, Band, Chart, Layer, Plot, Ranking, ReferenceLine, Series, SeriesStyle

_MOST_BARS = 10
_MOST_BANDS = 3  # more would hide each other


def overview_plots(overview: Overview, mcfs: McfResults) -> list[Chart]:
    """Return the rankings of the modes and the assets, and then the mean cumulative functions."""
    clock = overview.log.clock
    charts: list[Chart] = []
    for breakdown in overview.breakdowns:
        charts += _rankings(overview.log, breakdown.split)
    charts.append(_overall_plot(mcfs, clock))
    if mcfs.by_group:
        charts.append(_groups_plot(mcfs, clock))
    if mcfs.difference:
        charts.append(_difference_plot(mcfs, mcfs.difference, clock))
    return charts


def _rankings(log: EventLog, split: Split) -> list[Ranking]:
    """Return a ranking for each measure. They share one slot, in which the user chooses between them."""
    charts = []
    for measure in measures_of(log):
        totals = split.totals(per_failure(log, measure))
        chart = ranking(f"{measure.label} by {split.title}", split, totals, measure, most=_MOST_BARS)
        charts.append(replace(chart, slot=split.title, choice=measure.label))
    return charts


def _overall_plot(mcfs: McfResults, clock: Clock) -> Plot:
    note = "A straight line is a steady rate."
    if not mcfs.overall.interval:
        note += " Bounds need more than one asset."
    layers = _curve_layers("Mean", mcfs.overall, mcfs.confidence, clock)
    return Plot("Mean cumulative function", time_axis(clock), Axis(mcfs.label), layers, note)


def _groups_plot(mcfs: McfResults, clock: Clock) -> Plot:
    has_room_for_bands = len(mcfs.by_group) <= _MOST_BANDS
    layers: list[Layer] = []
    for colour, (name, curve) in enumerate(mcfs.by_group.items()):
        if curve:
            drawn = curve if has_room_for_bands else replace(curve, interval=None)
            layers += _curve_layers(name, drawn, mcfs.confidence, clock, colour)
    return Plot("Mean cumulative function by group", time_axis(clock), Axis(mcfs.label), tuple(layers))


def _difference_plot(mcfs: McfResults, difference: GroupDifference, clock: Clock) -> Plot:
    """Return the plot of the difference. Its interval is symmetric, since a difference may be negative."""
    mean = difference.mcf.mean
    half_width = difference.mcf.half_width(mcfs.confidence)
    curve = McfCurve(difference.mcf, (mean - half_width, mean + half_width))
    label = f"{difference.first} minus {difference.second}"
    layers = (*_curve_layers(label, curve, mcfs.confidence, clock), ReferenceLine("", 0, horizontal=True))
    note = "Where the bounds exclude 0, the groups differ."
    return Plot(f"Difference: {label}", time_axis(clock), Axis(mcfs.label), layers, note)


def _curve_layers(label: str, curve: McfCurve, confidence: float, clock: Clock, colour: int = 0) -> tuple[Layer, ...]:
    """Return the curve's line, and the band of its confidence interval if it has one."""
    positions = clock.position(curve.mcf.times)
    line = Series(
        label, positions, curve.mcf.mean, SeriesStyle.STEPS if len(positions) > 1 else SeriesStyle.POINTS, colour
    )
    if not curve.interval:
        return (line,)
    lower, upper = curve.interval
    return line, Band(f"{confidence_level_text(confidence)} bounds", positions, lower, upper, colour, steps=True)
