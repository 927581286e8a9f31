"""The table of the overhaul analysis."""

import numpy as np

from engine.analyses.common import bound_columns
from engine.analyses.overhaul.fitting import Overhauls
from engine.report.report import Column, Format, Table


def interval_tables(plan: Overhauls) -> list[Table]:
    if not plan.best:
        return []
    intervals = (("Best", plan.best, plan.lower, plan.upper), ("Present", plan.present, np.nan, np.nan))
    rows = [
        (label, length, *bounds, plan.fit.cumulative(length).item(), plan.rate(length))
        for label, length, *bounds in intervals
        if length
    ]
    columns = (
        Column("Interval", Format.TEXT),
        Column(f"Length ({plan.clock.unit})"),
        *bound_columns(plan.trend.confidence),
        Column("Failures between overhauls"),
        Column(f"Cost per {plan.clock.one_unit}"),
    )
    return [Table("Intervals", columns, rows)]
