"""Stops that have a start and no end. Only the user knows whether the machine is still down."""

from dataclasses import replace
from functools import partial

import numpy as np

from engine.arrays import Ints
from engine.log.dataset import Dataset, OpenStop
from engine.log.quality.remedies import Check, Remedy
from engine.text import phrases

_MOST_NAMED = 3


def with_open_stops(dataset: Dataset, answer: OpenStop) -> Dataset:
    """Return the dataset with this answer given for every open stop."""
    return _with_answer(dataset, dataset.open_stops, answer)


def open_stop_warnings(dataset: Dataset) -> list[str]:
    """Return a warning for the open stops that the user has not yet been asked about, and one for those still down."""
    warnings = []
    if len(rows := _with_state(dataset, OpenStop.UNANSWERED)):
        warnings.append(
            f"{phrases.counted(len(rows), 'stop is', 'stops are')} open, with no end: {_described(dataset, rows)}. "
            "No downtime is counted until you say in the data checks what is still down."
        )
    if len(rows := _with_state(dataset, OpenStop.DOWN)):
        warnings.append(f"Counted as still down at the end of the log: {_described(dataset, rows)}.")
    return warnings


def open_stop_checks(dataset: Dataset) -> list[Check]:
    """Return a data check for each open stop, or one for all of them where there are many."""
    rows = dataset.open_stops
    groups = np.split(rows, len(rows)) if 0 < len(rows) <= 2 * _MOST_NAMED else [rows]
    return [_check(dataset, group) for group in groups if len(group)]


def _check(dataset: Dataset, rows: Ints) -> Check:
    states = set(dataset.events["open_stop"][rows])
    is_asked = OpenStop.UNANSWERED in states
    if is_asked:
        title = "Still down?"
    elif states == {OpenStop.DOWN}:
        title = "Counted as still down:"
    else:
        title = "Counted as running again:"
    return Check(
        f"{title} {_described(dataset, rows)}",
        "The stop has a start and no end, and the machine has not failed since. If it is still down, its downtime "
        "runs to the end of the log. If you know how long it took, type the hours into its row.",
        rows,
        lambda row: _described(dataset, np.array([row])),
        (
            Remedy("Still down", partial(_with_answer, dataset, rows, OpenStop.DOWN)),
            Remedy("Running again", partial(_with_answer, dataset, rows, OpenStop.ENDED)),
        ),
        needs_attention=is_asked,
    )


def _with_answer(dataset: Dataset, rows: Ints, answer: OpenStop) -> Dataset:
    return replace(dataset, events=dataset.events.changed(rows, open_stop=answer.value))


def _with_state(dataset: Dataset, state: OpenStop) -> Ints:
    rows = dataset.open_stops
    return rows[dataset.events["open_stop"][rows] == state.value]


def _described(dataset: Dataset, rows: Ints) -> str:
    """Return such as 'Mixer since 10 June 2025'."""
    asset, _, names = dataset.named_assets
    stops = [f"{names[asset[row]]} since {dataset.show_time(dataset.events['time'][row])}" for row in rows.tolist()]
    return phrases.listing(stops, _MOST_NAMED)
