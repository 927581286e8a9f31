"""The pages of the monthly review, for a report that holds them all."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from engine.analyses.catalog import QUESTIONS, REVIEW
from engine.errors import UnsuitableError
from engine.log.event_log import EventLog
from engine.progress import Progress
from engine.report.report import Report


def review_reports(
    log: EventLog, options: Mapping[str, Mapping[str, Any]], ready: Mapping[str, Report], progress: Progress
) -> list[Report]:
    """Those that suit the log. `ready` are not worked out again."""
    reports = []
    for done, name in enumerate(REVIEW):
        step = progress.part(done / len(REVIEW), (done + 1) / len(REVIEW))
        with suppress(UnsuitableError):
            reports.append(ready.get(name) or QUESTIONS[name].answer(log, options.get(name, {}), step))
    return reports


def for_the_meeting(reports: Sequence[Report]) -> list[Report]:
    """Four pages. A log without dates has no month and no actions, which leaves room for the questions asked."""
    review, asked = ([own for own in reports if (own.analysis in REVIEW) == side] for side in (True, False))
    return review if len(review) > 2 else [*review[:1], *asked[-2:], *review[1:]][:3]
