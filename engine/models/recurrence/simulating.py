"""Simulation in batches that keep memory small and Cancel prompt."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats
from engine.progress import Progress

_CELLS_PER_BATCH = 250_000


def batches(replicates: int, cells_each: int, progress: Progress, status: str = "Simulating") -> Iterator[int]:
    """Sizes that add up to `replicates`, where one replicate fills `cells_each` array cells."""
    size = max(1, _CELLS_PER_BATCH // max(cells_each, 1))
    for done in range(0, replicates, size):
        progress.update(done / replicates, status)
        yield min(size, replicates - done)


def simulated_p(observed: float, simulated: Floats) -> float:
    """The chance of a statistic at least as large; never 0. Differences of mere rounding count as ties."""
    reached = np.count_nonzero(simulated >= observed - 1e-9 * max(1.0, abs(observed)))
    return (1 + int(reached)) / (1 + len(simulated))
