"""The downtime and cost of the failures to come."""

import numpy as np

from engine.analyses.stories.panel import Panel
from engine.analyses.stories.repairs import repair_change
from engine.log.clock import day_name
from engine.log.event_log import EventLog, Events
from engine.models.decisions.prediction import Counts, total_bounds
from engine.report import phrases


def typical_failures(log: EventLog, panel: Panel | None) -> tuple[Events, str]:
    """Those since the time to repair changed, if it has, with a sentence that says so."""
    change = repair_change(panel) if panel else None
    if not panel or not change or change.since is None or not change.evidence.significant:
        return log.failures, ""
    day = panel.first_day + change.since
    return log.failures.take(
        log.failures.date >= day
    ), f" This goes by the repairs since {day_name(day)}, when their length changed."


def forecast_amounts(failures: Events, total: Counts, confidence: float) -> tuple[dict[str, float], str]:
    figures, sizes = dict[str, float](), []
    for key, words, values in (
        ("downtime_hours", "hours of downtime", failures.downtime),
        ("cost", "in cost", failures.cost),
    ):
        known = (values / failures.count)[~np.isnan(values)]
        if len(known) and (amounts := total_bounds(total, known, confidence))[0] > 0:
            figures |= dict(zip((key, f"{key}.lower", f"{key}.upper"), amounts, strict=True))
            mean, low, high = (phrases.roughly(amount) for amount in amounts)
            # A few recorded amounts say little of the others.
            sizes += [f"{mean} {words} ({low} to {high})"] * (len(known) >= 0.5 * len(values))
    return figures, f"That is about {phrases.listing(sizes)}." if sizes else ""
