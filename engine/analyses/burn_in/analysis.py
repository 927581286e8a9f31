"""Makes the report of the Burn-in page."""

from engine.analyses.burn_in import findings, plots, tables
from engine.analyses.burn_in.fitting import fit_early_life
from engine.analyses.burn_in.model import BurnInPlan, typed_model
from engine.analyses.burn_in.options import Options
from engine.analyses.shared.estimates import NOT_DETERMINED
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.progress import Progress
from engine.report.report import Report
from engine.report.tile import Tile


def run(log: EventLog | None, options: Options, progress: Progress) -> Report:
    """Return the report on weak parts and the burn-in time. Typed parameters take the place of the log."""
    clock = log.clock if log else Clock()
    if log is None or options.lambda_0 or options.lambda_1 or options.weak_share:
        return _typed_report(options, clock)
    return _fitted_report(log, options, progress)


def _typed_report(options: Options, clock: Clock) -> Report:
    model = typed_model(options.lambda_0, options.lambda_1, options.weak_share, options.sockets, options.confidence)
    plan = BurnInPlan(model, clock, options.screen, options.target_rate)
    return Report(
        findings=findings.plan_findings(plan),
        warnings=[],
        figures=tables.plan_figures(plan),
        plots=plots.typed_plots(plan),
        tables=tables.plan_tables(plan),
        tiles=[],
    )


def _fitted_report(log: EventLog, options: Options, progress: Progress) -> Report:
    warnings: list[str] = []
    fit = fit_early_life(log, options, warnings, progress)
    plan = BurnInPlan(fit.model, log.clock, options.screen, options.target_rate) if fit.model else None
    figures = tables.fit_figures(fit)
    if plan:
        figures |= tables.plan_figures(plan)
    elif fit.undetermined_model:
        # Such a model gives no advice. It only fills the figures, where `determined` marks it.
        undetermined_plan = BurnInPlan(fit.undetermined_model, log.clock, options.screen, options.target_rate)
        figures |= tables.plan_figures(undetermined_plan)
    plan_tables = tables.plan_tables(plan) if plan else []
    return Report(
        findings=findings.fitted_findings(fit, plan),
        warnings=[*warnings, *findings.burn_in_warnings(fit)],
        figures=figures,
        plots=plots.fitted_plots(fit, plan, log.clock),
        tables=[*plan_tables, tables.comparison_table(fit)],
        tiles=[Tile("Burn-in", NOT_DETERMINED)] if fit.why_no_model else [],
    )
