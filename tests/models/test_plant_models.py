import numpy as np
import pytest
from scipy import optimize, stats

from engine.models.plant.funnel import find_outliers
from engine.models.plant.scan import surge_p_values
from engine.models.plant.steps import best_steps, day_of_step, step_in_means
from engine.models.plant.trends import fit_quasi_poisson


def test_the_regression_is_the_poisson_maximum_likelihood():
    x = np.linspace(-0.5, 0.5, 24)
    exposure = np.linspace(20, 40, 24)
    counts = np.random.default_rng(0).poisson(exposure * np.exp(0.6 * x)).astype(float)

    def negative_log_likelihood(coefficients):
        intercept, slope = coefficients
        return -stats.poisson.logpmf(counts, exposure * np.exp(intercept + slope * x)).sum()

    best = optimize.minimize(negative_log_likelihood, [0, 0])
    assert fit_quasi_poisson(counts, exposure, x).coefficients == pytest.approx(best.x, abs=1e-3)


def test_the_search_for_a_step_in_counts_holds_its_level():
    counts = np.random.default_rng(0).poisson(10, (4000, 24)).astype(float)
    steps = best_steps(counts, expected=np.ones_like(counts), share=np.zeros(4000))
    assert 0.02 < np.mean(steps.p < 0.05) < 0.06


def test_the_search_for_a_step_in_means_holds_its_level():
    series = np.random.default_rng(0).normal(size=(1500, 24))
    p_values = np.array([step_in_means(means, sizes=np.ones(24), variance=1)[1] for means in series])
    assert 0.01 < np.mean(p_values < 0.05) < 0.06


def test_a_rise_is_dated_by_its_first_failure():
    counts = np.zeros(100)
    counts[[0, 31]] = 1
    counts[60:] = np.tile([2, 1], 20)
    assert day_of_step(counts, np.ones(100), earliest=1, latest=99, rises=True) == 60


def test_a_surge_is_a_binomial_tail():
    p = surge_p_values(recent=np.array([9.0]), total=np.array([13.0]), share=np.array([0.125]), dispersion=1)
    assert p == pytest.approx(stats.binom.sf(8, 13, 0.125))


def outliers_among(counts):
    return find_outliers(np.array(counts, dtype=float), np.ones(len(counts)), fleet_dispersion=1, alpha=0.001)


def test_an_asset_stands_apart_from_peers_that_are_alike():
    outliers = outliers_among([20, 24, 18, 22, 25, 19, 21, 60])
    assert outliers.members.tolist() == [7]
    assert outliers.p < 0.001


def test_the_same_asset_does_not_stand_apart_from_peers_that_differ():
    assert outliers_among([4, 45, 9, 38, 16, 30, 7, 60]).p > 0.01
