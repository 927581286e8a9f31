"""The month's figures, by key and as tables."""

import numpy as np

from engine.analyses.month.fitting import Review
from engine.analyses.month.tiles import OPERATING_MTBF
from engine.analyses.tallies.measures import DEFINITIONS, axis_label
from engine.analyses.tallies.orders import orders_table
from engine.log.periods import period_key, period_name
from engine.log.plan import Figure
from engine.report.report import Column, Format, Table

_LONGEST = 5
_DIRECTIONS = {1: "up", -1: "down", 0: "none"}


def figures(review: Review) -> dict[str, float | str]:
    """What the log does not say has no key."""
    sums = review.beside
    values = {figure.value: sums.figure(figure) for figure in review.ledger.figures} | {"days": sums.days}
    if Figure.AVAILABILITY in review.ledger.figures:
        values["mtbf_operating_hours"] = sums.operating_mtbf
    found: dict[str, float | str] = {
        prefix + key: own[index]
        for index, prefix in enumerate(("", "previous.", "year_before."))
        for key, own in values.items()
        if sums.days[index] and not np.isnan(own[index])
    }
    found |= {"month": period_key(review.length, review.number), "signal": review.signal}
    if review.limits and review.can_be_judged:
        (found["limit.lower"],), (found["limit.upper"],) = review.limits.of(review.exposure[-1:])
    if review.drift:
        found["drift"] = _DIRECTIONS[review.drift.direction]
    return found | {f"{mode}.drift": _DIRECTIONS[own.direction] for mode, own in review.mode_drifts.items()}


def month_tables(review: Review) -> list[Table]:
    log, known = review.log, review.ledger.figures
    downtime = np.nan_to_num(log.failures.downtime) * log.failures_in(review.period())
    longest = np.argsort(-downtime, kind="stable")[: min(_LONGEST, np.count_nonzero(downtime))]
    definitions = [(figure.label, DEFINITIONS[figure]) for figure in known]
    definitions += [("MTBF on operating time", OPERATING_MTBF)] * (Figure.AVAILABILITY in known)
    return [
        *([orders_table("The longest stops", log, longest)] if len(longest) else []),
        _history(review),
        Table("Definitions", [Column("Figure", Format.TEXT), Column("Definition", Format.TEXT)], definitions),
    ]


def _history(review: Review) -> Table:
    sums, periods = review.sums, review.steps.periods

    def column(figure: Figure) -> Column:
        unit = {Figure.MTBF: f" ({review.log.clock.unit})", Figure.MTTR: " (h)"}.get(figure, "")
        style = Format.PERCENT if figure.is_share else Format.COUNT if figure.adds_up else Format.NUMBER
        return Column(axis_label(figure) + unit, Format.NUMBER if figure is Figure.DOWNTIME else style)

    columns = {Column("Days logged", Format.COUNT): sums.days}
    columns |= {column(figure): sums.figure(figure) for figure in review.ledger.figures}
    if Figure.AVAILABILITY in review.ledger.figures:
        columns[Column("MTBF on operating time (h)")] = sums.operating_mtbf
    rows = list(zip(map(period_name, periods), *columns.values(), strict=True))
    heading = Column(review.length.capitalize(), Format.TEXT)
    return Table(f"{heading.label} by {review.length}", [heading, *columns], rows[::-1], leads=periods[::-1])
