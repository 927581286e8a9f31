"""Makes the report of the Overhaul page."""

from engine.analyses.overhaul.findings import overhaul_findings
from engine.analyses.overhaul.fitting import plan_overhauls
from engine.analyses.overhaul.options import Options
from engine.analyses.overhaul.plots import overhaul_plot
from engine.analyses.overhaul.tables import overhaul_figures, overhaul_tables
from engine.log.event_log import EventLog
from engine.progress import Progress
from engine.report.report import Report


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return the report on the best interval between overhauls, which may be never."""
    warnings: list[str] = []
    plan = plan_overhauls(log, options, warnings, progress)
    return Report(
        findings=overhaul_findings(plan),
        warnings=warnings,
        figures=overhaul_figures(plan),
        plots=[overhaul_plot(plan)],
        tables=overhaul_tables(plan),
    )
