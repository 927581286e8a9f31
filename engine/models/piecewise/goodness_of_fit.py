"""The modified Cramér-von Mises test of a piecewise power law: (31) in Guo et al. (2010).

    C² = 1/(12m) + Σ over stages Σ over its failures (zᵢ − (i − 0.5)/n)²

There are m failures in all, and n in the stage. zᵢ is the share of the stage's expected failures that come before its
i-th failure. The paper's critical value belongs to a model with one stage, so the p-value is simulated.
"""

from itertools import pairwise

import numpy as np

from engine.arrays import Floats, Ints
from engine.models.piecewise.likelihood import PiecewiseFit, PooledFailures
from engine.models.recurrence.goodness_of_fit import FitTest
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.simulating import simulated_p
from engine.models.recurrence.trend_tests import without_truncating_failures

_REPLICATES = 1000
_LARGEST_SIMULATED_SAMPLE = 200  # failures; a larger log is compared with samples of this size


def modified_cramer_von_mises_test(
    histories: Histories, pooled: PooledFailures, fit: PiecewiseFit, rng: np.random.Generator
) -> FitTest:
    """Return the test of the fit. The expected failures are those of the whole fleet, whose windows may differ."""
    failures = without_truncating_failures(histories)
    times = np.sort(np.repeat(failures.time, failures.count.round().astype(int)))
    time_index = np.searchsorted(pooled.u, np.log(times / pooled.scale))
    stage = np.searchsorted(fit.points.times_before, time_index, side="right")

    cumulative_at_edges = fit.cumulative(pooled.ages(pooled.edge_u))
    expected = pooled.accumulate_over_units(cumulative_at_edges)

    def expected_share(ages: Floats) -> Floats:
        return np.interp(fit.cumulative(ages), np.append(0, cumulative_at_edges), expected) / expected[-1]

    stage_limits = np.concatenate([[0], expected_share(fit.change_ages), [1]])
    z = (expected_share(times) - stage_limits[stage]) / np.maximum(np.diff(stage_limits), 1e-300)[stage]
    statistic = float(_statistics(z[None], stage[None])[0])
    simulated = _simulated_statistics(stage_limits, min(len(times), _LARGEST_SIMULATED_SAMPLE), rng)
    return FitTest(statistic, simulated_p(statistic, simulated))


def _statistics(z: Floats, stage: Ints) -> Floats:
    """Return C² for each row. The columns are the failures, in the order of time."""
    statistics = np.full(len(z), 1 / (12 * z.shape[1]))
    for number in np.unique(stage):
        in_stage = stage == number
        evenly_spaced = (np.cumsum(in_stage, axis=1) - 0.5) / np.maximum(in_stage.sum(axis=1, keepdims=True), 1)
        statistics += np.where(in_stage, (z - evenly_spaced) ** 2, 0).sum(axis=1)
    return statistics


def _simulated_statistics(stage_limits: Floats, failures: int, rng: np.random.Generator) -> Floats:
    """Return values of C² when the model is true. Each replicate is fitted again, at the same change points.

    Times are shares of the expected failures, so they are uniform from 0 to 1.
    """
    times = np.sort(rng.random((_REPLICATES, failures)), axis=1)
    stage = np.searchsorted(stage_limits[1:-1], times)
    z = np.zeros(times.shape)
    for number, (start, end) in enumerate(pairwise(np.maximum(stage_limits, 1e-300))):
        in_stage = stage == number
        log_width = max(np.log(end / start), 1e-12)
        earlier_failures = (stage < number).sum(axis=1)
        denominator = np.where(in_stage, np.log(end / times), 0).sum(axis=1) + earlier_failures * log_width
        beta = (np.maximum(in_stage.sum(axis=1), 1) / np.maximum(denominator, 1e-12))[:, None]
        # z = (t^β − start^β)/(end^β − start^β)
        z_in_stage = (np.minimum(times / end, 1) ** beta - np.exp(-beta * log_width)) / -np.expm1(-beta * log_width)
        z += np.where(in_stage, z_in_stage, 0)
    return _statistics(z, stage)
