"""Fleets reduced to what the mixture likelihood needs, many at once."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.models.recurrence.histories import Histories, Windows

_FEWEST_TO_CONDENSE = 150
# Cells this fine lose well under 1% of the counts' variance.
_RESIDUAL_STEP, _LOG_EXPECTED_STEP = 0.1, 0.35


@dataclass(frozen=True, eq=False)
class Fleets:
    """A row per fleet and a column per machine, in time divided by the last end of observation.

    A machine's exposure, Σ (end^β − start^β), is held as exp(a + b·β + c·log β). That is exact for a machine observed
    from age 0, where c = 0. For others it matches the value and two derivatives at the β that it was built for.
    """

    count: Floats
    copies: Floats  # how many machines the column stands for
    a: Floats
    b: Floats
    c: Floats
    log_times: Floats  # Σ log t over the machine's failures

    @property
    def machines(self) -> int:
        return self.count.shape[1]

    def exposure(self, beta: Floats | float) -> Floats:
        beta = np.reshape(beta, (-1, 1))
        return np.exp(np.clip(self.a + self.b * beta + self.c * np.log(beta), -300, 300))

    def rows(self, which: Bools | Ints) -> Fleets:
        return Fleets(*(getattr(self, item.name)[which] for item in fields(self)))

    def drawn(self, machines: Ints) -> Fleets:
        """A fleet for each row of `machines`, which index the first fleet's."""
        return Fleets(*(getattr(self, item.name)[0][machines] for item in fields(self)))

    def in_data_order(self) -> Ints:
        """The first fleet's machines in an order that owes nothing to their names."""
        return np.lexsort([np.round(column[0], 9) for column in (self.log_times, self.b, self.a, self.count)])

    def condensed(self, rate: float, beta: float) -> Fleets:
        """Large fleets with nearly equal machines merged, so that refitting them hardly depends on their size."""
        if self.machines < _FEWEST_TO_CONDENSE:
            return self
        expected = rate * self.exposure(beta)
        residual = np.floor(2 * (np.sqrt(self.count) - np.sqrt(expected)) / _RESIDUAL_STEP)
        key = residual * 4096 + np.floor(np.log(expected) / _LOG_EXPECTED_STEP)
        order = np.argsort(key, axis=1)
        ranks = np.cumsum(np.diff(np.take_along_axis(key, order, 1), axis=1, prepend=-np.inf) > 0, axis=1) - 1
        cell = np.empty_like(ranks)
        np.put_along_axis(cell, order, ranks, 1)
        rows, width = len(cell), int(ranks.max()) + 1
        flat = (cell + width * np.arange(rows)[:, None]).ravel()

        def total(values: Floats | float) -> Floats:
            return np.bincount(flat, (self.copies * values).ravel(), rows * width).astype(float).reshape(rows, width)

        copies = total(1.0)
        count, b, c, log_times, mean_expected = (
            total(values) / np.maximum(copies, 1) for values in (self.count, self.b, self.c, self.log_times, expected)
        )
        a = np.log(np.where(copies > 0, mean_expected / rate, 1)) - b * beta - c * np.log(beta)
        return Fleets(count, copies, a, b, c, log_times)


def fleet_of(histories: Histories, beta: float) -> Fleets:
    """One fleet, exact at `beta`. Every machine must have been observed for some time."""
    windows, scale = histories.windows, histories.ends.max()
    # Relative to each machine's own end, so that no power underflows.
    end, start = (edge / histories.ends[windows.system] for edge in (windows.end, windows.start))
    log_end, log_start = (np.log(np.where(edge > 0, edge, 1)) for edge in (end, start))
    mass, first, second = (
        histories.per_system_over_windows(end**beta * log_end**power - start**beta * log_start**power)
        for power in range(3)
    )
    mass = np.maximum(mass, 1e-300)
    slope = first / mass
    c = np.minimum(-(beta**2) * (second / mass - slope**2), 1 - 1e-9)
    b = slope - c / beta
    a = np.log(mass * histories.weight) - b * beta - c * np.log(beta)
    log_times = histories.per_system(histories.count * np.log(histories.time / scale))
    columns = histories.counts, np.ones(histories.systems), a, b + np.log(histories.ends / scale), c, log_times
    return Fleets(*(column[None] for column in columns))


def separate_units(histories: Histories) -> Histories:
    """A system that stands for several units, none of which failed, becomes that many. The copies come last."""
    extra = np.where(histories.counts == 0, np.maximum(np.round(histories.weight) - 1, 0), 0).astype(int)
    if not extra.any():
        return histories
    windows, source = histories.windows, np.repeat(np.arange(histories.systems), extra)
    sizes = np.bincount(windows.system)[source]
    copy = np.repeat(np.arange(len(source)), sizes)
    original = (np.searchsorted(windows.system, source) - (np.cumsum(sizes) - sizes))[copy] + np.arange(len(copy))
    return replace(
        histories,
        windows=Windows(
            np.append(windows.system, histories.systems + copy),
            np.append(windows.start, windows.start[original]),
            np.append(windows.end, windows.end[original]),
        ),
        weight=np.append(np.where(extra > 0, 1.0, histories.weight), np.ones(len(source))),
    )
