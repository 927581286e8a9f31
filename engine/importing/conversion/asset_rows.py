"""Reads what a table says about the assets themselves: windows of observation, groups and operating hours."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Ints
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.values import read_number
from engine.importing.mapping import Layout, Role
from engine.log.dataset import ASSET_SCHEMA, Dataset, EventKind
from engine.log.records import Records
from engine.text import phrases
from engine.text.unifying import are_among, factorize_values, unify_spellings

_ROLES_ABOUT_ASSETS = (Role.GROUP, Role.HOURS_PER_WEEK, Role.SINCE, Role.UNTIL, Role.TYPE)  # a type may mean "start"
_MAX_UNSEEN_EVENTS = 7  # if so many are expected, the probability of none is exp(-7), or 0.1%


@dataclass(slots=True)
class _Window:
    """A time in which an asset was observed. A start or an end that no row gives is NaN."""

    asset_code: int
    start: float
    end: float


def asset_records(reader: ColumnReader, rows: Records, *, list_all: bool = False) -> Records:
    """Return a record for each asset that the table says something about, or for each of its windows of observation.

    The facts come from columns that repeat an asset's properties on its rows, and from rows that start or end its
    observation. With `list_all`, an asset gets a record even if only its name is known.
    """
    mapping = reader.mapping
    describes_assets = any(map(reader.headers, _ROLES_ABOUT_ASSETS)) or mapping.last_row_ends
    if not describes_assets and not list_all:
        return Records.of(ASSET_SCHEMA)
    asset_codes, names = unify_spellings(rows["asset"])
    if not names:  # all rows belong to one asset without a name
        asset_codes = np.zeros_like(asset_codes)
        names = ("",)
    is_used = (asset_codes >= 0) & rows.is_blank("left_out")
    has_windows = mapping.layout not in (Layout.LIVES, Layout.STRETCHES)
    properties = _read_properties(reader, has_windows)
    _refuse_unreadable_cells(reader, rows, is_used)

    assets = Records.of(ASSET_SCHEMA, len(names), asset=names)
    is_listed = np.full(len(names), False)
    is_listed[asset_codes[is_used]] = list_all
    for column, values in properties.items():
        is_filled = values != "" if column == "group" else ~np.isnan(values)
        is_given = is_used & is_filled
        _set_property(assets, column, asset_codes[is_given], values[is_given], mapping.as_version_1)
        is_listed[asset_codes[is_given]] = True
    if not has_windows:
        return assets.take(is_listed)

    windows = _observation_windows(rows, asset_codes, is_used & ~rows.is_blank("time"))
    is_listed[[window.asset_code for window in windows]] = False  # its windows stand for the asset
    return assets.take(is_listed).joined(_window_records(assets, windows))


def with_starts_within_export(dataset: Dataset) -> Dataset:
    """Return the dataset with early starts of observation moved to the day of its first event, if they are too early.

    They are too early if many events were due before that day, at the log's own rate. Then the assets were in service
    before the export begins, and the time without rows was not free of failures.
    """
    times = dataset.events["time"][dataset.usable]
    if not dataset.dated or len(times) < 2:
        return dataset
    first_day = np.floor(times.min())
    starts = dataset.assets["start"]
    is_early = starts < first_day
    if not is_early.any():
        return dataset
    events_per_asset_day = len(times) / _observed_asset_days(dataset, first_day, times.max() + 1)
    unseen_asset_days = (first_day - starts[is_early]).sum()
    if events_per_asset_day * unseen_asset_days <= _MAX_UNSEEN_EVENTS:
        return dataset
    note = (
        f"{phrases.counted(is_early.sum(), 'asset')} entered service well before the first row, so observation begins "
        f"with the log, on {dataset.show_time(first_day)}."
    )
    return replace(dataset, assets=dataset.assets.changed(is_early, start=first_day), notes=(*dataset.notes, note))


def _observed_asset_days(dataset: Dataset, log_start: float, log_end: float) -> float:
    """Return the days of all assets from their starts to the end of the log. None starts before the log does."""
    asset_of_event, listed_assets, _ = dataset.named_assets
    unlisted_count = len(np.setdiff1d(asset_of_event[dataset.usable], listed_assets))
    days_of_listed = np.maximum(log_end - np.fmax(dataset.assets["start"], log_start), 0).sum()
    return days_of_listed + unlisted_count * (log_end - log_start)


def _read_properties(reader: ColumnReader, has_windows: bool) -> dict[str, np.ndarray]:
    """Return what each row says about its asset, by column of the assets. The reader then has only these faults."""
    reader.faults = {}
    properties: dict[str, np.ndarray] = {"hours_per_week": reader.summed_numbers(Role.HOURS_PER_WEEK, read_number)}
    if reader.headers(Role.GROUP):
        properties["group"] = reader.joined_text(Role.GROUP)
    if has_windows:
        for role, column in ((Role.SINCE, "start"), (Role.UNTIL, "end")):
            if headers := reader.headers(role):
                properties[column] = reader.dates_or_ages(headers[0], column)
    return properties


def _refuse_unreadable_cells(reader: ColumnReader, rows: Records, is_used: Bools) -> None:
    """Raise an InputError if the reader has a fault in a row that is used."""
    for row, faults in reader.faults.items():
        if is_used[row]:
            _, reason = next(iter(faults.values()))
            raise InputError(f"Row {rows['row'][row]}: {reason}.")


def _set_property(assets: Records, column: str, asset_codes: Ints, values: np.ndarray, last_row_wins: bool) -> None:
    """Set one column of the assets in place, from the values that their rows give.

    An asset takes its earliest start and its latest end. Of any other property it takes the commonest value, so that a
    stray row does not decide.
    """
    if column == "start":
        np.fmin.at(assets[column], asset_codes, values)
    elif column == "end":
        np.fmax.at(assets[column], asset_codes, values)
    elif last_row_wins:
        assets[column][asset_codes] = values
    else:
        value_codes, _ = factorize_values(values)
        pair_codes, _ = factorize_values(asset_codes * len(values) + value_codes)
        commonest_last = np.argsort(np.bincount(pair_codes)[pair_codes], kind="stable")
        assets[column][asset_codes[commonest_last]] = values[commonest_last]  # the last one written stays


def _observation_windows(rows: Records, asset_codes: Ints, is_used: Bools) -> list[_Window]:
    """Return the windows that the rows of kind "start" and "running" give, by asset and then by time.

    Each end closes the window that the last start opened. A further end with no start between extends it.
    """
    edge_rows = np.flatnonzero(is_used & are_among(rows["kind"], ("start", EventKind.RUNNING.value)))
    is_start = np.zeros(len(rows), dtype=bool)
    is_start[edge_rows] = rows["kind"][edge_rows] == "start"
    edge_rows = edge_rows[np.lexsort((is_start[edge_rows], rows["time"][edge_rows]))]  # at one time, the end is first

    windows_of_asset: dict[int, list[_Window]] = defaultdict(list)
    edges = zip(edge_rows.tolist(), asset_codes[edge_rows].tolist(), rows["time"][edge_rows].tolist(), strict=True)
    for row, asset_code, time in edges:
        windows = windows_of_asset[asset_code]
        if is_start[row]:
            if windows and np.isnan(windows[-1].end):
                raise InputError(
                    f"Row {rows['row'][row]}: observation starts again, but it has not ended since its last start."
                )
            windows.append(_Window(asset_code, time, np.nan))
        elif windows:
            windows[-1].end = time
        else:
            windows.append(_Window(asset_code, np.nan, time))
    return [window for asset_code in sorted(windows_of_asset) for window in windows_of_asset[asset_code]]


def _window_records(assets: Records, windows: list[_Window]) -> Records:
    """Return a copy of its asset's record for each window, with the start and the end that the window gives."""
    records = assets.take(np.array([window.asset_code for window in windows], dtype=int))
    starts = np.array([window.start for window in windows], dtype=float)
    ends = np.array([window.end for window in windows], dtype=float)
    return records.changed(
        slice(None),
        start=np.where(np.isnan(starts), records["start"], starts),
        end=np.where(np.isnan(ends), records["end"], ends),
    )
