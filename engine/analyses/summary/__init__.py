"""What should I know about this log? A few tested stories, where the loss is, and the flaws of the log itself."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.catalog import QUESTIONS
from engine.analyses.stories.panel import make_panel
from engine.analyses.stories.searching import is_searchable, search
from engine.analyses.suitability import why_not
from engine.analyses.summary import facts, from_search
from engine.analyses.summary.factors import factor_stories
from engine.analyses.summary.from_models import tested_stories
from engine.analyses.summary.page import Page
from engine.analyses.summary.watch_list import make_watch_list, watch_table
from engine.analyses.tallies.dashboard import Dashboard
from engine.errors import InputError, without_flags
from engine.log.coverage.applying import covered
from engine.log.event_log import EventLog
from engine.log.unassigned import Unassigned, treating_unassigned
from engine.options import confidence_option, declared, seed_option
from engine.progress import Progress
from engine.report.report import Finding, Report

_OF_MODELS = {
    "trend": "an overall rise or fall",
    "change-points": "an abrupt change",
    "lemons": "an asset worse than the others",
    "profile": from_search.NO_LEADER,
    "burn-in": "early failures",
    "repair-effect": "an effect of preventive work",
}
_DESCRIPTIVE = ("life", "forecast", "overview")


@dataclass(frozen=True)
class Options:
    confidence: float = confidence_option()
    seed: int = seed_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    seen, log = log, log.every_row
    page = Page(log, Dashboard(log))
    progress.publish(page.at_first_sight())
    if is_searchable(log):
        found = search(panel := make_panel(log), progress.part(0, 0.4))
        page.tested, season = from_search.searched_stories(panel, found), facts.season(panel)
        page.is_worse = bool(found.plant and found.plant.rises and found.plant.evidence.significant)
        page.looked_at = from_search.looked_at(panel, found, bool(season))
        page.tables, page.skipped = from_search.recent_movers(panel), from_search.not_searched(panel, found)
    else:
        season = []
        _ask_the_models(seen, page, options, progress.part(0, 0.7))
    page.tested += factor_stories(seen, page.tested, progress.part(0.7, 0.7))
    page.facts = [*facts.losses(log, page.board.recent), *season, *facts.flaws(log), *facts.outsize_rows(log)]
    progress.publish(page.report())
    reports = _ask(list(_DESCRIPTIVE), page, options, progress.part(0.7, 1))
    page.closing = [replace(report.findings[0], link=name) for name, report in reports.items()]
    return page.report()


def tested_findings(log: EventLog, progress: Progress) -> list[Finding]:
    """The summary's claims and hints, without the rest of it."""
    if is_searchable(log):
        return from_search.searched_stories(panel := make_panel(log), search(panel, progress))
    page = Page(log, Dashboard(log))
    _ask_the_models(covered(log), page, Options(), replace(progress, on_partial=lambda report: None))
    return page.tested


def _ask_the_models(seen: EventLog, page: Page, options: Options, progress: Progress) -> None:
    log, reports = page.log, _ask(list(_OF_MODELS), page, options, progress)
    named = treating_unassigned(seen, Unassigned.LEFT_OUT)
    watch = make_watch_list(named) if not log.is_life_data and len(named.assets) > 1 else None
    page.tested = tested_stories(log, seen, reports, watch)
    page.tables = [watch_table(watch, named)] if watch and watch.tested.any() else []
    told = {link for finding in page.tested if finding.story for link in finding.story.links}
    told |= {"profile"} if from_search.has_plain_leader(log) else set()
    page.looked_at = [_OF_MODELS[name] for name in reports if name not in told]


def _ask(names: list[str], page: Page, options: Options, progress: Progress) -> dict[str, Report]:
    """Each answer is published for its own tab."""
    reports = {}
    changed = {key: value for key, value in vars(options).items() if value != getattr(Options, key)}
    for done, name in enumerate(names):
        question, step = QUESTIONS[name], progress.part(done / len(names), (done + 1) / len(names))
        if reason := _why_skip(name, page.log):
            page.skipped[question.question] = reason
            continue
        step.update(0, question.title)
        shared = {key: value for key, value in changed.items() if key in declared(question.options_class)}
        try:
            reports[name] = question.answer(page.log, shared, step)
        except InputError as error:
            page.skipped[question.question] = without_flags(error)
        else:
            progress.publish(reports[name])
    return reports


def _why_skip(name: str, log: EventLog) -> str:
    if reason := why_not(name, log):
        return reason
    if name == "life" and not log.is_life_data:
        return "These machines are repaired and go on. Choose this question to study the lives between failures."
    if name == "forecast" and log.clock.dated and np.ptp(log.failures.date) < 14:
        return "The failures span less than two weeks."
    if name == "repair-effect" and log.events.is_failure.all():
        return "The log has no preventive work to judge. Choose this question to test the repairs alone."
    return ""
