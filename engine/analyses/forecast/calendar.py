"""The clock on which a dated log is fitted and forecast. It stops in the log's gaps, and runs fast in its high season.

On that clock the failure rate is steady even if the plant has shutdowns and seasons.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.detection.panel import Panel
from engine.detection.whole_plant import season_of
from engine.log.event_log import EventLog
from engine.log.quality.calendar_issues import LONGEST_SHUTDOWN
from engine.log.quality.issues import UNCOVERED_KINDS, IssueKind
from engine.models.plant.trends import Season
from engine.models.recurrence.histories import Histories

DAYS_PER_YEAR = 365


@dataclass(frozen=True, eq=False)
class PlantCalendar:
    """Converts between ages, which are days on the log's one calendar, and times on the clock."""

    now: float  # the age from which the forecast runs
    ages: Floats  # of each midnight up to now
    past: Floats  # the clock at each of those midnights
    future: Floats  # the time on the clock from now to each midnight of the coming year
    has_season: bool
    shutdown_days: int  # in the coming year

    def on_clock(self, histories: Histories) -> Histories:
        """Return the histories with their ages turned into times on the clock. Failures at time 0 are left out."""
        windows = histories.windows
        windows = replace(windows, start=self._clock_at(windows.start), end=self._clock_at(windows.end))
        time = self._clock_at(histories.time)
        return replace(histories, time=time, windows=windows).with_failures(time > 0)

    def time_ahead(self, days: Floats | float) -> Floats:
        """Return the time on the clock that passes in this many days from now. Every year is like the coming one."""
        years, remaining_days = np.divmod(days, DAYS_PER_YEAR)
        return years * self.future[-1] + np.interp(remaining_days, np.arange(DAYS_PER_YEAR + 1), self.future)

    def age_before(self, time_ago: float) -> float:
        """Return the age that lies this far back on the clock."""
        return float(np.interp(self.past[-1] - time_ago, self.past, self.ages))

    def _clock_at(self, ages: Floats) -> Floats:
        return np.interp(ages, self.ages, self.past)


def make_calendar(log: EventLog, panel: Panel | None) -> PlantCalendar | None:
    """Return the calendar of a dated log that has a season or uncovered time. For any other log, return None."""
    season = season_of(panel) if panel else None
    if not log.clock.dated or not (season or log.coverage.issues_of(*UNCOVERED_KINDS)):
        return None
    origin = int(log.clock.origin or 0)
    now = _present_day(log, origin) - origin
    past_days = origin + np.arange(now)
    coming_days = origin + now + np.arange(DAYS_PER_YEAR)
    is_shut = _was_shutdown(log, coming_days - DAYS_PER_YEAR)
    past = _clock_at_midnights(past_days, ~log.coverage.is_in_issue(past_days, *UNCOVERED_KINDS), season)
    if not past[-1]:
        return None
    return PlantCalendar(
        now=now,
        ages=np.arange(now + 1.0),
        past=past,
        future=_clock_at_midnights(coming_days, ~is_shut, season),
        has_season=season is not None,
        shutdown_days=int(is_shut.sum()),
    )


def _present_day(log: EventLog, origin: int) -> int:
    """Return the first day of the forecast: the day after the log, or the first of the stray dates at its end.

    Stray dates are no sign that the log went on. Days whose orders are still to be entered do belong to the past.
    """
    end = origin + int(np.ceil(log.every_row.windows.end.max()))
    stray_starts = [first for first, last in log.coverage.spans(IssueKind.STRAY) if origin < first < end <= last + 1]
    return min([end, *stray_starts])


def _was_shutdown(log: EventLog, days: Ints) -> Bools:
    """Return for each day whether it lies in a gap that is short enough to be a yearly shutdown."""
    is_shut = np.zeros(len(days), dtype=bool)
    for first, last in log.coverage.spans(IssueKind.GAP):
        if last - first < LONGEST_SHUTDOWN:
            is_shut |= (days >= first) & (days <= last)
    return is_shut


def _clock_at_midnights(days: Ints, is_running: Bools, season: Season | None) -> Floats:
    """Return the clock at the start of each day, and at the end of the last. It starts at 0."""
    pace = season.factor(days.astype(float) + 0.5) if season else 1.0
    return np.append(0.0, np.cumsum(np.where(is_running, pace, 0.0)))
