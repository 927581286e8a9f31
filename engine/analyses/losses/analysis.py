"""The options of the Losses page, and the function that makes its report."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.losses import findings, plots, tables
from engine.analyses.losses.fitting import Losses
from engine.errors import UnsuitableError
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.metrics.splits import by_mode, split_by, usual_splits
from engine.metrics.sums import main_measure, measures_of
from engine.options import Kind, option
from engine.progress import Progress
from engine.report.report import Report

_MEASURES = {"count": Figure.FAILURES, "downtime": Figure.DOWNTIME, "cost": Figure.COST}


@dataclass(frozen=True)
class Options:
    by: str = option(
        "", "Rank by", Kind.SPLIT, "The asset, the mode, their pair, the group or any field.", blank="Automatic"
    )
    measure: str | None = option(
        None, "Add up", Kind.CHOICE, "Automatic takes downtime or else cost, where most failures have it.",
        choices={"count": "Failures", "downtime": "Downtime", "cost": "Cost"}, blank="Automatic",
    )  # fmt: skip
    cost_per_hour: float | None = option(
        None, "An hour down costs", Kind.NUMBER, "Lost output for each hour of downtime. It is added to the cost.",
        above=0, blank="nothing",
    )  # fmt: skip


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    log = _priced(log.every_row, options.cost_per_hour)
    measure = (
        _MEASURES[options.measure] if options.measure else Figure.COST if options.cost_per_hour else main_measure(log)
    )
    if measure not in measures_of(log):
        raise UnsuitableError(f"The log has no {measure.label.lower()} to add up.")
    split = split_by(log, options.by) if options.by else next(iter(usual_splits(log)), by_mode(log))
    wide = _priced(log.in_scope(log.scope.at_any_time), options.cost_per_hour) if log.scope.has_period else log
    losses = Losses(log, wide, split, options.by or split.title, measure)
    progress.update(0.5, "Ranking")
    return Report(
        findings=list(findings.loss_findings(losses)),
        warnings=findings.warnings(losses, options.cost_per_hour),
        figures=tables.figures(losses),
        plots=plots.loss_plots(losses),
        tables=[tables.ranking_table(losses)],
    )


def _priced(log: EventLog, cost_per_hour: float | None) -> EventLog:
    if not cost_per_hour:
        return log
    if np.isnan(log.failures.downtime).all():
        raise UnsuitableError("A cost for each hour needs a log with downtime.")
    cost = np.nan_to_num(log.events.cost) + cost_per_hour * np.nan_to_num(log.events.downtime)
    return replace(log, events=replace(log.events, cost=np.where(cost != 0, cost, np.nan)))
