"""The pages of the monthly review, for a report that holds them all."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from engine.analyses.catalog import QUESTIONS, REVIEW
from engine.errors import UnsuitableError
from engine.log.event_log import EventLog
from engine.progress import Progress
from engine.report.report import Report

_SHORT_REVIEW_PAGES = 3  # a review with fewer pages is filled up to so many
_MOST_OTHER_QUESTIONS = 2


def review_reports(
    log: EventLog, options: Mapping[str, Mapping[str, Any]], ready: Mapping[str, Report], progress: Progress
) -> list[Report]:
    """Return the report of each page of the review that suits the log.

    `options` and `ready` go by the question's name. A report that is ready is not worked out again.
    """
    reports = []
    for done, name in enumerate(REVIEW):
        step = progress.part(done / len(REVIEW), (done + 1) / len(REVIEW))
        with suppress(UnsuitableError):
            reports.append(ready.get(name) or QUESTIONS[name].answer(log, options.get(name, {}), step))
    return reports


def reports_for_meeting(reports: Sequence[Report]) -> list[Report]:
    """Return the few reports to print for the meeting, which are usually the pages of the review.

    A log without dates has no month and no actions. That leaves room for the last other questions that were asked.
    They follow the summary.
    """
    review = [report for report in reports if report.analysis in REVIEW]
    if len(review) >= _SHORT_REVIEW_PAGES:
        return review
    others = [report for report in reports if report.analysis not in REVIEW]
    return [*review[:1], *others[-_MOST_OTHER_QUESTIONS:], *review[1:]][:_SHORT_REVIEW_PAGES]
