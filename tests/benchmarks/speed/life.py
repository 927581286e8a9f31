"""The speed of fitting lives that were found ended at inspections."""

import numpy as np
import pytest

from engine.models.life.families import DistributionFamily
from engine.models.life.fitting.marginal import fit_single_distribution
from engine.models.life.sample import FailureIntervals, LifeSample
from tests.benchmarks.speed import load_peer, time_against_limit, time_against_peer
from tests.lives import life_table
from tests.logs import answer

UNITS = 100_000


def measure():
    """Yield the time of the whole analysis, and that of the fit beside the peer."""
    rng = np.random.default_rng(1)
    lives = 100 * rng.weibull(1.7, UNITS)
    # Each unit is inspected at different ages, so that no two rows can be merged.
    inspections = np.cumsum(rng.uniform(10, 30, (UNITS, 30)), axis=1)
    log = life_table(lives, inspections=inspections)
    yield time_against_limit("`life` on 100,000 interval-censored lives", lambda: answer("life", log), 3)

    peer = load_peer()
    if not peer:
        return
    after = log.failures.last_good
    by = log.failures.age

    def our_fit():
        empty = np.empty(0)
        sample = LifeSample(empty, empty, empty, empty, FailureIntervals(after, by, np.ones(len(by))))
        return fit_single_distribution(sample, DistributionFamily.WEIBULL)

    def peer_fit():
        ages = np.column_stack([np.where(after > 0, after, by), by])
        return peer.Weibull.fit(ages, c=np.where(after > 0, 2, -1))  # 2 is interval-censored, and -1 left-censored

    mu, log_sigma = our_fit().parameters
    assert peer_fit().params == pytest.approx(np.exp([mu, -log_sigma]), 1e-4)
    yield time_against_peer("Interval-censored Weibull, 100,000", our_fit, peer_fit, 5)
