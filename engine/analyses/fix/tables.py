"""The figures, the tiles and the table of a fix."""

from typing import NamedTuple

from engine.analyses.fix.findings import monthly_rate_text
from engine.analyses.fix.fitting import FixResult, FixVerdict
from engine.analyses.shared.estimates import confidence_level_text
from engine.detection.panel import DAYS_PER_MONTH
from engine.log.clock import from_days
from engine.log.scope import Scope
from engine.metrics.sums import add_up, measures_of
from engine.metrics.wording import axis_label
from engine.report.report import CellFormat, Table, TableColumn
from engine.report.tile import Tile
from engine.text import phrases


class _Side(NamedTuple):
    """The time before the fix, or that after it."""

    key: str  # of its figures
    label: str
    period: Scope
    covered_days: float
    rate: float  # failures a day


def fix_figures(fix: FixResult) -> dict[str, float | str]:
    """Return the figures for the JSON, which docs/questions/fix.md lists."""
    figures: dict[str, float | str] = {"verdict": fix.verdict.value, "p": fix.p, "ratio": fix.ratio}
    figures["ratio.lower"], figures["ratio.upper"] = fix.confidence_interval
    for side in _sides(fix):
        sums = add_up(fix.log, side.period)
        figures |= {f"{side.key}.{measure}": sums.total(measure) for measure in measures_of(fix.log)}
        figures |= {f"{side.key}.days": side.covered_days, f"{side.key}.rate": side.rate}
    if fix.comparison.rest_ratio is not None:
        figures["rest.ratio"] = fix.comparison.rest_ratio
    if fix.verdict is FixVerdict.BETTER:
        figures |= {f"avoided.{measure}": amount for measure, amount in fix.avoided_amounts.items()}
    elif fix.verdict is FixVerdict.UNCLEAR and fix.is_too_early:
        figures["known_by"] = from_days(fix.day + fix.days_to_show_halving).date().isoformat()
    return figures


def fix_tiles(fix: FixResult) -> list[Tile]:
    """Return the tiles of the rate before, the rate after, and their ratio."""
    rate_tiles = [
        Tile(
            side.label,
            f"{monthly_rate_text(side.rate)} a month",
            f"over {phrases.length_of_time(side.covered_days)}",
            "Failures a month, in the time that the log covers.",
            side.period,
        )
        for side in _sides(fix)
    ]
    lower, upper = fix.confidence_interval
    ratio_tile = Tile(
        "After ÷ before",
        phrases.number(fix.ratio, 2),
        f"{confidence_level_text(fix.confidence)} bounds: {phrases.number(lower, 2)} to {phrases.number(upper, 2)}",
        "The observed ratio of the two rates. Below 1 is better.",
        is_alarming=fix.verdict is FixVerdict.WORSE,
    )
    return [*rate_tiles, ratio_tile]


def before_and_after_table(fix: FixResult) -> Table:
    """Return the days, the rate and the totals on each side of the fix."""
    measures = measures_of(fix.log)
    columns = [
        TableColumn("", CellFormat.TEXT),
        TableColumn("Days logged", CellFormat.COUNT),
        TableColumn("Failures a month"),
    ]
    columns += [TableColumn(axis_label(measure)) for measure in measures]
    sides = _sides(fix)
    rows = []
    for side in sides:
        sums = add_up(fix.log, side.period)
        rows.append((side.label, side.covered_days, side.rate * DAYS_PER_MONTH, *map(sums.total, measures)))
    note = "The totals hold every row. The rates rest on the covered part of the log."
    return Table("Before and after", columns, rows, note, drill_downs=[side.period for side in sides])


def _sides(fix: FixResult) -> tuple[_Side, _Side]:
    rates = fix.rates
    return (
        _Side("before", "Before", fix.before, rates.earlier_days, rates.before),
        _Side("after", "After", fix.after, rates.later_days, rates.after),
    )
