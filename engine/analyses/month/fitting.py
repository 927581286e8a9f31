"""The reviewed period with those before it, and the control charts that judge it."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from engine.analyses.dashboard.course import TimeBins
from engine.arrays import Floats, Ints
from engine.errors import InputError, UnsuitableError
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.log.periods import PeriodLength, last_whole_period_number, period_length_of, period_name, read_period
from engine.log.quality.issues import IssueKind
from engine.log.scope import Scope
from engine.metrics.periods import months_earlier, period_before, period_edges, whole_months, year_before
from engine.metrics.splits import split_by_mode
from engine.metrics.sums import is_enough
from engine.metrics.totals import Metrics, Totals
from engine.models.plant import control
from engine.modes.catch_all import are_real_modes

_MOST_EARLIER = 36  # periods that are shown
_USUAL_PERIODS = 12
_HALF_A_YEAR = 182  # days; short periods need that much history to set limits
_LEAST_LOGGED = 0.4  # the share of a period's days that the log must cover, for it to be judged or to set a limit
_MOST_WATCHED_MODES = 12
_FEWEST_OF_A_MODE = 12  # failures, for its share to be watched


class Signal(StrEnum):
    """Where a period lies against its control limits."""

    ABOVE = "above"
    BELOW = "below"
    NONE = "none"


@dataclass(frozen=True, eq=False)
class ControlChart:
    """One measure in the periods that set the limits and in the reviewed one, which comes last."""

    periods: Ints  # positions in the review
    values: Floats
    usual: Floats
    lower: Floats
    upper: Floats

    @property
    def signal(self) -> Signal:
        """Return where the reviewed period lies."""
        if self.values[-1] > self.upper[-1]:
            return Signal.ABOVE
        return Signal.BELOW if self.values[-1] < self.lower[-1] else Signal.NONE


@dataclass(frozen=True, eq=False)
class Review:
    """The arrays run over the earlier periods, and end with the reviewed one."""

    metrics: Metrics
    bins: TimeBins
    totals: Totals

    @property
    def log(self) -> EventLog:
        """Return the rows of all time."""
        return self.metrics.log

    @cached_property
    def period(self) -> Scope:
        """Return the reviewed period."""
        return Scope(start=int(self.bins.edges[-2]), end=int(self.bins.edges[-1]) - 1)

    @property
    def noun(self) -> str:
        """Return "week", "month" or "quarter", or "period" for other dates."""
        return self.bins.noun

    @property
    def name(self) -> str:
        """Return such as 'March 2024'."""
        return period_name(self.period)

    @property
    def days(self) -> int:
        """Return the length of the reviewed period."""
        return int(self.bins.edges[-1] - self.bins.edges[-2])

    @property
    def compared(self) -> dict[str, Scope]:
        """Return the period before and the one a year before, under the prefixes of their figures."""
        return {"previous": period_before(self.period), "year_before": year_before(self.period)}

    @property
    def is_part(self) -> bool:
        """Return whether the log covers only a part of the reviewed period."""
        return bool(self.totals.logged_days[-1] < self.days)

    @cached_property
    def exposure(self) -> Floats:
        """Return the exposure less the days off, so that a month with five weekends is not taken for a good one."""
        edges = self.bins.edges.astype(int)
        is_open = ~self.log.coverage.is_day_off(np.arange(edges[0], edges[-1]))
        return self.totals.exposure * np.add.reduceat(is_open * 1.0, edges[:-1] - edges[0]) / np.diff(edges)

    @cached_property
    def judged(self) -> Ints:
        """Return the periods of which the log covers enough."""
        is_logged = self.totals.logged_days >= _LEAST_LOGGED * np.diff(self.bins.edges)
        return np.flatnonzero(is_logged & (self.exposure > 0))

    @property
    def earlier(self) -> Ints:
        """Return the judged periods before the reviewed one."""
        return self.judged[self.judged < len(self.exposure) - 1]

    @property
    def usual(self) -> Ints:
        """Return the periods that say what is usual."""
        return self.earlier[-_USUAL_PERIODS:]

    @property
    def can_be_judged(self) -> bool:
        """Return whether the log covers enough of the reviewed period."""
        return len(self.judged) > len(self.earlier)

    @cached_property
    def charts(self) -> dict[Figure, ControlChart]:
        """Return the control charts of failures and of downtime, where there are enough periods for them."""
        charts = {Figure.FAILURES: self._failure_chart(), Figure.DOWNTIME: self._downtime_chart()}
        return {measure: chart for measure, chart in charts.items() if chart}

    def signal(self, measure: Figure) -> Signal:
        """Return whether the measure was unusual. Without a chart, it was not."""
        return self.charts[measure].signal if measure in self.charts else Signal.NONE

    @property
    def leading_measure(self) -> Figure:
        """Return the measure that the page leads with: downtime if only that is unusually high, else failures."""
        if self.signal(Figure.FAILURES) is not Signal.ABOVE and self.signal(Figure.DOWNTIME) is Signal.ABOVE:
            return Figure.DOWNTIME
        return Figure.FAILURES

    @cached_property
    def drift(self) -> control.Drift | None:
        """Return the CUSUM of the failures over the judged periods, if there are enough of them."""
        if not self.can_be_judged or len(self.judged) < control.FEWEST_PERIODS_FOR_DRIFT:
            return None
        return control.cusum(self.totals.covered_failures[self.judged], self.exposure[self.judged])

    @cached_property
    def mode_counts(self) -> dict[str, Floats]:
        """Return the failures of the commonest modes in the judged periods."""
        log, split = self.log, split_by_mode(self.log)
        if len(log.modes) < 2:
            return {}
        renamed = {name for flaw in log.coverage.issues_of(IssueKind.RENAMED_MODE) for name in flaw.names}
        totals = split.totals(self._outside_batches * self.bins.holds()) * are_real_modes(log.modes)
        return {
            log.modes[mode]: self.bins.totals(self._outside_batches * (split.codes == mode))[self.judged]
            for mode in np.argsort(-totals, kind="stable")[:_MOST_WATCHED_MODES]
            if totals[mode] >= _FEWEST_OF_A_MODE and log.modes[mode] not in renamed
        }

    @cached_property
    def all_counts(self) -> Floats:
        """Return the failures of all modes in the judged periods, of which `mode_counts` are shares."""
        return self.bins.totals(self._outside_batches)[self.judged]

    @cached_property
    def mode_drifts(self) -> dict[str, control.Drift]:
        """Return the CUSUM of each common mode's share."""
        watched = self.mode_counts if self.drift else {}
        return {
            mode: control.cusum(counts, self.all_counts, is_share=True, series_count=len(watched))
            for mode, counts in watched.items()
        }

    @cached_property
    def _outside_batches(self) -> Floats:
        """Return by row its failures, or 0 if it is part of a batch."""
        failures = self.log.failures
        return failures.count * ~self.log.coverage.is_in_issue(
            np.floor(failures.date).astype(np.int64), IssueKind.BATCH
        )

    def _charted(self, candidates: Ints) -> Ints | None:
        """Return the latest of these periods with the reviewed one, or None if it lacks or they are too few."""
        # The level of several years ago says little of today's.
        periods = candidates[-max(_USUAL_PERIODS, _HALF_A_YEAR // self.days) - 1 :]
        has_reviewed = len(periods) > 0 and periods[-1] == len(self.exposure) - 1
        return periods if has_reviewed and len(periods) > control.FEWEST_EARLIER_PERIODS else None

    def _failure_chart(self) -> ControlChart | None:
        if (periods := self._charted(self.judged)) is None:
            return None
        counts, exposure = self.totals.covered_failures[periods], self.exposure[periods]
        if not counts[:-1].any():
            return None
        limits = control.laney_limits(counts[:-1], exposure[:-1])
        return ControlChart(periods, counts, limits.rate * exposure, *limits.of(exposure))

    def _downtime_chart(self) -> ControlChart | None:
        is_recorded = is_enough(self.totals.with_downtime, self.totals.failures)
        if (periods := self._charted(self.judged[is_recorded[self.judged]])) is None:
            return None
        hours, exposure = (self.totals.downtime + self.totals.carried_over)[periods], self.exposure[periods]
        if np.count_nonzero(hours[:-1]) < control.FEWEST_EARLIER_PERIODS:
            return None
        return ControlChart(periods, hours, *control.amount_limits(hours[:-1], exposure[:-1], exposure))


def make_review(metrics: Metrics, chosen: EventLog, length: PeriodLength, named: str) -> Review:
    """Return the review of the named period, or of the dates that the log is narrowed to, or of the last whole one."""
    if named:
        period = read_period(named)
    elif chosen.scope.start is not None and chosen.scope.end is not None:
        period = Scope(start=chosen.scope.start, end=chosen.scope.end)
    else:
        period = _last_logged(metrics, length, chosen)
    log, name = metrics.log, period_name(period)
    first, after = period_edges(period)
    if after <= log.span[0] or first > log.span[1]:
        if log.failures_in(period).any():
            raise UnsuitableError(
                f"The log is too thin in {name} to be believed. If that is real, overrule it in the data checks."
            )
        raise InputError(f"{name} lies outside the log, which covers {period_name(Scope(None, None, *log.span))}.")
    edges, months = [first, after], whole_months(period)
    while edges[0] > log.span[0] and len(edges) < _MOST_EARLIER + 2:
        edges.insert(0, months_earlier(edges[0], months) if months else edges[0] - (after - first))
    if len(edges) > 2 and not period_length_of(period) and edges[0] < log.span[0]:
        del edges[0]  # its bar would stand before the log begins
    totals = metrics.by_period(np.array(edges))
    if not totals.logged_days[-1]:
        raise UnsuitableError(
            f"The log has a gap in {name}, so there are no figures for it. If that gap is real, overrule it in the "
            "data checks."
        )
    return Review(
        metrics, TimeBins(log, np.array(edges, dtype=float), str(period_length_of(period) or "period")), totals
    )


def _last_logged(metrics: Metrics, length: PeriodLength, chosen: EventLog) -> Scope:
    """Return the last whole period, or if that lies mostly in a gap, the last one before the gap."""
    last = last_whole_period_number(length, *chosen.span)
    edges = length.starts(np.arange(max(length.number(chosen.span[0]), last - _MOST_EARLIER), last + 2))
    is_logged = metrics.by_period(edges).logged_days >= _LEAST_LOGGED * np.diff(edges)
    return length.period(last - int(is_logged[::-1].argmax()))
