"""Refusals and warnings for a log that has too few failures, or odd ones."""

import numpy as np

from engine.errors import UnsuitableError
from engine.log.event_log import EventLog, Events
from engine.models.recurrence.histories import Histories
from engine.text import phrases

FEW_FAILURES = 30  # below this, confidence intervals are not known to hold their level
_OUTSIZED = 100  # times the median; so large an amount may be a typing error


def require_failures(count: float, fewest: int, purpose: str) -> None:
    """Raise an UnsuitableError if there are too few failures. `purpose` starts its sentence, as 'A trend' does."""
    if count < fewest:
        present = f"only {phrases.number(count)}" if count else "no failures"
        raise UnsuitableError(f"{purpose} needs at least {phrases.counted(fewest, 'failure')}; the log has {present}.")


def warn_if_few(count: float, warnings: list[str]) -> None:
    """Add a warning to the list if so few failures make intervals and tests rough."""
    if count < FEW_FAILURES:
        warnings.append(
            f"With only {phrases.counted(count, 'failure')}, bounds and p-values are rough, and a real effect can "
            "easily go unseen."
        )


def failures_after_age_zero(log: EventLog, warnings: list[str], mode: int | None = None) -> Histories:
    """Return the histories without the failures at age 0, and add a warning to the list if there were any.

    The power law has no density at age 0, so it cannot be fitted to them.
    """
    histories = log.histories(mode)
    later = histories.with_failures(histories.time > 0)
    if left_out := histories.total_failures - later.total_failures:
        warnings.append(f"Left out of the fit: {phrases.counted(left_out, 'failure')} at age 0 (dead on arrival).")
    return later


def outsized_amount_warnings(failures: Events) -> list[str]:
    """Return a warning for downtime, and one for cost, if a few huge entries make up most of it."""
    warnings = []
    for name, values in (("downtime", failures.downtime), ("cost", failures.cost)):
        amounts = (values / failures.count)[values > 0]  # of one failure on each row
        if len(amounts) < FEW_FAILURES:
            continue
        outsized = amounts[amounts > _OUTSIZED * np.median(amounts)]
        if outsized.sum() > amounts.sum() / 2:
            warnings.append(
                f"{phrases.percent(outsized.sum() / amounts.sum())} of the {name} comes from "
                f"{phrases.counted(len(outsized), 'failure')} with over {_OUTSIZED} times the usual amount. "
                f"If such entries are wrong, so is the {name} given here."
            )
    return warnings


def lists_each_asset_once(log: EventLog) -> bool:
    """Return whether every asset of a dated log has failed, but less than twice on average.

    Such a log knows its assets only by their failures. To a model, that looks like wear.
    """
    counts = log.every_row.histories().failures_per_system
    return bool(log.dates and len(counts) > 1 and counts.min() > 0 and len(counts) > counts.sum() / 2)
