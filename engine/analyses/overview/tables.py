"""The tables and figures of the overview."""

import numpy as np

from engine.analyses.overview.cumulative import McfResults
from engine.analyses.overview.fitting import Breakdown, Overview
from engine.analyses.shared.estimates import interval_columns
from engine.log.clock import Clock, from_days
from engine.log.figure import Figure
from engine.log.scope import Noun
from engine.report.axes import time_axis
from engine.report.report import CellFormat, Table, TableColumn

Figures = dict[str, float | str]
_MOST_ROWS = 5000
_MOST_MCF_ROWS = 50


def overview_figures(overview: Overview, mcfs: McfResults) -> Figures:
    """Return the figures for the JSON, which docs/questions/overview.md lists."""
    figures = _observed_figures(overview)
    for key, (_, test) in overview.tests.items():
        figures[f"{key}.statistic"] = test.statistic
        figures[f"{key}.p"] = test.p
    figures["mcf.final"] = mcfs.overall.mcf.mean[-1]
    if mcfs.overall.interval:
        figures["mcf.final.se"] = mcfs.overall.mcf.se[-1]
    if difference := mcfs.difference:
        figures["difference"] = difference.mcf.mean[-1]
        figures["difference.se"] = difference.mcf.se[-1]
        figures["difference.p"] = difference.p
    return figures


def overview_tables(overview: Overview, mcfs: McfResults) -> list[Table]:
    """Return the figures in all, by mode and by asset, the trend tests, and the mean cumulative function."""
    tables = [_totals_table(overview)]
    tables += [_breakdown_table(overview, breakdown) for breakdown in overview.breakdowns]
    if overview.tests:
        tables.append(_trend_tests_table(overview))
    tables.append(_mcf_table(mcfs, overview.log.clock))
    return tables


def _observed_figures(overview: Overview) -> Figures:
    """Return the figures that rest on no model. The first and the last failure are dates, or else ages."""
    log = overview.log
    figures: Figures = {"assets": log.unit_count, "failures": log.failure_count, "modes": len(log.modes)}
    if np.isnan(log.failures.date).any():
        figures["first_failure"] = log.failures.age.min()
        figures["last_failure"] = log.failures.age.max()
    else:
        figures["first_failure"] = from_days(log.failures.date.min()).date().isoformat()
        figures["last_failure"] = from_days(log.failures.date.max()).date().isoformat()
    return figures | {figure.value: value for figure, value in overview.values.items() if figure is not Figure.FAILURES}


def _totals_table(overview: Overview) -> Table:
    """Return one row with those of the main figures that the log gives."""
    log = overview.log
    figures = _observed_figures(overview)
    columns = {
        "failures": TableColumn("Failures", CellFormat.COUNT),
        "assets": TableColumn("Units" if log.is_life_data else "Assets", CellFormat.COUNT),
        "mtbf": TableColumn(f"MTBF ({log.clock.unit})"),
        "downtime_hours": TableColumn("Downtime (h)"),
        "mttr_hours": TableColumn("MTTR (h)"),
        "availability": TableColumn("Availability", CellFormat.PERCENT),
        "line_availability": TableColumn("Line availability", CellFormat.PERCENT),
        "cost": TableColumn("Cost", CellFormat.MONEY),
    }
    known = [key for key in columns if key in figures]
    note = "MTBF is the time under observation, divided by the number of failures in that time."
    return Table("In all", [columns[key] for key in known], [[figures[key] for key in known]], note)


def _breakdown_table(overview: Overview, breakdown: Breakdown) -> Table:
    """Return a row for each mode or each asset, the one with the most failures first."""
    split, totals = breakdown.split, breakdown.totals
    columns: dict[TableColumn, np.ndarray] = {
        TableColumn(split.title.capitalize(), CellFormat.TEXT, split.noun): np.array(split.names, dtype=object),
        TableColumn("Failures", CellFormat.COUNT): totals.failures,
        TableColumn("Share", CellFormat.PERCENT): totals.failures / totals.failures.sum(),
        TableColumn(f"MTBF ({overview.log.clock.unit})"): totals.figure(Figure.MTBF),
    }
    if Figure.AVAILABILITY in overview.values and split.noun is Noun.ASSET:
        columns[TableColumn("Availability", CellFormat.PERCENT)] = totals.figure(Figure.AVAILABILITY)
    if Figure.DOWNTIME in overview.measures:
        columns |= {TableColumn("Downtime (h)"): totals.downtime, TableColumn("MTTR (h)"): totals.figure(Figure.MTTR)}
    if Figure.COST in overview.measures:
        columns[TableColumn("Cost", CellFormat.MONEY)] = totals.cost
    order = np.argsort(-totals.failures, kind="stable")[:_MOST_ROWS]
    note = f"The first {_MOST_ROWS:,} of {len(split.names):,}." if len(split.names) > _MOST_ROWS else ""
    rows = zip(*(values[order] for values in columns.values()), strict=True)
    return Table(f"By {split.title}", list(columns), rows, note)


def _trend_tests_table(overview: Overview) -> Table:
    columns = (
        TableColumn("Test", CellFormat.TEXT),
        TableColumn("Statistic"),
        TableColumn("p", CellFormat.P_VALUE),
        TableColumn("Leans to", CellFormat.TEXT),
    )
    rows = [
        (name, test.statistic, test.p, "worse" if test.worsening else "better")
        for name, test in overview.tests.values()
    ]
    note = (
        "The first two assume Poisson failures, and see false trends in bunched ones. "
        "For a verdict, ask 'Is it getting better or worse?'."
    )
    return Table("Classic trend tests", columns, rows, note)


def _mcf_table(mcfs: McfResults, clock: Clock) -> Table:
    """Return the overall mean cumulative function at an even choice of its times."""
    mcf = mcfs.overall.mcf
    columns = {TableColumn(mcfs.label): mcf.mean}
    if mcfs.overall.interval:
        columns[TableColumn("Standard error")] = mcf.se
        columns |= dict(zip(interval_columns(mcfs.confidence), mcfs.overall.interval, strict=True))
    chosen = np.unique(np.linspace(0, len(mcf.times) - 1, _MOST_MCF_ROWS).round().astype(int))
    times = [clock.cell(time) for time in mcf.times[chosen]]
    rows = zip(times, *(values[chosen] for values in columns.values()), strict=True)
    return Table("Mean cumulative function", [TableColumn(time_axis(clock).label), *columns], rows)
