"""Times without failures that the log itself explains, and that are therefore no data issue.

A machine in a long logged stop cannot fail. And a register of shifts shows that the log was kept while nothing failed.
"""

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.log.assets.lines import line_numbers
from engine.log.dataset import NOTHING_FAILED, Dataset
from engine.log.quality.issues import DataIssue, IssueKind
from engine.log.quality.stoppages import downtime_and_cost

_SHORTEST_STOP_DAYS = 2  # a shorter stop explains no silence worth finding
_ISSUES_AT_THE_ENDS = (IssueKind.STRAY, IssueKind.SLOW_START, IssueKind.LATE_ENTRY)
_LEAST_SHARE_OF_USUAL_SHIFTS = 0.7  # with so many rows a day, the register was kept as usual
_NEAR_DAYS = 14  # an asset with a shift this near to an end of the log was in service then


def last_days_down(dataset: Dataset, rows: Ints) -> Ints:
    """Return the day on which the stop of each of these rows ended. Without a downtime, that is the day it began."""
    downtime, _ = downtime_and_cost(dataset)
    hours = np.nan_to_num(downtime[rows])
    return np.floor(dataset.events["time"][rows] + hours / 24).astype(np.int64)


def share_down_by_day(dataset: Dataset, rows: Ints, first_day: int, day_count: int) -> Floats:
    """Return for each day the share of the plant that is logged as down. A machine or line weighs by its failures.

    `rows` are the failures. A stop counts only if its machine or line logs no other failure before it ends.
    """
    start = np.floor(dataset.events["time"][rows]).astype(np.int64) - first_day
    end = np.minimum(last_days_down(dataset, rows) - first_day, day_count - 1)
    if not (end - start >= _SHORTEST_STOP_DAYS).any():
        return np.zeros(day_count)
    # What stops is the row's line, or else its machine. The machines are numbered after the lines.
    line, line_names = line_numbers(dataset)
    unit = np.where(line >= 0, line, len(line_names) + dataset.named_assets.of_events)[rows]
    order = np.lexsort((end, start, unit))
    unit = unit[order]
    start = start[order]
    end = end[order]
    next_start = np.where(np.diff(unit, append=-1) == 0, np.roll(start, -1), day_count)
    is_halt = (end - start >= _SHORTEST_STOP_DAYS) & (next_start >= end)
    share = (np.bincount(unit) / len(unit))[unit[is_halt]]
    steps = np.bincount(start[is_halt], share, day_count) - np.bincount(end[is_halt], share, day_count)
    return np.cumsum(steps).round(9)


class ShiftRegister:
    """The shifts in which nothing failed, in a log that has a row for every shift. For other logs it is empty."""

    def __init__(self, dataset: Dataset) -> None:
        asset_of_row, _, names = dataset.named_assets
        time = dataset.events["time"]
        is_quiet_shift = (dataset.events["left_out"] == NOTHING_FAILED) & ~np.isnan(time) & (asset_of_row >= 0)
        self._asset_count = len(names)
        self._asset = asset_of_row[is_quiet_shift]
        self._day = np.floor(time[is_quiet_shift])

    def refutes(self, issue: DataIssue) -> bool:
        """Return whether the register was kept as usual during an issue at the start or the end of the log."""
        if issue.kind not in _ISSUES_AT_THE_ENDS or not len(self._day):
            return False
        first_day, last_day = issue.spans[0]
        shifts_within = np.count_nonzero((self._day >= first_day) & (self._day <= last_day))
        least_shifts_a_day = _LEAST_SHARE_OF_USUAL_SHIFTS * len(self._day) / (np.ptp(self._day) + 1)
        return bool(shifts_within / (last_day - first_day + 1) >= least_shifts_a_day)

    def has_shift_near(self, day: float) -> Bools:
        """Return for each asset whether the register has a shift of it near this day."""
        is_near = abs(self._day - day) <= _NEAR_DAYS
        return np.bincount(self._asset[is_near], minlength=self._asset_count) > 0
