"""Finds and merges rows that may be one stoppage.

Each finder gives, for every row, the position of the row that leads its group. A row on its own leads itself.
"""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.log.assets.observation import event_times
from engine.log.dataset import Dataset, OpenStop, field_column
from engine.text.unifying import factorize_values


def duplicates(dataset: Dataset) -> Ints:
    rows = np.flatnonzero(dataset.usable)
    # Only rows that share an asset and a time can be identical, and they are few.
    leader = _equal_keys(dataset, rows, [dataset.events["time"][rows]])
    rows = np.flatnonzero(np.bincount(leader, minlength=len(leader))[leader] > 1)
    names = ("time", "kind", "mode", "description", "order", "socket", "downtime", "cost", "count")
    keys = [factorize_values(dataset.events[name][rows])[0] for name in (*names, *map(field_column, dataset.fields))]
    return _equal_keys(dataset, rows, keys)


def same_order(dataset: Dataset) -> Ints:
    rows = np.flatnonzero(dataset.usable & dataset.is_failure & ~dataset.events.is_blank("order"))
    return _equal_keys(dataset, rows, [factorize_values(dataset.events["order"][rows])[0]])


def same_day(dataset: Dataset) -> Ints:
    rows = _failures_of_named_assets(dataset)
    return _equal_keys(dataset, rows, [np.floor(dataset.events["time"][rows])])


def within_hours(dataset: Dataset, hours: float) -> Ints:
    return _chained(dataset, np.full(len(dataset.events), hours / 24 + 1e-6))


def overlapping(dataset: Dataset) -> Ints:
    """Only where times of day are known: two stoppages on one day need not overlap."""
    has_time = (dataset.events["time"] % 1 > 0) | dataset.has_times_of_day
    return _chained(dataset, np.where(has_time, np.nan_to_num(amounts(dataset)[0]) / 24 - 1e-6, 0))


def followers(leader: Ints) -> Ints:
    return np.flatnonzero(leader != np.arange(len(leader)))


def reach_of(owner: Ints, end: Floats) -> Floats:
    """The latest end so far, for rows sorted by owner. Complex numbers compare by owner first, which restarts it."""
    return np.maximum.accumulate(owner + 1j * end).imag


def merged(dataset: Dataset, leader: Ints) -> Dataset:
    """Each row keeps its own downtime and cost, so that including it again undoes the merge."""
    events, rest = dataset.events, followers(leader)
    heads = np.unique(leader[rest])
    members, old = np.concatenate([heads, rest]), events["merge"]
    merge, numbers = old.copy(), np.abs(old).max(initial=0) + 1 + leader[members]
    merge[members] = np.where(leader[members] == members, numbers, -numbers)
    # A row that already leads others brings them along.
    renumbered = dict(zip(old[members].tolist(), numbers.tolist(), strict=True))
    for row in np.setdiff1d(np.flatnonzero(old < 0), members).tolist():
        merge[row] = -renumbered.get(-old[row], -old[row])
    reasons = [merge_reason(dataset, row) for row in leader[rest]]
    return replace(dataset, events=events.changed(rest, left_out=reasons).changed(slice(None), merge=merge))


def merge_reason(dataset: Dataset, leader: int) -> str:
    return f"merged into row {dataset.row_name(leader)}"


def amounts(dataset: Dataset) -> tuple[Floats, Floats]:
    """Return each row's downtime in hours and its cost, or NaN where they are not recorded.

    They include those of the rows that were merged into it, and the hours of a stop that is still going on.
    """
    downtime, cost = _with_merged_rows(dataset)
    # Maintenance systems write 0 for "not recorded".
    if not dataset.has_downtime_in_days:
        downtime = np.where(downtime == 0, np.nan, downtime)
    rows = dataset.open_stops
    if len(rows := rows[dataset.events["open_stop"][rows] == OpenStop.DOWN.value]):
        time = dataset.events["time"]
        end_of_log = np.floor(time[dataset.usable].max()) + 1
        downtime = downtime.copy()
        downtime[rows] = np.round(24 * (end_of_log - time[rows]), 6)
    return downtime, np.where(cost == 0, np.nan, cost)


def _with_merged_rows(dataset: Dataset) -> tuple[Floats, Floats]:
    """Return each row's downtime and cost with those of the rows merged into it. Shared downtime counts once."""
    events, merge = dataset.events, dataset.events["merge"]
    heads = np.flatnonzero(merge > 0)
    if not len(heads):
        return events["downtime"], events["cost"]
    heads = heads[np.argsort(merge[heads])]
    members = np.flatnonzero((merge > 0) | ((merge < 0) & ~events.is_blank("left_out") & np.isin(-merge, merge[heads])))
    group, time = np.searchsorted(merge[heads], np.abs(merge[members])), np.nan_to_num(event_times(dataset)[members])
    order = np.lexsort((time, group))
    members, group, time = members[order], group[order], time[order]
    downtime = np.nan_to_num(events["downtime"][members])
    if dataset.dated:
        start = (time - time[np.searchsorted(group, group)]) * 24
        reach = reach_of(group, start + downtime)
        downtime = reach - np.where(np.diff(group, prepend=-1) > 0, start, np.maximum(start, np.roll(reach, 1)))

    def with_totals(column: str, values: Floats) -> Floats:
        result, sums = events[column].copy(), np.bincount(group, np.nan_to_num(values), len(heads)).round(6)
        result[heads] = np.where(sums != 0, sums, np.nan)
        return result

    return with_totals("downtime", downtime), with_totals("cost", events["cost"][members])


def _failures_of_named_assets(dataset: Dataset) -> Ints:
    return np.flatnonzero(dataset.usable & dataset.is_failure & dataset.has_named_asset)


def _equal_keys(dataset: Dataset, rows: Ints, keys: list[np.ndarray]) -> Ints:
    keys = [*keys, dataset.named_assets[0][rows]]
    order = np.lexsort((dataset.events["time"][rows], *keys))
    opens = np.logical_or.reduce([np.diff(key[order], prepend=np.inf) != 0 for key in keys])
    return _leaders(dataset, rows[order], opens)


def _chained(dataset: Dataset, days: Floats) -> Ints:
    rows, time = _failures_of_named_assets(dataset), event_times(dataset)
    rows = rows[np.lexsort((time[rows], dataset.named_assets[0][rows]))]
    asset = dataset.named_assets[0][rows]
    reach = reach_of(asset, (time + days)[rows])
    return _leaders(dataset, rows, (np.diff(asset, prepend=-1) > 0) | (time[rows] >= np.roll(reach, 1)))


def _leaders(dataset: Dataset, ordered_rows: Ints, opens: np.ndarray) -> Ints:
    leader = np.arange(len(dataset.events))
    leader[ordered_rows] = ordered_rows[opens][np.cumsum(opens) - 1]
    return leader
