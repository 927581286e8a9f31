"""A machine in a long logged stop cannot fail. That silence is no gap in the log, and no retirement."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.log.assets.lines import line_numbers
from engine.log.dataset import Dataset
from engine.log.quality.stoppages import amounts

_SHORTEST_DAYS = 2  # a shorter stop explains no silence worth finding


def last_days_down(dataset: Dataset, rows: Ints) -> Ints:
    """Return the day on which the stop of each of these rows ended. Without a downtime, that is the day it began."""
    hours = np.nan_to_num(amounts(dataset)[0][rows])
    return np.floor(dataset.events["time"][rows] + hours / 24).astype(np.int64)


def share_down(dataset: Dataset, rows: Ints, first_day: int, day_count: int) -> Floats:
    """Return for each day the share of the plant that is logged as down. A machine or line weighs by its failures.

    `rows` are the failures. A stop counts only if its machine or line logs no other failure before it ends.
    """
    start = np.floor(dataset.events["time"][rows]).astype(np.int64) - first_day
    end = np.minimum(last_days_down(dataset, rows) - first_day, day_count - 1)
    if not (end - start >= _SHORTEST_DAYS).any():
        return np.zeros(day_count)
    line, line_names = line_numbers(dataset)
    unit = np.where(line >= 0, line, len(line_names) + dataset.named_assets[0])[rows]
    order = np.lexsort((end, start, unit))
    unit, start, end = unit[order], start[order], end[order]
    next_start = np.where(np.diff(unit, append=-1) == 0, np.roll(start, -1), day_count)
    is_halt = (end - start >= _SHORTEST_DAYS) & (next_start >= end)
    share = (np.bincount(unit) / len(unit))[unit[is_halt]]
    steps = np.bincount(start[is_halt], share, day_count) - np.bincount(end[is_halt], share, day_count)
    return np.cumsum(steps).round(9)
