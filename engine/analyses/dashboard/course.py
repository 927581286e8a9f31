"""Failures, downtime and cost over time, as bars that lead to their rows."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.log.periods import PeriodLength, period_name
from engine.log.scope import EVERYTHING, Scope
from engine.metrics.sums import add_up_between, add_up_failures, measures_of, per_failure
from engine.metrics.wording import axis_label
from engine.report.axes import age_axis
from engine.report.plots import Axis, AxisScale, ColourKey, Plot, Series, SeriesStyle, Tone
from engine.text import phrases

# The longest log, in days, that is drawn with a bar for each such period.
_LONGEST_DAYS = {PeriodLength.DAY: 45, PeriodLength.WEEK: 200, PeriodLength.MONTH: 5500, PeriodLength.QUARTER: 11_000}
_AGE_CLASSES = 16  # at most
_UNEQUAL_AGES = 0.2  # the range of the assets' last ages, as a share of the highest


@dataclass(frozen=True, eq=False)
class TimeBins:
    """Calendar periods, or in a log of ages, classes of age."""

    log: EventLog
    edges: Floats
    noun: str  # what one bin is called: "month", "age"

    @classmethod
    def of(cls, log: EventLog) -> TimeBins:
        """Return bins of a size that gives a readable number of bars."""
        if log.dates:
            first, last = log.span
            length = next((length for length, days in _LONGEST_DAYS.items() if last - first <= days), PeriodLength.YEAR)
            return cls(log, length.edges(first, last).astype(float), length.value)
        youngest, oldest = log.windows.start.min(), log.windows.end.max()
        narrowest = (oldest - youngest or 1) / _AGE_CLASSES
        power_of_ten = 10.0 ** math.floor(math.log10(narrowest))
        width = next(factor * power_of_ten for factor in (1, 2, 5, 10) if factor * power_of_ten >= narrowest)
        return cls(log, width * np.arange(math.floor(youngest / width), math.floor(oldest / width) + 2), "age")

    @property
    def periods(self) -> list[Scope]:
        """Return each bin as a scope."""
        ends = self.edges[1:] - 1 if self.log.dates else np.nextafter(self.edges[1:], -np.inf)
        return [Scope(start=start, end=end) for start, end in zip(self.edges[:-1].tolist(), ends.tolist(), strict=True)]

    @property
    def middles(self) -> Floats:
        """Return where each bar stands."""
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def axis(self) -> Axis:
        """Return the axis of dates or ages."""
        return Axis("", AxisScale.DATE) if self.log.dates else age_axis(self.log.clock)

    def holds(self) -> Bools:
        """Return for each failure whether it lies in a bin."""
        return (self._times >= self.edges[0]) & (self._times < self.edges[-1])

    def totals(self, per_failure: Floats) -> Floats:
        """Return each bin's sum over its failures."""
        return add_up_between(self.edges, self._times, per_failure)

    def bars(self, label: str, values: Floats, colour: ColourKey, part: Scope = EVERYTHING) -> Series:
        """Return a bar for each value that is not NaN. It leads to the rows of `part` in its bin."""
        periods = self.periods
        leads = [part.narrowed(period) for period in periods]
        names = [period_name(period, bool(self.log.dates)) for period in periods]
        return Series(label, self.middles, values, SeriesStyle.BARS, colour, drill_downs=leads, names=names)

    @property
    def _times(self) -> Floats:
        return self.log.failures.date if self.log.dates else self.log.failures.age


def course_plots(log: EventLog, recent: Scope, marked: tuple[str, Scope] | None = None) -> list[Plot]:
    """Return a plot of each measure. The recent period stands out, or else the named part that a claim is about."""
    bins = TimeBins.of(log)
    return [_course(bins, measure, recent, marked) for measure in measures_of(log)]


def _course(bins: TimeBins, measure: Figure, recent: Scope, marked: tuple[str, Scope] | None) -> Plot:
    values = per_failure(bins.log, measure)
    totals = bins.totals(values)
    if marked:
        name, part = marked
        part_totals = bins.totals(values * bins.log.failures_in(part))
        background = bins.bars("All", totals, Tone.QUIET)
        foreground = bins.bars(name, np.where(part_totals > 0, part_totals, np.nan), Tone.ALERT, part)
    else:
        is_recent = bins.edges[1:] > (-np.inf if recent.start is None else recent.start)
        background = bins.bars("", np.where(is_recent, np.nan, totals), Tone.QUIET)
        foreground = bins.bars("", np.where(is_recent, totals, np.nan), 0)
    layers = tuple(layer for layer in (background, foreground) if len(layer.x))
    title, y_axis = f"{measure.label} by {bins.noun}", Axis(axis_label(measure))
    return Plot(title, bins.axis, y_axis, layers, _course_note(bins), slot="course", choice=measure.label)


def _course_note(bins: TimeBins) -> str:
    log = bins.log
    if not np.isnan(log.failures.last_good).all():
        return "A failure that was found at an inspection stands at the age of that inspection."
    if outside := add_up_failures(log.failures.take(~bins.holds())).failures:
        return f"Not shown: {phrases.counted(outside, 'failure')} at the ends, where records may be incomplete."
    if not log.dates and np.ptp(log.windows.end) > _UNEQUAL_AGES * log.windows.end.max():
        return "Few reach the higher ages, so a lower bar there need not mean a lower rate."
    return ""
