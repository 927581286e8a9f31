"""Makes the report of the Warranty page."""

from engine.analyses.shared.cautions import warn_if_few
from engine.analyses.warranty.findings import warranty_findings, warranty_warnings
from engine.analyses.warranty.fitting import choose_rule, make_policy, require_working_rule
from engine.analyses.warranty.options import Options
from engine.analyses.warranty.plots import warranty_plots
from engine.analyses.warranty.tables import warranty_figures, warranty_tables
from engine.log.event_log import EventLog
from engine.progress import Progress
from engine.report.report import Report


def run(log: EventLog | None, options: Options, progress: Progress) -> Report:
    """Return the report on the best rule for replacing lemons, and on what it costs."""
    warnings: list[str] = []
    policy, lemon_fit = make_policy(log, options, warnings, progress)
    decision = choose_rule(policy, log)
    if lemon_fit:
        require_working_rule(decision, lemon_fit)
        warn_if_few(lemon_fit.histories.total_failures, warnings)
    return Report(
        findings=warranty_findings(decision, lemon_fit),
        warnings=[*warnings, *warranty_warnings(decision, lemon_fit, log)],
        figures=warranty_figures(decision),
        plots=warranty_plots(decision),
        tables=warranty_tables(decision),
    )
