"""Finds and merges rows that may be one stoppage.

Each finder gives, for every row, the position of the row that leads its group. A row on its own leads itself.
"""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.log.dataset import Dataset
from engine.log.names import distinct
from engine.log.observation import event_times


def duplicates(dataset: Dataset) -> Ints:
    rows = np.flatnonzero(dataset.usable)
    # Only rows that share an asset and a time can be identical, and they are few.
    leader = _equal_keys(dataset, rows, [dataset.events["time"][rows]])
    rows = np.flatnonzero(np.bincount(leader, minlength=len(leader))[leader] > 1)
    names = ("time", "kind", "mode", "description", "order", "socket", "downtime", "cost", "count")
    keys = [distinct(dataset.events[name][rows])[0] for name in names]
    return _equal_keys(dataset, rows, keys)


def same_order(dataset: Dataset) -> Ints:
    rows = np.flatnonzero(dataset.usable & dataset.is_failure & ~dataset.events.is_blank("order"))
    return _equal_keys(dataset, rows, [distinct(dataset.events["order"][rows])[0]])


def same_day(dataset: Dataset) -> Ints:
    rows = np.flatnonzero(dataset.usable & dataset.is_failure)
    return _equal_keys(dataset, rows, [np.floor(dataset.events["time"][rows])])


def within_hours(dataset: Dataset, hours: float) -> Ints:
    return _chained(dataset, np.full(len(dataset.events), hours / 24 + 1e-6))


def overlapping(dataset: Dataset) -> Ints:
    """Only where times of day are known: two stoppages on one day need not overlap."""
    has_time = dataset.events["time"] % 1 > 0
    return _chained(dataset, np.where(has_time, np.nan_to_num(dataset.events["downtime"]) / 24 - 1e-6, 0))


def reach_of(owner: Ints, end: Floats) -> Floats:
    """The latest end so far, for rows sorted by owner. Complex numbers compare by owner first, which restarts it."""
    return np.maximum.accumulate(owner + 1j * end).imag


def merged(dataset: Dataset, leader: Ints) -> Dataset:
    events, size = dataset.events, len(leader)
    followers = np.flatnonzero(leader != np.arange(size))
    leaders = np.unique(leader[followers])
    members = np.concatenate([leaders, followers])
    members = members[np.lexsort((events["time"][members], leader[members]))]
    group, downtime = leader[members], np.nan_to_num(events["downtime"][members])
    if dataset.dated:
        start = (event_times(dataset)[members] - events["time"][group]) * 24
        reach = reach_of(group, start + downtime)
        downtime = reach - np.where(np.diff(group, prepend=-1) > 0, start, np.maximum(start, np.roll(reach, 1)))

    def total(values: Floats) -> Floats:
        sums = np.bincount(group, np.nan_to_num(values), size)[leaders].round(6)
        return np.where(sums != 0, sums, np.nan)

    events = events.changed(leaders, downtime=total(downtime), cost=total(events["cost"][members]))
    reasons = [f"merged into row {dataset.row_name(row)}" for row in leader[followers]]
    return replace(dataset, events=events.changed(followers, left_out=reasons, downtime=np.nan, cost=np.nan))


def _equal_keys(dataset: Dataset, rows: Ints, keys: list[np.ndarray]) -> Ints:
    keys = [*keys, dataset.named_assets[0][rows]]
    order = np.lexsort((dataset.events["time"][rows], *keys))
    opens = np.logical_or.reduce([np.diff(key[order], prepend=np.inf) != 0 for key in keys])
    return _leaders(dataset, rows[order], opens)


def _chained(dataset: Dataset, days: Floats) -> Ints:
    rows, time = np.flatnonzero(dataset.usable & dataset.is_failure), event_times(dataset)
    rows = rows[np.lexsort((time[rows], dataset.named_assets[0][rows]))]
    asset = dataset.named_assets[0][rows]
    reach = reach_of(asset, (time + days)[rows])
    return _leaders(dataset, rows, (np.diff(asset, prepend=-1) > 0) | (time[rows] >= np.roll(reach, 1)))


def _leaders(dataset: Dataset, ordered_rows: Ints, opens: np.ndarray) -> Ints:
    leader = np.arange(len(dataset.events))
    leader[ordered_rows] = ordered_rows[opens][np.cumsum(opens) - 1]
    return leader
