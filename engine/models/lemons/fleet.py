"""Fleets reduced to the few numbers per machine that the mixture likelihood needs.

Many fleets are held in one set of arrays, so that a bootstrap can fit them all at once.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.models.recurrence.histories import Histories, Windows

_FEWEST_MACHINES_TO_MERGE = 150  # a smaller fleet is quick enough to fit as it is
# Machines in one cell of a grid are merged. Cells this fine lose well under 1% of the counts' variance.
_RESIDUAL_STEP = 0.1
_LOG_EXPECTED_STEP = 0.35
_CELLS_PER_GRID_ROW = 4096  # large enough to give every cell a different number
_LARGEST_LOG_EXPOSURE = 300  # keeps exp() finite


@dataclass(frozen=True, eq=False)
class FleetBatch:
    """Several fleets. Every array has a row per fleet and a column per machine.

    Time is rescaled: it is divided by the last end of observation. A machine's exposure is

        E(β) = Σ (end^β − start^β) over its windows of observation,

    so that it expects λ·E failures. The exposure is stored as three coefficients:

        E(β) ≈ exp(a + b·β + c·log β)

    That is exact for a machine observed from age 0, where c = 0 and b is the log of its end. For other machines it
    matches the value and two derivatives at the β for which the batch was built.
    """

    counts: Floats  # failures of the machine
    copies: Floats  # how many machines the column stands for
    a: Floats
    b: Floats
    c: Floats
    log_time_sums: Floats  # Σ log t over the machine's failures

    @property
    def machine_count(self) -> int:
        """Return the number of columns. Merged machines count once."""
        return self.counts.shape[1]

    def exposure(self, beta: Floats | float) -> Floats:
        """Return each machine's exposure E(β). `beta` is one number, or one per fleet."""
        beta = np.reshape(beta, (-1, 1))
        log_exposure = self.a + self.b * beta + self.c * np.log(beta)
        return np.exp(np.clip(log_exposure, -_LARGEST_LOG_EXPOSURE, _LARGEST_LOG_EXPOSURE))

    def select_fleets(self, rows: Bools | Ints) -> FleetBatch:
        """Return the batch of the fleets in these rows."""
        return FleetBatch(*(getattr(self, field.name)[rows] for field in fields(self)))

    def select_machines(self, machines: Ints) -> FleetBatch:
        """Return one fleet for each row of `machines`, which holds indices of the first fleet's machines."""
        return FleetBatch(*(getattr(self, field.name)[0][machines] for field in fields(self)))

    def machine_order(self) -> Ints:
        """Return the indices that sort the first fleet's machines by their data.

        A seeded simulation in this order does not depend on the machines' names.
        """
        sort_keys = (self.log_time_sums, self.b, self.a, self.counts)
        return np.lexsort([np.round(key[0], 9) for key in sort_keys])

    def merge_similar_machines(self, rate: float, beta: float) -> FleetBatch:
        """Return the fleets with nearly equal machines merged into one column. Small fleets stay as they are.

        The time to fit a merged fleet hardly depends on its size. `rate` and `beta` are the λ and β of the whole fleet.
        """
        if self.machine_count < _FEWEST_MACHINES_TO_MERGE:
            return self
        expected = rate * self.exposure(beta)
        new_column = _grid_cells(self.counts, expected)
        fleet_count = len(new_column)
        width = int(new_column.max()) + 1
        flat_index = (new_column + width * np.arange(fleet_count)[:, None]).ravel()

        def cell_totals(values: Floats | float) -> Floats:
            totals = np.bincount(flat_index, (self.copies * values).ravel(), fleet_count * width)
            return totals.astype(float).reshape(fleet_count, width)

        copies = cell_totals(1.0)

        def cell_means(values: Floats) -> Floats:
            return cell_totals(values) / np.maximum(copies, 1)

        b = cell_means(self.b)
        c = cell_means(self.c)
        mean_exposure = np.where(copies > 0, cell_means(expected) / rate, 1)
        a = np.log(mean_exposure) - b * beta - c * np.log(beta)
        return FleetBatch(cell_means(self.counts), copies, a, b, c, cell_means(self.log_time_sums))


def _grid_cells(counts: Floats, expected: Floats) -> Ints:
    """Return each machine's cell on a grid of residual against expected failures.

    In each fleet, the cells that hold a machine are numbered from 0.
    """
    grid_row = np.floor(2 * (np.sqrt(counts) - np.sqrt(expected)) / _RESIDUAL_STEP)
    grid_column = np.floor(np.log(expected) / _LOG_EXPECTED_STEP)
    keys = grid_row * _CELLS_PER_GRID_ROW + grid_column
    order = np.argsort(keys, axis=1)
    starts_new_cell = np.diff(np.take_along_axis(keys, order, 1), axis=1, prepend=-np.inf) > 0
    sorted_cells = np.cumsum(starts_new_cell, axis=1) - 1
    cells = np.empty_like(sorted_cells)
    np.put_along_axis(cells, order, sorted_cells, 1)
    return cells


def summarize_fleet(histories: Histories, beta: float) -> FleetBatch:
    """Return a batch of one fleet, whose exposures are exact at `beta`.

    Every machine must have been observed for some time.
    """
    windows = histories.windows
    # The windows are taken relative to each machine's end, so that no power underflows.
    end = windows.end / histories.ends[windows.system]
    start = windows.start / histories.ends[windows.system]
    log_end = np.log(np.where(end > 0, end, 1))
    log_start = np.log(np.where(start > 0, start, 1))

    def exposure_derivative(order: int) -> Floats:
        return histories.sum_windows_per_system(end**beta * log_end**order - start**beta * log_start**order)

    # a, b and c match log E and its first two derivatives in β.
    exposure = np.maximum(exposure_derivative(0), 1e-300)
    slope = exposure_derivative(1) / exposure
    curvature = exposure_derivative(2) / exposure - slope**2
    c = np.minimum(-(beta**2) * curvature, 1 - 1e-9)
    b = slope - c / beta
    a = np.log(exposure * histories.weight) - b * beta - c * np.log(beta)

    time_scale = histories.ends.max()
    rescaled_b = b + np.log(histories.ends / time_scale)
    log_time_sums = histories.sum_per_system(histories.count * np.log(histories.time / time_scale))
    columns = (histories.failures_per_system, np.ones(histories.system_count), a, rescaled_b, c, log_time_sums)
    return FleetBatch(*(column[None] for column in columns))


def split_unfailed_units(histories: Histories) -> Histories:
    """Return the histories with one system for each unit that never failed.

    A system can stand for several identical units. If none of them failed, it is copied, and the copies come last.
    """
    extra_units = np.where(histories.failures_per_system == 0, np.maximum(np.round(histories.weight) - 1, 0), 0).astype(
        int
    )
    if not extra_units.any():
        return histories
    windows = histories.windows

    # One entry per copy.
    original_system = np.repeat(np.arange(histories.system_count), extra_units)
    window_counts = np.bincount(windows.system)[original_system]
    first_original_window = np.searchsorted(windows.system, original_system)
    first_new_window = np.cumsum(window_counts) - window_counts

    # One entry per window of a copy.
    copy_number = np.repeat(np.arange(len(original_system)), window_counts)
    original_window = (first_original_window - first_new_window)[copy_number] + np.arange(len(copy_number))
    return replace(
        histories,
        windows=Windows(
            np.append(windows.system, histories.system_count + copy_number),
            np.append(windows.start, windows.start[original_window]),
            np.append(windows.end, windows.end[original_window]),
        ),
        weight=np.append(np.where(extra_units > 0, 1.0, histories.weight), np.ones(len(original_system))),
    )
