"""When each asset was observed, in the dataset's own times, with the defaults filled in."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError
from engine.log.clock import first_days_of_months, months_of
from engine.log.dataset import Dataset
from engine.log.records import FAULTS
from engine.models.recurrence.histories import Windows

# In days.
_NOON = 0.5
_JUST_AFTER_MIDNIGHT = 0.01 / 86400  # a failure exactly on an edge would lie in two periods, or at age 0
_A_FEW_SECONDS = 1e-4

_FEWEST_MONTHLY_TOTALS = 3  # one or two rows may fall on the first of a month by chance


@dataclass(frozen=True, eq=False)
class Observation:
    """The windows in which the assets of a dataset were observed.

    The systems of the windows are numbered as in Dataset.named_assets. An asset that was never seen has no window.
    """

    windows: Windows
    start_is_given: Bools  # per window: it comes from the table of assets, and is not the default
    end_is_given: Bools
    times: Floats  # per event, from event_times
    outside: Ints  # the usable events that lie in no window


def event_times(dataset: Dataset) -> Floats:
    """Return each row's time. A date alone is put at noon, and midnight just inside the day that it begins."""
    time = dataset.events["time"]
    if not dataset.dated:
        return time
    shift = _JUST_AFTER_MIDNIGHT if dataset.has_times_of_day else _NOON
    return np.where(time % 1 == 0, time + shift, time)


def find_observation(dataset: Dataset) -> Observation:
    """Return a window for each row of the table of assets, and one for each other asset that has an event.

    Raises InputError if a row of that table cannot be read, or gives an impossible window.
    """
    refuse_bad_asset_cells(dataset)
    assets = dataset.named_assets
    times = event_times(dataset)
    usable_rows = np.flatnonzero(dataset.usable)
    with_events = np.flatnonzero(np.bincount(assets.of_events[usable_rows]))
    unlisted = np.setdiff1d(with_events, assets.of_asset_rows)

    system = np.concatenate([assets.listed, unlisted])
    not_given = np.full(len(unlisted), np.nan)
    given_start = np.append(dataset.assets["start"][assets.of_asset_rows >= 0], not_given)
    given_end = np.append(dataset.assets["end"][assets.of_asset_rows >= 0], not_given)
    if dataset.dated:
        start, end = _with_default_dates(dataset, times[usable_rows], given_start, given_end)
    else:
        start, end = _with_default_ages(dataset, system, given_start, given_end)

    order = np.lexsort((end, start, system))
    order = order[~np.isnan(end[order])]
    windows = Windows(system[order], start[order], end[order])
    _refuse_impossible_windows(dataset, windows)
    is_inside = are_observed(windows, assets.of_events[usable_rows], times[usable_rows])
    return Observation(
        windows,
        start_is_given=~np.isnan(given_start[order]),
        end_is_given=~np.isnan(given_end[order]),
        times=times,
        outside=usable_rows[~is_inside],
    )


def are_observed(windows: Windows, asset: Ints, time: Floats) -> Bools:
    """Return whether each time lies in a window of its asset, ends included. Each asset must have a window."""
    window = windows.locate(asset, time)
    return (time >= windows.start[window]) & (time <= windows.end[window])


def _with_default_dates(dataset: Dataset, usable_times: Floats, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Return the starts and ends with NaN replaced by the first morning and the last night of the whole log."""
    end = np.where(end == np.floor(end), end + 1, end)  # a date alone includes all of its day
    given_starts = start[~np.isnan(start)]
    last_moments = np.nextafter(end[~np.isnan(end)], -np.inf)
    known_times = np.concatenate([usable_times, given_starts, last_moments])
    if not len(known_times):
        return start, end

    # That one asset was observed before the first event says nothing of the others. So given starts come last.
    first_day = [] if dataset.first_day is None else [dataset.first_day]
    opening_times = np.concatenate([usable_times, last_moments, first_day])
    default_start = np.floor(opening_times.min() if len(opening_times) else given_starts.min())
    end_of_totals = _end_of_monthly_totals(usable_times, dataset.events["count"][dataset.usable])
    default_end = np.fmax(np.floor(known_times.max()) + 1, end_of_totals)
    return np.where(np.isnan(start), default_start, start), np.where(np.isnan(end), default_end, end)


def _with_default_ages(dataset: Dataset, system: Ints, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Return the starts and ends with NaN replaced by 0 and by the asset's last event. Without one, the end is NaN."""
    asset_of_row, _, names = dataset.named_assets
    last_event = np.full(len(names), np.nan)
    np.fmax.at(last_event, asset_of_row[dataset.usable], dataset.events["time"][dataset.usable])
    start = np.where(np.isnan(start), 0.0, start)
    return start, np.where(np.isnan(end), np.maximum(last_event[system], start), end)


def _end_of_monthly_totals(times: Floats, counts: Floats) -> float:
    """Return the day after the last month if the rows are monthly totals, or else NaN.

    Monthly totals are counts that are all dated the first of a month. Each stands for all of that month.
    """
    if len(times) < _FEWEST_MONTHLY_TOTALS or (counts == 1).all():
        return np.nan
    days = np.floor(times).astype(np.int64)
    months = months_of(days)
    if (days != first_days_of_months(months)).any() or months.min() == months.max():
        return np.nan
    return float(first_days_of_months(months + 1).max())


def why_outside(dataset: Dataset, observation: Observation, row: int) -> str:
    """Return a clause that says how an event misses the windows of its asset."""
    time = observation.times[row]
    if time < 0 and not dataset.dated:
        return f"the age {time:g} is negative"
    asset = dataset.named_assets.of_events[row]
    name = dataset.named_assets.names[asset]
    is_of_asset = observation.windows.system == asset
    start = observation.windows.start[is_of_asset][0]
    end = observation.windows.end[is_of_asset][-1]
    event = f"the {'failure' if dataset.is_failure[row] else 'event'} at {dataset.show_time(time)}"
    if time > end:
        # A window that ends at midnight is named by the day before.
        last_moment = end - _A_FEW_SECONDS if dataset.dated else end
        return f"{event} is after the end of observation of {name} ({dataset.show_time(last_moment)})"
    if time < start:
        return f"{event} is before the start of observation of {name} ({dataset.show_time(start)})"
    return f"{event} falls in a gap between two windows of observation of {name}"


def refuse_events_outside(dataset: Dataset, observation: Observation) -> None:
    """Raise an InputError that names the events that lie in no window, if there are any."""
    rows = observation.outside
    if not len(rows):
        return
    message = f"Row {dataset.row_name(rows[0])}: {why_outside(dataset, observation, rows[0])}."
    if len(rows) > 1:
        message += f" Also outside observation: {dataset.rows_named(rows[1:])}."
    raise InputError(message)


def refuse_bad_asset_cells(dataset: Dataset) -> None:
    """Raise an InputError about the first cell in the table of assets that could not be read, if there is one."""
    rows = dataset.assets.faulty_rows()
    if len(rows):
        _, reason = next(iter(dataset.assets[FAULTS][rows[0]].values()))
        raise InputError(f"Asset {dataset.assets['asset'][rows[0]] or 'without a name'}: {reason}.")


def _refuse_impossible_windows(dataset: Dataset, windows: Windows) -> None:
    def refuse(is_wrong: Bools, problem: str) -> None:
        if is_wrong.any():
            name = dataset.named_assets.names[windows.system[is_wrong][0]]
            raise InputError(f"The observation of {name} {problem}.")

    if not dataset.dated:
        refuse(np.minimum(windows.start, windows.end) < 0, "starts or ends at a negative age")
    refuse(windows.end < windows.start, "ends before it starts")
    follows_same_asset = np.diff(windows.system, prepend=-1) == 0
    overlaps_previous = follows_same_asset & (windows.start < np.roll(windows.end, 1))
    refuse(overlaps_previous, "has windows that overlap; give each its own start and end")
