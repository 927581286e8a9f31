"""The tables and figures of the overview."""

import numpy as np

from engine.analyses.common import bound_columns
from engine.analyses.overview.cumulative import Cumulative
from engine.analyses.overview.fitting import Breakdown, Overview
from engine.log.clock import Clock, from_days
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.log.scope import Noun
from engine.report.axes import time_axis
from engine.report.report import Column, Format, Table

Figures = dict[str, float | str]
_MOST_ROWS = 5000
_CURVE_ROWS = 50


def overview_figures(overview: Overview, cumulative: Cumulative) -> Figures:
    figures, overall = _counted_figures(overview), cumulative.overall
    for key, (_, test) in overview.tests.items():
        figures |= {f"{key}.statistic": test.statistic, f"{key}.p": test.p}
    figures["mcf.final"] = overall.function.mean[-1]
    if overall.bounds:
        figures["mcf.final.se"] = overall.function.se[-1]
    if gap := cumulative.difference:
        figures |= {"difference": gap.function.mean[-1], "difference.se": gap.function.se[-1], "difference.p": gap.p}
    return figures


def overview_tables(overview: Overview, cumulative: Cumulative) -> list[Table]:
    log = overview.log
    return [
        _in_all(_counted_figures(overview), log),
        *(_breakdown_table(overview, breakdown) for breakdown in overview.breakdowns),
        *([_trend_tests(overview)] if overview.tests else []),
        _curve_table(cumulative, log.clock),
    ]


def _counted_figures(overview: Overview) -> Figures:
    log, failures = overview.log, overview.log.failures
    figures: Figures = {"assets": log.unit_count, "failures": log.failure_count, "modes": len(log.modes)}
    for key, pick in (("first_failure", np.min), ("last_failure", np.max)):
        dated = not np.isnan(failures.date).any()
        figures[key] = from_days(pick(failures.date)).date().isoformat() if dated else pick(failures.age)
    return figures | {figure.value: value for figure, value in overview.values.items() if figure is not Figure.FAILURES}


def _in_all(figures: Figures, log: EventLog) -> Table:
    columns = {
        "failures": Column("Failures", Format.COUNT),
        "assets": Column("Units" if log.is_life_data else "Assets", Format.COUNT),
        "mtbf": Column(f"MTBF ({log.clock.unit})"),
        "downtime_hours": Column("Downtime (h)"),
        "mttr_hours": Column("MTTR (h)"),
        "availability": Column("Availability", Format.PERCENT),
        "line_availability": Column("Line availability", Format.PERCENT),
        "cost": Column("Cost", Format.MONEY),
    }
    known = [key for key in columns if key in figures]
    note = "MTBF is the time under observation, divided by the number of failures in that time."
    return Table("In all", [columns[key] for key in known], [[figures[key] for key in known]], note)


def _breakdown_table(overview: Overview, breakdown: Breakdown) -> Table:
    split, totals = breakdown.split, breakdown.totals
    columns: dict[Column, np.ndarray] = {
        Column(split.title.capitalize(), Format.TEXT, split.noun): np.array(split.names, dtype=object),
        Column("Failures", Format.COUNT): totals.failures,
        Column("Share", Format.PERCENT): totals.failures / totals.failures.sum(),
        Column(f"MTBF ({overview.log.clock.unit})"): totals.figure(Figure.MTBF),
    }
    if Figure.AVAILABILITY in overview.values and split.noun is Noun.ASSET:
        columns[Column("Availability", Format.PERCENT)] = totals.figure(Figure.AVAILABILITY)
    if Figure.DOWNTIME in overview.measures:
        columns |= {Column("Downtime (h)"): totals.downtime, Column("MTTR (h)"): totals.figure(Figure.MTTR)}
    if Figure.COST in overview.measures:
        columns[Column("Cost", Format.MONEY)] = totals.cost
    order = np.argsort(-totals.failures, kind="stable")[:_MOST_ROWS]
    note = f"The first {_MOST_ROWS:,} of {len(split.names):,}." if len(split.names) > _MOST_ROWS else ""
    rows = zip(*(values[order] for values in columns.values()), strict=True)
    return Table(f"By {split.title}", list(columns), rows, note)


def _trend_tests(overview: Overview) -> Table:
    rows = [
        (name, own.statistic, own.p, "worse" if own.worsening else "better") for name, own in overview.tests.values()
    ]
    text = Format.TEXT
    columns = (Column("Test", text), Column("Statistic"), Column("p", Format.P_VALUE), Column("Leans to", text))
    note = "The first two assume Poisson failures, and see false trends in bunched ones."
    return Table("Classic trend tests", columns, rows, f"{note} For a verdict, ask 'Is it getting better or worse?'.")


def _curve_table(cumulative: Cumulative, clock: Clock) -> Table:
    function, bounds = cumulative.overall.function, cumulative.overall.bounds
    columns = {Column(cumulative.label): function.mean}
    if bounds:
        columns[Column("Standard error")] = function.se
        columns |= dict(zip(bound_columns(cumulative.confidence), bounds, strict=True))
    shown = np.unique(np.linspace(0, len(function.times) - 1, _CURVE_ROWS).round().astype(int))
    rows = zip(map(clock.cell, function.times[shown]), *(values[shown] for values in columns.values()), strict=True)
    return Table("Mean cumulative function", [Column(time_axis(clock).label), *columns], rows)
