"""Simulated life tables and repair logs of one part, for tests and studies."""

import numpy as np
from scipy import integrate, optimize

from tests.logs import make_log


def life_table(lives, ends=np.inf, *, looks=None, entries=0.0, modes=None):
    """What is seen of these lives. `looks` are each unit's inspection ages, of which the last ends its observation.

    A unit that failed before its entry is never seen.
    """
    lives, last_good = np.asarray(lives, dtype=float), np.full(len(lives), np.nan)
    entries, ages = np.broadcast_to(entries, len(lives)), lives
    if looks is not None:
        looks = np.broadcast_to(looks, (len(lives), np.shape(looks)[-1]))
        last_good = np.where(looks < lives[:, None], looks, 0).max(axis=1)
        ages, ends = np.where(looks >= lives[:, None], looks, np.inf).min(axis=1), looks[:, -1]
    seen = lives > entries
    failed, ends = (lives <= ends)[seen], np.minimum(ages, ends)[seen]
    return make_log(
        ends[failed],
        np.flatnonzero(failed),
        ends,
        starts=entries[seen],
        last_good=last_good[seen][failed],
        modes=None if modes is None else np.asarray(modes)[seen][failed],
        is_life_data=True,
    )


def changed_part(rng, shape, scale, assets, end, changed_at=np.inf):
    """Each event's age, asset and whether it is a failure, where a Weibull part is changed at an age or on failing."""
    lives = scale * rng.weibull(shape, (assets, int(4 * end / min(scale, changed_at)) + 20))
    ages = np.cumsum(np.minimum(lives, changed_at), axis=1)
    return ages[ages < end], np.nonzero(ages < end)[0], (lives < changed_at)[ages < end]


def cost_rate(life, interval, planned, failure):
    """Of a SciPy distribution, by quadrature."""
    return (planned * life.sf(interval) + failure * life.cdf(interval)) / integrate.quad(life.sf, 0, interval)[0]


def best_interval(life, planned, failure):
    limits = life.ppf([1e-4, 0.99])
    return optimize.minimize_scalar(lambda age: cost_rate(life, age, planned, failure), bounds=limits).x
