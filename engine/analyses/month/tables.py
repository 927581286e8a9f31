"""The period's figures, by key and as tables."""

import numpy as np

from engine.analyses.dashboard.orders import orders_table
from engine.analyses.month.fitting import Review
from engine.log.figure import Figure
from engine.log.periods import period_key, period_name
from engine.metrics.totals import Metrics, Totals
from engine.metrics.wording import DEFINITIONS, OPERATING_MTBF, axis_label
from engine.report.report import CellFormat, Table, TableColumn

_MOST_STOPS = 5
_DIRECTIONS = {1: "up", -1: "down", 0: "none"}


def review_figures(review: Review) -> dict[str, float | str]:
    """Return the figures of the review. What the log does not say has no key."""
    metrics = review.metrics
    figures: dict[str, float | str] = {**_period_figures(metrics, review.totals)}
    for prefix, period in review.compared.items():
        earlier = _period_figures(metrics, metrics.in_period(period))
        figures |= {f"{prefix}.{key}": value for key, value in earlier.items()}
    figures["month"] = period_key(review.period)
    for measure, prefix in ((Figure.FAILURES, ""), (Figure.DOWNTIME, "downtime.")):
        if measure in metrics.figures:
            figures[f"{prefix}signal"] = review.signal(measure).value
        if chart := review.charts.get(measure):
            figures |= {f"{prefix}limit.lower": chart.lower[-1], f"{prefix}limit.upper": chart.upper[-1]}
    if review.drift:
        figures["drift"] = _DIRECTIONS[review.drift.direction]
    return figures | {f"{mode}.drift": _DIRECTIONS[drift.direction] for mode, drift in review.mode_drifts.items()}


def month_tables(review: Review) -> list[Table]:
    """Return the period's longest stops, the figures of the periods before, and their definitions."""
    log, figures = review.log, review.metrics.figures
    downtime = np.nan_to_num(log.failures.downtime) * log.failures_in(review.period)
    longest = np.argsort(-downtime, kind="stable")[: min(_MOST_STOPS, np.count_nonzero(downtime))]
    definitions = [(figure.label, DEFINITIONS[figure]) for figure in figures]
    if Figure.AVAILABILITY in figures:
        definitions.append(("MTBF on operating time", OPERATING_MTBF))
    return [
        *([orders_table("The longest stops", log, longest)] if len(longest) else []),
        _history(review),
        Table(
            "Definitions",
            [TableColumn("Figure", CellFormat.TEXT), TableColumn("Definition", CellFormat.TEXT)],
            definitions,
        ),
    ]


def _period_figures(metrics: Metrics, totals: Totals) -> dict[str, float]:
    """Return the known figures of the totals' last period, or none if the log does not cover it."""
    if not totals.logged_days[-1]:
        return {}
    figures = {figure.value: value for figure, value in metrics.values(totals).items()}
    figures["days"] = totals.logged_days[-1]
    if not np.isnan(totals.operating_mtbf[-1]):
        figures["mtbf_operating_hours"] = totals.operating_mtbf[-1]
    return figures


def _history(review: Review) -> Table:
    totals, periods = review.totals, review.bins.periods
    columns = {TableColumn("Days logged", CellFormat.COUNT): totals.logged_days}
    for figure in review.metrics.figures:
        columns[_column(figure, review.log.clock.unit)] = totals.figure(figure)
    if Figure.AVAILABILITY in review.metrics.figures:
        columns[TableColumn("MTBF on operating time (h)")] = totals.operating_mtbf
    rows = list(zip(map(period_name, periods), *columns.values(), strict=True))
    heading = TableColumn(review.noun.capitalize(), CellFormat.TEXT)
    return Table(f"{heading.label} by {review.noun}", [heading, *columns], rows[::-1], drill_downs=periods[::-1])


def _column(figure: Figure, time_unit: str) -> TableColumn:
    label = axis_label(figure) + {Figure.MTBF: f" ({time_unit})", Figure.MTTR: " (h)"}.get(figure, "")
    if figure.is_share:
        return TableColumn(label, CellFormat.PERCENT)
    return TableColumn(label, CellFormat.COUNT if figure in (Figure.FAILURES, Figure.COST) else CellFormat.NUMBER)
