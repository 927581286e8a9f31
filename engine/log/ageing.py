"""From a dataset's times to ages: by the calendar, since entering service, in operating hours, without downtime."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.log.assets.observation import Observation
from engine.log.clock import Clock
from engine.log.dataset import HOURS_PER_UNIT, Dataset
from engine.log.quality.stoppages import amounts, reach_of

Ages = Callable[[Ints, Floats], Floats]


@dataclass(frozen=True)
class Ageing:
    clock: Clock
    ages: Ages  # of (asset numbers, times)


def asset_property(dataset: Dataset, column: str, default: float | str) -> np.ndarray:
    """Per asset: the value on any of its rows."""
    _, of_rows, names = dataset.named_assets
    values = np.full(len(names), default, dtype=dataset.assets[column].dtype)
    given = ~dataset.assets.is_blank(column) & (of_rows >= 0)
    values[of_rows[given]] = dataset.assets[column][given]
    return values


def choose_ageing(dataset: Dataset, observation: Observation, calendar_origin: float) -> Ageing:
    hours_per_week = asset_property(dataset, "hours_per_week", np.nan)
    in_hours = dataset.dated and not np.isnan(hours_per_week).all()
    origin, pace = np.zeros(len(hours_per_week)), np.ones(len(hours_per_week))
    clock = Clock(dataset.unit)
    if dataset.dated and (dataset.age_from_service or in_hours or dataset.downtime_off_clock):
        origin[:] = np.inf
        np.minimum.at(origin, observation.windows.system, observation.windows.start)
        clock = Clock("hours" if in_hours else "days")
        if in_hours:
            pace = np.nan_to_num(hours_per_week, nan=168.0) / 7
    elif dataset.dated:
        origin[:] = calendar_origin
        clock = Clock("days", calendar_origin)
    running = _time_without_downtime(dataset, observation) if dataset.downtime_off_clock else lambda asset, time: time
    return Ageing(clock, lambda asset, time: np.maximum(running(asset, time) - origin[asset], 0) * pace[asset])


def _time_without_downtime(dataset: Dataset, observation: Observation) -> Ages:
    hours = HOURS_PER_UNIT.get("days" if dataset.dated else dataset.unit)
    if hours is None:
        raise InputError(f"Downtime cannot be taken off a clock that counts {dataset.unit}.")
    downtime = amounts(dataset)[0]
    rows = np.flatnonzero(dataset.usable & (downtime > 0))
    if not len(rows):
        return lambda asset, time: time
    owner, start = dataset.named_assets[0][rows], observation.times[rows]
    order = np.lexsort((start, owner))
    owner, start = owner[order], start[order]
    end = start + downtime[rows][order] / hours
    reach = reach_of(owner, end)
    opens = (np.diff(owner, prepend=-1) > 0) | (start > np.roll(reach, 1))
    owner, start, end = owner[opens], start[opens], reach[np.roll(opens, -1)]
    lost_before = np.cumsum(end - start) - (end - start)
    lost_before -= lost_before[np.searchsorted(owner, owner)]

    def running(asset: Ints, time: Floats) -> Floats:
        last = np.searchsorted(owner + 1j * start, asset + 1j * time, side="right") - 1
        stopped = start[last] - lost_before[last] + np.maximum(time - end[last], 0)
        return np.where((last >= 0) & (owner[last] == asset), stopped, time)

    return running
