"""The table and figures of the overhaul analysis."""

import numpy as np

from engine.analyses.overhaul.fitting import OverhaulPlan
from engine.analyses.shared.estimates import interval_columns
from engine.report.report import CellFormat, Table, TableColumn


def overhaul_figures(plan: OverhaulPlan) -> dict[str, float | str]:
    """Return the figures by their keys. The interval and its upper limit may be "never"."""
    if not plan.best_interval:
        return {"interval": "never", "p": plan.p}
    figures: dict[str, float | str] = {
        "interval": plan.best_interval,
        "interval.lower": plan.lower,
        "interval.upper": "never" if np.isnan(plan.upper) else plan.upper,
        "cost_rate": plan.cost_rate_at(plan.best_interval),
        "p": plan.p,
        "model": plan.trend.shown_model.value,
    }
    if plan.present_interval:
        figures["present_interval"] = plan.present_interval
        figures["saving"] = plan.saving(plan.best_interval, against=plan.present_interval)
    return figures


def overhaul_tables(plan: OverhaulPlan) -> list[Table]:
    """Return the table of the best and the present interval, or no table if the answer is never."""
    if not plan.best_interval:
        return []

    def row(label: str, interval: float, lower: float = np.nan, upper: float = np.nan) -> tuple[object, ...]:
        return label, interval, lower, upper, plan.fit.cumulative(interval).item(), plan.cost_rate_at(interval)

    rows = [row("Best", plan.best_interval, plan.lower, plan.upper)]
    if plan.present_interval:
        rows.append(row("Present", plan.present_interval))
    columns = (
        TableColumn("Interval", CellFormat.TEXT),
        TableColumn(f"Length ({plan.clock.unit})"),
        *interval_columns(plan.trend.confidence),
        TableColumn("Failures between overhauls"),
        TableColumn(f"Cost per {plan.clock.singular_unit}"),
    )
    return [Table("Intervals", columns, rows)]
