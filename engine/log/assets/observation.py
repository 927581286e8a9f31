"""When each asset was observed, in the dataset's own times, with the defaults filled in."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError
from engine.log.clock import first_days, months_of
from engine.log.dataset import Dataset
from engine.log.records import FAULTS
from engine.models.recurrence.histories import Windows

_JUST_AFTER_MIDNIGHT = 0.01 / 86400  # days; a failure exactly on an edge would lie in two periods, or at age 0


@dataclass(frozen=True, eq=False)
class Observation:
    """Systems are numbered as in Dataset.named_assets. An asset that was never seen has no window."""

    windows: Windows
    default_start: Bools  # per window
    default_end: Bools
    times: Floats  # per event, from event_times
    outside: Ints  # the usable events that lie in no window


def event_times(dataset: Dataset) -> Floats:
    """Return each row's time. A date alone is put at noon, and midnight just inside the day that it begins."""
    time = dataset.events["time"]
    if not dataset.dated:
        return time
    return np.where(time % 1 == 0, time + (_JUST_AFTER_MIDNIGHT if dataset.has_times_of_day else 0.5), time)


def observe(dataset: Dataset) -> Observation:
    check_asset_cells(dataset)
    of_events, of_rows, names = dataset.named_assets
    times, usable = event_times(dataset), np.flatnonzero(dataset.usable)
    listed = of_rows >= 0
    unlisted = np.setdiff1d(np.flatnonzero(np.bincount(of_events[usable])), of_rows)
    system = np.concatenate([of_rows[listed], unlisted])
    start, end = (np.append(dataset.assets[edge][listed], np.full(len(unlisted), np.nan)) for edge in ("start", "end"))
    default_start, default_end = np.isnan(start), np.isnan(end)
    if dataset.dated:
        end = np.where(end == np.floor(end), end + 1, end)
        ends, starts = np.nextafter(end[~default_end], -np.inf), start[~default_start]
        known = np.concatenate([times[usable], starts, ends])
        # That one asset was observed before the first event says nothing of the others.
        opening = np.concatenate([times[usable], ends, [] if dataset.first_day is None else [dataset.first_day]])
        first = np.floor((opening if len(opening) else known).min()) if len(known) else np.nan
        last = np.floor(known.max()) + 1 if len(known) else np.nan
        last = np.fmax(last, _end_of_monthly_totals(times[usable], dataset.events["count"][usable]))
        start, end = np.where(default_start, first, start), np.where(default_end, last, end)
    else:
        last_event = np.full(len(names), np.nan)
        np.fmax.at(last_event, of_events[usable], times[usable])
        start = np.where(default_start, 0.0, start)
        end = np.where(default_end, np.maximum(last_event[system], start), end)

    order = np.lexsort((end, start, system))
    order = order[~np.isnan(end[order])]
    windows = Windows(system[order], start[order], end[order])
    _check_windows(dataset, windows)
    window = windows.locate(of_events[usable], times[usable])
    inside = (times[usable] >= windows.start[window]) & (times[usable] <= windows.end[window])
    return Observation(windows, default_start[order], default_end[order], times, usable[~inside])


def _end_of_monthly_totals(times: Floats, counts: Floats) -> float:
    """A count that is dated the first of a month stands for all of that month."""
    if len(times) < 3 or (counts == 1).all():
        return np.nan
    days = np.floor(times).astype(np.int64)
    months = months_of(days)
    if (days != first_days(months)).any() or months.min() == months.max():
        return np.nan
    return float(first_days(months + 1).max())


def why_outside(dataset: Dataset, observation: Observation, index: int) -> str:
    of_events, _, names = dataset.named_assets
    own = observation.windows.system == of_events[index]
    time, name = observation.times[index], names[of_events[index]]
    start, end = observation.windows.start[own][0], observation.windows.end[own][-1]
    if time < 0 and not dataset.dated:
        return f"the age {time:g} is negative"
    event = f"the {'failure' if dataset.is_failure[index] else 'event'} at {dataset.show_time(time)}"
    if time > end:
        return f"{event} is after the end of observation of {name} ({dataset.show_time(end - 1e-4 * dataset.dated)})"
    if time < start:
        return f"{event} is before the start of observation of {name} ({dataset.show_time(start)})"
    return f"{event} falls in a gap between two windows of observation of {name}"


def check_asset_cells(dataset: Dataset) -> None:
    for index in dataset.assets.faulty_rows():
        _, reason = next(iter(dataset.assets[FAULTS][index].values()))
        raise InputError(f"Asset {dataset.assets['asset'][index] or 'without a name'}: {reason}.")


def _check_windows(dataset: Dataset, windows: Windows) -> None:
    overlaps = (np.diff(windows.system, prepend=-1) == 0) & (windows.start < np.roll(windows.end, 1))
    for wrong, fault in (
        ((np.minimum(windows.start, windows.end) < 0) & (not dataset.dated), "starts or ends at a negative age"),
        (windows.end < windows.start, "ends before it starts"),
        (overlaps, "has windows that overlap; give each its own start and end"),
    ):
        if wrong.any():
            raise InputError(f"The observation of {dataset.named_assets[2][windows.system[wrong][0]]} {fault}.")
