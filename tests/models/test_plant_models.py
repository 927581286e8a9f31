import numpy as np
import pytest
from scipy import optimize, stats

from engine.models.plant.funnel import outliers
from engine.models.plant.scan import surge_chances
from engine.models.plant.steps import best_steps, day_of_step, step_in_means
from engine.models.plant.trends import regress


def test_the_regression_is_the_poisson_maximum_likelihood():
    x, exposure = np.linspace(-0.5, 0.5, 24), np.linspace(20, 40, 24)
    counts = np.random.default_rng(0).poisson(exposure * np.exp(0.6 * x)).astype(float)
    best = optimize.minimize(lambda b: -stats.poisson.logpmf(counts, exposure * np.exp(b[0] + b[1] * x)).sum(), [0, 0])
    assert regress(counts, exposure, x).coefficients == pytest.approx(best.x, abs=1e-3)


def test_the_searches_for_a_step_hold_their_level():
    rng = np.random.default_rng(0)
    counts = rng.poisson(10, (4000, 24)).astype(float)
    assert 0.02 < np.mean(best_steps(counts, np.ones_like(counts), np.zeros(4000)).p < 0.05) < 0.06
    assert 0.01 < np.mean([step_in_means(rng.normal(size=24), np.ones(24), 1)[1] < 0.05 for _ in range(1500)]) < 0.06


def test_a_rise_is_dated_by_its_first_failure():
    counts = np.array([1.0, *[0] * 30, 1, *[0] * 28, *[2, 1] * 20])
    assert day_of_step(counts, np.ones(100), 1, 99, rises=True) == 60


def test_a_surge_is_a_binomial_tail():
    assert surge_chances(np.array([9.0]), np.array([13.0]), np.array([0.125]), 1) == pytest.approx(
        stats.binom.sf(8, 13, 0.125)
    )


def test_an_outlier_has_to_stand_apart_from_the_spread_of_its_peers():
    alike, spread = [20, 24, 18, 22, 25, 19, 21], [4, 45, 9, 38, 16, 30, 7]
    found = [outliers(np.array([*peers, 60.0]), np.ones(8), 1, 0.001) for peers in (alike, spread)]
    assert (found[0].members.tolist(), found[0].p < 0.001, found[1].p > 0.01) == ([7], True, True)
