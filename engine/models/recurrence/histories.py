"""Failure times of one or more systems, with the windows in which each was observed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Windows:
    """Sorted by system, then start. One system's windows do not overlap."""

    system: Ints
    start: Floats
    end: Floats

    def of_systems(self, chosen: Bools) -> Windows:
        kept = chosen[self.system]
        return Windows((np.cumsum(chosen) - 1)[self.system[kept]], self.start[kept], self.end[kept])

    def locate(self, system: Ints, time: Floats) -> Ints:
        """For each time, its system's last window that starts before it, or else that system's first."""
        first = np.searchsorted(self.system, np.arange(system.max(initial=0) + 1))[system]
        if (np.diff(self.system) > 0).all():
            return first
        # Complex numbers sort by real part, then imaginary part.
        found = np.searchsorted(self.system + 1j * self.start, system + 1j * time) - 1
        found = np.maximum(found, first)
        following = np.minimum(found + 1, len(self.system) - 1)
        opens_next = (time > self.end[found]) & (self.system[following] == system) & (time == self.start[following])
        return found + opens_next


@dataclass(frozen=True, eq=False)
class Histories:
    """Failures are sorted by system, then time. Systems without failures count too."""

    system: Ints
    time: Floats
    count: Floats  # failures at that instant, above 0
    windows: Windows
    weight: Floats  # per system: how many identical units it stands for

    @property
    def systems(self) -> int:
        return len(self.weight)

    @cached_property
    def total(self) -> float:
        return float(self.count.sum())

    @cached_property
    def counts(self) -> Floats:
        return self.per_system(self.count)

    @cached_property
    def starts(self) -> Floats:
        return self.windows.start[np.diff(self.windows.system, prepend=-1) > 0]

    @cached_property
    def ends(self) -> Floats:
        return self.windows.end[np.diff(self.windows.system, append=self.systems) > 0]

    @cached_property
    def exposures(self) -> Floats:
        """Observed time per system, over all its units."""
        return self.weight * self.per_system_over_windows(self.windows.end - self.windows.start)

    @cached_property
    def is_last(self) -> Bools:
        """Per failure: whether it is its system's last."""
        return np.diff(self.system, append=self.systems) > 0

    @cached_property
    def failure_truncated(self) -> Bools:
        """Per system: whether observation stopped at its last failure."""
        stopped = np.zeros(self.systems, dtype=bool)
        last = self.is_last
        stopped[self.system[last]] = self.time[last] == self.ends[self.system[last]]
        return stopped

    def per_system(self, per_failure: Floats) -> Floats:
        return np.bincount(self.system, per_failure, self.systems).astype(float)

    def per_system_over_windows(self, per_window: Floats) -> Floats:
        return np.bincount(self.windows.system, per_window, self.systems).astype(float)

    def at_risk(self, times: Floats) -> Floats:
        """How many units are observed at each time, in windows (start, end]; age 0 belongs to those from 0."""
        weight = self.weight[self.windows.system]

        def passed(edges: Floats) -> Floats:
            order = np.argsort(edges)
            return np.append(0.0, np.cumsum(weight[order]))[np.searchsorted(edges[order], times)]

        start = self.windows.start
        return passed(np.where(start == 0, -np.inf, start)) - passed(self.windows.end)

    def keeping(self, failures: Bools) -> Histories:
        return replace(self, system=self.system[failures], time=self.time[failures], count=self.count[failures])

    def of_systems(self, chosen: Bools) -> Histories:
        kept = self.keeping(chosen[self.system])
        renumbered = (np.cumsum(chosen) - 1)[kept.system]
        return Histories(renumbered, kept.time, kept.count, self.windows.of_systems(chosen), self.weight[chosen])

    def in_data_order(self) -> Histories:
        """Systems are renumbered by their data, so that a seeded simulation does not depend on their names."""
        order = np.lexsort((self.weight, self.starts, self.ends, self.per_system(self.time), self.counts))
        number = np.argsort(order)
        failures, windows = (np.argsort(number[own], kind="stable") for own in (self.system, self.windows.system))
        moved = Windows(number[self.windows.system[windows]], self.windows.start[windows], self.windows.end[windows])
        return Histories(
            number[self.system[failures]], self.time[failures], self.count[failures], moved, self.weight[order]
        )

    def within(self, start: float, end: float) -> Histories:
        """The systems that were observed in (start, end], over that time."""
        windows = self.windows
        kept = (windows.end > start) & (windows.start < end)
        clipped = Windows(
            windows.system[kept], np.maximum(windows.start[kept], start), np.minimum(windows.end[kept], end)
        )
        inside = replace(self.keeping((self.time > start) & (self.time <= end)), windows=clipped)
        return inside.of_systems(np.bincount(clipped.system, minlength=self.systems) > 0)

    def without_ties(self) -> Histories:
        """Failures of one system at one instant count once, as renewal likelihoods need."""
        distinct = self.keeping((np.diff(self.system, prepend=-1) > 0) | (np.diff(self.time, prepend=0.0) != 0))
        return replace(distinct, count=np.ones(len(distinct.time)))

    def on_clock(self, clock: Callable[[Floats], Floats] = np.asarray) -> Histories:
        """Times on a rising clock, such as a fitted Λ, that runs from 0 and only while the system is observed."""
        start, end = clock(self.windows.start), clock(self.windows.end)
        length = end - start
        before = np.cumsum(length) - length
        before -= before[np.searchsorted(self.windows.system, self.windows.system)]
        window = self.windows.locate(self.system, self.time)
        time = before[window] + (clock(self.time) - start[window])
        ends = (before + length)[np.diff(self.windows.system, append=self.systems) > 0]
        windows = Windows(np.arange(self.systems), np.zeros(self.systems), ends)
        return replace(self, time=np.clip(time, 0, ends[self.system]), windows=windows)

    def gaps(self) -> Floats:
        """Per failure: the time since its system's previous failure, or since its start."""
        first = np.diff(self.system, prepend=-1) > 0
        return np.where(first, self.time - self.starts[self.system], np.diff(self.time, prepend=0.0))
