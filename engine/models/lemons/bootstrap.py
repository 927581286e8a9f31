"""The two bootstraps of Section 3.2 of Wang, Kvam and Lu.

The parametric bootstrap simulates fleets of equal machines. It gives the null distribution of the likelihood ratio
X², which is not χ² for a mixture. The other bootstrap resamples the machines, and gives the uncertainty of the
estimates.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.models.lemons import em
from engine.models.lemons.fleet import FleetBatch, summarize_fleet
from engine.models.lemons.mixture import TwoGroupMixture, rescaled_rate, to_estimates
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import PoissonFit
from engine.models.recurrence.simulating import batch_sizes
from engine.progress import Progress

# There are thousands of fits, so they are rougher than that of the log itself.
_LOGLIK_TOLERANCE = 1e-3
_MAX_CYCLES = 40
_LEAST_CELLS = 100  # keeps the batches of a small fleet short enough for progress to show


@dataclass(frozen=True, eq=False)
class StoppingRule:
    """Each machine is observed until it reaches one of its two limits. A limit may be infinite."""

    failure_limit: Floats
    exposure_limit: Floats


def infer_stopping_rule(histories: Histories, exposure: Floats) -> StoppingRule:
    """Return the rule by which observation ended, as far as the log shows it.

    A machine whose observation ended at a failure keeps its count, and the others keep their exposure. But where
    several machines stopped at one count that no other reached, one rule holds for all. The paper's copiers are an
    example: each left the test at its 8th failure or at 40,000 copies.
    """
    counts = histories.failures_per_system
    ended_at_failure = histories.failure_truncated & (histories.weight == 1)
    final_counts = counts[ended_at_failure]
    other_counts = counts[~ended_at_failure]
    has_both_kinds = len(final_counts) > 1 and len(other_counts) > 0
    if has_both_kinds and final_counts.min() == final_counts.max() > other_counts.max():
        return StoppingRule(np.full(len(counts), counts.max()), np.where(ended_at_failure, exposure.max(), exposure))
    return StoppingRule(np.where(ended_at_failure, counts, np.inf), np.where(ended_at_failure, np.inf, exposure))


def simulate_null_fleets(
    fleet: FleetBatch, rule: StoppingRule, rate: float, beta: float, size: int, rng: np.random.Generator
) -> FleetBatch:
    """Return `size` simulated fleets of equal machines, each observed under the stopping rule.

    The likelihood needs only the counts, the ends and Σ log t. These are drawn directly, with no single failure times.
    """
    shape = (size, fleet.machine_count)
    failure_limit = np.broadcast_to(rule.failure_limit, shape)
    exposure_limit = np.broadcast_to(rule.exposure_limit, shape)
    has_limit = np.isfinite(failure_limit)

    # The exposure at a machine's k-th failure has a gamma distribution.
    exposure_at_limit = rng.gamma(failure_limit[has_limit]) / rate
    ended_at_failure = np.zeros(shape, dtype=bool)
    ended_at_failure[has_limit] = exposure_at_limit < exposure_limit[has_limit]
    exposure = exposure_limit.copy()
    exposure[has_limit] = np.minimum(exposure_at_limit, exposure_limit[has_limit])

    counts = np.empty(shape)
    counts[~has_limit] = rng.poisson(rate * exposure_limit[~has_limit])
    # Failures before the one that reaches the limit are uniform in exposure.
    failures_before_limit = np.ceil(failure_limit[has_limit]).astype(int) - 1
    observed_before_limit = rng.binomial(failures_before_limit, exposure[has_limit] / exposure_at_limit)
    counts[has_limit] = observed_before_limit + ended_at_failure[has_limit]

    b = fleet.b + np.log(exposure / fleet.exposure(beta)) / beta
    # A failure that ends observation has log t = b. Any other lies below b by a gamma variable.
    # Only the fleet's sum matters, so one draw serves for all, and the first machine carries it.
    log_time_sums = counts * b
    log_time_sums[:, 0] -= rng.gamma(((counts - ended_at_failure) * (1 - fleet.c)).sum(axis=1)) / beta
    a = np.broadcast_to(fleet.a, shape)
    c = np.broadcast_to(fleet.c, shape)
    return FleetBatch(counts, np.ones(shape), a, b, c, log_time_sums)


def likelihood_ratios(fleets: FleetBatch, beta: float, progress: Progress) -> Floats:
    """Return each fleet's X² = 2·(log L of two groups − log L of one group). `beta` is a first guess."""
    with np.errstate(all="ignore"):
        one_group = em.fit_one_group(fleets, beta, progress)
        starts = em.starting_points(fleets, one_group.parameters, omegas=(0.15, 0.5))
        two_groups = em.best_of_starts(fleets, starts, progress, tolerance=_LOGLIK_TOLERANCE, max_cycles=_MAX_CYCLES)
        return np.fmax(2 * (two_groups.loglik - one_group.loglik), 0)


def null_likelihood_ratios(
    histories: Histories, pooled: PoissonFit, replicates: int, rng: np.random.Generator, progress: Progress
) -> Floats:
    """Return X² of fleets that are simulated from the pooled fit, and observed as this fleet was."""
    rate = rescaled_rate(pooled)
    beta = pooled.slope
    fleet = summarize_fleet(histories, beta)
    rule = infer_stopping_rule(histories, fleet.exposure(beta)[0])

    order = fleet.machine_order()
    sorted_fleet = fleet.select_machines(order[None])
    sorted_rule = StoppingRule(rule.failure_limit[order], rule.exposure_limit[order])
    ratios = []
    for size in batch_sizes(replicates, _cells_per_replicate(fleet), progress, "Testing for two groups"):
        simulated = simulate_null_fleets(sorted_fleet, sorted_rule, rate, beta, size, rng)
        ratios.append(likelihood_ratios(simulated.merge_similar_machines(rate, beta), beta, progress))
    return np.concatenate(ratios)


def resampled_estimates(
    histories: Histories, mixture: TwoGroupMixture, replicates: int, rng: np.random.Generator, progress: Progress
) -> Floats:
    """Return a row of λ₀, λₐ, β and ω for each fleet of machines drawn with replacement.

    A draw with no failures is left out.
    """
    beta = mixture.beta
    fleet = summarize_fleet(histories, beta)
    rate = histories.total_failures / float(fleet.exposure(beta).sum())
    order = fleet.machine_order()
    parameters = []
    for size in batch_sizes(replicates, _cells_per_replicate(fleet), progress, "Resampling machines"):
        drawn_machines = order[rng.integers(fleet.machine_count, size=(size, fleet.machine_count))]
        resamples = fleet.select_machines(drawn_machines).merge_similar_machines(rate, beta)
        parameters.append(_refit(resamples, mixture, progress))
    return to_estimates(np.concatenate(parameters), mixture.time_scale)


def _refit(resamples: FleetBatch, mixture: TwoGroupMixture, progress: Progress) -> Floats:
    """Return the parameters of each resample that has failures and a finite likelihood."""
    with np.errstate(all="ignore"):
        one_group = em.fit_one_group(resamples, mixture.beta, progress)
        starts = em.starting_points(resamples, one_group.parameters, omegas=(0.4,))
    starts.append(np.tile(mixture.parameters, (len(resamples.counts), 1)))
    best = em.best_of_starts(resamples, starts, progress, tolerance=_LOGLIK_TOLERANCE, max_cycles=_MAX_CYCLES)

    # Where two groups fit no better than one, ω would only stay at its starting value. It is set to 0.
    is_one_group = best.loglik < one_group.loglik + _LOGLIK_TOLERANCE
    best.parameters[is_one_group] = one_group.parameters[is_one_group]
    best.parameters[is_one_group, em.LOGIT_OMEGA] = -np.inf
    return best.parameters[np.isfinite(best.loglik) & resamples.counts.any(axis=1)]


def _cells_per_replicate(fleet: FleetBatch) -> int:
    """Return the array cells that one replicate fills. It is fitted from three starts."""
    return max(3 * fleet.machine_count, _LEAST_CELLS)
