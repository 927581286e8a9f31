"""A story's rows, and their sums. What a story says it covers is exactly what is added up."""

from dataclasses import replace
from datetime import date

import numpy as np

from engine.analyses.tallies.measures import main_measure, per_failure
from engine.arrays import Floats
from engine.log.clock import from_days
from engine.log.event_log import EventLog
from engine.log.scope import Scope
from engine.report import phrases
from engine.report.story import Story

_MANY_MISSING = 0.15


def with_rows(story: Story, log: EventLog, scope: Scope) -> Story:
    failures = log.failures.take(log.failures_in(scope))

    def moment(time: float | None) -> date | float | None:
        return None if time is None else from_days(float(time)).date() if log.dates else float(time)

    def total(values: Floats) -> float | None:
        return None if np.isnan(values).all() else float(np.nansum(values))

    return replace(
        story,
        scope=scope,
        start=moment(scope.start),
        end=moment(scope.end),
        failures=round(float(failures.count.sum())),
        downtime_hours=total(failures.downtime),
        cost=total(failures.cost),
    )


def sums_text(log: EventLog, scope: Scope) -> str:
    """'100 failures, 606 hours of downtime and 88,829 in cost.' With what is missing from them."""
    failures = log.failures.take(log.failures_in(scope))
    count = failures.count.sum()
    sums, missing = [phrases.counted(count, "failure")], []
    for name, words, values in (
        ("downtime", "hours of downtime", failures.downtime),
        ("cost", "in cost", failures.cost),
    ):
        if known := failures.count[~np.isnan(values)].sum():
            sums.append(f"{phrases.number(float(np.nansum(values)))} {words}")
            if known < (1 - _MANY_MISSING) * count:
                missing.append(f"{name} for only {known:,.0f}")
    note = f" The log gives {' and '.join(missing)} of them." if missing else ""
    return f"{phrases.listing(sums)}.{note}"


def weighed(log: EventLog, scope: Scope, failures: float) -> float:
    """So many of these failures, in hours or money. It only ranks the stories, and is never shown."""
    values, rows = per_failure(log, main_measure(log)), log.failures_in(scope)
    known = rows & ~np.isnan(values) if (rows & ~np.isnan(values)).any() else ~np.isnan(values)
    return float(failures * values[known].sum() / log.failures.count[known].sum())
