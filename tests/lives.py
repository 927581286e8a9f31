"""Simulated life tables and repair logs of one part, for tests and studies."""

import numpy as np
from scipy import integrate, optimize

from tests.logs import make_log


def life_table(lives, ends=np.inf, *, inspections=None, entries=0.0, modes=None):
    """Return the log of what is observed of these true lives, from each unit's age at entry to its end.

    `inspections` are ages, for all units or in a row for each. The last of them ends the unit's observation. A unit
    that failed before its entry is never seen.
    """
    lives = np.asarray(lives, dtype=float)
    entries = np.broadcast_to(entries, len(lives))
    found_failed_at = lives
    last_good = np.full(len(lives), np.nan)
    if inspections is not None:
        inspections = np.broadcast_to(inspections, (len(lives), np.shape(inspections)[-1]))
        last_good = np.where(inspections < lives[:, None], inspections, 0).max(axis=1)
        found_failed_at = np.where(inspections >= lives[:, None], inspections, np.inf).min(axis=1)
        ends = inspections[:, -1]
    is_seen = lives > entries
    has_failed = (lives <= ends)[is_seen]
    exits = np.minimum(found_failed_at, ends)[is_seen]
    return make_log(
        exits[has_failed],
        np.flatnonzero(has_failed),
        exits,
        starts=entries[is_seen],
        last_good=last_good[is_seen][has_failed],
        modes=None if modes is None else np.asarray(modes)[is_seen][has_failed],
        is_life_data=True,
    )


def simulate_age_replacement(rng, shape, scale, assets, end, changed_at=np.inf):
    """Return each event's age, its asset, and whether it is a failure.

    Each asset has one Weibull part, which is changed when it fails or when it reaches the age `changed_at`.
    """
    enough_parts = int(4 * end / min(scale, changed_at)) + 20
    lives = scale * rng.weibull(shape, (assets, enough_parts))
    ages = np.cumsum(np.minimum(lives, changed_at), axis=1)
    is_observed = ages < end
    return ages[is_observed], np.nonzero(is_observed)[0], (lives < changed_at)[is_observed]


def cost_rate(life, interval, planned_cost, failure_cost):
    """Return the cost per unit of time of age replacement, by quadrature. `life` is a SciPy distribution."""
    cost_per_part = planned_cost * life.sf(interval) + failure_cost * life.cdf(interval)
    return cost_per_part / integrate.quad(life.sf, 0, interval)[0]


def best_interval(life, planned_cost, failure_cost):
    """Return the interval with the lowest `cost_rate`."""
    limits = life.ppf([1e-4, 0.99])
    return optimize.minimize_scalar(lambda age: cost_rate(life, age, planned_cost, failure_cost), bounds=limits).x
