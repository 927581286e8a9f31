"""Stops that have a start and no end. Only the user knows whether the machine is still down."""

from dataclasses import replace

from engine.arrays import Ints
from engine.log.dataset import Dataset, OpenStop
from engine.text import phrases

_MOST_NAMED = 3  # in one sentence


def with_open_stops_answered(dataset: Dataset, answer: OpenStop) -> Dataset:
    """Return the dataset with this answer given for every open stop."""
    return with_stops_answered(dataset, dataset.open_stops, answer)


def with_stops_answered(dataset: Dataset, rows: Ints, answer: OpenStop) -> Dataset:
    """Return the dataset with this answer given for the open stops of these rows."""
    return replace(dataset, events=dataset.events.changed(rows, open_stop=answer.value))


def stops_with_answer(dataset: Dataset, answer: OpenStop) -> Ints:
    """Return the rows of the open stops that have this answer."""
    rows = dataset.open_stops
    return rows[dataset.events["open_stop"][rows] == answer.value]


def open_stop_warnings(dataset: Dataset) -> list[str]:
    """Return a warning for the open stops that have no answer yet, and one for those that are still down."""
    warnings = []
    if len(rows := stops_with_answer(dataset, OpenStop.UNANSWERED)):
        stops_are = phrases.counted(len(rows), "stop is", "stops are")
        warnings.append(
            f"{stops_are} open, with no end: {describe_stops(dataset, rows)}. "
            "No downtime is counted until you say in the data checks what is still down."
        )
    if len(rows := stops_with_answer(dataset, OpenStop.DOWN)):
        warnings.append(f"Counted as still down at the end of the log: {describe_stops(dataset, rows)}.")
    return warnings


def describe_stops(dataset: Dataset, rows: Ints) -> str:
    """Return the stops of these rows as a text such as 'Mixer since 10 June 2025'."""
    asset, _, names = dataset.named_assets
    stops = [f"{names[asset[row]]} since {dataset.show_time(dataset.events['time'][row])}" for row in rows.tolist()]
    return phrases.listing(stops, _MOST_NAMED)
