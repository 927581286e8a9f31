"""The options of the Summary page, and the function that makes its report."""

from dataclasses import dataclass, replace

from engine.analyses.dashboard.board import Dashboard
from engine.analyses.summary import from_search
from engine.analyses.summary.data_issues import issue_findings, outsized_row_findings
from engine.analyses.summary.factors import factor_findings
from engine.analyses.summary.largest_losses import largest_loss_findings
from engine.analyses.summary.other_questions import CLOSING_QUESTIONS, add_model_tests, ask_questions
from engine.analyses.summary.page import SummaryPage
from engine.detection.panel import make_panel
from engine.detection.searching import is_searchable, run_searches
from engine.log.event_log import EventLog
from engine.options import confidence_option, seed_option
from engine.progress import Progress
from engine.report.report import Finding, Report


@dataclass(frozen=True)
class Options:
    """What the user can set. The summary hands these on to the questions that it asks."""

    confidence: float = confidence_option()
    seed: int = seed_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return the summary. It is published twice on the way, so that the user has something to read early.

    A dated log with enough failures is searched month by month. Any other is left to the tests of the models.
    """
    covered_log = log
    log = covered_log.every_row
    page = SummaryPage(log, Dashboard(log))
    progress.publish(page.charts_and_tiles())

    # An option that is at its default is not handed on, so that each question keeps its own default.
    changed_options = {name: value for name, value in vars(options).items() if value != getattr(Options, name)}
    season: list[Finding] = []
    if is_searchable(log):
        panel = make_panel(log)
        result = run_searches(panel, progress.part(0, 0.4))
        page.tested = from_search.claim_findings(panel, result)
        season = from_search.season_findings(panel)
        page.is_plant_worse = bool(result.plant and result.plant.rises and result.plant.evidence.is_significant)
        page.not_found = from_search.searched_in_vain(panel, result, has_season=bool(season))
        page.tables = from_search.recent_mover_tables(panel)
        page.skipped = from_search.skipped_searches(panel, result)
    else:
        add_model_tests(page, covered_log, changed_options, progress.part(0, 0.7))
    page.tested += factor_findings(covered_log, page.tested, progress.part(0.7, 0.7))
    page.facts = [
        *largest_loss_findings(log, page.dashboard.recent),
        *season,
        *issue_findings(log),
        *outsized_row_findings(log),
    ]
    progress.publish(page.report())

    reports = ask_questions(page, CLOSING_QUESTIONS, changed_options, progress.part(0.7, 1))
    page.closing = [replace(report.findings[0], link=name) for name, report in reports.items()]
    return page.report()
