"""What every result has to say of the rows that its log was built from."""

from datetime import datetime

import numpy as np

from engine.arrays import Bools, Ints
from engine.log.assets.observation import Observation
from engine.log.clock import to_days
from engine.log.dataset import NO_ASSET, Dataset, EventKind
from engine.log.records import FAULTS
from engine.text import phrases


def future_rows(dataset: Dataset) -> Ints:
    tomorrow = to_days(datetime.now()) + 1
    return np.flatnonzero(dataset.usable & (dataset.events["time"] > tomorrow) & dataset.dated)


def row_warnings(dataset: Dataset) -> list[str]:
    warnings = []
    if len(unreadable := np.flatnonzero(dataset.unreadable)):
        reasons = [f"row {dataset.row_name(index)} ({dataset.why_unreadable(index)})" for index in unreadable[:5]]
        listed = phrases.listing(reasons + [""] * (len(unreadable) - 5), 5)
        warnings.append(f"Left out {phrases.counted(len(unreadable), 'row')} that could not be read: {listed}.")
    faulty = dataset.events.faulty_rows()
    if len(faulty := faulty[dataset.usable[faulty]]):
        _, reason = next(iter(dataset.events[FAULTS][faulty[0]].values()))
        warnings.append(f"A cell counts as not recorded in {dataset.rows_named(faulty)}: {reason}.")
    of_events, _, names = dataset.named_assets
    if (
        NO_ASSET in names
        and (unnamed := dataset.usable & dataset.is_failure & (of_events == names.index(NO_ASSET))).any()
    ):
        warnings.append(
            f"No asset is named for {phrases.counted(unnamed.sum(), 'failure')}. They count in the totals, under "
            f"{NO_ASSET}, but in no comparison of assets."
        )
    if dataset.has_downtime_in_days and (dataset.events["downtime"][dataset.usable & dataset.is_failure] == 0).any():
        warnings.append("Downtime is in whole days. A stop that ended on the day it began counts as 0 hours.")
    if len(future := future_rows(dataset)):
        warnings.append(f"The date lies in the future in {dataset.rows_named(future)}, which stretches the period.")
    return warnings


def end_warnings(dataset: Dataset, observation: Observation, observed: Bools) -> list[str]:
    if dataset.dated:
        return []
    of_events, of_rows, names = dataset.named_assets
    seen_running = of_events[dataset.usable & (dataset.events["kind"] == EventKind.RUNNING.value)]
    open_ended = np.setdiff1d(observation.windows.system[observation.default_end], seen_running)
    never_seen = np.setdiff1d(of_rows[of_rows >= 0], observation.windows.system)
    warnings = []
    if len(open_ended := open_ended[observed[open_ended]]):
        listed = phrases.listing(names[index] for index in open_ended)
        warnings.append(
            f"No end of observation is given for {listed}, so it is taken to end at the last failure. If the asset ran "
            "on without failing, give its end under Assets."
        )
    if len(never_seen):
        listed = phrases.listing(names[index] for index in never_seen)
        warnings.append(f"Left out for having neither an event nor an end of observation: {listed}.")
    return warnings
