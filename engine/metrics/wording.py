"""How each figure is defined and written, so that it reads the same on every page."""

from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.log.scope import Scope
from engine.metrics.sums import add_up
from engine.text import phrases

DEFINITIONS = {
    Figure.FAILURES: "Every failure in the log. Planned work is not counted.",
    Figure.DOWNTIME: "The hours recorded on the failures that began in the period.",
    Figure.COST: "The cost recorded on failures.",
    Figure.MTBF: "The time for which the assets were observed, added up, divided by the failures in that time.",
    Figure.MTTR: "Downtime divided by the failures that have one recorded.",
    Figure.AVAILABILITY: "The share of the machines' time that was not lost to failures, on average. A stop counts in "
    "every period that it overlaps, and stops that overlap count once.",
    Figure.LINE_AVAILABILITY: "The share of the lines' time that was not lost to failures. Any stop halts its line, "
    "and stops that overlap count once.",
    Figure.PLANNED: "Preventive jobs as a share of all jobs in the log, by count.",
}
OPERATING_MTBF = "Scheduled hours less downtime, divided by the failures, as SMRP defines it."
_MANY_MISSING = 0.15  # the share of blanks from which a sentence mentions them
_NEARLY_ALWAYS = 0.9985  # an availability above this needs a second decimal


def axis_label(measure: Figure) -> str:
    """Return the measure's name, with its unit."""
    return "Downtime (h)" if measure is Figure.DOWNTIME else measure.label


def shown(figure: Figure, value: float, unit: str = "") -> str:
    """Return the value as the user reads it, such as '96.4%' or '45 min'. `unit` is the log's, for MTBF."""
    if figure.is_availability:
        decimals = 2 if value > _NEARLY_ALWAYS else 1
        return f"{min(100 * value, 99.99):.{decimals}f}%" if value < 1 else "100%"
    if figure is Figure.PLANNED:
        return phrases.percent(value)
    unit = {Figure.DOWNTIME: "h", Figure.MTTR: "h", Figure.MTBF: unit}.get(figure, "")
    if unit == "days" and value < 1:
        value, unit = 24 * value, "h"
    if unit == "h" and value < 1 and not figure.adds_up:
        value, unit = 60 * value, "min"
    number = phrases.number(value, 2)
    return "1 day" if (number, unit) == ("1", "days") else f"{number} {unit}".rstrip()


def sums_text(log: EventLog, scope: Scope) -> str:
    """Return such as '100 failures, 606 hours of downtime and 88,829 in cost.', and what these sums lack."""
    sums = add_up(log, scope)
    parts, missing = [phrases.counted(sums.failures, "failure")], []
    for measure, words in ((Figure.DOWNTIME, "hours of downtime"), (Figure.COST, "in cost")):
        if recorded := sums.recorded(measure):
            parts.append(f"{phrases.number(sums.total(measure))} {words}")
            if recorded < (1 - _MANY_MISSING) * sums.failures:
                missing.append(f"{measure.label.lower()} for only {recorded:,.0f}")
    note = f" The log gives {' and '.join(missing)} of them." if missing else ""
    return f"{phrases.listing(parts)}.{note}"


def missing_values(log: EventLog, measure: Figure, consequence: str) -> list[str]:
    """Return a warning if some failures, but not all, lack the measure. `consequence` ends its sentence."""
    sums = add_up(log)
    missing = sums.failures - sums.recorded(measure)
    if not 0 < missing < sums.failures:
        return []
    return [f"{measure.label} is missing or 0 for {missing:,.0f} of {sums.failures:,.0f} failures, {consequence}."]
