"""The pages of the monthly review, for a report that holds them all."""

from collections.abc import Mapping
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
