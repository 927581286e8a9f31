"""Data issues: what can be wrong with the way in which a dated log was kept (docs/coverage.md).

Days count from 1970.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from engine.arrays import Bools, Ints
from engine.log.periods import weekday

DaySpan = tuple[int, int]  # the first and the last day, both included
ALL_ISSUES = "all"  # overrules every issue


class IssueKind(StrEnum):
    """A kind of data issue. The values are typed on the command line, and saved in projects."""

    STRAY = "stray-dates"  # a few rows long before or after all others
    SLOW_START = "slow-start"  # the log came into use gradually
    LATE_ENTRY = "late-entry"  # the latest orders have not all been entered
    GAP = "gap"  # a shutdown, or missing rows
    DAYS_OFF = "days-off"  # weekdays with next to no rows
    BATCH = "batch"  # very many rows on one day
    SERVICE = "service"  # assets that came late or left early
    RENAMED_MODE = "renamed-mode"
    RENAMED_ASSET = "renamed-asset"
    NEW_WORK_TYPE = "new-work-type"  # work that was not logged at first
    REPEATS = "repeats"  # several rows for one job


ISSUE_LABELS = {
    IssueKind.STRAY: "stray dates",
    IssueKind.SLOW_START: "a slow start",
    IssueKind.LATE_ENTRY: "late entries",
    IssueKind.GAP: "a gap in the log",
    IssueKind.DAYS_OFF: "days off",
    IssueKind.BATCH: "a batch on one day",
    IssueKind.SERVICE: "assets that were not in service throughout",
    IssueKind.RENAMED_MODE: "a renamed mode",
    IssueKind.RENAMED_ASSET: "a renamed asset",
    IssueKind.NEW_WORK_TYPE: "a new work type",
    IssueKind.REPEATS: "repeat orders",
}
# The time of these issues is not covered: rates and tests leave it out.
UNCOVERED_KINDS = (IssueKind.STRAY, IssueKind.SLOW_START, IssueKind.LATE_ENTRY, IssueKind.GAP)


@dataclass(frozen=True)
class ServiceDates:
    """When an asset that came late, or left early, seems to have been in service."""

    asset: str
    first_day: int | None  # of its first failure; None if it did not come late
    last_day: int | None  # of its last failure or stop; None if it did not leave early


@dataclass(frozen=True)
class DataIssue:
    """One data issue, with the sentences that tell the user about it."""

    kind: IssueKind
    title: str  # what was seen, as a sentence without its full stop
    treatment: str  # what it may be, and how it is allowed for
    advice: str
    spans: tuple[DaySpan, ...] = ()  # the longest gap or the largest batch comes first
    names: tuple[str, ...] = ()  # of assets, modes or a work type; the old name before the new
    service_dates: tuple[ServiceDates, ...] = ()
    weekdays: tuple[int, ...] = ()  # the days off; 0 is Monday

    @property
    def key(self) -> str:
        """Return the text by which the user overrules this issue, such as 'gap:2024-08-05'. Projects save it."""
        if self.kind in (IssueKind.RENAMED_MODE, IssueKind.RENAMED_ASSET, IssueKind.NEW_WORK_TYPE):
            return f"{self.kind}:{self.names[0]}"
        if self.kind in (IssueKind.STRAY, IssueKind.GAP, IssueKind.BATCH) and len(self.spans) == 1:
            first_day, _ = self.spans[0]
            return f"{self.kind}:{np.datetime64(first_day, 'D')}"
        return self.kind.value

    def is_overruled_by(self, keys: tuple[str, ...]) -> bool:
        """Return whether the keys name this issue, its kind, or all issues."""
        return not {ALL_ISSUES, self.kind.value, self.key}.isdisjoint(keys)


@dataclass(frozen=True)
class Coverage:
    """The data issues of a dataset, which decide in what time its rates are valid.

    They are found on the whole dataset, so that narrowing to one machine does not turn its quiet times into gaps.
    """

    issues: tuple[DataIssue, ...] = ()  # those that are allowed for
    overruled: tuple[DataIssue, ...] = ()  # the user has said to take the log as it stands
    type_field: str = ""  # the field that holds the work type

    @property
    def assets_may_start_late(self) -> bool:
        """Return whether an asset with no given start may have come late. The user can overrule that."""
        return all(issue.kind is not IssueKind.SERVICE for issue in self.overruled)

    def issues_of(self, *kinds: IssueKind) -> list[DataIssue]:
        """Return the issues of these kinds that are allowed for."""
        return [issue for issue in self.issues if issue.kind in kinds]

    def spans(self, *kinds: IssueKind) -> list[DaySpan]:
        """Return the spans of the issues of these kinds, in the order of time. They may overlap."""
        return sorted(span for issue in self.issues_of(*kinds) for span in issue.spans)

    def is_in_issue(self, days: Ints, *kinds: IssueKind) -> Bools:
        """Return for each day whether it lies in an issue of these kinds."""
        spans = self.spans(*kinds)
        if not spans:
            return np.zeros(len(days), dtype=bool)
        first_days, last_days = np.array(spans).T
        latest_begun = np.searchsorted(first_days, days, side="right") - 1
        return (latest_begun >= 0) & (days <= np.maximum.accumulate(last_days)[latest_begun])

    def is_day_off(self, days: Ints) -> Bools:
        """Return for each day whether it is a weekday on which next to nothing is logged."""
        weekdays_off = [day for issue in self.issues_of(IssueKind.DAYS_OFF) for day in issue.weekdays]
        return np.isin(weekday(days), weekdays_off)
