"""The regressions against likelihoods and variances that are written out the slow way."""

import numpy as np
import pytest
from scipy import optimize, stats

from engine.errors import FitError
from engine.models.factors.aliasing import aliased_columns
from engine.models.factors.andersen_gill import Ties, fit_andersen_gill
from engine.models.factors.events import fit_amounts, fit_shares
from engine.models.factors.life_regression import Spans, fit_life_regression
from engine.models.inference.maximizing import jacobian
from engine.models.life.families import Family
from tests.logs import make_log

WINDOWS = [(asset, *edges) for asset in range(8) for edges in ((asset % 3, 9), (12, 16 + asset))]


def tied_fleet():
    rng = np.random.default_rng(0)
    rows = [(asset, age) for asset, start, end in WINDOWS for age in range(start + 1, end + 1) if rng.random() < 0.4]
    assets, ages = np.transpose(rows)
    return make_log(ages, assets, windows=WINDOWS).histories(), rng.normal(size=(8, 2))


def partial_loglik(histories, design, beta, ties, weight):
    risk, total = weight * np.exp(design @ beta), 0.0
    for time in np.unique(histories.time):
        failed = histories.system[histories.time == time]
        present = sum(risk[asset] for asset, start, end in WINDOWS if start < time <= end)
        gone = np.arange(len(failed)) / len(failed) * (ties is Ties.EFRON)
        total += weight[failed] @ design[failed] @ beta
        total -= weight[failed].mean() * np.log(present - gone * risk[failed].sum()).sum()
    return total


@pytest.mark.parametrize("ties", Ties)
def test_andersen_gill_maximises_the_partial_likelihood_with_gaps_and_ties(ties):
    histories, design = tied_fleet()
    best = optimize.minimize(lambda beta: -partial_loglik(histories, design, beta, ties, np.ones(8)), [0, 0])
    assert fit_andersen_gill(histories, design, ties).coefficients == pytest.approx(best.x, abs=1e-5)


@pytest.mark.parametrize("ties", Ties)
def test_its_covariance_is_that_of_reweighting_each_asset(ties):
    histories, design = tied_fleet()
    fit = fit_andersen_gill(histories, design, ties)

    def score(beta, weight):
        return jacobian(lambda own: partial_loglik(histories, design, own, ties, weight), beta, 1e-4)

    bread = np.linalg.inv(jacobian(lambda beta: score(beta, np.ones(8)), fit.coefficients, 1e-4))
    influence = bread @ jacobian(lambda weight: score(fit.coefficients, weight), np.ones(8), 1e-4)
    assert fit.covariance == pytest.approx(influence @ influence.T, rel=1e-3)


def test_an_asset_that_stands_for_three_has_three_times_the_exposure():
    log = make_log([1, 2, 3, 4, 5, 6], [0, 0, 1, 1, 1, 1], [9, 9], counts=[1, 1, 3, 3, 3, 3], weights=[1, 3])
    fit = fit_andersen_gill(log.histories(), np.array([[-0.5], [0.5]]), Ties.BRESLOW)
    assert np.exp(fit.coefficients[0]) == pytest.approx((12 / 3) / 2)


@pytest.mark.parametrize("family", [Family.WEIBULL, Family.LOGNORMAL])
def test_life_regression_with_every_kind_of_censoring(family):
    rng, kind = np.random.default_rng(1), np.arange(80) % 4
    x, weight = rng.normal(size=80), rng.integers(1, 4, 80).astype(float)
    life = np.exp(3 + 0.5 * x) * rng.weibull(2, 80)
    lower, upper = life * np.array([1, 0.8, 0.7, 0])[kind], life * np.array([1, np.inf, 1.2, 1.5])[kind]
    entry = 0.4 * lower * (np.arange(80) % 3 == 0)

    def loglik(values):
        scale, sigma = np.exp(values[1] + values[0] * x), np.exp(values[2])
        law = (
            stats.weibull_min(1 / sigma, scale=scale) if family is Family.WEIBULL else stats.lognorm(sigma, scale=scale)
        )
        return weight @ np.log(np.where(kind == 0, law.pdf(life), law.sf(lower) - law.sf(upper)) / law.sf(entry))

    with np.errstate(all="ignore"):
        best = optimize.minimize(lambda values: -loglik(values) / 100, [0.5, 3, -0.5], tol=1e-7)
    fit = fit_life_regression(Spans(entry, lower, upper, weight), x[:, None], family)
    assert [*fit.estimate.coefficients, np.log(fit.sigma), fit.loglik] == pytest.approx(
        [*best.x, -100 * best.fun], abs=1e-4
    )
    covariance = np.linalg.inv(-jacobian(lambda values: jacobian(loglik, values, 1e-4), best.x, 1e-4))
    assert fit.estimate.covariance == pytest.approx(covariance[:2, :2], rel=1e-2)


def test_a_life_regression_without_a_maximum_is_refused():
    x, ages = np.repeat([-1.0, 1.0], 8), np.arange(1.0, 17)
    with pytest.raises(FitError):
        fit_life_regression(
            Spans(0 * ages, ages, np.where(x < 0, ages, np.inf), np.ones(16)), x[:, None], Family.WEIBULL
        )


def test_the_correction_for_few_clusters_is_welchs_variance_for_two_groups():
    logs, group = np.random.default_rng(2).normal(size=12), (np.arange(12) < 3).astype(float)
    se, freedom = fit_amounts(np.exp(logs), group[:, None], [np.arange(12)]).compare(np.ones(1)).spreads[-1]
    assert se**2 == pytest.approx(logs[:3].var(ddof=1) / 3 + logs[3:].var(ddof=1) / 9)
    assert freedom == pytest.approx((1 / 3 + 1 / 9) ** 2 / (1 / 3**2 / 2 + 1 / 9**2 / 8))


def test_shares_in_bunches_of_ten_have_the_variance_of_their_bunches():
    level, cluster = np.repeat(np.arange(60) % 3 > 0, 10).astype(int), np.repeat(np.arange(60), 10)
    found = fit_shares(level, np.ones(600), np.array([1.0, 4.0]), [cluster]).compare(np.ones(1))
    assert found.ratio == pytest.approx(0.5)
    assert found.spreads[-1] == pytest.approx((np.sqrt((1 / 20 + 1 / 40) * 60 / 59), 59))


def test_only_the_columns_of_a_dependence_are_aliased():
    a, b, c = np.random.default_rng(3).normal(size=(3, 20))
    aliased, needless = aliased_columns(np.column_stack([a, b, c, a - 2 * c]))
    assert (aliased.tolist(), needless.tolist()) == ([True, False, True, True], [False, False, False, True])
