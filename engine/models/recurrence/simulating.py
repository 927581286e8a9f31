"""Simulation in batches that keep memory small and Cancel prompt, and the p-value that it gives."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats
from engine.progress import Progress

_CELLS_PER_BATCH = 250_000
_TIE_TOLERANCE = 1e-9  # statistics that differ by less than this share differ only by rounding


def batch_sizes(
    replicates: int, cells_per_replicate: int, progress: Progress, status: str = "Simulating"
) -> Iterator[int]:
    """Yield batch sizes that add up to `replicates`, and report the progress before each batch."""
    size = max(1, _CELLS_PER_BATCH // max(cells_per_replicate, 1))
    for done in range(0, replicates, size):
        progress.update(done / replicates, status)
        yield min(size, replicates - done)


def simulated_p(observed: float, simulated: Floats) -> float:
    """Return the Monte Carlo p-value (1 + k)/(1 + n), which is never 0.

    k of the n simulated statistics are at least as large as the observed one.
    """
    at_least_as_large = np.count_nonzero(simulated >= observed - _TIE_TOLERANCE * max(1.0, abs(observed)))
    return (1 + int(at_least_as_large)) / (1 + len(simulated))
