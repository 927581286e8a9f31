"""The two bootstraps of section 3.2: the null distribution of X², and resampling machines."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.models.lemons import em
from engine.models.lemons.fleet import Fleets, fleet_of
from engine.models.lemons.mixture import Mixture, in_own_units, rescaled_rate
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import PoissonFit
from engine.models.recurrence.simulating import batches
from engine.progress import Progress

_TOLERANCE, _CYCLES = 1e-3, 40
_LEAST_CELLS = 100  # keeps the batches of a small fleet short enough for progress to show


@dataclass(frozen=True, eq=False)
class Stopping:
    """Each machine is observed until its limit of failures or of exposure, whichever comes first."""

    failures: Floats
    exposure: Floats


def stopping_rule(histories: Histories, exposure: Floats) -> Stopping:
    """How observation ended, as far as the log shows it."""
    stopped, k = histories.failure_truncated & (histories.weight == 1), histories.counts
    if 2 <= stopped.sum() < len(k) and k[stopped].min() == k[stopped].max() > k[~stopped].max():
        # One rule for all, as with the copiers: off test at the 8th failure or at 40,000 copies.
        return Stopping(np.full(len(k), k.max()), np.where(stopped, exposure.max(), exposure))
    return Stopping(np.where(stopped, k, np.inf), np.where(stopped, np.inf, exposure))


def simulate_alike(
    fleet: Fleets, stopping: Stopping, rate: float, beta: float, size: int, rng: np.random.Generator
) -> Fleets:
    """Fleets of equal machines. Counts, ends and Σ log t are drawn directly, with no single failure times."""
    shape = size, fleet.machines
    limit, horizon = np.broadcast_to(stopping.failures, shape), np.broadcast_to(stopping.exposure, shape)
    exposure, stopped = horizon.copy(), np.zeros(shape, dtype=bool)
    limited = np.isfinite(limit)
    reached_at = rng.gamma(limit[limited]) / rate
    stopped[limited] = reached_at < horizon[limited]
    exposure[limited] = np.minimum(reached_at, horizon[limited])
    count = np.empty(shape)
    count[~limited] = rng.poisson(rate * horizon[~limited])
    # Failures before the one that reaches the limit are uniform in exposure.
    earlier = rng.binomial(np.ceil(limit[limited]).astype(int) - 1, exposure[limited] / reached_at)
    count[limited] = earlier + stopped[limited]
    b = fleet.b + np.log(exposure / fleet.exposure(beta)) / beta
    log_times = count * b
    # Each free log t lies a gamma variable below b. Only the fleet's sum matters, so one draw serves.
    log_times[:, 0] -= rng.gamma(((count - stopped) * (1 - fleet.c)).sum(axis=1)) / beta
    return Fleets(count, np.ones(shape), np.broadcast_to(fleet.a, shape), b, np.broadcast_to(fleet.c, shape), log_times)


def likelihood_ratios(fleets: Fleets, beta: float, progress: Progress) -> Floats:
    """X² of each fleet. `beta` is a first guess."""
    with np.errstate(all="ignore"):
        alike = em.fit_alike(fleets, beta, progress)
        starts = em.starts_from(fleets, alike.parameters, (0.15, 0.5))
        mixed = em.best_climb(fleets, starts, progress, tolerance=_TOLERANCE, cycles=_CYCLES)
        return np.fmax(2 * (mixed.loglik - alike.loglik), 0)


def null_statistics(
    histories: Histories, pooled: PoissonFit, replicates: int, rng: np.random.Generator, progress: Progress
) -> Floats:
    """X² on fleets simulated from the pooled fit, and observed as this one was."""
    rate, beta = rescaled_rate(pooled), pooled.slope
    fleet = fleet_of(histories, beta)
    rule, order = stopping_rule(histories, fleet.exposure(beta)[0]), fleet.in_data_order()
    fleet, rule = fleet.drawn(order[None]), Stopping(rule.failures[order], rule.exposure[order])
    statistics = []
    for size in batches(replicates, max(3 * fleet.machines, _LEAST_CELLS), progress, "Testing for two groups"):
        simulated = simulate_alike(fleet, rule, rate, beta, size, rng)
        statistics.append(likelihood_ratios(simulated.condensed(rate, beta), beta, progress))
    return np.concatenate(statistics)


def resampled_estimates(
    histories: Histories, mixture: Mixture, replicates: int, rng: np.random.Generator, progress: Progress
) -> Floats:
    """Rows of λ₀, λₐ, β and ω, from machines drawn with replacement. Draws with no failures are left out."""
    beta = float(mixture.estimates[2])
    fleet = fleet_of(histories, beta)
    rate, order = histories.total / float(fleet.exposure(beta).sum()), fleet.in_data_order()
    estimates = []
    for size in batches(replicates, max(3 * fleet.machines, _LEAST_CELLS), progress, "Resampling machines"):
        fleets = fleet.drawn(order[rng.integers(fleet.machines, size=(size, fleet.machines))]).condensed(rate, beta)
        with np.errstate(all="ignore"):
            alike = em.fit_alike(fleets, beta, progress)
            starts = em.starts_from(fleets, alike.parameters, (0.4,))
        starts.append(np.tile(mixture.parameters, (size, 1)))
        top = em.best_climb(fleets, starts, progress, tolerance=_TOLERANCE, cycles=_CYCLES)
        # Where two groups fit no better than one, ω would merely stay at its starting value.
        one_group = top.loglik < alike.loglik + _TOLERANCE
        top.parameters[one_group] = alike.parameters[one_group]
        top.parameters[one_group, 3] = -np.inf
        estimates.append(top.parameters[np.isfinite(top.loglik) & fleets.count.any(axis=1)])
    return in_own_units(np.concatenate(estimates), mixture.scale)
