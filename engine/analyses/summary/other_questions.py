"""Puts the other questions to a log on the summary's behalf."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from engine.analyses.catalog import QUESTIONS
from engine.analyses.dashboard.board import Dashboard
from engine.analyses.question import SummaryClosing, SummaryTest
from engine.analyses.summary.from_models import model_findings
from engine.analyses.summary.from_search import claim_findings
from engine.analyses.summary.page import SummaryPage
from engine.analyses.summary.watch_list import make_watch_list, watch_table
from engine.detection.panel import make_panel
from engine.detection.searching import is_searchable, run_searches
from engine.errors import InputError
from engine.log.assets.unassigned import UnassignedTreatment, treat_unassigned
from engine.log.event_log import EventLog
from engine.log.quality.covered_log import covered_part
from engine.options import declared_options
from engine.progress import Progress
from engine.report.report import Finding, Report

# What the questions have declared about their part in the summary, by their names.
TEST_QUESTIONS = {
    name: question.in_summary for name, question in QUESTIONS.items() if isinstance(question.in_summary, SummaryTest)
}
CLOSING_QUESTIONS = {
    name: question.in_summary for name, question in QUESTIONS.items() if isinstance(question.in_summary, SummaryClosing)
}


def tested_findings(log: EventLog, progress: Progress) -> list[Finding]:
    """Return the summary's claims and hints, without working out the rest of it or publishing anything."""
    if is_searchable(log):
        panel = make_panel(log)
        return claim_findings(panel, run_searches(panel, progress))
    page = SummaryPage(log, Dashboard(log))
    add_model_tests(page, covered_part(log), {}, replace(progress, on_partial=lambda report: None))
    return page.tested


def add_model_tests(
    page: SummaryPage, covered_log: EventLog, changed_options: Mapping[str, Any], progress: Progress
) -> None:
    """Run the other questions' tests and the watch list. Put on the page what they found, and what they did not."""
    log = page.log
    reports = ask_questions(page, TEST_QUESTIONS, changed_options, progress)
    named_log = treat_unassigned(covered_log, UnassignedTreatment.LEFT_OUT)
    watch_list = None
    if not log.is_life_data and len(named_log.assets) > 1:
        watch_list = make_watch_list(named_log)
    page.tested = model_findings(log, covered_log, reports, watch_list, TEST_QUESTIONS)
    if watch_list and watch_list.is_tested.any():
        page.tables = [watch_table(watch_list, named_log)]

    with_story = {link for finding in page.tested if finding.story for link in finding.story.links}
    plain_to_see = {name for name, test in TEST_QUESTIONS.items() if test.is_plain_to_see and test.is_plain_to_see(log)}
    page.not_found = [TEST_QUESTIONS[name].looks_for for name in reports if name not in with_story | plain_to_see]


def ask_questions(
    page: SummaryPage,
    declarations: Mapping[str, SummaryTest | SummaryClosing],
    changed_options: Mapping[str, Any],
    progress: Progress,
) -> dict[str, Report]:
    """Return the report of each of these questions that suits the log. The page notes why any other was skipped.

    Each report is also published, for its own tab. `changed_options` are those of the summary that the user has set.
    """
    reports = {}
    names = sorted(declarations, key=lambda name: declarations[name].order)
    for done, name in enumerate(names):
        question = QUESTIONS[name]
        step = progress.part(done / len(names), (done + 1) / len(names))
        if reason := question.needs.why_not(page.log) or declarations[name].why_skip(page.log):
            page.skipped[question.question] = reason
            continue
        step.update(0, question.title)
        options = {
            key: value for key, value in changed_options.items() if key in declared_options(question.options_class)
        }
        try:
            reports[name] = question.answer(page.log, options, step)
        except InputError as error:
            page.skipped[question.question] = str(error)
        else:
            progress.publish(reports[name])
    return reports
