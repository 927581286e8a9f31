"""The ranking as a table, and the figures."""

import numpy as np

from engine.analyses.losses.fitting import Losses
from engine.log.figure import Figure
from engine.log.periods import period_name
from engine.metrics.sums import measures_of, per_failure
from engine.metrics.wording import axis_label
from engine.report.report import CellFormat, Table, TableColumn

_MOST_ROWS = 2000


def loss_figures(losses: Losses) -> dict[str, float | str]:
    """Return the figures for the JSON, which docs/questions/losses.md lists."""
    figures: dict[str, float | str] = {"items": len(losses.ranked), "total": losses.totals.sum()}
    if len(losses.ranked_named):
        leader = losses.ranked_named[0]
        figures["top"] = losses.split.names[leader]
        figures["top.total"] = losses.totals[leader]
        figures["top.share"] = losses.shares[leader]
    figures["chronic_limit"] = losses.chronic_limit
    if losses.jack_knife:
        figures["acute_limit"] = losses.jack_knife.acute_limit
        figures["stop.median"], figures["stop.p90"] = np.nanquantile(losses.stop_hours, [0.5, 0.9])
    if losses.repeats:
        figures["repeats"] = losses.repeats.observed
        figures["repeats.chance"] = losses.repeats.by_chance
    return figures


def ranking_table(losses: Losses) -> Table:
    """Return a row for each item that has failed, with its totals, its class, and its move since the period before."""
    split, log = losses.split, losses.log
    loss = losses.measure.label.lower()
    item_header = split.title[0].upper() + split.title[1:]
    columns: dict[TableColumn, np.ndarray] = {
        TableColumn(item_header, CellFormat.TEXT, split.noun): np.array(split.names, dtype=object)
    }
    for measure in measures_of(log):
        columns[TableColumn(axis_label(measure), _format_of(measure))] = split.totals(per_failure(log, measure))
    columns[TableColumn(f"Share of {loss}", CellFormat.PERCENT)] = losses.shares
    note = f"The first {_MOST_ROWS:,} of {len(losses.ranked):,}. " if len(losses.ranked) > _MOST_ROWS else ""
    if jack_knife := losses.jack_knife:
        columns[TableColumn("Mean downtime (h)", CellFormat.HOURS)] = jack_knife.mean_downtime
        columns[TableColumn("Class", CellFormat.TEXT)] = np.array(jack_knife.class_names(), dtype=object)
    if comparison := losses.comparison:
        loss_format = _format_of(losses.measure)
        columns[TableColumn(period_name(comparison.later_period, short=True), loss_format)] = comparison.later
        columns[TableColumn(period_name(comparison.earlier_period, short=True), loss_format)] = comparison.earlier
        columns[TableColumn("Move", loss_format)] = comparison.growth
        note += f"The last three columns are {loss}, and a move may be chance."

    items = losses.ranked[:_MOST_ROWS]
    rows = zip(*(values[items] for values in columns.values()), strict=True)
    leads = [split.scope(item) for item in items]
    return Table(f"By {split.title}", list(columns), rows, note, drill_downs=leads, is_detail=False)


def _format_of(measure: Figure) -> CellFormat:
    return CellFormat.HOURS if measure is Figure.DOWNTIME else CellFormat.COUNT
