"""The options of the Overview page, and the function that makes its report."""

from dataclasses import dataclass

from engine.analyses.overview.cumulative import estimate_mcfs
from engine.analyses.overview.findings import overview_findings, overview_warnings
from engine.analyses.overview.fitting import make_overview
from engine.analyses.overview.plots import overview_plots
from engine.analyses.overview.tables import overview_figures, overview_tables
from engine.analyses.shared.cautions import require_failures
from engine.log.event_log import EventLog
from engine.options import OptionKind, confidence_option, option
from engine.progress import Progress
from engine.report.report import Report


@dataclass(frozen=True)
class Options:
    """What the user can set on the Overview page."""

    measure: str = option(
        "count",
        "Accumulate",
        OptionKind.CHOICE,
        "What the mean cumulative function adds up.",
        choices={"count": "Failures", "cost": "Cost"},
    )
    groups: tuple[str, ...] = option(
        (), "Groups to compare", OptionKind.GROUPS, "Two groups of assets.", blank="the two largest"
    )
    confidence: float = confidence_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return the overview. Its totals hold every row, and its rates and tests rest on the covered part of the log."""
    require_failures(log.every_row.failure_count, 1, "An overview")
    progress.update(0, "Counting")
    overview = make_overview(log, progress)
    mcfs = estimate_mcfs(
        log,
        progress.part(0.2, 0.8),
        is_cost=options.measure == "cost",
        compared_groups=options.groups,
        confidence=options.confidence,
    )
    return Report(
        findings=overview_findings(overview, mcfs),
        warnings=overview_warnings(overview),
        figures=overview_figures(overview, mcfs),
        plots=overview_plots(overview, mcfs),
        tables=overview_tables(overview, mcfs),
    )
