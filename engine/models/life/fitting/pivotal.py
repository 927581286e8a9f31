"""Generalised pivotal quantities for μ and σ. Their percentiles give a confidence interval for any function of them."""

import numpy as np

from engine.arrays import Bools, Floats
from engine.models.inference.maximizing import LikelihoodMaximum
from engine.models.life.families import DistributionFamily
from engine.models.life.fitting.marginal import bootstrap_refits, has_fixed_shape
from engine.models.life.fitting.newton import SampleBatch, maximize_likelihood
from engine.models.life.kaplan_meier import kaplan_meier
from engine.models.life.sample import LifeSample
from engine.models.recurrence.simulating import batch_sizes
from engine.progress import SILENT, Progress

_MOST_SIMULATED_UNITS = 2000  # a simulation takes a column for each unit, so larger samples use the bootstrap


def pivotal_draws(
    sample: LifeSample,
    family: DistributionFamily,
    fit: LikelihoodMaximum,
    replicates: int,
    rng: np.random.Generator,
    progress: Progress = SILENT,
) -> Floats:
    """Return rows of pivotal values of μ and log σ. A row is NaN where the simulated sample has no fit.

    The units must have been observed from new.
    """
    if has_fixed_shape(fit):
        return bootstrap_refits(sample, family, fit, replicates, rng, progress)  # with a known shape, that is the pivot
    units = sample.failure_count + sample.censored_weights.sum()
    if units <= _MOST_SIMULATED_UNITS and not len(sample.intervals):
        refits = _simulated_refits(sample, family, fit, replicates, rng, progress)
    else:
        refits = bootstrap_refits(sample, family, fit, replicates, rng, progress)
    return pivotal_values(fit.parameters, refits)


def pivotal_values(estimate: Floats, refits: Floats) -> Floats:
    """Return a row of pivotal values for each refit. Every row holds one or more pairs of μ and log σ.

    From the estimates μ̂ and σ̂ and the refit μ* and σ*, the values are μ̂ + (μ̂ − μ*)·σ̂/σ* for μ, and σ̂²/σ* for σ.
    """
    differences = estimate - refits
    sigma_ratios = np.exp(differences)[:, 1::2]
    values = 2 * estimate - refits  # right for log σ; the columns of μ are replaced below
    values[:, ::2] = estimate[::2] + differences[:, ::2] * sigma_ratios
    return values


def _simulated_refits(
    sample: LifeSample,
    family: DistributionFamily,
    fit: LikelihoodMaximum,
    replicates: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Floats:
    """Return a row of μ and log σ for each sample that is simulated from the fit, under the same censoring.

    A censored unit keeps its censoring age. That age is unknown for a unit that failed, so it is drawn from those of
    the units that were observed for longer. All ages here are log ages less μ.
    """
    mu = fit.parameters[0]
    sigma = np.exp(fit.parameters[1])
    failed = _one_per_unit(np.log(sample.failed_ages) - mu, sample.failed_weights)
    censored = _one_per_unit(np.log(sample.censored_ages) - mu, sample.censored_weights)
    censoring_ages, still_observed = _censoring_distribution(failed, censored)
    observed_at_failure = np.append(1, still_observed)[np.searchsorted(censoring_ages, failed)]
    refits = []
    for size in batch_sizes(replicates, 4 * (len(failed) + len(censored)), progress, "Simulating"):
        drawn = np.searchsorted(-still_observed, -observed_at_failure * rng.random((size, len(failed))))
        limits = np.hstack([np.append(censoring_ages, np.inf)[drawn], np.tile(censored, (size, 1))])
        lives = sigma * family.quantile(rng.random(limits.shape))
        ends = np.minimum(lives, limits)
        is_failure = lives <= limits
        # A fit needs enough failures, and a unit that outlived the first of them.
        has_fit = is_failure.sum(axis=1) >= min(2, len(failed))
        has_fit &= np.where(is_failure, ends, np.inf).min(axis=1) < ends.max(axis=1)
        refits.append(np.full((size - has_fit.sum(), 2), np.nan))
        if has_fit.any():
            refits.append(_fit_rows(family, mu, sigma, ends[has_fit], is_failure[has_fit]))
    return rng.permutation(np.concatenate(refits))


def _one_per_unit(ages: Floats, weights: Floats) -> Floats:
    """Return the ages in rising order, each repeated for the number of its units."""
    return np.sort(np.repeat(ages, weights.round().astype(int)))


def _censoring_distribution(failed: Floats, censored: Floats) -> tuple[Floats, Floats]:
    """Return the distinct censoring ages, and the probability that a unit is observed beyond each.

    This is the Kaplan-Meier estimate with the roles of failure and censoring exchanged.
    """
    if not len(censored):
        return np.empty(0), np.empty(0)
    curve = kaplan_meier(censored, np.ones(len(censored)), np.nextafter(failed, -np.inf), np.ones(len(failed)))
    return curve.ages, curve.survival


def _fit_rows(family: DistributionFamily, mu: float, sigma: float, ends: Floats, is_failure: Bools) -> Floats:
    """Return μ and log σ for each row of simulated units. Each fit starts from the true parameters."""
    failed_weights = is_failure.astype(float)
    batch = SampleBatch(
        centre=mu,
        failed=ends,
        censored=ends,
        after=np.empty(0),
        by=np.empty(0),
        failed_weights=failed_weights,
        censored_weights=1.0 - failed_weights,
        interval_weights=np.empty((len(ends), 0)),
    )
    start = np.tile([0, 1 / sigma], (len(ends), 1))
    return batch.to_parameters(maximize_likelihood(family, batch, start))
