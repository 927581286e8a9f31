"""Finds and merges rows that may be one stoppage, and gives each row's downtime and cost after merging.

The rows of one stoppage are a group. The earliest is its leader, and the others are its followers. Each search returns
the position of every row's leader. A row that belongs to no group leads itself.
"""

from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.log.assets.observation import event_times
from engine.log.dataset import Dataset, OpenStop, field_column
from engine.log.quality.open_stops import stops_with_answer
from engine.text.unifying import factorize_values

_COLUMNS_OF_DUPLICATES = ("time", "kind", "mode", "description", "order", "socket", "downtime", "cost", "count")
_TOLERANCE = 1e-6  # days; more than the rounding error of a time


def leaders_of_duplicates(dataset: Dataset) -> Ints:
    """Return each row's leader, where a group is the usable rows that are identical."""
    rows = np.flatnonzero(dataset.usable)
    # Only rows that share an asset and a time can be identical, and they are few.
    leader = _leaders_by_keys(dataset, rows, [dataset.events["time"][rows]])
    group_size = np.bincount(leader, minlength=len(leader))[leader]
    rows = np.flatnonzero(group_size > 1)
    columns = (*_COLUMNS_OF_DUPLICATES, *map(field_column, dataset.fields))
    return _leaders_by_keys(dataset, rows, [_value_numbers(dataset, column, rows) for column in columns])


def leaders_by_order(dataset: Dataset) -> Ints:
    """Return each row's leader, where a group is the failures of one asset with the same order number."""
    rows = np.flatnonzero(dataset.usable & dataset.is_failure & ~dataset.events.is_blank("order"))
    return _leaders_by_keys(dataset, rows, [_value_numbers(dataset, "order", rows)])


def leaders_by_day(dataset: Dataset) -> Ints:
    """Return each row's leader, where a group is the failures of one asset on one day."""
    rows = _failures_of_named_assets(dataset)
    return _leaders_by_keys(dataset, rows, [np.floor(dataset.events["time"][rows])])


def leaders_within_hours(dataset: Dataset, hours: float) -> Ints:
    """Return each row's leader, where a group is failures of one asset that follow each other within so many hours."""
    return _leaders_of_chains(dataset, np.full(len(dataset.events), hours / 24 + _TOLERANCE))


def leaders_by_overlap(dataset: Dataset) -> Ints:
    """Return each row's leader, where a group is failures of one asset that began while it was still down.

    Only a stop with a time of day can take in others, because two stops on one day need not overlap.
    """
    has_time_of_day = (dataset.events["time"] % 1 > 0) | dataset.has_times_of_day
    downtime, _ = downtime_and_cost(dataset)
    return _leaders_of_chains(dataset, np.where(has_time_of_day, np.nan_to_num(downtime) / 24 - _TOLERANCE, 0))


def followers(leader: Ints) -> Ints:
    """Return the rows whose leader is another row."""
    return np.flatnonzero(leader != np.arange(len(leader)))


def latest_end_so_far(owner: Ints, end: Floats) -> Floats:
    """Return for each row the latest end of its owner's rows up to it. The rows must be sorted by owner."""
    # Complex numbers compare by real part first, so the maximum starts again with each owner.
    return np.maximum.accumulate(owner + 1j * end).imag


def merge_into_leaders(dataset: Dataset, leader: Ints) -> Dataset:
    """Return the dataset with each follower left out, and marked as merged into its leader.

    Each row keeps its own downtime and cost, so that including it again undoes the merge. In the column "merge", a
    leader gets a new number, and its followers get the negative of that.
    """
    follower_rows = followers(leader)
    members = np.concatenate([np.unique(leader[follower_rows]), follower_rows])
    old_merge = dataset.events["merge"]
    group_numbers = np.abs(old_merge).max(initial=0) + 1 + leader[members]
    merge = old_merge.copy()
    merge[members] = np.where(leader[members] == members, group_numbers, -group_numbers)

    # A row that already leads others brings them along.
    new_number = dict(zip(old_merge[members].tolist(), group_numbers.tolist(), strict=True))
    for row in np.setdiff1d(np.flatnonzero(old_merge < 0), members).tolist():
        old_number = -old_merge[row]
        merge[row] = -new_number.get(old_number, old_number)

    reasons = [merge_reason(dataset, row) for row in leader[follower_rows]]
    events = dataset.events.changed(follower_rows, left_out=reasons).changed(slice(None), merge=merge)
    return replace(dataset, events=events)


def merge_reason(dataset: Dataset, leader: int) -> str:
    """Return why a follower of this leader is left out."""
    return f"merged into row {dataset.row_name(leader)}"


def downtime_and_cost(dataset: Dataset) -> tuple[Floats, Floats]:
    """Return each row's downtime in hours and its cost, or NaN where they are not recorded.

    They include those of the rows that were merged into it, and the hours of a stop that is still going on.
    """
    downtime, cost = _with_merged_rows(dataset)
    # Maintenance systems write 0 for "not recorded".
    if not dataset.has_downtime_in_days:
        downtime = np.where(downtime == 0, np.nan, downtime)
    still_down = stops_with_answer(dataset, OpenStop.DOWN)
    if len(still_down):
        time = dataset.events["time"]
        end_of_log = np.floor(time[dataset.usable].max()) + 1
        downtime = downtime.copy()
        downtime[still_down] = np.round(24 * (end_of_log - time[still_down]), 6)
    return downtime, np.where(cost == 0, np.nan, cost)


def _with_merged_rows(dataset: Dataset) -> tuple[Floats, Floats]:
    """Return each row's downtime and cost with those of the rows merged into it. Shared downtime counts once."""
    events = dataset.events
    merge = events["merge"]
    leaders = np.flatnonzero(merge > 0)
    if not len(leaders):
        return events["downtime"], events["cost"]
    leaders = leaders[np.argsort(merge[leaders])]
    # A follower is on its own again once the user has included it, or deleted its leader.
    is_follower = (merge < 0) & ~events.is_blank("left_out") & np.isin(-merge, merge[leaders])
    members = np.flatnonzero((merge > 0) | is_follower)
    group = np.searchsorted(merge[leaders], np.abs(merge[members]))
    time = np.nan_to_num(event_times(dataset)[members])
    order = np.lexsort((time, group))
    members = members[order]
    group = group[order]
    downtime = np.nan_to_num(events["downtime"][members])
    if dataset.dated:
        downtime = _hours_not_shared(group, time[order], downtime)

    def with_group_totals(column: str, values: Floats) -> Floats:
        totals = np.bincount(group, np.nan_to_num(values), len(leaders)).round(6)
        result = events[column].copy()
        result[leaders] = np.where(totals != 0, totals, np.nan)
        return result

    return with_group_totals("downtime", downtime), with_group_totals("cost", events["cost"][members])


def _hours_not_shared(group: Ints, day: Floats, hours: Floats) -> Floats:
    """Return the hours that each stop adds to the earlier ones of its group. They are sorted by group, then by day."""
    first_of_group = np.searchsorted(group, group)
    start = (day - day[first_of_group]) * 24
    latest_end = latest_end_so_far(group, start + hours)
    is_first = np.diff(group, prepend=-1) > 0
    return latest_end - np.where(is_first, start, np.maximum(start, np.roll(latest_end, 1)))


def _failures_of_named_assets(dataset: Dataset) -> Ints:
    return np.flatnonzero(dataset.usable & dataset.is_failure & dataset.has_named_asset)


def _value_numbers(dataset: Dataset, column: str, rows: Ints) -> Ints:
    """Return a number for each of these rows, which is the same where their cells in the column are."""
    numbers, _ = factorize_values(dataset.events[column][rows])
    return numbers


def _leaders_by_keys(dataset: Dataset, rows: Ints, keys: list[np.ndarray]) -> Ints:
    """Return each row's leader, where a group is those of `rows` that have the same asset and the same keys."""
    keys = [*keys, dataset.named_assets.of_events[rows]]
    order = np.lexsort((dataset.events["time"][rows], *keys))
    is_leader = np.logical_or.reduce([np.diff(key[order], prepend=np.inf) != 0 for key in keys])
    return _leaders_of_sorted_rows(dataset, rows[order], is_leader)


def _leaders_of_chains(dataset: Dataset, days: Floats) -> Ints:
    """Return each row's leader, where a failure joins the group of an earlier one of its asset that still lasts.

    `days` says for each row how long it lasts.
    """
    rows = _failures_of_named_assets(dataset)
    time = event_times(dataset)
    asset_of_row = dataset.named_assets.of_events
    rows = rows[np.lexsort((time[rows], asset_of_row[rows]))]
    asset = asset_of_row[rows]
    latest_end = latest_end_so_far(asset, (time + days)[rows])
    is_leader = (np.diff(asset, prepend=-1) > 0) | (time[rows] >= np.roll(latest_end, 1))
    return _leaders_of_sorted_rows(dataset, rows, is_leader)


def _leaders_of_sorted_rows(dataset: Dataset, sorted_rows: Ints, is_leader: Bools) -> Ints:
    """Return each row's leader, given some rows in an order in which every leader stands just before its followers."""
    leader = np.arange(len(dataset.events))
    leader[sorted_rows] = sorted_rows[is_leader][np.cumsum(is_leader) - 1]
    return leader
