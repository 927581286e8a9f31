"""When do I replace a lemon? The warranty rule of Wang, Kvam and Lu."""

from engine.analyses.common import warn_if_few
from engine.analyses.warranty.decision import decide
from engine.analyses.warranty.findings import cautions, warranty_findings
from engine.analyses.warranty.inputs import Options, make_policy
from engine.analyses.warranty.views import warranty_figures, warranty_plots, warranty_tables
from engine.log.event_log import EventLog
from engine.progress import Progress
from engine.report.report import Report

__all__ = ["Options", "run"]


def run(log: EventLog | None, options: Options, progress: Progress) -> Report:
    warnings: list[str] = []
    policy, lemons = make_policy(log, options, warnings, progress)
    if lemons:
        warn_if_few(lemons.histories.total, warnings)
    decision = decide(policy, log)
    return Report(
        findings=warranty_findings(decision, lemons),
        warnings=[*warnings, *cautions(decision, lemons, log)],
        figures=warranty_figures(decision),
        plots=warranty_plots(decision),
        tables=warranty_tables(decision),
    )
