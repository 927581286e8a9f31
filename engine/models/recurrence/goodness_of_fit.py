"""Goodness-of-fit tests of the power law."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import PoissonFit
from engine.models.recurrence.simulating import batch_sizes, simulated_p
from engine.models.recurrence.trend_tests import without_truncating_failures
from engine.progress import SILENT, Progress

_FEWEST_FAILURES = 3  # with fewer, the fitted β leaves nothing to test
_LARGEST_SIMULATED_SAMPLE = 100  # the null distribution no longer moves beyond this
_REPLICATES = 4000


@dataclass(frozen=True)
class FitTest:
    """The result of a goodness-of-fit test. A small p means a poor fit."""

    statistic: float
    p: float


def cramer_von_mises_test(
    histories: Histories, fit: PoissonFit, rng: np.random.Generator, progress: Progress = SILENT
) -> FitTest | None:
    """Return Crow's Cramér-von Mises test of a power law, or None if the failures are too few.

        C² = 1/(12m) + Σ (zᵢ − (i − 0.5)/m)²,   zᵢ = (tᵢ/T)^β

    This is (30) in Guo et al. (2010), for m failures sorted by z. T is the end of observation, and β is the unbiased
    estimate, as in Crow's table. The p-value is simulated.

    With late starts or gaps in observation, zᵢ comes from the fitted Λ instead. Then the p-value errs on the high side.
    """
    observed_from_new = not histories.windows.start.any()
    failures = without_truncating_failures(histories if observed_from_new else histories.on_clock(fit.cumulative))
    share_of_end = failures.time / np.maximum(failures.ends[failures.system], 1e-300)
    shares = np.repeat(share_of_end, failures.count.round().astype(int))
    if len(shares) < _FEWEST_FAILURES or shares.min() >= 1:
        return None
    if observed_from_new:
        statistic = float(_statistic_with_unbiased_beta(-np.log(shares)))
    else:
        statistic = float(_cramer_von_mises_statistic(np.sort(shares)))
    return FitTest(statistic, simulated_p(statistic, _simulated_statistics(len(shares), rng, progress)))


def pearson_test(observed: Floats, expected: Floats, parameter_count: int) -> FitTest | None:
    """Return Pearson's test of counts, χ² = Σ (observed − expected)²/expected, or None if the counts are too few."""
    degrees_of_freedom = len(observed) - parameter_count
    if degrees_of_freedom <= 0:
        return None
    statistic = float(((observed - expected) ** 2 / expected).sum())
    return FitTest(statistic, float(special.chdtrc(degrees_of_freedom, statistic)))


def _cramer_von_mises_statistic(sorted_z: Floats) -> Floats:
    """Return C² along the last axis."""
    m = sorted_z.shape[-1]
    return 1 / (12 * m) + ((sorted_z - (np.arange(m) + 0.5) / m) ** 2).sum(axis=-1)


def _statistic_with_unbiased_beta(log_ratios: Floats) -> Floats:
    """Return C² from the values of log(T/tᵢ) along the last axis, with β = (m − 1)/Σ log(T/tᵢ)."""
    beta = (log_ratios.shape[-1] - 1) / log_ratios.sum(axis=-1, keepdims=True)
    return _cramer_von_mises_statistic(np.sort(np.exp(-beta * log_ratios), axis=-1))


def _simulated_statistics(failures: int, rng: np.random.Generator, progress: Progress) -> Floats:
    """Return values of C² under a true power law. There log(T/tᵢ) is exponential, and β does not matter."""
    m = min(failures, _LARGEST_SIMULATED_SAMPLE)
    statistics = [
        _statistic_with_unbiased_beta(rng.exponential(size=(size, m)))
        for size in batch_sizes(_REPLICATES, m, progress, "Testing the fit")
    ]
    return np.concatenate(statistics)
