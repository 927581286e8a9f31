"""Puts the other questions to a log on the summary's behalf."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from engine.analyses.catalog import QUESTIONS
from engine.analyses.dashboard.board import Dashboard
from engine.analyses.question import SummaryClosing, SummaryTest
from engine.analyses.summary import from_search
from engine.analyses.summary.from_models import tested_stories
from engine.analyses.summary.page import Page
from engine.analyses.summary.watch_list import make_watch_list, watch_table
from engine.detection.panel import make_panel
from engine.detection.searching import is_searchable, search
from engine.errors import InputError
from engine.log.assets.unassigned import Unassigned, treating_unassigned
from engine.log.event_log import EventLog
from engine.log.quality.applying import covered
from engine.options import declared
from engine.progress import Progress
from engine.report.report import Finding, Report

TESTS = {
    name: question.in_summary for name, question in QUESTIONS.items() if isinstance(question.in_summary, SummaryTest)
}
CLOSINGS = {
    name: question.in_summary for name, question in QUESTIONS.items() if isinstance(question.in_summary, SummaryClosing)
}


def tested_findings(log: EventLog, progress: Progress) -> list[Finding]:
    """The summary's claims and hints, without the rest of it."""
    if is_searchable(log):
        return from_search.searched_stories(panel := make_panel(log), search(panel, progress))
    page = Page(log, Dashboard(log))
    ask_the_models(covered(log), page, {}, replace(progress, on_partial=lambda report: None))
    return page.tested


def ask_the_models(seen: EventLog, page: Page, changed: Mapping[str, Any], progress: Progress) -> None:
    log, reports = page.log, ask(TESTS, page, changed, progress)
    named = treating_unassigned(seen, Unassigned.LEFT_OUT)
    watch = make_watch_list(named) if not log.is_life_data and len(named.assets) > 1 else None
    page.tested = tested_stories(log, seen, reports, watch, TESTS)
    page.tables = [watch_table(watch, named)] if watch and watch.tested.any() else []
    told = {link for finding in page.tested if finding.story for link in finding.story.links}
    told |= {name for name, test in TESTS.items() if test.is_plain_to_see and test.is_plain_to_see(log)}
    page.looked_at = [TESTS[name].looks_for for name in reports if name not in told]


def ask(
    parts: Mapping[str, SummaryTest | SummaryClosing], page: Page, changed: Mapping[str, Any], progress: Progress
) -> dict[str, Report]:
    """Each answer is published for its own tab. `changed` are the summary's options that are not at their default."""
    reports, names = {}, sorted(parts, key=lambda name: parts[name].order)
    for done, name in enumerate(names):
        question, step = QUESTIONS[name], progress.part(done / len(names), (done + 1) / len(names))
        if reason := question.needs.why_not(page.log) or parts[name].why_skip(page.log):
            page.skipped[question.question] = reason
            continue
        step.update(0, question.title)
        shared = {key: value for key, value in changed.items() if key in declared(question.options_class)}
        try:
            reports[name] = question.answer(page.log, shared, step)
        except InputError as error:
            page.skipped[question.question] = str(error)
        else:
            progress.publish(reports[name])
    return reports
