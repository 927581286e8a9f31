"""The ranking as a table, and the figures."""

import numpy as np

from engine.analyses.losses.fitting import Losses
from engine.log.figure import Figure
from engine.log.periods import period_name
from engine.metrics.sums import measures_of, per_failure
from engine.metrics.wording import axis_label
from engine.report.report import Column, Format, Table

_MOST_ROWS = 2000


def figures(losses: Losses) -> dict[str, float | str]:
    found: dict[str, float | str] = {"items": len(losses.order), "total": losses.totals.sum()}
    for top in losses.named[:1]:
        found |= {"top": losses.split.names[top], "top.total": losses.totals[top]}
        found["top.share"] = losses.totals[top] / losses.totals.sum()
    found["chronic_limit"] = losses.counts.sum() / len(losses.order)
    if losses.jack_knife:
        found["acute_limit"] = losses.jack_knife.acute_limit
        found["stop.median"], found["stop.p90"] = np.nanquantile(losses.stops, [0.5, 0.9])
    if losses.repeats:
        found |= {"repeats": losses.repeats.seen, "repeats.chance": losses.repeats.chance}
    return found


def ranking_table(losses: Losses) -> Table:
    split, log, order = losses.split, losses.log, losses.order[:_MOST_ROWS]

    def style(measure: Figure) -> Format:
        return Format.HOURS if measure is Figure.DOWNTIME else Format.COUNT

    columns: dict[Column, np.ndarray] = {
        Column(split.title[0].upper() + split.title[1:], Format.TEXT, split.noun): np.array(split.names, dtype=object),
        **{Column(axis_label(own), style(own)): split.totals(per_failure(log, own)) for own in measures_of(log)},
        Column(f"Share of {losses.measure.label.lower()}", Format.PERCENT): losses.totals / losses.totals.sum(),
    }
    note = f"The first {_MOST_ROWS:,} of {len(losses.order):,}. " * (len(losses.order) > _MOST_ROWS)
    if knife := losses.jack_knife:
        columns[Column("Mean downtime (h)", Format.HOURS)] = knife.mean_downtime
        columns[Column("Class", Format.TEXT)] = np.array(list(map(knife.kind, range(len(split.names)))), dtype=object)
    if moves := losses.moves:
        own = style(losses.measure)
        columns[Column(period_name(moves.now, short=True), own)] = moves.later
        columns[Column(period_name(moves.before, short=True), own)] = moves.earlier
        columns[Column("Move", own)] = moves.later - moves.earlier
        note += f"The last three columns are {losses.measure.label.lower()}, and a move may be chance."
    rows = zip(*(values[order] for values in columns.values()), strict=True)
    return Table(f"By {split.title}", list(columns), rows, note, leads=list(map(split.scope, order)), is_detail=False)
