"""The options of the Summary page, and the function that makes its report."""

from dataclasses import dataclass, replace

from engine.analyses.dashboard.board import Dashboard
from engine.analyses.summary import facts, from_search
from engine.analyses.summary.asking import CLOSINGS, ask, ask_the_models
from engine.analyses.summary.factors import factor_stories
from engine.analyses.summary.page import Page
from engine.detection.panel import make_panel
from engine.detection.searching import is_searchable, search
from engine.log.event_log import EventLog
from engine.options import confidence_option, seed_option
from engine.progress import Progress
from engine.report.report import Report


@dataclass(frozen=True)
class Options:
    confidence: float = confidence_option()
    seed: int = seed_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    seen, log = log, log.every_row
    page = Page(log, Dashboard(log))
    progress.publish(page.at_first_sight())
    changed = {key: value for key, value in vars(options).items() if value != getattr(Options, key)}
    if is_searchable(log):
        found = search(panel := make_panel(log), progress.part(0, 0.4))
        page.tested, season = from_search.searched_stories(panel, found), facts.season(panel)
        page.is_worse = bool(found.plant and found.plant.rises and found.plant.evidence.significant)
        page.looked_at = from_search.looked_at(panel, found, bool(season))
        page.tables, page.skipped = from_search.recent_movers(panel), from_search.not_searched(panel, found)
    else:
        season = []
        ask_the_models(seen, page, changed, progress.part(0, 0.7))
    page.tested += factor_stories(seen, page.tested, progress.part(0.7, 0.7))
    page.facts = [*facts.losses(log, page.board.recent), *season, *facts.flaws(log), *facts.outsize_rows(log)]
    progress.publish(page.report())
    reports = ask(CLOSINGS, page, changed, progress.part(0.7, 1))
    page.closing = [replace(report.findings[0], link=name) for name, report in reports.items()]
    return page.report()
