"""The events as they were observed, for a model to be fitted to or drawn against."""

import numpy as np

from engine.arrays import Floats
from engine.log.event_log import EventLog
from engine.models.recurrence.histories import Histories
from engine.report.plots import Series, SeriesStyle

_MOST_POINTS = 150  # more would run into each other


def per_asset_suffix(histories: Histories) -> str:
    """Return ' per asset', to follow a rate or a count in a label. For a single asset, return ""."""
    return " per asset" if histories.weight.sum() > 1 else ""


def observed_mean_cumulative(histories: Histories) -> tuple[Floats, Floats]:
    """Return the distinct failure times, and the observed failures per asset up to each of them.

    This is the Nelson-Aalen estimate M(t) = Σ d(s)/n(s), summed over the failure times s up to t. At the age s there
    are d(s) failures, and n(s) assets are observed.
    """
    times, time_of_failure = np.unique(histories.time, return_inverse=True)
    failures = np.bincount(time_of_failure, histories.count)
    return times, np.cumsum(failures / np.maximum(histories.at_risk(times), 1))


def observed_series(positions: Floats, values: Floats) -> Series:
    """Return the observed values as a layer of a plot: as points if they are few, and otherwise as steps."""
    style = SeriesStyle.POINTS if len(values) <= _MOST_POINTS else SeriesStyle.STEPS
    return Series("Observed", positions, values, style, None)


def all_events_in_service(log: EventLog) -> Histories:
    """Return the failures and the preventive work alike, row for row with log.events.

    Their times count from 0 for each asset, and run only while it is observed.
    """
    events = log.events
    return Histories(events.asset, events.age, events.count, log.windows, log.weights).on_clock()
