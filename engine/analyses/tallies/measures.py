"""What is added up, and how each figure is shown and defined."""

import numpy as np

from engine.arrays import Floats
from engine.log.event_log import EventLog
from engine.log.plan import Figure
from engine.report import phrases

DEFINITIONS = {
    Figure.FAILURES: "Every failure in the log. Planned work is not counted.",
    Figure.DOWNTIME: "The hours recorded on failures, each counted where the failure began.",
    Figure.COST: "The cost recorded on failures.",
    Figure.MTBF: "The time for which the assets were observed, added up, divided by the failures in that time.",
    Figure.MTTR: "Downtime divided by the failures that have any.",
    Figure.AVAILABILITY: "The share of the assets' time that was not lost to failures. Stops that overlap count once.",
    Figure.PLANNED: "Preventive jobs as a share of all jobs in the log, by count.",
}


def per_failure(log: EventLog, measure: Figure) -> Floats:
    """NaN where it is not recorded."""
    return {Figure.DOWNTIME: log.failures.downtime, Figure.COST: log.failures.cost}.get(measure, log.failures.count)


def measures_of(log: EventLog) -> list[Figure]:
    return [own for own in Figure if own.adds_up and np.nansum(per_failure(log, own)) > 0]


def is_mostly_recorded(log: EventLog, measure: Figure) -> bool:
    values = per_failure(log, measure)
    return bool(np.mean(~np.isnan(values)) >= 0.5 and np.nansum(values) > 0)


def main_measure(log: EventLog) -> Figure:
    """Downtime or else cost, where most failures have it, or else the count."""
    return next((own for own in (Figure.DOWNTIME, Figure.COST) if is_mostly_recorded(log, own)), Figure.FAILURES)


def axis_label(measure: Figure) -> str:
    return "Downtime (h)" if measure is Figure.DOWNTIME else measure.label


def shown(figure: Figure, value: float, unit: str = "") -> str:
    """`unit` is the log's, for MTBF."""
    if figure is Figure.AVAILABILITY:
        return f"{min(100 * value, 99.99):.{2 if value > 0.9985 else 1}f}%" if value < 1 else "100%"
    if figure is Figure.PLANNED:
        return phrases.percent(value)
    if figure is Figure.MTBF and unit == "days" and value < 1:
        value, unit = 24 * value, "h"
    if figure is Figure.MTTR and value < 1:
        return f"{phrases.number(60 * value, 2)} min"
    unit = {Figure.DOWNTIME: "h", Figure.MTTR: "h", Figure.MTBF: unit}.get(figure, "")
    return f"{phrases.number(value, 2)} {unit}".rstrip()
