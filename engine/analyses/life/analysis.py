"""Makes the report of the Life page."""

from engine.analyses.life.fitting.request import (
    model_request,
)
from engine.analyses.life.mixed_units import mixed_units_findings
from engine.analyses.life.no_failures import no_failures_report
from engine.analyses.life.options import Options
from engine.analyses.life.page.figures import life_figures
from engine.analyses.life.page.findings import life_findings
from engine.analyses.life.page.plots import life_plots
from engine.analyses.life.page.tables import life_tables
from engine.analyses.life.page.tiles import life_tiles
from engine.analyses.life.results import analyse_lives
from engine.analyses.shared.cautions import require_failures
from engine.log.event_log import EventLog
from engine.progress import Progress
from engine.report.report import Report


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return the report on the lives in a life table or a repair log."""
    request = model_request(options.distribution, options.populations, options.failure_free, options.shape)
    if log.is_life_data and not log.failure_count:
        return no_failures_report(log, request.assumed_shape, options.ages, options.horizon, options.confidence)
    require_failures(log.failure_count, 1, "A life distribution")
    warnings: list[str] = []
    results = analyse_lives(log, request, options, warnings, progress.part(0, 0.9))
    verdict, *other_findings = life_findings(results)
    return Report(
        findings=[verdict, *mixed_units_findings(log, progress.part(0.9, 1)), *other_findings],
        warnings=warnings,
        figures=life_figures(results),
        plots=life_plots(results, options.seed),
        tables=life_tables(results),
        tiles=life_tiles(results),
    )
