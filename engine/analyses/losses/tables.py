"""The ranking as a table, and the figures."""

import numpy as np

from engine.analyses.losses.fitting import Losses
from engine.log.figure import Figure
from engine.log.periods import period_name
from engine.metrics.sums import measures_of, per_failure
from engine.metrics.wording import axis_label
from engine.report.report import Column, Format, Table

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
        figures["repeats"] = losses.repeats.seen
        figures["repeats.chance"] = losses.repeats.chance
    return figures


def ranking_table(losses: Losses) -> Table:
    """Return a row for each item that has failed, with its totals, its class, and its move since the period before."""
    split, log = losses.split, losses.log
    loss = losses.measure.label.lower()
    item_header = split.title[0].upper() + split.title[1:]
    columns: dict[Column, np.ndarray] = {
        Column(item_header, Format.TEXT, split.noun): np.array(split.names, dtype=object)
    }
    for measure in measures_of(log):
        columns[Column(axis_label(measure), _format_of(measure))] = split.totals(per_failure(log, measure))
    columns[Column(f"Share of {loss}", Format.PERCENT)] = losses.shares
    note = f"The first {_MOST_ROWS:,} of {len(losses.ranked):,}. " if len(losses.ranked) > _MOST_ROWS else ""
    if jack_knife := losses.jack_knife:
        columns[Column("Mean downtime (h)", Format.HOURS)] = jack_knife.mean_downtime
        columns[Column("Class", Format.TEXT)] = np.array(jack_knife.class_names(), dtype=object)
    if comparison := losses.comparison:
        loss_format = _format_of(losses.measure)
        columns[Column(period_name(comparison.later_period, short=True), loss_format)] = comparison.later
        columns[Column(period_name(comparison.earlier_period, short=True), loss_format)] = comparison.earlier
        columns[Column("Move", loss_format)] = comparison.growth
        note += f"The last three columns are {loss}, and a move may be chance."

    items = losses.ranked[:_MOST_ROWS]
    rows = zip(*(values[items] for values in columns.values()), strict=True)
    leads = [split.scope(item) for item in items]
    return Table(f"By {split.title}", list(columns), rows, note, leads=leads, is_detail=False)


def _format_of(measure: Figure) -> Format:
    return Format.HOURS if measure is Figure.DOWNTIME else Format.COUNT
