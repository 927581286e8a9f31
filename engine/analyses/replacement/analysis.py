"""Makes the report of the Replacement page."""

from engine.analyses.life.mixed_units import mixed_units_findings
from engine.analyses.replacement.decision import decide_interval, replacement_costs
from engine.analyses.replacement.figures import replacement_figures, replacement_tiles
from engine.analyses.replacement.findings import replacement_findings
from engine.analyses.replacement.options import Options
from engine.analyses.replacement.part import part_in_question
from engine.analyses.replacement.plots import replacement_plots
from engine.analyses.replacement.tables import replacement_tables
from engine.log.event_log import EventLog
from engine.progress import Progress
from engine.report.report import Report


def run(log: EventLog | None, options: Options, progress: Progress) -> Report:
    """Return the report on when to change the part. With a typed Weibull shape and scale, it needs no log."""
    warnings: list[str] = []
    part = part_in_question(log, options, warnings, progress.part(0, 0.5))
    costs = replacement_costs(part, options, warnings)
    decision = decide_interval(part, costs, options, warnings, progress.part(0.5, 0.9))
    verdict, *other_findings = replacement_findings(decision)
    mixed_units = mixed_units_findings(log, progress.part(0.9, 1), part.name) if log and part.model else []
    return Report(
        findings=[verdict, *mixed_units, *other_findings],
        warnings=warnings,
        figures=replacement_figures(decision),
        plots=replacement_plots(decision),
        tables=replacement_tables(decision),
        tiles=replacement_tiles(decision),
    )
