"""Stretches of time that belong to assets or lines: their union, their overlap, and their length by period."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Intervals:
    """Half-open intervals [start, end), each with the number of the asset or line that owns it."""

    owner: Ints
    start: Floats
    end: Floats

    def take(self, which: Bools | Ints) -> Intervals:
        """Return some of the intervals."""
        return Intervals(self.owner[which], self.start[which], self.end[which])

    def joined(self, other: Intervals) -> Intervals:
        """Return these intervals followed by the others."""
        return Intervals(
            np.append(self.owner, other.owner), np.append(self.start, other.start), np.append(self.end, other.end)
        )

    def union(self) -> Intervals:
        """Return the same time with no overlap within an owner, sorted by owner and then by start."""
        kept = self.take(self.end > self.start)
        kept = kept.take(np.lexsort((kept.start, kept.owner)))
        latest_end = np.maximum.accumulate(_by_owner(kept.owner, kept.end)).imag
        is_first = (np.diff(kept.owner, prepend=-1) > 0) | (kept.start > np.roll(latest_end, 1))
        is_last = np.roll(is_first, -1)
        return Intervals(kept.owner[is_first], kept.start[is_first], latest_end[is_last])

    def within(self, windows: Intervals) -> Intervals:
        """Return the parts that lie in a window of the same owner. `windows` must be as union() returns them."""
        first = np.searchsorted(_by_owner(windows.owner, windows.end), _by_owner(self.owner, self.start), "right")
        after = np.searchsorted(_by_owner(windows.owner, windows.start), _by_owner(self.owner, self.end))
        source, window = ranges(first, np.maximum(after - first, 0))
        return Intervals(
            self.owner[source],
            np.maximum(self.start[source], windows.start[window]),
            np.minimum(self.end[source], windows.end[window]),
        )

    def length_by_owner(self, start: float, end: float, owners: int) -> Floats:
        """Return each owner's time between `start` and `end`."""
        lengths = np.clip(self.end, start, end) - np.clip(self.start, start, end)
        return np.bincount(self.owner, lengths, owners).astype(float)

    def length_by_period(self, edges: Floats, weight_of_owner: Floats) -> Floats:
        """Return the time between each pair of neighbouring edges, with each owner's time multiplied by its weight."""
        weight, periods = weight_of_owner[self.owner], len(edges) - 1
        running, total = np.zeros(periods), np.zeros(periods)
        for times, sign in ((self.start, 1), (self.end, -1)):
            times = np.clip(times, edges[0], edges[-1])
            period = np.minimum(np.searchsorted(edges, times, side="right") - 1, periods - 1)
            # A start adds its weight to this period and all later ones, less the part of this period before it.
            running += sign * np.cumsum(np.bincount(period, weight, periods))
            total -= sign * np.bincount(period, weight * (times - edges[period]), periods)
        return np.maximum(total + running * np.diff(edges), 0).round(6)


def ranges(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Return the pairs (i, first[i] + k) for every i and every k below count[i], as two arrays."""
    source = np.repeat(np.arange(len(first)), count)
    return source, first[source] + np.arange(len(source)) - (np.cumsum(count) - count)[source]


def _by_owner(owner: Ints, time: Floats) -> np.ndarray:
    """Return keys that compare by owner first and by time second, as complex numbers do."""
    return owner + 1j * time
