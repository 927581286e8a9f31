"""Failures, downtime and cost over time, as bars that lead to their rows."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from engine.analyses.tallies.measures import axis_label, measures_of, per_failure
from engine.arrays import Bools, Floats
from engine.log.event_log import EventLog
from engine.log.periods import Length, period_name
from engine.log.plan import Figure
from engine.log.scope import EVERYTHING, Scope
from engine.report import phrases
from engine.report.plots import Axis, Colour, Plot, Scale, Series, Style, Tone

_LONGEST_DAYS = {Length.DAY: 45, Length.WEEK: 200, Length.MONTH: 5500, Length.QUARTER: 11_000}
_AGE_STEPS = 16


@dataclass(frozen=True, eq=False)
class Steps:
    """Calendar periods, or classes of age."""

    log: EventLog
    edges: Floats
    length: Length | None = None

    @classmethod
    def of(cls, log: EventLog) -> Steps:
        if log.dates:
            first, last = log.span
            length = next((own for own, days in _LONGEST_DAYS.items() if last - first <= days), Length.YEAR)
            return cls(log, length.edges(first, last).astype(float), length)
        low, high = log.windows.start.min(), log.windows.end.max()
        rough = (high - low or 1) / _AGE_STEPS
        step = min(step for k in (1, 2, 5, 10) if (step := k * 10.0 ** math.floor(math.log10(rough))) >= rough)
        return cls(log, step * np.arange(math.floor(low / step), math.floor(high / step) + 2))

    @property
    def periods(self) -> list[Scope]:
        ends = self.edges[1:] - 1 if self.length else np.nextafter(self.edges[1:], -np.inf)
        return [Scope(start=start, end=end) for start, end in zip(self.edges[:-1].tolist(), ends.tolist(), strict=True)]

    @property
    def middles(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def axis(self) -> Axis:
        return Axis("", Scale.DATE) if self.length else self.log.clock.age_axis()

    def holds(self) -> Bools:
        """By failure."""
        return (self._times >= self.edges[0]) & (self._times < self.edges[-1])

    @property
    def _times(self) -> Floats:
        return self.log.failures.date if self.length else self.log.failures.age

    def totals(self, per_failure: Floats) -> Floats:
        step = np.searchsorted(self.edges, self._times, side="right")
        return np.bincount(step, np.nan_to_num(per_failure), len(self.edges) + 1)[1:-1].astype(float)

    def bars(self, label: str, values: Floats, colour: Colour, part: Scope = EVERYTHING) -> Series:
        """NaN has no bar."""
        periods = self.periods
        leads, names = [part.narrowed(own) for own in periods], [period_name(own, bool(self.length)) for own in periods]
        return Series(label, self.middles, values, Style.BARS, colour, leads=leads, names=names)


def course_plots(log: EventLog, recent: Scope, marked: tuple[str, Scope] | None = None) -> list[Plot]:
    """One for each measure. The recent period stands out, or else the named part that a claim is about."""
    steps = Steps.of(log)
    return [_course(steps, measure, recent, marked) for measure in measures_of(log)]


def _course(steps: Steps, measure: Figure, recent: Scope, marked: tuple[str, Scope] | None) -> Plot:
    log, values = steps.log, per_failure(steps.log, measure)
    totals, is_recent = steps.totals(values), steps.edges[1:] > (-np.inf if recent.start is None else recent.start)
    if marked:
        name, part = marked
        own = steps.totals(values * log.failures_in(part))
        layers = (
            steps.bars("All", totals, Tone.QUIET),
            steps.bars(name, np.where(own > 0, own, np.nan), Tone.ALERT, part),
        )
    else:
        parts = np.where(is_recent, np.nan, totals), np.where(is_recent, totals, np.nan)
        layers = steps.bars("", parts[0], Tone.QUIET), steps.bars("", parts[1], 0)
    note = ""
    if not np.isnan(log.failures.last_good).all():
        note = "A failure that was found at an inspection stands at the age of that inspection."
    elif outside := log.failures.count[~steps.holds()].sum():
        note = f"Not shown: {phrases.counted(outside, 'failure')} at either end, where the log is in doubt."
    elif not steps.length and np.ptp(log.windows.end) > 0.2 * log.windows.end.max():
        note = "Few reach the higher ages, so a lower bar there need not mean a lower rate."
    title, drawn = f"{measure.label} by {steps.length or 'age'}", tuple(own for own in layers if len(own.x))
    return Plot(title, steps.axis, Axis(axis_label(measure)), drawn, note, slot="course", choice=measure.label)
