"""Turns a dataset's times into ages: by the calendar, since entering service, in operating hours, without downtime."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.log.assets.listing import value_per_asset
from engine.log.assets.observation import Observation
from engine.log.clock import Clock
from engine.log.dataset import HOURS_PER_UNIT, Dataset
from engine.log.quality.stoppages import downtime_and_cost, latest_end_so_far


@dataclass(frozen=True, eq=False)
class _Stops:
    """The times in which assets were down, in the dataset's own times.

    They are sorted by asset, then by start. Those of one asset do not overlap.
    """

    asset: Ints
    start: Floats
    end: Floats
    downtime_before: Floats  # the total length of the same asset's earlier stops

    def running_time(self, asset: Ints, time: Floats) -> Floats:
        """Return each time less the downtime that its asset has had until then."""
        # Complex numbers sort by real part, then imaginary part.
        latest = np.searchsorted(self.asset + 1j * self.start, asset + 1j * time, side="right") - 1
        has_stopped = (latest >= 0) & (self.asset[latest] == asset)
        running_before_stop = self.start[latest] - self.downtime_before[latest]
        running_after_stop = np.maximum(time - self.end[latest], 0)
        return np.where(has_stopped, running_before_stop + running_after_stop, time)


@dataclass(frozen=True, eq=False)
class Ageing:
    """How the assets of a dataset age: age = (time − downtime so far − origin) · pace."""

    clock: Clock
    origin: Floats  # per asset: the time at which its age is 0
    pace: Floats  # per asset: its operating hours a day, or 1 if ages have the unit of the times
    stops: _Stops | None  # None if no downtime is taken off

    def ages(self, asset: Ints, time: Floats) -> Floats:
        """Return the age of each asset at each time."""
        if self.stops is not None:
            time = self.stops.running_time(asset, time)
        return np.maximum(time - self.origin[asset], 0) * self.pace[asset]


def choose_ageing(dataset: Dataset, observation: Observation, calendar_origin: float) -> Ageing:
    """Return the ageing that the dataset's settings ask for.

    The assets of a dated log share one calendar, which begins at `calendar_origin`. But if they age in different ways,
    each counts from the start of its own observation.
    """
    hours_per_week = value_per_asset(dataset, "hours_per_week", np.nan)
    has_operating_hours = not np.isnan(hours_per_week).all()
    asset_count = len(hours_per_week)
    stops = _find_stops(dataset, observation) if dataset.downtime_off_clock else None
    if not dataset.dated:
        return Ageing(Clock(dataset.unit), np.zeros(asset_count), np.ones(asset_count), stops)
    if not (dataset.age_from_service or has_operating_hours or dataset.downtime_off_clock):
        return Ageing(Clock("days", calendar_origin), np.full(asset_count, calendar_origin), np.ones(asset_count), None)

    first_observed = np.full(asset_count, np.inf)
    np.minimum.at(first_observed, observation.windows.system, observation.windows.start)
    if has_operating_hours:
        hours_a_day = np.nan_to_num(hours_per_week, nan=HOURS_PER_UNIT["weeks"]) / 7
        return Ageing(Clock("hours"), first_observed, hours_a_day, stops)
    return Ageing(Clock("days"), first_observed, np.ones(asset_count), stops)


def _find_stops(dataset: Dataset, observation: Observation) -> _Stops | None:
    """Return the stops of the usable rows, or None if no row has a downtime. Stops that overlap become one."""
    hours_per_unit = HOURS_PER_UNIT.get("days" if dataset.dated else dataset.unit)
    if hours_per_unit is None:
        raise InputError(f"Downtime cannot be taken off a clock that counts {dataset.unit}.")
    downtime, _ = downtime_and_cost(dataset)
    rows = np.flatnonzero(dataset.usable & (downtime > 0))
    if not len(rows):
        return None
    rows = rows[np.lexsort((observation.times[rows], dataset.named_assets.of_events[rows]))]
    asset = dataset.named_assets.of_events[rows]
    start = observation.times[rows]
    latest_end = latest_end_so_far(asset, start + downtime[rows] / hours_per_unit)

    is_first = (np.diff(asset, prepend=-1) > 0) | (start > np.roll(latest_end, 1))
    is_last = np.roll(is_first, -1)
    asset = asset[is_first]
    start = start[is_first]
    end = latest_end[is_last]

    length = end - start
    downtime_before = np.cumsum(length) - length
    first_stop_of_asset = np.searchsorted(asset, asset)
    return _Stops(asset, start, end, downtime_before - downtime_before[first_stop_of_asset])
