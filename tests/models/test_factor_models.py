"""The regressions against likelihoods and variances that are written out the slow way."""

import numpy as np
import pytest
from scipy import optimize, stats

from engine.errors import FitError
from engine.models.factors.andersen_gill import Ties, fit_andersen_gill
from engine.models.factors.design_matrix import aliased_columns
from engine.models.factors.events import fit_amounts, fit_shares
from engine.models.factors.life_regression import CensoredLives, fit_life_regression
from engine.models.inference.maximizing import jacobian
from engine.models.life.families import DistributionFamily
from tests.logs import make_log

# Each of eight assets is observed in two windows, with a gap from age 9 to 12.
WINDOWS = [(asset, start, end) for asset in range(8) for start, end in ((asset % 3, 9), (12, 16 + asset))]
EQUAL_WEIGHTS = np.ones(8)


def tied_fleet():
    """Return histories whose failures lie at whole ages, so that many are tied, and a design with two factors."""
    rng = np.random.default_rng(0)
    rows = [(asset, age) for asset, start, end in WINDOWS for age in range(start + 1, end + 1) if rng.random() < 0.4]
    assets, ages = np.transpose(rows)
    return make_log(ages, assets, windows=WINDOWS).histories(), rng.normal(size=(8, 2))


def partial_loglik(histories, design, beta, ties, weights):
    risk = weights * np.exp(design @ beta)
    loglik = 0.0
    for time in np.unique(histories.time):
        failed = histories.system[histories.time == time]
        total_risk = sum(risk[asset] for asset, start, end in WINDOWS if start < time <= end)
        share_removed = np.arange(len(failed)) / len(failed) if ties is Ties.EFRON else np.zeros(len(failed))
        loglik += weights[failed] @ design[failed] @ beta
        loglik -= weights[failed].mean() * np.log(total_risk - share_removed * risk[failed].sum()).sum()
    return loglik


@pytest.mark.parametrize("ties", Ties)
def test_andersen_gill_maximises_the_partial_likelihood_with_gaps_and_ties(ties):
    histories, design = tied_fleet()
    best = optimize.minimize(lambda beta: -partial_loglik(histories, design, beta, ties, EQUAL_WEIGHTS), [0, 0])
    assert fit_andersen_gill(histories, design, ties).coefficients == pytest.approx(best.x, abs=1e-5)


@pytest.mark.parametrize("ties", Ties)
def test_the_robust_covariance_is_that_of_reweighting_each_asset(ties):
    histories, design = tied_fleet()
    fit = fit_andersen_gill(histories, design, ties)

    def score(beta, weights):
        return jacobian(lambda trial_beta: partial_loglik(histories, design, trial_beta, ties, weights), beta, 1e-4)

    bread = np.linalg.inv(jacobian(lambda beta: score(beta, EQUAL_WEIGHTS), fit.coefficients, 1e-4))
    influence = bread @ jacobian(lambda weights: score(fit.coefficients, weights), EQUAL_WEIGHTS, 1e-4)
    assert fit.covariance == pytest.approx(influence @ influence.T, rel=1e-3)


def test_an_asset_that_stands_for_three_has_three_times_the_exposure():
    log = make_log([1, 2, 3, 4, 5, 6], [0, 0, 1, 1, 1, 1], [9, 9], counts=[1, 1, 3, 3, 3, 3], weights=[1, 3])
    fit = fit_andersen_gill(log.histories(), np.array([[-0.5], [0.5]]), Ties.BRESLOW)
    assert np.exp(fit.coefficients[0]) == pytest.approx((12 / 3) / 2)


@pytest.mark.parametrize("family", [DistributionFamily.WEIBULL, DistributionFamily.LOGNORMAL])
def test_life_regression_with_every_kind_of_censoring(family):
    rng = np.random.default_rng(1)
    x = rng.normal(size=80)
    weights = rng.integers(1, 4, 80).astype(float)
    life = np.exp(3 + 0.5 * x) * rng.weibull(2, 80)
    censoring = np.arange(80) % 4  # none, right, interval, left
    lower = life * np.array([1, 0.8, 0.7, 0])[censoring]
    upper = life * np.array([1, np.inf, 1.2, 1.5])[censoring]
    entry = np.where(np.arange(80) % 3 == 0, 0.4 * lower, 0)

    def loglik(parameters):
        slope, intercept, log_sigma = parameters
        scale = np.exp(intercept + slope * x)
        sigma = np.exp(log_sigma)
        if family is DistributionFamily.WEIBULL:
            distribution = stats.weibull_min(1 / sigma, scale=scale)
        else:
            distribution = stats.lognorm(sigma, scale=scale)
        likelihood = np.where(censoring == 0, distribution.pdf(life), distribution.sf(lower) - distribution.sf(upper))
        return weights @ np.log(likelihood / distribution.sf(entry))

    with np.errstate(all="ignore"):
        best = optimize.minimize(lambda parameters: -loglik(parameters) / 100, [0.5, 3, -0.5], tol=1e-7)
    covariance = np.linalg.inv(-jacobian(lambda parameters: jacobian(loglik, parameters, 1e-4), best.x, 1e-4))

    fit = fit_life_regression(CensoredLives(entry, lower, upper, weights), x[:, None], family)
    assert [*fit.estimate.coefficients, np.log(fit.sigma)] == pytest.approx(best.x, abs=1e-4)
    assert fit.loglik == pytest.approx(-100 * best.fun, abs=1e-4)
    assert fit.estimate.covariance == pytest.approx(covariance[:2, :2], rel=1e-2)


def test_a_life_regression_without_a_maximum_is_refused():
    x = np.repeat([-1.0, 1.0], 8)
    ages = np.arange(1.0, 17)
    only_one_group_fails = CensoredLives(np.zeros(16), ages, np.where(x < 0, ages, np.inf), np.ones(16))
    with pytest.raises(FitError):
        fit_life_regression(only_one_group_fails, x[:, None], DistributionFamily.WEIBULL)


def test_the_correction_for_few_clusters_is_welchs_variance_for_two_groups():
    log_amounts = np.random.default_rng(2).normal(size=12)
    group = (np.arange(12) < 3).astype(float)
    comparison = fit_amounts(np.exp(log_amounts), group[:, None], [np.arange(12)]).compare(np.ones(1))
    se, degrees_of_freedom = comparison.standard_errors[-1]
    assert se**2 == pytest.approx(log_amounts[:3].var(ddof=1) / 3 + log_amounts[3:].var(ddof=1) / 9)
    assert degrees_of_freedom == pytest.approx((1 / 3 + 1 / 9) ** 2 / (1 / 3**2 / 2 + 1 / 9**2 / 8))


def test_shares_in_clusters_of_ten_have_the_variance_of_their_clusters():
    level = np.repeat(np.arange(60) % 3 > 0, 10).astype(int)
    cluster = np.repeat(np.arange(60), 10)
    comparison = fit_shares(level, np.ones(600), np.array([1.0, 4.0]), [cluster]).compare(np.ones(1))
    se, degrees_of_freedom = comparison.standard_errors[-1]
    assert comparison.ratio == pytest.approx(0.5)
    assert se == pytest.approx(np.sqrt((1 / 20 + 1 / 40) * 60 / 59))
    assert degrees_of_freedom == pytest.approx(59)


def test_only_the_columns_of_a_dependence_are_aliased():
    a, b, c = np.random.default_rng(3).normal(size=(3, 20))
    is_aliased, is_redundant = aliased_columns(np.column_stack([a, b, c, a - 2 * c]))
    assert is_aliased.tolist() == [True, False, True, True]
    assert is_redundant.tolist() == [False, False, False, True]
