"""The options of the Overview page, and the function that makes its report."""

from dataclasses import dataclass

from engine.analyses.common import require_failures
from engine.analyses.overview.cumulative import accumulate
from engine.analyses.overview.findings import cautions, overview_findings
from engine.analyses.overview.fitting import make_overview
from engine.analyses.overview.plots import overview_plots
from engine.analyses.overview.tables import overview_figures, overview_tables
from engine.log.event_log import EventLog
from engine.options import Kind, confidence_option, option
from engine.progress import Progress
from engine.report.report import Report


@dataclass(frozen=True)
class Options:
    measure: str = option(
        "count", "Accumulate", Kind.CHOICE, "What the mean cumulative function adds up.",
        choices={"count": "Failures", "cost": "Cost"},
    )  # fmt: skip
    groups: tuple[str, ...] = option(
        (), "Groups to compare", Kind.GROUPS, "Two groups of assets.", blank="the two largest"
    )
    confidence: float = confidence_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    require_failures(log.every_row.failure_count, 1, "An overview")
    progress.update(0, "Counting")
    overview = make_overview(log, progress)
    cumulative = accumulate(
        log, progress.part(0.2, 0.8),
        is_cost=options.measure == "cost", compared=options.groups, confidence=options.confidence,
    )  # fmt: skip
    return Report(
        findings=overview_findings(overview, cumulative),
        warnings=cautions(overview),
        figures=overview_figures(overview, cumulative),
        plots=overview_plots(overview, cumulative),
        tables=overview_tables(overview, cumulative),
    )
