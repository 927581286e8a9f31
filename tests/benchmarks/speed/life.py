"""Lives found ended at inspections."""

import numpy as np
import pytest

from engine.models.life.families import Family
from engine.models.life.marginal import fit_life
from engine.models.life.sample import Intervals, Sample
from tests.benchmarks.speed import faster, surpyval, within
from tests.lives import life_table
from tests.logs import answer

SIZE = 100_000


def measure():
    # Each unit has inspections of its own, so that no two rows can be merged.
    rng = np.random.default_rng(1)
    lives, looks = 100 * rng.weibull(1.7, SIZE), np.cumsum(rng.uniform(10, 30, (SIZE, 30)), axis=1)
    log = life_table(lives, looks=looks)
    after, by, nothing = log.failures.last_good, log.failures.age, np.empty(0)
    yield within("`life` on 100,000 interval-censored lives", lambda: answer("life", log), 3)
    if not (peer := surpyval()):
        return

    def ours():
        return fit_life(
            Sample(nothing, nothing, nothing, nothing, Intervals(after, by, np.ones(len(by)))), Family.WEIBULL
        )

    def theirs():
        ages = np.column_stack([np.where(after > 0, after, by), by])
        return peer.Weibull.fit(ages, c=np.where(after > 0, 2, -1))

    assert theirs().params == pytest.approx(np.exp(ours().parameters * [1, -1]), 1e-4)
    yield faster("Interval-censored Weibull, 100,000", ours, theirs, 5)
