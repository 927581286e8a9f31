"""The warnings that every result gives about the rows from which its log was built."""

from datetime import datetime

import numpy as np

from engine.arrays import Bools, Ints
from engine.log.assets.observation import Observation
from engine.log.clock import to_days
from engine.log.dataset import NO_ASSET, Dataset, EventKind, list_first_rows
from engine.log.records import FAULTS
from engine.text import phrases


def future_rows(dataset: Dataset) -> Ints:
    """Return the usable rows that are dated more than a day from now."""
    if not dataset.dated:
        return np.zeros(0, dtype=np.int64)
    tomorrow = to_days(datetime.now()) + 1
    return np.flatnonzero(dataset.usable & (dataset.events["time"] > tomorrow))


def usable_rows_with_bad_cell(dataset: Dataset) -> Ints:
    """Return the rows that are analysed although one of their cells, such as the cost, could not be read."""
    rows = dataset.events.faulty_rows()
    return rows[dataset.usable[rows]]


def row_warnings(dataset: Dataset) -> list[str]:
    """Return the warnings about rows that are unreadable, name no asset, have no downtime, or lie in the future."""

    def name_with_reason(row: int) -> str:
        return f"row {dataset.row_name(row)} ({dataset.why_unreadable(row)})"

    warnings = []
    if len(unreadable := np.flatnonzero(dataset.unreadable)):
        reasons = list_first_rows(unreadable, name_with_reason)
        warnings.append(f"Left out {phrases.counted(len(unreadable), 'row')} that could not be read: {reasons}.")
    if len(with_bad_cell := usable_rows_with_bad_cell(dataset)):
        _, reason = next(iter(dataset.events[FAULTS][with_bad_cell[0]].values()))
        warnings.append(f"A cell counts as not recorded in {dataset.rows_named(with_bad_cell)}: {reason}.")
    failed = dataset.usable & dataset.is_failure
    if unassigned_count := (failed & dataset.named_assets.is_under_no_asset).sum():
        warnings.append(
            f"No asset is named for {phrases.counted(unassigned_count, 'failure')}. They count in the totals, under "
            f"{NO_ASSET}, but in no comparison of assets."
        )
    if dataset.has_downtime_in_days and (dataset.events["downtime"][failed] == 0).any():
        warnings.append("Downtime is in whole days. A stop that ended on the day it began counts as 0 hours.")
    if len(future := future_rows(dataset)):
        warnings.append(f"The date lies in the future in {dataset.rows_named(future)}, which stretches the period.")
    return warnings


def missing_end_warnings(dataset: Dataset, observation: Observation, is_kept_asset: Bools) -> list[str]:
    """Return the warnings about assets without an end of observation. In a dated log, they end with the log."""
    if dataset.dated:
        return []
    assets = dataset.named_assets
    seen_running = assets.of_events[dataset.usable & (dataset.events["kind"] == EventKind.RUNNING.value)]
    without_end = np.setdiff1d(observation.windows.system[~observation.end_is_given], seen_running)
    without_end = without_end[is_kept_asset[without_end]]
    never_seen = np.setdiff1d(assets.listed, observation.windows.system)
    warnings = []
    if len(without_end):
        names = phrases.listing(assets.names[asset] for asset in without_end)
        warnings.append(
            f"No end of observation is given for {names}, so it is taken to end at the last failure. If the asset ran "
            "on without failing, give its end under Assets."
        )
    if len(never_seen):
        names = phrases.listing(assets.names[asset] for asset in never_seen)
        warnings.append(f"Left out for having neither an event nor an end of observation: {names}.")
    return warnings
