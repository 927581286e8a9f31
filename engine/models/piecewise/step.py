"""A rate that is constant, jumps once, and is constant again. The piecewise power law cannot take that shape."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.models.piecewise.likelihood import Pooled


@dataclass(frozen=True, eq=False)
class Step:
    times: Floats  # the candidates
    logliks: Floats
    rates: Floats  # before and after the best

    @property
    def time(self) -> float:
        return float(self.times[self.logliks.argmax()])

    @property
    def aic(self) -> float:
        return 6 - 2 * float(self.logliks.max())

    def bounds(self, cutoff: float) -> tuple[float, float]:
        inside = np.flatnonzero(self.logliks >= self.logliks.max() - cutoff)
        return float(self.times[max(inside[0] - 1, 0)]), float(self.times[min(inside[-1] + 1, len(self.times) - 1)])


def best_step(pooled: Pooled, candidates_u: Floats, before: np.ndarray, fewest: int) -> Step | None:
    edges, times = (pooled.scale * np.exp(u) for u in (pooled.edges, candidates_u))
    exposure = np.append(0, np.cumsum(np.cumsum(pooled.signs[::-1])[::-1] * np.diff(edges, prepend=0)))
    early, early_time = pooled.counts_before[before], np.interp(times, np.append(0, edges), exposure)
    counts, exposures = (
        np.array([early, pooled.counts_before[-1] - early]),
        np.array([early_time, exposure[-1] - early_time]),
    )
    valid = (counts.min(axis=0) >= fewest) & (exposures.min(axis=0) > 1e-9 * exposure[-1])
    if not valid.any():
        return None
    counts, rates = counts[:, valid], counts[:, valid] / exposures[:, valid]
    logliks = (counts * (np.log(rates) - 1)).sum(axis=0)
    return Step(times[valid], logliks, rates[:, logliks.argmax()])
