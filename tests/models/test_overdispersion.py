import numpy as np
import pytest
from scipy import signal

from engine.models.overdispersion import (
    MONTHLY_AUTOCORRELATION_FACTOR,
    anscombe_residuals,
    autocorrelation_factor_of,
    lag_one_autocorrelation,
    moving_range_sigma,
    pearson_dispersion,
    pearson_residuals,
    pooled_dispersion,
    relative_rate_variance,
    shrunk_dispersion,
    successive_difference_dispersion,
    variance_inflation,
    weighted_dispersion,
    winsorized_difference_dispersion,
)

PERIODS = 20_000


def simulate_counts(means, dispersion):
    """Negative binomial counts whose variance is the dispersion times their mean."""
    rng = np.random.default_rng(0)
    if dispersion == 1:
        return rng.poisson(means).astype(float)
    return rng.negative_binomial(means / (dispersion - 1), 1 / dispersion).astype(float)


def simulate_autoregression(autocorrelation, shape):
    """Series along the last axis, with a variance of 1."""
    noise = np.random.default_rng(0).normal(0, np.sqrt(1 - autocorrelation**2), shape)
    return signal.lfilter([1], [1, -autocorrelation], noise)


def test_pearson_residuals_by_hand():
    observed = np.array([8.0, 3.0])
    expected = np.array([4.0, 9.0])
    assert pearson_residuals(observed, expected) == pytest.approx([2, -2])
    assert pearson_residuals(observed, expected, variance=np.array([16.0, 4.0])) == pytest.approx([1, -3])


@pytest.mark.parametrize("mean", [5.0, 50.0])
def test_anscombe_residuals_of_poisson_counts_are_standardized(mean):
    means = np.full(PERIODS, mean)
    residuals = anscombe_residuals(simulate_counts(means, 1), means)
    assert residuals.mean() == pytest.approx(0, abs=0.03)
    assert residuals.var() == pytest.approx(1, abs=0.03)


def test_the_pearson_dispersion_of_each_row_by_hand():
    residuals = np.array([[2.0, -2, 1], [1, 0, -1]])
    assert pearson_dispersion(residuals, np.array([2, 1])) == pytest.approx([4.5, 2])


@pytest.mark.parametrize("dispersion", [1, 3])
def test_every_estimate_finds_the_true_dispersion(dispersion):
    means = np.full(PERIODS, 40.0)
    counts = simulate_counts(means, dispersion)
    residuals = pearson_residuals(counts, means)
    truth = pytest.approx(dispersion, rel=0.05)
    assert pearson_dispersion(residuals, PERIODS) == truth
    assert weighted_dispersion(counts, means, means) == truth
    assert successive_difference_dispersion(counts[None], means)[0][0] == truth
    assert winsorized_difference_dispersion(counts) == truth
    assert moving_range_sigma(residuals) ** 2 == truth


def test_the_weighted_dispersion_by_hand():
    observed = np.array([8.0, 3, 7])
    expected = np.array([4.0, 9, 7])
    assert weighted_dispersion(observed, expected, expected) == pytest.approx(52 / 20)
    assert weighted_dispersion(observed, expected, expected, fitted_parameters=1) == pytest.approx(52 / 20 * 3 / 2)
    assert weighted_dispersion(observed, expected, expected, least_variance=26) == pytest.approx(2)


def test_successive_differences_by_hand():
    # The pair has 12 failures, of which 9 are expected in the later period: (6 − 9)² / (3/4 · 1/4) / 12 = 4.
    dispersions, weights = successive_difference_dispersion(np.array([[6.0, 6], [0, 0]]), np.array([1.0, 3]))
    assert dispersions == pytest.approx([4, 0])
    assert weights == pytest.approx([12, 0])


def test_successive_differences_do_not_take_a_lasting_step_for_overdispersion():
    counts = simulate_counts(np.repeat([20.0, 60.0], PERIODS // 2), 1)
    dispersions, _ = successive_difference_dispersion(counts[None], np.ones(PERIODS))
    assert dispersions == pytest.approx([1], rel=0.05)


def test_a_few_batches_hardly_raise_the_winsorized_dispersion():
    counts = simulate_counts(np.full(PERIODS, 40.0), 1)
    counts[::200] = 1000
    assert winsorized_difference_dispersion(counts) == pytest.approx(1, rel=0.1)


def test_one_period_shows_no_overdispersion():
    assert winsorized_difference_dispersion(np.array([50.0])) == 1


def test_the_moving_range_by_hand():
    assert moving_range_sigma(np.array([0.0, 4, -2, 0])) == pytest.approx(4 / 1.128)


def test_pooling_by_hand():
    assert pooled_dispersion(np.array([1.0, 4.0]), np.array([20.0, 10.0])) == pytest.approx(2)


def test_a_dispersion_with_less_weight_is_shrunk_further():
    shrunk = shrunk_dispersion(np.full(3, 5.0), np.array([0, 8, 24]), pooled=1, pooled_weight=8)
    assert shrunk == pytest.approx([1, 3, 4])


def test_the_autocorrelation_of_a_simulated_series():
    assert lag_one_autocorrelation(simulate_autoregression(0.5, PERIODS)) == pytest.approx(0.5, abs=0.02)


def test_a_correlation_of_one_half_gives_the_monthly_factor():
    assert autocorrelation_factor_of(0.5) == MONTHLY_AUTOCORRELATION_FACTOR


def test_the_autocorrelation_factor_stays_finite():
    assert autocorrelation_factor_of(1.0) == pytest.approx(1.85 / 0.15)


def test_the_inflation_is_that_of_a_long_sum_of_autocorrelated_counts():
    # The rate varies about 100 with a variance of 200, so one period has a dispersion of 3.
    rates = 100 + np.sqrt(200) * simulate_autoregression(0.5, (4000, 200))
    sums = np.random.default_rng(1).poisson(rates).sum(axis=1)
    assert sums.var() / sums.mean() == pytest.approx(variance_inflation(3, autocorrelation_factor_of(0.5)), rel=0.07)


def test_the_independent_excess_is_not_multiplied():
    inflation = variance_inflation(np.array([0.5, 1.2, 2.3]), 3, independent_excess=0.3)
    assert inflation == pytest.approx([1, 1.2, 1.3 + 3 * 1])


def test_the_relative_rate_variance_of_simulated_months():
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.gamma(shape=16, scale=50 / 16, size=PERIODS))
    assert relative_rate_variance(counts.var() / counts.mean(), counts.mean()) == pytest.approx(1 / 16, rel=0.05)


def test_an_ignored_excess_gives_no_rate_variance():
    assert relative_rate_variance(1.05, 50, ignored_excess=0.1) == 0
