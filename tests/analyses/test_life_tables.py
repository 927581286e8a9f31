"""Inspections, late entry, few failures, populations and rank regression."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from engine.analyses.life.fitting.interval_methods import INTERVAL_METHODS, with_interval_method
from engine.analyses.life.fitting.model import fit_modes
from engine.analyses.life.fitting.request import ModelRequest
from engine.analyses.life.from_log.lives import extract_lives
from engine.errors import FitError, InputError, UnsuitableError
from engine.export.text import report_text
from engine.models.life.distributions import SINGLE_WEIBULL
from engine.models.life.pseudo_data import pseudo_lives
from engine.models.life.sample import FailureIntervals, LifeSample
from engine.models.life.system import Copula, SeriesSystem
from engine.models.life.turnbull import nonparametric_survival
from engine.progress import SILENT
from engine.report.plots import Band
from tests.lives import life_table
from tests.logs import EXAMPLES, answer, make_log, read_log, simulate_log

INSPECTIONS = np.arange(200, 1201, 200)
SURVIVOR_AGES = np.array([800, 900, 1500.0])


def weibull_lives(seed, units, shape=2.0):
    return 1000 * np.random.default_rng(seed).weibull(shape, units)


def maximum_by_search(loglik, start):
    best = optimize.minimize(lambda logs: -loglik(*np.exp(logs)), np.log(start), method="Nelder-Mead", tol=1e-7)
    return np.exp(best.x), -best.fun


def fitted_system(log, family, interval_method, replicates):
    model = fit_modes(extract_lives(log, {}, []), ModelRequest(family), {}, 0.95, [], SILENT)
    return with_interval_method(model, interval_method, replicates, 1, [], SILENT).fitted


def has_warning(report, words):
    return any(words in warning for warning in report.warnings)


@pytest.mark.parametrize(
    ("name", "peer"), [("weibull", stats.weibull_min), ("lognormal", stats.lognorm), ("loglogistic", stats.fisk)]
)
def test_inspections_with_late_entry_agree_with_a_plain_search(name, peer):
    log = life_table(weibull_lives(1, 90), inspections=INSPECTIONS, entries=np.resize([0, 0, 100, 400], 90))
    last_working = np.maximum(log.failures.last_good, log.windows.start[log.failures.asset])
    running = np.delete(log.windows.end, log.failures.asset)

    def loglik(shape, scale):
        interval_probabilities = peer.cdf(log.failures.age, shape, 0, scale) - peer.cdf(last_working, shape, 0, scale)
        return (
            np.log(interval_probabilities).sum()
            + peer.logsf(running, shape, 0, scale).sum()
            - peer.logsf(log.windows.start, shape, 0, scale).sum()
        )

    (shape, scale), highest_loglik = maximum_by_search(loglik, [1.5, 900])
    figures = answer("life", log, distribution=name).figures
    assert figures["pooled.eta"] == pytest.approx(scale, rel=1e-4)
    assert figures["pooled.sigma"] == pytest.approx(shape if name == "lognormal" else 1 / shape, rel=1e-4)
    assert figures["pooled.loglik"] == pytest.approx(highest_loglik, rel=1e-4)


def test_every_interval_method_agrees_on_many_inspected_lives_that_entered_late():
    log = life_table(weibull_lives(2, 500), inspections=INSPECTIONS, entries=np.resize([0, 200, 400], 500))

    def median_limits(method):
        fitted = fitted_system(log, "weibull", method, 200)
        return np.ravel(fitted.confidence_interval(lambda system: system.log_quantile(0.5))[1:])

    wald = median_limits("wald")
    for method in INTERVAL_METHODS:
        assert median_limits(method) == pytest.approx(wald, abs=0.2 * (wald[1] - wald[0]))


def test_modes_found_at_inspections_have_the_likelihood_of_a_quadrature():
    lives = np.random.default_rng(3).weibull([0.8, 3], (1500, 2)) * [1500, 800]
    log = life_table(lives.min(axis=1), inspections=[400, 800], modes=np.array(["A", "B"])[lives.argmin(axis=1)])
    figures = answer("life", log, distribution="weibull", tau="0").figures
    assert figures["A.beta.lower"] < 0.8 < figures["A.beta.upper"]
    assert figures["B.beta.lower"] < 3 < figures["B.beta.upper"]
    assert figures["A.wear_out"] == "no"
    assert figures["B.wear_out"] == "yes"

    weibulls = [stats.weibull_min(figures[f"{name}.beta"], scale=figures[f"{name}.eta"]) for name in "AB"]

    def subdensity(age, mode):
        return weibulls[mode].pdf(age) * weibulls[1 - mode].sf(age)

    survivors = (lives.min(axis=1) > 800).sum()
    loglik = survivors * sum(weibull.logsf(800) for weibull in weibulls)
    for mode, end in ((0, 400), (0, 800), (1, 400), (1, 800)):
        probability = integrate.quad(subdensity, end - 400, end, args=(mode,))[0]
        loglik += ((log.failures.mode == mode) & (log.failures.age == end)).sum() * np.log(probability)
    assert figures["series.loglik"] == pytest.approx(loglik, abs=0.02)


def test_turnbull_pools_adjacent_violators():
    # Ten units are inspected once at each age.
    ages = np.arange(1.0, 5)
    failed = np.array([1.0, 4, 2, 8])
    sample = LifeSample(np.empty(0), np.empty(0), ages, 10 - failed, FailureIntervals(np.zeros(4), ages, failed))
    curve = nonparametric_survival(sample)
    steps = np.searchsorted(curve.ages, ages, side="right") - 1
    assert 1 - curve.survival[steps] == pytest.approx([0.1, 0.3, 0.3, 0.8], abs=1e-3)


def test_turnbull_allows_for_late_entry():
    # One of four fails by 1. Two more enter then, and two of the five fail by 2.
    log = life_table([0.5, 1.5, 9, 9, 1.5, 9], inspections=[1, 2], entries=[0, 0, 0, 0, 1, 1])
    assert nonparametric_survival(extract_lives(log, {}, []).pooled).survival == pytest.approx([0.75, 0.45], abs=1e-5)
    assert "Turnbull" in [layer.label for layer in answer("life", log).plots[0].layers]


def test_a_single_inspection_is_refused_unless_the_shape_is_assumed():
    with pytest.raises(FitError, match="one and the same age"):
        answer("life", life_table(weibull_lives(4, 30), inspections=[900]))
    figures = answer("life", life_table([1, 1, 1, 99], inspections=[10]), shape=2).figures
    assert figures["pooled.eta"] == pytest.approx(10 / np.sqrt(np.log(4)))


def test_an_assumed_shape_gives_a_least_life_without_any_failure():
    with pytest.raises(UnsuitableError, match="assumed Weibull shape"):
        answer("life", life_table([np.inf] * 3, SURVIVOR_AGES))
    log = life_table([np.inf] * 3, SURVIVOR_AGES, entries=[0, 0, 500])
    figures = answer("life", log, shape=2, confidence=0.9).figures
    exposure = (SURVIVOR_AGES**2).sum() - 500**2
    assert np.exp(-exposure / figures["pooled.eta.lower"] ** 2) == pytest.approx(0.1)
    assert "pooled.eta" not in figures


def test_an_assumed_shape_gives_a_life_from_one_failure():
    figures = answer("life", life_table([np.inf, np.inf, 1500], SURVIVOR_AGES), shape=2, confidence=0.9).figures
    exposure = (SURVIVOR_AGES**2).sum()
    assert figures["pooled.eta"] == pytest.approx(np.sqrt(exposure))
    assert stats.poisson.cdf(1, exposure / figures["pooled.eta.at_least"] ** 2) == pytest.approx(0.1)


def test_an_assumed_shape_cannot_go_with_populations():
    with pytest.raises(InputError, match="cannot be combined"):
        answer("life", life_table(SURVIVOR_AGES), shape=2, populations="two")


def test_a_limited_population_is_suggested_fitted_and_forecast():
    lives = np.where(np.arange(600) % 25 < 9, weibull_lives(5, 600), np.inf)
    log = life_table(lives, np.resize([600, 4000], 600))
    assert has_warning(answer("life", log, distribution="weibull"), "only some units can fail")
    figures = answer("life", log, distribution="weibull", populations="limited", horizon=1e5).figures
    assert figures["limited.share.lower"] < 0.36 < figures["limited.share.upper"]
    future_failures = (np.isfinite(lives) & (lives > log.windows.end)).sum()
    assert figures["forecast.lower"] <= future_failures <= figures["forecast.upper"]
    assert "series.b50" not in figures


def test_no_limited_population_is_found_where_every_unit_fails():
    assert has_warning(answer("life", life_table(weibull_lives(5, 50)), populations="limited"), "No limited population")


def test_two_populations_agree_with_a_plain_search():
    lives = np.append(weibull_lives(6, 30) / 8, weibull_lives(7, 70, 4))

    def mixture(function, age, odds, beta_1, eta_1, beta_2, eta_2):
        return (odds * function(age, beta_1, 0, eta_1) + function(age, beta_2, 0, eta_2)) / (1 + odds)

    def loglik(*parameters):
        return np.log(mixture(stats.weibull_min.pdf, lives, *parameters)).sum()

    best, _ = maximum_by_search(loglik, [0.4, 2, 125, 4, 1000])
    figures = answer("life", life_table(lives), distribution="weibull", populations="two").figures
    estimates = [figures[f"mixture.{key}"] for key in ("share_1", "beta_1", "eta_1", "beta_2", "eta_2")]
    assert estimates == pytest.approx([best[0] / (1 + best[0]), *best[1:]], rel=1e-3)
    assert mixture(stats.weibull_min.cdf, figures["series.b50"], *best) == pytest.approx(0.5, abs=1e-3)
    assert figures["series.mttf"] == pytest.approx(lives.mean(), rel=0.01)
    assert "fits these lives badly" in answer("life", life_table(lives)).findings[0].text


def test_a_failure_free_period_agrees_with_scipy():
    lives = 500 + weibull_lives(8, 150)
    shape, period, scale = stats.weibull_min.fit(lives, 2, loc=450, scale=1000)
    figures = answer("life", life_table(lives), distribution="weibull", failure_free=True).figures
    estimates = [figures[f"failure_free.{key}"] for key in ("beta", "period", "eta")]
    assert estimates == pytest.approx([shape, period, scale], rel=1e-3)


def test_true_weibull_lives_seldom_get_the_warning_of_a_bad_fit():
    logs = [life_table(weibull_lives(seed, 60), 1200) for seed in range(12)]
    reports = [answer("life", log, distribution="weibull", periods=1) for log in logs]
    assert sum(has_warning(report, "badly") for report in reports) <= 1


def test_rank_regression_uses_johnsons_adjusted_ranks():
    log = life_table([10, np.inf, 30, np.inf, 50], [10, 20, 30, 40, 50])
    log_ages = np.log([10, 30, 50])
    ranks = np.array([1, 2.25, 4.125])
    w = np.log(-np.log1p(-stats.beta.median(ranks, 6 - ranks)))
    on_x = stats.linregress(w, log_ages)
    on_y = stats.linregress(log_ages, w)
    figures = answer("life", log, distribution="weibull", rank_regression=True).figures
    assert figures["pooled.rank_x.beta"] == pytest.approx(1 / on_x.slope)
    assert figures["pooled.rank_x.eta"] == pytest.approx(np.exp(on_x.intercept))
    assert figures["pooled.rank_y.beta"] == pytest.approx(on_y.slope)
    assert figures["pooled.rank.correlation"] == pytest.approx(on_x.rvalue)


def test_inspections_have_no_rank_regression():
    log = life_table(weibull_lives(1, 40), inspections=INSPECTIONS)
    assert has_warning(answer("life", log, rank_regression=True), "has no rank")


def test_pivotal_intervals_are_exact_for_complete_lognormal_lives():
    log_lives = np.log(weibull_lives(9, 6))
    fitted = fitted_system(life_table(np.exp(log_lives)), "lognormal", "pivotal", 20_000)
    _, *limits = fitted.confidence_interval(lambda system: system.parameters)
    mu_limits, log_sigma_limits = np.transpose(limits)
    exact_mu_limits = stats.t.interval(0.95, 5, log_lives.mean(), stats.sem(log_lives))
    assert mu_limits == pytest.approx(exact_mu_limits, abs=0.1 * stats.sem(log_lives))
    exact_sigma_limits = np.sqrt(6 * log_lives.var() / stats.chi2.ppf([0.975, 0.025], 5))
    assert np.exp(log_sigma_limits) == pytest.approx(exact_sigma_limits, rel=0.03)


@pytest.mark.parametrize(("copula", "tau"), [("clayton", 0.0), ("clayton", 0.7), ("gumbel", 0.7)])
def test_pseudo_data_keeps_what_was_seen_and_has_the_assumed_dependence(copula, tau):
    rng = np.random.default_rng(10)
    system = SeriesSystem((SINGLE_WEIBULL,) * 2, np.log([1000, 0.5, 1000, 0.5]), Copula(copula, tau))
    first_failures = np.exp(system.log_quantile(rng.random(300)))
    log = life_table(first_failures, 1100, modes=rng.choice(["A", "B"], 300))
    lives, has_failed = pseudo_lives(extract_lives(log, {}, []).competing, system, np.ones(2, dtype=bool), rng)
    assert np.sort(lives.min(axis=0)[has_failed]) == pytest.approx(np.sort(log.failures.age))
    assert (lives[:, ~has_failed] > 1100).all()
    assert stats.kendalltau(*lives).statistic == pytest.approx(tau, abs=0.09)


def test_device_g_has_both_pseudo_data_plots_and_advice():
    report = answer("life", read_log(EXAMPLES / "device_g.csv", layout="lives"))
    last_titles = [plot.title for plot in report.plots[-2:]]
    assert last_titles == ["Pseudo-data: independent", "Pseudo-data: dependent, τ = 0.75"]
    (reliability,) = (plot for plot in report.plots if plot.title.startswith("Reliability"))
    bands = [layer for layer in reliability.layers if isinstance(layer, Band)]
    assert all((np.diff(band.lower) <= 0).all() for band in bands)
    assert "W shows wear-out" in report.findings[0].text
    assert report.findings[0].link == "replacement"


def test_modes_of_different_assets_do_not_add_up_to_one_machine():
    fleet = simulate_log(np.random.default_rng(11), 400, machines=8, sigma=2)
    mode_for_each_asset = [f"Part {asset}" for asset in fleet.events.asset]
    report = answer(
        "life", make_log(fleet.events.age, fleet.events.asset, fleet.windows.end, modes=mode_for_each_asset)
    )
    assert report.figures["series.applies"] == "no"
    assert all(tile.label.startswith("Part ") for tile in report.tiles)
    assert report.findings[0].text.startswith("Part ")
    assert "e-" not in report_text(report).replace("wear-", "")  # no number such as 1e-09
