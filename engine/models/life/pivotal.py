"""Generalised pivotal quantities for μ and σ, whose percentiles bound any function of them."""

import numpy as np

from engine.arrays import Floats
from engine.models.inference.maximizing import Maximum
from engine.models.life.climbing import Batch, climb
from engine.models.life.families import Family
from engine.models.life.kaplan_meier import kaplan_meier
from engine.models.life.marginal import bootstrap
from engine.models.life.sample import Sample
from engine.models.recurrence.simulating import batches
from engine.progress import SILENT, Progress

_MOST_SIMULATED_UNITS = 2000


def pivotal_draws(
    sample: Sample, family: Family, fit: Maximum, replicates: int, rng: np.random.Generator, progress: Progress = SILENT
) -> Floats:
    """Rows of μ and log σ; NaN where a simulated sample has no fit. For lives observed from new."""
    if not fit.covariance[1, 1]:
        return bootstrap(sample, family, fit, replicates, rng, progress)  # with a known shape, that is the pivot
    is_small = sample.failures + sample.censored_weight.sum() <= _MOST_SIMULATED_UNITS
    refit = _simulated_fits if is_small and not len(sample.intervals) else bootstrap
    return pivots(fit.parameters, refit(sample, family, fit, replicates, rng, progress))


def pivots(estimate: Floats, refits: Floats) -> Floats:
    """σ̂²/σ* and μ̂ + (μ̂ − μ*)·σ̂/σ*, for each pair of μ and log σ."""
    draws = 2 * estimate - refits
    draws[:, ::2] = estimate[::2] + (estimate - refits)[:, ::2] * np.exp(estimate - refits)[:, 1::2]
    return draws


def _simulated_fits(
    sample: Sample, family: Family, fit: Maximum, replicates: int, rng: np.random.Generator, progress: Progress
) -> Floats:
    """New lives under the same censoring. A unit that failed gets the end of one that was observed for longer."""
    failed, censored = (
        np.sort(np.repeat(np.log(ages) - fit.parameters[0], weights.round().astype(int)))
        for ages, weights in ((sample.failed, sample.failed_weight), (sample.censored, sample.censored_weight))
    )
    ends, staying = np.empty(0), np.empty(0)
    if len(censored):
        curve = kaplan_meier(censored, np.ones(len(censored)), np.nextafter(failed, -np.inf), np.ones(len(failed)))
        ends, staying = curve.ages, curve.survival
    reached, sigma, parts = np.append(1, staying)[np.searchsorted(ends, failed)], np.exp(fit.parameters[1]), []
    for size in batches(replicates, 4 * (len(failed) + len(censored)), progress, "Simulating"):
        drawn = np.append(ends, np.inf)[np.searchsorted(-staying, -reached * rng.random((size, len(failed))))]
        limits = np.hstack([drawn, np.tile(censored, (size, 1))])
        lives = sigma * family.quantile(rng.random(limits.shape))
        y, fails = np.minimum(lives, limits), lives <= limits
        has_fit = fails.sum(axis=1) >= min(2, len(failed))
        has_fit &= np.where(fails, y, np.inf).min(axis=1) < y.max(axis=1)
        y, fails, nothing = y[has_fit], fails[has_fit], np.empty(0)
        parts.append(np.full((size - len(y), 2), np.nan))
        if len(y):
            batch = Batch(fit.parameters[0], y, y, nothing, nothing, (1.0 * fails, 1.0 - fails, np.empty((len(y), 0))))
            parts.append(batch.parameters(climb(family, batch, np.tile([0, 1 / sigma], (len(y), 1)))))
    return rng.permutation(np.concatenate(parts))
