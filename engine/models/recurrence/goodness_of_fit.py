"""Goodness of fit of the power law."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import PoissonFit
from engine.models.recurrence.simulating import batches, simulated_p
from engine.models.recurrence.trend_tests import free_failures
from engine.progress import SILENT, Progress

_LARGEST_SIMULATED_SAMPLE = 100  # the null distribution no longer moves beyond this
_REPLICATES = 4000


@dataclass(frozen=True)
class FitTest:
    statistic: float
    p: float


def cramer_von_mises_statistic(sorted_uniforms: Floats) -> Floats:
    """Guo (30), along the last axis."""
    m = sorted_uniforms.shape[-1]
    return 1 / (12 * m) + ((sorted_uniforms - (np.arange(m) + 0.5) / m) ** 2).sum(axis=-1)


def cramer_von_mises_null(m: int, rng: np.random.Generator, progress: Progress = SILENT) -> Floats:
    """Simulated statistics for m failures, with the unbiased β, as in Crow's table."""
    m = min(m, _LARGEST_SIMULATED_SAMPLE)
    draws = (rng.exponential(size=(size, m)) for size in batches(_REPLICATES, m, progress, "Testing the fit"))
    return np.concatenate([_statistic_from_logs(draw) for draw in draws])


def cramer_von_mises(
    histories: Histories, fit: PoissonFit, rng: np.random.Generator, progress: Progress = SILENT
) -> FitTest | None:
    """Crow's test. With late starts or gaps it uses the fitted β, and its p-value errs on the high side."""
    from_new = not histories.windows.start.any()
    free = free_failures(histories if from_new else histories.on_clock(fit.cumulative))
    share = np.repeat(free.time / np.maximum(free.ends[free.system], 1e-300), free.count.round().astype(int))
    if len(share) < 3 or share.min() >= 1:
        return None
    statistic = float(_statistic_from_logs(-np.log(share)) if from_new else cramer_von_mises_statistic(np.sort(share)))
    return FitTest(statistic, simulated_p(statistic, cramer_von_mises_null(len(share), rng, progress)))


def pearson(observed: Floats, expected: Floats, parameters: int) -> FitTest | None:
    """χ² for counts per interval."""
    if len(observed) <= parameters:
        return None
    statistic = float(((observed - expected) ** 2 / expected).sum())
    return FitTest(statistic, float(special.chdtrc(len(observed) - parameters, statistic)))


def _statistic_from_logs(log_ratios: Floats) -> Floats:
    beta = (log_ratios.shape[-1] - 1) / log_ratios.sum(axis=-1, keepdims=True)
    return cramer_von_mises_statistic(np.sort(np.exp(-beta * log_ratios), axis=-1))
