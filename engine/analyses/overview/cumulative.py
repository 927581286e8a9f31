"""The mean cumulative function: in all, by group, and the difference of two groups."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from engine.analyses.common import bound_columns, level, per_asset
from engine.arrays import Floats
from engine.errors import InputError, UnsuitableError
from engine.log.event_log import EventLog
from engine.models.recurrence.mean_cumulative import MeanCumulative, difference, mean_cumulative_function, report_times
from engine.progress import Progress
from engine.report import phrases
from engine.report.plots import Axis, Band, Layer, Marker, Plot, Series, Style
from engine.report.report import Column, Evidence, Finding, Table

_MOST_GROUPS = 8
_TABLE_ROWS = 50


@dataclass
class Cumulative:
    log: EventLog
    measure: str
    confidence: float
    findings: list[Finding] = field(default_factory=list)
    figures: dict[str, float | str] = field(default_factory=dict)
    plots: list[Plot] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)

    @property
    def label(self) -> str:
        return ("Cost" if self.measure == "cost" else "Failures") + per_asset(self.log.histories())

    def add_overall(self, progress: Progress) -> None:
        log, clock = self.log, self.log.clock
        if self.measure == "cost" and np.isnan(log.failures.cost).all():
            raise UnsuitableError("The log has no costs, so only failures can be accumulated.")
        curve = self._curve(log, report_times(log.histories()), progress)
        has_bounds = log.weights.sum() > 1
        self.figures["mcf.final"] = curve.mean[-1]
        columns = {Column(self.label): curve.mean}
        if has_bounds:
            self.figures["mcf.final.se"] = curve.se[-1]
            bounds = zip(bound_columns(self.confidence), curve.bounds(self.confidence), strict=True)
            columns |= {Column("Standard error"): curve.se, **dict(bounds)}
        note = "A straight line is a steady rate." + ("" if has_bounds else " Bounds need more than one asset.")
        layers = self._layers("Mean", curve, curve.bounds(self.confidence) if has_bounds else None, 0)
        self.plots.append(Plot("Mean cumulative function", clock.axis(), Axis(self.label), layers, note))
        shown = np.unique(np.linspace(0, len(curve.times) - 1, _TABLE_ROWS).round().astype(int))
        rows = zip(map(clock.cell, curve.times[shown]), *(values[shown] for values in columns.values()), strict=True)
        self.tables.append(Table("Mean cumulative function", [Column(clock.axis().label), *columns], rows))

    def add_groups(self, log: EventLog, compared: tuple[str, ...], progress: Progress) -> None:
        sizes = Counter(log.groups)
        failures = log.histories().counts
        labels = np.array(log.groups, dtype=object)
        largest = [name for name, _ in sizes.most_common(50) if name]
        largest = sorted(largest, key=lambda name: (-sizes[name], -failures[labels == name].sum()))[:_MOST_GROUPS]
        if compared and (len(set(compared)) != 2 or not all(name in sizes for name in compared)):
            raise InputError(f"Choose two groups to compare. The log has {phrases.listing(largest) or 'no groups'}.")
        if len(largest) < 2 and not compared:
            return
        logs = {name: log.of_assets(labels == name) for name in (*largest, *compared)}
        layers: list[Layer] = []
        for colour, (name, own) in enumerate(logs.items()):
            if own.failure_count:
                curve = self._curve(own, report_times(own.histories()), progress)
                bounded = own.weights.sum() > 1 and len(logs) <= 3
                layers += self._layers(name, curve, curve.bounds(self.confidence) if bounded else None, colour)
        self.plots.append(Plot("Mean cumulative function by group", log.clock.axis(), Axis(self.label), tuple(layers)))
        first, second = compared or largest[:2]
        if min(logs[first].weights.sum(), logs[second].weights.sum()) > 1:
            self._add_difference(first, second, logs, progress)

    def _add_difference(self, first: str, second: str, logs: dict[str, EventLog], progress: Progress) -> None:
        """Over the time in which both groups were observed."""
        start = max(logs[name].windows.start.min() for name in (first, second))
        end = min(logs[name].windows.end.max() for name in (first, second))
        if end <= start:
            return
        times, clock = np.linspace(start, end, 101)[1:], self.log.clock
        gap = difference(*(self._curve(logs[name], times, progress, start) for name in (first, second)))
        if gap.se[-1] == 0:
            return
        spread, freedom = gap.half_width(self.confidence), gap.freedom[-1]
        p = float(2 * special.stdtr(freedom, -abs(gap.mean[-1]) / (gap.se[-1] * np.sqrt(1 + 1 / freedom))))
        self.figures |= {"difference": gap.mean[-1], "difference.se": gap.se[-1], "difference.p": p}
        layers = (
            *self._layers(f"{first} minus {second}", gap, (gap.mean - spread, gap.mean + spread), 0),
            Marker("", 0, True),
        )
        note = "Where the bounds exclude 0, the groups differ."
        self.plots.append(Plot(f"Difference: {first} minus {second}", clock.axis(), Axis(self.label), layers, note))
        worse, better = (first, second) if gap.mean[-1] > 0 else (second, first)
        size = (
            f"{phrases.number(abs(gap.mean[-1]))} more {'in cost' if self.measure == 'cost' else 'failures'} per asset"
        )
        verdict = {Evidence.NONE: ", which could be chance", Evidence.WEAK: "; the evidence is weak"}.get(
            Evidence.of(p), ""
        )
        text = f"By {clock.when(end)}, group {worse} had {size} than group {better}{verdict} ({phrases.p_value(p)})."
        self.findings.append(Finding(text, Evidence.of(p), p))

    def _curve(self, log: EventLog, times: Floats, progress: Progress, since: float = 0.0) -> MeanCumulative:
        failures = log.failures
        amounts = np.nan_to_num(failures.cost) if self.measure == "cost" else failures.count
        return mean_cumulative_function(log.histories(), amounts * (failures.age >= since), times, progress)

    def _layers(
        self, label: str, curve: MeanCumulative, bounds: tuple[Floats, Floats] | None, colour: int
    ) -> tuple[Layer, ...]:
        x = self.log.clock.position(curve.times)
        line = Series(label, x, curve.mean, Style.STEPS if len(x) > 1 else Style.POINTS, colour)
        return (line, Band(f"{level(self.confidence)} bounds", x, *bounds, colour, steps=True)) if bounds else (line,)
