"""Stories about the log itself: its data issues, and single rows that make up much of a total."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.analyses.stories.rows import with_rows
from engine.arrays import Ints
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.log.quality.issues import DataIssue, IssueKind
from engine.log.scope import EVERYTHING, Scope
from engine.metrics.sums import add_up_failures, per_failure
from engine.metrics.wording import sums_text
from engine.report.report import Finding
from engine.report.story import Story, StoryKind
from engine.text import phrases

_MOST_OUTSIZED_ROWS = 5
_ROWS_PER_OUTSIZED_ROW = 10  # if more than one row in so many is large, that is no exception
# A row is outsized if it has both so many times the median, and this share of the total.
_OUTSIZED_TIMES_MEDIAN = 30
_OUTSIZED_SHARE = 0.05
_NOTABLE_SHARE = 0.25  # of the total, in the outsized rows together; less does not spoil it


def issue_findings(log: EventLog) -> Iterator[Finding]:
    """Yield a finding for each data issue that touches the part of the log that is being looked at."""
    for issue in log.coverage.issues:
        scope = _affected_scope(log, issue)
        if scope is None:
            continue
        story = _issue_story(log, issue, scope)
        is_batch_of_other_rows = issue.kind is IssueKind.BATCH and len(issue.spans) <= 1 and not story.failures
        if not is_batch_of_other_rows:
            yield Finding.from_story(story)


def outsized_row_findings(log: EventLog) -> Iterator[Finding]:
    """Yield a finding for downtime, and one for cost, if a few rows hold much of it.

    A slip of the decimal point, or an order that was closed a year late, can be most of a total.
    """
    for measure in (Figure.DOWNTIME, Figure.COST):
        amounts = per_failure(log, measure)
        recorded = np.flatnonzero(amounts > 0)
        if len(recorded) < _ROWS_PER_OUTSIZED_ROW:
            continue
        total = add_up_failures(log.failures.take(recorded)).total(measure)
        median = float(np.median(amounts[recorded]))
        most_rows = min(_MOST_OUTSIZED_ROWS, len(recorded) // _ROWS_PER_OUTSIZED_ROW)
        largest = recorded[np.argsort(-amounts[recorded], kind="stable")[:most_rows]]
        outsized = largest[amounts[largest] >= max(_OUTSIZED_TIMES_MEDIAN * median, _OUTSIZED_SHARE * total)]
        share = add_up_failures(log.failures.take(outsized)).total(measure) / total
        if share >= _NOTABLE_SHARE:
            yield Finding.from_story(_outsized_rows_story(log, measure, outsized, share, median))


def _affected_scope(log: EventLog, issue: DataIssue) -> Scope | None:
    """Return the part of the log that an issue is about, or None if it lies outside this log's scope."""
    assert log.dates
    if issue.kind is IssueKind.RENAMED_MODE:
        modes = _those_present(issue.names, log.modes)
        return Scope.of(modes=modes) if modes else None
    if issue.kind in (IssueKind.SERVICE, IssueKind.RENAMED_ASSET):
        assets = _those_present(issue.names, log.assets)
        return Scope.of(assets) if assets else None
    if not issue.spans:
        return EVERYTHING
    for first_day, last_day in issue.spans:  # the weightiest comes first
        if last_day + 1 > log.dates.start.min() and first_day < log.dates.end.max():
            period = Scope(start=first_day, end=last_day)
            if issue.kind is IssueKind.NEW_WORK_TYPE:
                return period.with_field(log.coverage.type_field, issue.names)
            return period
    return None


def _those_present(names: tuple[str, ...], in_log: tuple[str, ...]) -> tuple[str, ...]:
    present = set(in_log)
    return tuple(name for name in names if name in present)


def _issue_story(log: EventLog, issue: DataIssue, scope: Scope) -> Story:
    """Return the story of an issue. It was found in the whole log, which a narrowed log has to say."""
    kind = StoryKind.REPEATS if issue.kind is IssueKind.REPEATS else StoryKind.DATA
    headline = issue.title
    if log.is_narrowed and issue.kind is not IssueKind.RENAMED_MODE:
        headline = f"In the whole log: {headline[0].lower()}{headline[1:]}"
    story = with_rows(Story(kind, headline, issue.treatment, issue.advice, issue_key=issue.key), log, scope)
    if issue.kind in (IssueKind.SLOW_START, IssueKind.LATE_ENTRY) and story.failures:
        return replace(story, detail=f"{story.detail} It holds {sums_text(log, scope)}")
    return story


def _outsized_rows_story(log: EventLog, measure: Figure, outsized: Ints, share: float, median: float) -> Story:
    """Return the story of the outsized failures, which are given largest first. It leads to the largest."""
    failures = log.failures
    largest = outsized[0]
    rows, those_rows = ("row", "that row") if len(outsized) == 1 else ("rows", "those rows")
    row_numbers = phrases.listing(failures.row[outsized])
    unit = " hours" if measure is Figure.DOWNTIME else ""
    detail = (
        f"The largest has {phrases.number(per_failure(log, measure)[largest])}{unit}, where a typical failure has "
        f"{phrases.number(median)}. Totals and rankings hold every row."
    )
    time = float(np.floor(failures.date[largest]) if log.dates else failures.age[largest])
    scope = Scope(assets=(log.assets[failures.asset[largest]],), start=time, end=time)
    if log.failures_in(scope).sum() > 1:
        detail += f" At that time its asset had {sums_text(log, scope)}"
    story = Story(
        kind=StoryKind.DATA,
        headline=f"{phrases.percent(share)} of all {measure.label.lower()} is in {rows} {row_numbers}",
        detail=detail,
        next_step=f"Check {those_rows} before you quote a total.",
    )
    return with_rows(story, log, scope)
