"""The options of the Losses page, and the function that makes its report."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.losses.findings import loss_findings, loss_warnings
from engine.analyses.losses.fitting import Losses
from engine.analyses.losses.plots import loss_plots
from engine.analyses.losses.tables import loss_figures, ranking_table
from engine.errors import UnsuitableError
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.metrics.splits import Split, find_split, split_by_mode, usual_splits
from engine.metrics.sums import main_measure, measures_of
from engine.options import OptionKind, option
from engine.progress import Progress
from engine.report.report import Report

_MEASURES = {"count": Figure.FAILURES, "downtime": Figure.DOWNTIME, "cost": Figure.COST}


@dataclass(frozen=True)
class Options:
    """What the user can set on the Losses page."""

    by: str = option(
        "", "Rank by", OptionKind.SPLIT, "The asset, the mode, their pair, the group or any field.", blank="Automatic"
    )
    measure: str | None = option(
        None,
        "Add up",
        OptionKind.CHOICE,
        "Automatic takes downtime or else cost, where most failures have it.",
        choices={"count": "Failures", "downtime": "Downtime", "cost": "Cost"},
        blank="Automatic",
    )
    cost_per_hour: float | None = option(
        None,
        "An hour down costs",
        OptionKind.NUMBER,
        "Lost output for each hour of downtime. It is added to the cost.",
        above=0,
        blank="nothing",
    )


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return the ranking of the losses. It holds every row, and not only the covered part of the log."""
    log = _with_lost_output(log.every_row, options.cost_per_hour)
    measure = _chosen_measure(log, options)
    if measure not in measures_of(log):
        raise UnsuitableError(f"The log has no {measure.label.lower()} to add up.")
    split = _chosen_split(log, options)
    all_time_log = log
    if log.scope.has_period:
        all_time_log = _with_lost_output(log.in_scope(log.scope.at_any_time), options.cost_per_hour)
    losses = Losses(log, all_time_log, split, options.by or split.title, measure)
    progress.update(0.5, "Ranking")
    return Report(
        findings=loss_findings(losses),
        warnings=loss_warnings(losses, options.cost_per_hour),
        figures=loss_figures(losses),
        plots=loss_plots(losses),
        tables=[ranking_table(losses)],
    )


def _chosen_measure(log: EventLog, options: Options) -> Figure:
    if options.measure:
        return _MEASURES[options.measure]
    return Figure.COST if options.cost_per_hour else main_measure(log)


def _chosen_split(log: EventLog, options: Options) -> Split:
    if options.by:
        return find_split(log, options.by)
    splits = usual_splits(log)
    return splits[0] if splits else split_by_mode(log)


def _with_lost_output(log: EventLog, cost_per_hour: float | None) -> EventLog:
    """Return the log with the price of each event's downtime added to its cost."""
    if not cost_per_hour:
        return log
    if np.isnan(log.failures.downtime).all():
        raise UnsuitableError("A cost for each hour needs a log with downtime.")
    cost = np.nan_to_num(log.events.cost) + cost_per_hour * np.nan_to_num(log.events.downtime)
    return replace(log, events=replace(log.events, cost=np.where(cost != 0, cost, np.nan)))
