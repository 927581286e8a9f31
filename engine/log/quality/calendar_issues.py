"""Data issues in when the failures were logged: stray dates, days off, gaps, batches, a slow start and late entries."""

from collections.abc import Callable

import numpy as np

from engine.arrays import Floats
from engine.log.clock import day_name, span_name
from engine.log.periods import weekday
from engine.log.quality.issues import DataIssue, DaySpan, IssueKind
from engine.models.plant.lulls import crowded_days, quiet_weekdays, silences, slow_start_length, thin_start_length
from engine.text import phrases

FEWEST_ROWS = 20  # a smaller log has no usual rate to compare with
LONGEST_SHUTDOWN = 31  # days; a gap up to this long is expected again a year later

_FEWEST_ROWS_FOR_RAMP = 2 * FEWEST_ROWS  # a gradual change is harder to see than a sudden one
_LONGEST_SLOW_START = 180  # days
_LONGEST_LATE_ENTRY = 60  # days
_DAYS_BESIDE_RAMP = 120  # at least so many give the rate with which a slow end is compared
_HALTED_SHARE = 0.5  # if more of the plant is down, the day says nothing about the logging
_MOST_GAPS = 40  # the longest are kept
_MOST_SEPARATE_ISSUES = 2  # more gaps, or more batches, are told as one issue
_WEEKDAYS = ("Mondays", "Tuesdays", "Wednesdays", "Thursdays", "Fridays", "Saturdays", "Sundays")
_LEFT_OUT = "Rates, tests and forecasts leave that time out."


def find_calendar_issues(
    rows_per_day: Floats,
    first_day: int,
    *,
    share_down: Floats,
    end_is_given: bool,
    is_allowed_for: Callable[[DataIssue], bool],
) -> list[DataIssue]:
    """Return the issues in the number of rows on each day.

    Each kind is sought in the days that the earlier issues leave, as far as those are allowed for. `share_down` is the
    share of the plant that is logged as down on each day. A silence that it explains is real, and so is one up to an
    end that the user gave.
    """
    if rows_per_day.sum() < FEWEST_ROWS:
        return []
    search = _CalendarSearch(rows_per_day, first_day, share_down, is_allowed_for)
    search.find_stray_start()
    if not end_is_given:
        search.find_stray_end()
    search.find_days_off()
    search.find_gaps()
    search.find_batches()
    search.find_slow_end(IssueKind.SLOW_START, _LONGEST_SLOW_START)
    if not end_is_given:
        search.find_slow_end(IssueKind.LATE_ENTRY, _LONGEST_LATE_ENTRY)
    return search.issues


class _CalendarSearch:
    """Collects issues, and keeps track of the days that are still to be searched. Its masks have an entry per day."""

    def __init__(
        self, rows_per_day: Floats, first_day: int, share_down: Floats, is_allowed_for: Callable[[DataIssue], bool]
    ) -> None:
        self.issues: list[DataIssue] = []
        self._is_allowed_for = is_allowed_for
        self._first_day = first_day
        self._days = first_day + np.arange(len(rows_per_day))
        self._rows_per_day = rows_per_day
        self._days_with_rows = self._days[rows_per_day > 0]
        self._is_halted = share_down > _HALTED_SHARE
        self._rows_at_full_plant = rows_per_day / (1 - np.minimum(share_down, _HALTED_SHARE))
        self._is_searched = np.ones(len(rows_per_day), dtype=bool)
        # find_days_off sets these two.
        self._days_between_strays = self._days
        self._working_share = 1.0  # of those days

    def find_stray_start(self) -> None:
        """Look for a long time with very few rows at the start."""
        length = thin_start_length(self._rows_per_day)
        span = (self._first_day, self._first_day + length - 1)
        if length and not self._is_mostly_halted(span):
            side = f"before {day_name(span[1] + 1)}"
            self._add(_stray_issue(span, self._rows_in(span), side, self._days_with_rows[0]))

    def find_stray_end(self) -> None:
        """Look for a long time with very few rows at the end."""
        length = thin_start_length(self._rows_per_day[self._is_searched][::-1])
        if not length:
            return
        span = (int(self._days[-length]), int(self._days[-1]))
        if not self._is_mostly_halted(span):
            side = f"after {day_name(span[0] - 1)}"
            self._add(_stray_issue(span, self._rows_in(span), side, self._days_with_rows[-1]))

    def find_days_off(self) -> None:
        """Look for weekdays with next to no rows. The searches that follow count in working days."""
        self._days_between_strays = self._days[self._is_searched]
        is_day_off = quiet_weekdays(self._rows_per_day[self._is_searched], weekday(self._days_between_strays))
        if is_day_off.any():
            issue = _days_off_issue(tuple(np.flatnonzero(is_day_off).tolist()))
            self.issues.append(issue)
            if self._is_allowed_for(issue):
                self._is_searched &= ~is_day_off[weekday(self._days)]
        self._working_share = self._is_searched.sum() / len(self._days_between_strays)

    def find_gaps(self) -> None:
        """Look for runs of working days without a row that are too long for chance."""
        days = self._days[self._is_searched]
        gaps = []
        for first, last in silences(self._rows_per_day[self._is_searched]):
            # A gap reaches over the days off beside it, up to any row on one of them.
            row_before = self._days_with_rows[self._days_with_rows < days[first]].max()
            row_after = self._days_with_rows[self._days_with_rows > days[last]].min()
            gap = (int(row_before) + 1, int(row_after) - 1)
            if not self._is_mostly_halted(gap):
                gaps.append(gap)
        gaps.sort(key=_days_in, reverse=True)
        for spans in _spans_per_issue(gaps[:_MOST_GAPS]):
            self._add(_gap_issue(spans, sum(map(self._rows_in, spans))))

    def find_batches(self) -> None:
        """Look for days with far more rows than even a busy day has."""
        days = self._days[self._is_searched][crowded_days(self._rows_per_day[self._is_searched])]
        if not len(days):
            return
        batches = sorted(((day, day) for day in days.tolist()), key=self._rows_in, reverse=True)
        usual_rows = float(np.median(self._rows_per_day[self._is_searched & (self._rows_per_day > 0)]))
        for spans in _spans_per_issue(batches):
            self._add(_batch_issue(spans, [self._rows_in(span) for span in spans], usual_rows))

    def find_slow_end(self, kind: IssueKind, longest_days: int) -> None:
        """Look for a rate that climbs from the start (a slow start), or tails off to the end (late entries)."""
        # Late entries are a slow start with time reversed.
        direction = 1 if kind is IssueKind.SLOW_START else -1
        is_used = self._is_searched & ~self._is_halted
        days = self._days[is_used][::direction]
        rows = self._rows_at_full_plant[is_used][::direction]
        if rows.sum() < _FEWEST_ROWS_FOR_RAMP:
            return
        length = slow_start_length(rows, longest_days, self._working_share)
        if not length:
            return
        outer_day = int(self._days_between_strays[::direction][0])
        inner_day = int(days[length - 1])
        length_beside = max(2 * length, round(_DAYS_BESIDE_RAMP * self._working_share))
        working_days_a_week = 7 * self._working_share
        weekly_rate = working_days_a_week * float(rows[:length].mean())
        weekly_rate_beside = working_days_a_week * float(rows[length : length + length_beside].mean())
        span = (min(outer_day, inner_day), max(outer_day, inner_day))
        self._add(_slow_end_issue(kind, span, weekly_rate, weekly_rate_beside))

    def _add(self, issue: DataIssue) -> None:
        """Note an issue. If it is allowed for, its days are not searched any further."""
        self.issues.append(issue)
        if self._is_allowed_for(issue):
            for span in issue.spans:
                self._is_searched[self._entries_of(span)] = False

    def _entries_of(self, span: DaySpan) -> slice:
        return slice(span[0] - self._first_day, span[1] - self._first_day + 1)

    def _rows_in(self, span: DaySpan) -> int:
        return round(self._rows_per_day[self._entries_of(span)].sum())

    def _is_mostly_halted(self, span: DaySpan) -> bool:
        return bool(self._is_halted[self._entries_of(span)].mean() > 1 / 2)


def _days_in(span: DaySpan) -> int:
    return span[1] - span[0] + 1


def _spans_per_issue(spans: list[DaySpan]) -> list[tuple[DaySpan, ...]]:
    """Return each span as a group of its own, or all as one group if they are too many to be told one by one."""
    if len(spans) <= _MOST_SEPARATE_ISSUES:
        return [(span,) for span in spans]
    return [tuple(spans)]


def _stray_issue(span: DaySpan, row_count: int, side: str, farthest_day: int) -> DataIssue:
    """Return the issue of stray dates. `side` is a text such as 'before 3 May 2024'."""
    if row_count:
        failures_are = phrases.counted(row_count, "failure is", "failures are")
        title = f"Only {failures_are} dated {side}, reaching to {day_name(farthest_day)}"
    else:
        title = f"No failure is dated in the {phrases.length_of_time(_days_in(span))} {side}"
    return DataIssue(
        IssueKind.STRAY,
        title,
        f"That looks like slips in the date, old orders, or a log or fleet that was hardly in use. {_LEFT_OUT}",
        "Check those dates, and whether the log was kept in that time.",
        spans=(span,),
    )


def _days_off_issue(weekdays: tuple[int, ...]) -> DataIssue:
    return DataIssue(
        IssueKind.DAYS_OFF,
        f"Next to nothing is logged on {phrases.listing(_WEEKDAYS[day] for day in weekdays)}",
        "Months are compared by their working days. MTBF stays in calendar time.",
        "No action is needed if the plant or its office is closed on those days.",
        weekdays=weekdays,
    )


def _gap_issue(spans: tuple[DaySpan, ...], row_count: int) -> DataIssue:
    """Return the issue of one gap or several, the longest first. They can hold a few rows on days off."""
    day_count = sum(map(_days_in, spans))
    subject = "Next to no failure" if row_count else "No failure"
    longest = span_name(*spans[0])
    if len(spans) == 1:
        title = f"{subject} is logged {longest} ({phrases.length_of_time(day_count)})"
    else:
        title = f"{subject} is logged in {len(spans)} stretches of {day_count:,} days in all, the longest {longest}"
    return DataIssue(
        IssueKind.GAP,
        title,
        f"That is too long for chance, and looks like a shutdown or missing rows. {_LEFT_OUT}",
        "If the plant ran in that time, look for the missing orders.",
        spans=spans,
    )


def _batch_issue(spans: tuple[DaySpan, ...], row_counts: list[int], usual_rows: float) -> DataIssue:
    """Return the issue of one batch or several, the largest first. Each span is one day."""
    largest_day = day_name(spans[0][0])
    if len(spans) == 1:
        title = f"{row_counts[0]:,} failures are dated {largest_day}"
    else:
        largest = f"{row_counts[0]:,} of them on {largest_day}"
        title = f"{sum(row_counts):,} failures fall on just {len(spans)} days, {largest}"
    return DataIssue(
        IssueKind.BATCH,
        f"{title}, where a day with failures usually has {phrases.number(usual_rows)}",
        "That looks like an inspection round, one common cause, or orders typed in at once. Tests do not count them "
        "one by one.",
        "Read those orders, and leave them out if they were planned work.",
        spans=spans,
    )


def _slow_end_issue(kind: IssueKind, span: DaySpan, weekly_rate: float, weekly_rate_beside: float) -> DataIssue:
    """Return the issue of a slow start, or of late entries."""
    rates = f"{phrases.roughly(weekly_rate)} failures a week, against {phrases.roughly(weekly_rate_beside)}"
    if kind is IssueKind.SLOW_START:
        title = f"The log starts slowly, until {day_name(span[1])}: {rates} after"
        cause = "a system that was just coming into use"
        advice = "Ask whether all failures were logged then."
    else:
        title = f"The log tails off from {day_name(span[0])}: {rates} before"
        cause = "orders that have not been entered yet"
        advice = "Export again once those orders are closed."
    return DataIssue(kind, title, f"That looks like {cause}. {_LEFT_OUT}", advice, spans=(span,))
