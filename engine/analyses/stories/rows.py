"""A story's rows, and their sums. What a story says it covers is exactly what is added up."""

from dataclasses import replace

from engine.log.event_log import EventLog
from engine.log.periods import to_date_or_age
from engine.log.scope import Scope
from engine.metrics.sums import add_up, main_measure
from engine.report.story import Story


def with_rows(story: Story, log: EventLog, scope: Scope) -> Story:
    """Return the story with its scope, and with the sums of the failures in that scope."""
    sums = add_up(log, scope)
    is_dated = bool(log.dates)
    return replace(
        story,
        scope=scope,
        start=to_date_or_age(scope.start, is_dated),
        end=to_date_or_age(scope.end, is_dated),
        failures=round(sums.failures),
        downtime_hours=sums.downtime if sums.with_downtime else None,
        cost=sums.cost if sums.with_cost else None,
    )


def excess_loss(log: EventLog, scope: Scope, excess_failures: float) -> float:
    """Return what so many failures of the scope cost in the log's main measure: hours, money or failures.

    It only ranks the stories, and is never shown. A scope without that measure takes the mean of the whole log.
    """
    measure = main_measure(log)
    sums = add_up(log, scope)
    if not sums.recorded(measure):
        sums = add_up(log)
    return excess_failures * sums.total(measure) / sums.recorded(measure)
