"""Failure times of one or more systems, with the windows in which each was observed.

A system is one repairable asset, and systems are numbered from 0. Times are ages, in the unit of the log.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Windows:
    """The periods in which systems were observed, with one entry per window.

    They are sorted by system, then by start. The windows of one system do not overlap.
    """

    system: Ints
    start: Floats
    end: Floats

    def of_systems(self, chosen: Bools) -> Windows:
        """Return the windows of the chosen systems, which are numbered again from 0."""
        kept = chosen[self.system]
        new_number = np.cumsum(chosen) - 1
        return Windows(new_number[self.system[kept]], self.start[kept], self.end[kept])

    def locate(self, system: Ints, time: Floats) -> Ints:
        """Return the index of the window that holds each time of each system.

        That is the system's last window that starts before the time, or else its first. A time at the very start of a
        window belongs to that window, unless the previous one ends there.
        """
        first_window = np.searchsorted(self.system, np.arange(system.max(initial=0) + 1))[system]
        has_one_window_each = (np.diff(self.system) > 0).all()
        if has_one_window_each:
            return first_window
        # Complex numbers sort by real part, then imaginary part.
        window = np.searchsorted(self.system + 1j * self.start, system + 1j * time) - 1
        window = np.maximum(window, first_window)
        following = np.minimum(window + 1, len(self.system) - 1)
        opens_next = (time > self.end[window]) & (self.system[following] == system) & (time == self.start[following])
        return np.where(opens_next, following, window)


@dataclass(frozen=True, eq=False)
class Histories:
    """The failures of a fleet, and the time for which it was observed. Every recurrence model takes this.

    `system`, `time` and `count` have one entry per failure, sorted by system and then by time. A system that never
    failed has no entry there, but it has windows and a weight.
    """

    system: Ints
    time: Floats
    count: Floats  # failures at that instant, above 0
    windows: Windows
    weight: Floats  # per system: how many identical units it stands for

    @property
    def system_count(self) -> int:
        """Return the number of systems, including those that never failed."""
        return len(self.weight)

    @cached_property
    def total_failures(self) -> float:
        """Return the number of failures of all systems together."""
        return float(self.count.sum())

    @cached_property
    def failures_per_system(self) -> Floats:
        """Return the number of failures of each system."""
        return self.sum_per_system(self.count)

    @cached_property
    def starts(self) -> Floats:
        """Return the age at which each system was first observed."""
        return self.windows.start[np.diff(self.windows.system, prepend=-1) > 0]

    @cached_property
    def ends(self) -> Floats:
        """Return the age at which each system was last observed."""
        return self.windows.end[self._is_last_window]

    @cached_property
    def exposures(self) -> Floats:
        """Return the observed time of each system, summed over the units that it stands for."""
        return self.weight * self.sum_windows_per_system(self.windows.end - self.windows.start)

    @property
    def is_first(self) -> Bools:
        """Return whether each failure is the first of its system."""
        return np.diff(self.system, prepend=-1) > 0

    @cached_property
    def is_last(self) -> Bools:
        """Return whether each failure is the last of its system."""
        return np.diff(self.system, append=self.system_count) > 0

    @property
    def is_new_instant(self) -> Bools:
        """Return whether each failure is its system's first at that time. The others are ties."""
        return self.is_first | (np.diff(self.time, prepend=0.0) != 0)

    @cached_property
    def failure_truncated(self) -> Bools:
        """Return whether the observation of each system stopped at its last failure."""
        truncated = np.zeros(self.system_count, dtype=bool)
        failed_systems = self.system[self.is_last]
        truncated[failed_systems] = self.time[self.is_last] == self.ends[failed_systems]
        return truncated

    @property
    def _is_last_window(self) -> Bools:
        return np.diff(self.windows.system, append=self.system_count) > 0

    def sum_per_system(self, per_failure: Floats) -> Floats:
        """Return each system's sum of a value that is given per failure."""
        return np.bincount(self.system, per_failure, self.system_count).astype(float)

    def sum_windows_per_system(self, per_window: Floats) -> Floats:
        """Return each system's sum of a value that is given per window."""
        return np.bincount(self.windows.system, per_window, self.system_count).astype(float)

    def at_risk(self, times: Floats) -> Floats:
        """Return the number of units under observation at each time.

        A window holds its end but not its start. As an exception, a window that starts at age 0 holds that age.
        """
        units = self.weight[self.windows.system]

        def units_past(edges: Floats) -> Floats:
            order = np.argsort(edges)
            return np.append(0.0, np.cumsum(units[order]))[np.searchsorted(edges[order], times)]

        starts = np.where(self.windows.start == 0, -np.inf, self.windows.start)
        return units_past(starts) - units_past(self.windows.end)

    def with_failures(self, failures: Bools) -> Histories:
        """Return the same systems and windows, with only the marked failures."""
        return replace(self, system=self.system[failures], time=self.time[failures], count=self.count[failures])

    def of_systems(self, chosen: Bools) -> Histories:
        """Return the histories of the chosen systems, which are numbered again from 0."""
        kept = self.with_failures(chosen[self.system])
        new_number = np.cumsum(chosen) - 1
        windows = self.windows.of_systems(chosen)
        return Histories(new_number[kept.system], kept.time, kept.count, windows, self.weight[chosen])

    def in_data_order(self) -> Histories:
        """Return the histories with the systems sorted by their data.

        A seeded simulation then gives the same result whatever the systems are called.
        """
        system_order = np.lexsort(
            (self.weight, self.starts, self.ends, self.sum_per_system(self.time), self.failures_per_system)
        )
        new_number = np.argsort(system_order)
        failure_order = np.argsort(new_number[self.system], kind="stable")
        window_order = np.argsort(new_number[self.windows.system], kind="stable")
        return Histories(
            system=new_number[self.system[failure_order]],
            time=self.time[failure_order],
            count=self.count[failure_order],
            windows=Windows(
                new_number[self.windows.system[window_order]],
                self.windows.start[window_order],
                self.windows.end[window_order],
            ),
            weight=self.weight[system_order],
        )

    def within(self, start: float, end: float) -> Histories:
        """Return the failures and windows in (start, end]. Systems that were not observed then are left out."""
        windows = self.windows
        overlaps = (windows.end > start) & (windows.start < end)
        clipped = Windows(
            windows.system[overlaps], np.maximum(windows.start[overlaps], start), np.minimum(windows.end[overlaps], end)
        )
        inside = replace(self.with_failures((self.time > start) & (self.time <= end)), windows=clipped)
        return inside.of_systems(np.bincount(clipped.system, minlength=self.system_count) > 0)

    def without_ties(self) -> Histories:
        """Return the histories with a system's failures at one instant counted once, as renewal likelihoods need."""
        distinct = self.with_failures(self.is_new_instant)
        return replace(distinct, count=np.ones(len(distinct.time)))

    def with_ties_merged(self) -> Histories:
        """Return the histories with a system's failures at one instant in one entry, whose count is their sum."""
        is_new_instant = self.is_new_instant
        counts = np.bincount(np.cumsum(is_new_instant) - 1, self.count).astype(float)
        return replace(self.with_failures(is_new_instant), count=counts)

    def on_clock(self, clock: Callable[[Floats], Floats] = np.asarray) -> Histories:
        """Return the histories on another time scale, where each system has one window that starts at 0.

        `clock` is a rising function of age. It runs only while the system is observed, so by default the new time is
        the time under observation. With a fitted Λ(t) as the clock, the fitted trend is taken out.
        """
        start = clock(self.windows.start)
        length = clock(self.windows.end) - start
        # What the clock shows when each window opens: the length of the system's earlier windows.
        elapsed = np.cumsum(length) - length
        elapsed -= elapsed[np.searchsorted(self.windows.system, self.windows.system)]

        window = self.windows.locate(self.system, self.time)
        time = elapsed[window] + (clock(self.time) - start[window])
        ends = (elapsed + length)[self._is_last_window]
        windows = Windows(np.arange(self.system_count), np.zeros(self.system_count), ends)
        return replace(self, time=np.clip(time, 0, ends[self.system]), windows=windows)

    def gaps(self) -> Floats:
        """Return the time before each failure, since its system's previous failure or the start of observation."""
        return np.where(self.is_first, self.time - self.starts[self.system], np.diff(self.time, prepend=0.0))
