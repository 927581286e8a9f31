"""Checks, columns and plot layers that several analyses share."""

import numpy as np

from engine.arrays import Floats
from engine.errors import UnsuitableError
from engine.log.event_log import EventLog
from engine.models.recurrence.histories import Histories
from engine.report import phrases
from engine.report.plots import Series, Style
from engine.report.report import Column, Format

FEW_FAILURES = 30  # below this, bounds are not known to hold their level


def require_failures(count: float, fewest: int, purpose: str) -> None:
    """`purpose` starts the sentence: 'A trend'."""
    if count < fewest:
        found = f"only {phrases.number(count)}" if count else "no failures"
        raise UnsuitableError(f"{purpose} needs at least {phrases.counted(fewest, 'failure')}; the log has {found}.")


def failures_after_age_zero(log: EventLog, warnings: list[str], mode: int | None = None) -> Histories:
    """The power law has no density at age 0, so failures there are left out, with a warning."""
    histories = log.histories(mode)
    later = histories.keeping(histories.time > 0)
    if left_out := histories.total - later.total:
        warnings.append(f"Left out of the fit: {phrases.counted(left_out, 'failure')} at age 0 (dead on arrival).")
    return later


def warn_if_few(count: float, warnings: list[str]) -> None:
    if count < FEW_FAILURES:
        warnings.append(
            f"With only {phrases.counted(count, 'failure')}, bounds and p-values are rough, and a real effect can "
            "easily go unseen."
        )


def bound_columns(confidence: float, format: Format = Format.NUMBER) -> tuple[Column, Column]:
    return Column(f"Lower {level(confidence)}", format), Column(f"Upper {level(confidence)}", format)


def level(confidence: float) -> str:
    return f"{100 * confidence:.4g}%"


def per_asset(histories: Histories) -> str:
    """What follows a rate or a count in a label: nothing for a single system."""
    return " per asset" if histories.weight.sum() > 1 else ""


def mean_cumulative(histories: Histories) -> tuple[Floats, Floats]:
    """The distinct failure times, and the observed failures per asset up to each (Nelson-Aalen)."""
    times, which = np.unique(histories.time, return_inverse=True)
    return times, np.cumsum(np.bincount(which, histories.count) / np.maximum(histories.at_risk(times), 1))


def observed_series(positions: Floats, values: Floats) -> Series:
    """Points while each can be seen, and steps beyond that."""
    return Series("Observed", positions, values, Style.POINTS if len(values) <= 150 else Style.STEPS, None)


def all_events_in_service(log: EventLog) -> Histories:
    """Failures and preventive work alike, row for row with log.events, on each asset's own time under observation."""
    events = log.events
    return Histories(events.asset, events.age, events.count, log.windows, log.weights).on_clock()
