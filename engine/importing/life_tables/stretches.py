"""Reads repair logs whose rows say how long each asset was observed.

Each row may be a stretch from a start age to a stop age, which is the counting process format of R. Or the last row of
each asset may mark its end.
"""

import numpy as np

from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.mapping import Role
from engine.log.dataset import ASSET_SCHEMA, IGNORED_WORK_TYPE, EventKind
from engine.log.records import Records
from engine.text.unifying import unify_spellings

_NOT_A_CODE = -2  # differs from the code of every asset, and from the -1 of a blank


def windows_of_stretches(reader: ColumnReader, rows: Records, assets: Records) -> Records:
    """Return a record for each observation window. Stretches of an asset that touch form one window.

    The other properties of each window come from its asset's record in `assets`.
    """
    if not reader.headers(Role.SINCE) or not reader.headers(Role.AGE):
        raise InputError(
            "Start and stop rows need two columns of ages.",
            flag="--column since=CAPTION for the start, and --column age=CAPTION for the stop",
        )
    start = reader.dates_or_ages(reader.headers(Role.SINCE)[0], "start")
    stop = rows["time"]
    asset_codes, asset_names = unify_spellings(rows["asset"])
    # A row that is left out for its work type was still a time of observation.
    is_observed = rows.is_blank("left_out") | np.char.startswith(rows["left_out"].astype(str), IGNORED_WORK_TYPE)
    if asset_names:
        is_observed &= asset_codes >= 0
    stretches = np.flatnonzero(is_observed & ~np.isnan(stop))
    stretches = stretches[np.lexsort((stop[stretches], start[stretches], asset_codes[stretches]))]
    start = start[stretches]
    stop = stop[stretches]
    continues_asset = np.diff(asset_codes[stretches], prepend=_NOT_A_CODE) == 0
    gap = np.round(start - np.roll(stop, 1), 9)
    for is_wrong, problem in (
        (np.isnan(start), "its start is blank or not a number"),
        (stop < start, "it stops before it starts"),
        (continues_asset & (gap < 0), "it starts before another row of the same asset has stopped"),
    ):
        if is_wrong.any():
            raise InputError(f"Row {rows['row'][stretches[is_wrong]].min()}: {problem}.")

    opens_window = ~continues_asset | (gap > 0)
    closes_window = np.roll(opens_window, -1)
    window_assets = np.array([*asset_names, ""], dtype=object)[asset_codes[stretches[opens_window]]]
    windows = _records_of(window_assets, assets)
    return windows.changed(slice(None), asset=window_assets, start=start[opens_window], end=stop[closes_window])


def _records_of(names: np.ndarray, assets: Records) -> Records:
    """Return the record of each named asset, or a blank record for one that has none."""
    position_of = {name: position for position, name in enumerate(assets["asset"])}
    with_blank_last = assets.joined(Records.of(ASSET_SCHEMA, 1))
    return with_blank_last.take(np.array([position_of.get(name, -1) for name in names], int))


def with_last_rows_as_ends(rows: Records) -> Records:
    """Return the rows, with each asset's latest row as its end of observation.

    Of two rows at the same age, the end is the one with a cost or a count of 0.
    """
    used = np.flatnonzero(rows.is_blank("left_out") & ~rows.is_blank("time"))
    asset_codes = unify_spellings(rows["asset"][used])[0]
    is_zero = (rows["cost"][used] == 0) | (rows["count"][used] == 0)
    order = np.lexsort((is_zero, rows["time"][used], asset_codes))
    return rows.changed(used[order][is_last_of_asset(asset_codes[order])], kind=EventKind.RUNNING.value)


def is_last_of_asset(sorted_asset_codes: np.ndarray) -> np.ndarray:
    """Return which rows are the last of their asset, given rows that are sorted by asset."""
    return np.diff(sorted_asset_codes, append=_NOT_A_CODE) != 0
