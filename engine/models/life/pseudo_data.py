"""Fills in the lives that were hidden by a unit's first failure, as one joint distribution of two modes has them."""

import numpy as np

from engine.arrays import Bools, Floats
from engine.models.life.competing import Competing
from engine.models.life.system import System

_MOST_UNITS = 300
_GRID = 400


def pseudo_lives(competing: Competing, system: System, pair: Bools, rng: np.random.Generator) -> tuple[Floats, Bools]:
    """Each unit's ages at failure by the two modes (2 × units), and whether it was seen to fail by one of them.

    The earlier of a unit's two ages agrees with what was seen of it, whatever the copula.
    """
    sample, system = competing.pooled, system.only(pair)
    running = sample.censored_weight > 0
    low = np.concatenate([sample.failed, sample.intervals.after, sample.censored[running]])
    high = np.concatenate([sample.failed, sample.intervals.by, sample.censored[running]])
    allowed = np.vstack([competing.possible[competing.cause][:, pair], np.zeros((running.sum(), 2), dtype=bool)])
    weights = np.append(sample.rough_failures[1], sample.censored_weight[running])
    count = min(round(weights.sum()), _MOST_UNITS)
    units = np.searchsorted(np.cumsum(weights), (np.arange(count) + 0.5) * weights.sum() / count)
    low, high, allowed = low[units], high[units], allowed[units].T
    is_seen = allowed.any(axis=0)

    start = np.where(low > 0, system.cumulative_hazard(np.log(np.maximum(low, 1e-300))), 0)
    room = np.where(is_seen, -np.expm1(start - system.cumulative_hazard(np.log(high))), 1)
    failed = -np.expm1(np.log1p(-rng.random(count) * room) - start)
    first = np.where(is_seen & (low == high), np.log(high), system.log_quantile(np.clip(failed, 1e-12, 1 - 1e-12)))
    hazards = np.where(allowed | ~is_seen, system.log_hazards(first), -np.inf)
    cause = (hazards + rng.gumbel(size=hazards.shape)).argmax(axis=0)
    second = _other_life(system, first, cause == 0, rng)
    return np.exp(np.where(cause == 0, [first, second], [second, first])), is_seen


def _other_life(system: System, first: Floats, is_by_first_mode: Bools, rng: np.random.Generator) -> Floats:
    """Its survival, given the first failure, is the copula's slope in the mode that failed."""
    y = first[:, None] + np.append(0, np.geomspace(1e-4, 30, _GRID))
    hazards = np.minimum(system.cumulative_hazards(y), 1e6)
    hazards = np.where(is_by_first_mode[:, None], hazards, hazards[::-1])
    hazards[0] = hazards[0][:, :1]
    log_slope = system.copula.log_damping(hazards)[0] - system.copula.total(hazards)
    passed = (log_slope - log_slope[:, :1] > -rng.exponential(size=(len(first), 1))).sum(axis=1)
    return y[np.arange(len(first)), np.minimum(passed, _GRID)]
