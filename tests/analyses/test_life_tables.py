"""Inspections, late entry, few failures, populations and rank regression."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from engine.analyses.life.fitting import Wanted, fit_modes
from engine.analyses.life.lives import take_lives
from engine.analyses.life.uncertainty import METHODS, with_bounds
from engine.errors import FitError, InputError, UnsuitableError
from engine.export.text import report_text
from engine.models.life.families import Family
from engine.models.life.laws import Law
from engine.models.life.pseudo_data import pseudo_lives
from engine.models.life.sample import Intervals, Sample
from engine.models.life.system import Copula, System
from engine.models.life.turnbull import observed_survival
from engine.progress import SILENT
from tests.lives import life_table
from tests.logs import EXAMPLES, answer, make_log, read_log, simulate_log

LOOKS, NOTHING = np.arange(200, 1201, 200), np.empty(0)


def weibull(seed, units, shape=2.0):
    return 1000 * np.random.default_rng(seed).weibull(shape, units)


def by_search(loglik, start):
    best = optimize.minimize(lambda own: -loglik(*np.exp(own)), np.log(start), method="Nelder-Mead", tol=1e-7)
    return np.exp(best.x), -best.fun


@pytest.mark.parametrize(
    ("name", "peer"), [("weibull", stats.weibull_min), ("lognormal", stats.lognorm), ("loglogistic", stats.fisk)]
)
def test_inspections_with_late_entry_agree_with_a_plain_search(name, peer):
    log = life_table(weibull(1, 90), looks=LOOKS, entries=np.resize([0, 0, 100, 400], 90))
    after = np.maximum(log.failures.last_good, log.windows.start[log.failures.asset])
    running = np.delete(log.windows.end, log.failures.asset)

    def loglik(shape, scale):
        found = peer.cdf(log.failures.age, shape, 0, scale) - peer.cdf(after, shape, 0, scale)
        return (
            np.log(found).sum()
            + peer.logsf(running, shape, 0, scale).sum()
            - peer.logsf(log.windows.start, shape, 0, scale).sum()
        )

    (shape, scale), top = by_search(loglik, [1.5, 900])
    figures = answer("life", log, distribution=name).figures
    sigma = shape if name == "lognormal" else 1 / shape
    assert [figures[f"pooled.{key}"] for key in ("eta", "sigma", "loglik")] == pytest.approx(
        [scale, sigma, top], rel=1e-4
    )


def test_every_kind_of_bounds_agrees_on_many_inspected_lives_that_entered_late():
    log = life_table(weibull(2, 500), looks=LOOKS, entries=np.resize([0, 200, 400], 500))
    model = fit_modes(take_lives(log, {}, []), Wanted("weibull"), {}, 0.95, [], SILENT)
    wald, *others = (
        np.ravel(with_bounds(model, own, 200, 1, [], SILENT).fitted.bounds(lambda system: system.log_quantile(0.5))[1:])
        for own in METHODS
    )
    assert all(own == pytest.approx(wald, abs=0.2 * (wald[1] - wald[0])) for own in others)


def test_modes_found_at_inspections_have_the_likelihood_of_a_quadrature():
    lives = np.random.default_rng(3).weibull([0.8, 3], (1500, 2)) * [1500, 800]
    log = life_table(lives.min(axis=1), looks=[400, 800], modes=np.array(["A", "B"])[lives.argmin(axis=1)])
    figures = answer("life", log, distribution="weibull", tau="0").figures
    assert figures["A.beta.lower"] < 0.8 < figures["A.beta.upper"]
    assert figures["B.beta.lower"] < 3 < figures["B.beta.upper"]
    assert (figures["A.wear_out"], figures["B.wear_out"]) == ("no", "yes")
    modes = [stats.weibull_min(figures[f"{name}.beta"], scale=figures[f"{name}.eta"]) for name in "AB"]
    loglik = (lives.min(axis=1) > 800).sum() * sum(own.logsf(800) for own in modes)
    for mode, end in ((0, 400), (0, 800), (1, 400), (1, 800)):
        chance = integrate.quad(lambda t, own=mode: modes[own].pdf(t) * modes[1 - own].sf(t), end - 400, end)[0]
        loglik += ((log.failures.mode == mode) & (log.failures.age == end)).sum() * np.log(chance)
    assert figures["series.loglik"] == pytest.approx(loglik, abs=0.02)


def test_turnbull_pools_adjacent_violators_and_allows_for_late_entry():
    ages, failed, units = np.arange(1.0, 5), np.array([1.0, 4, 2, 8]), 10
    curve = observed_survival(Sample(NOTHING, NOTHING, ages, units - failed, Intervals(0 * ages, ages, failed)))
    steps = np.searchsorted(curve.ages, ages, side="right") - 1
    assert 1 - curve.survival[steps] == pytest.approx([0.1, 0.3, 0.3, 0.8], abs=1e-3)
    # One of four fails by 1. Two more enter then, and two of the five fail by 2.
    log = life_table([0.5, 1.5, 9, 9, 1.5, 9], looks=[1, 2], entries=[0, 0, 0, 0, 1, 1])
    assert observed_survival(take_lives(log, {}, []).pooled).survival == pytest.approx([0.75, 0.45], abs=1e-5)
    assert "Turnbull" in [own.label for own in answer("life", log).plots[0].layers]


def test_inspections_that_say_nothing_are_refused_with_the_reason():
    with pytest.raises(FitError, match="one and the same age"):
        answer("life", life_table(weibull(4, 30), looks=[900]))
    figures = answer("life", life_table([1, 1, 1, 99], looks=[10]), shape=2).figures
    assert figures["pooled.eta"] == pytest.approx(10 / np.sqrt(np.log(4)))


def test_an_assumed_shape_with_no_failure_and_with_one():
    ends = np.array([800, 900, 1500.0])
    with pytest.raises(UnsuitableError, match="assumed Weibull shape"):
        answer("life", life_table([np.inf] * 3, ends))
    figures = answer("life", life_table([np.inf] * 3, ends, entries=[0, 0, 500]), shape=2, confidence=0.9).figures
    assert np.exp(-((ends**2).sum() - 500**2) / figures["pooled.eta.lower"] ** 2) == pytest.approx(0.1)
    assert "pooled.eta" not in figures
    figures = answer("life", life_table([np.inf, np.inf, 1500], ends), shape=2, confidence=0.9).figures
    assert figures["pooled.eta"] == pytest.approx(np.sqrt((ends**2).sum()))
    assert stats.poisson.cdf(1, (ends**2).sum() / figures["pooled.eta.at_least"] ** 2) == pytest.approx(0.1)
    with pytest.raises(InputError, match="cannot be combined"):
        answer("life", life_table(ends), shape=2, populations="two")


def test_a_limited_population_is_suggested_fitted_and_forecast():
    lives = np.where(np.arange(600) % 25 < 9, weibull(5, 600), np.inf)
    log = life_table(lives, np.resize([600, 4000], 600))
    assert any("only some units can fail" in own for own in answer("life", log, distribution="weibull").warnings)
    report = answer("life", log, distribution="weibull", populations="limited", horizon=1e5)
    assert report.figures["limited.share.lower"] < 0.36 < report.figures["limited.share.upper"]
    to_come = (np.isfinite(lives) & (lives > log.windows.end)).sum()
    assert report.figures["forecast.lower"] <= to_come <= report.figures["forecast.upper"]
    assert "series.b50" not in report.figures
    sound = answer("life", life_table(weibull(5, 50)), populations="limited")
    assert any("No limited population" in own for own in sound.warnings)


def test_two_populations_agree_with_a_plain_search():
    lives = np.append(weibull(6, 30) / 8, weibull(7, 70, 4))

    def mixed(function, age, odds, *own):
        return (odds * function(age, own[0], 0, own[1]) + function(age, own[2], 0, own[3])) / (1 + odds)

    best, _ = by_search(lambda *own: np.log(mixed(stats.weibull_min.pdf, lives, *own)).sum(), [0.4, 2, 125, 4, 1000])
    figures = answer("life", life_table(lives), distribution="weibull", populations="two").figures
    found = [figures[f"mixture.{key}"] for key in ("share_1", "beta_1", "eta_1", "beta_2", "eta_2")]
    assert found == pytest.approx([best[0] / (1 + best[0]), *best[1:]], rel=1e-3)
    assert mixed(stats.weibull_min.cdf, figures["series.b50"], *best) == pytest.approx(0.5, abs=1e-3)
    assert figures["series.mttf"] == pytest.approx(lives.mean(), rel=0.01)
    assert "fits these lives badly" in answer("life", life_table(lives)).findings[0].text


def test_a_failure_free_period_agrees_with_scipy():
    lives = 500 + weibull(8, 150)
    shape, period, scale = stats.weibull_min.fit(lives, 2, loc=450, scale=1000)
    figures = answer("life", life_table(lives), distribution="weibull", failure_free=True).figures
    found = [figures[f"failure_free.{key}"] for key in ("beta", "period", "eta")]
    assert found == pytest.approx([shape, period, scale], rel=1e-3)


def test_true_weibull_lives_seldom_get_the_warning():
    reports = (
        answer("life", life_table(weibull(seed, 60), 1200), distribution="weibull", periods=1) for seed in range(12)
    )
    assert sum(any("badly" in own for own in report.warnings) for report in reports) <= 1


def test_rank_regression_by_johnsons_increments():
    log, failed, ranks = life_table([10, np.inf, 30, np.inf, 50], [10, 20, 30, 40, 50]), [10, 30, 50], [1, 2.25, 4.125]
    w = np.log(-np.log1p(-stats.beta.median(ranks, 6 - np.array(ranks))))
    on_x, on_y = stats.linregress(w, np.log(failed)), stats.linregress(np.log(failed), w)
    figures = answer("life", log, distribution="weibull", rank_regression=True).figures
    found = [figures[f"pooled.{key}"] for key in ("rank_x.beta", "rank_x.eta", "rank_y.beta", "rank.correlation")]
    assert found == pytest.approx([1 / on_x.slope, np.exp(on_x.intercept), on_y.slope, on_x.rvalue])
    inspected = answer("life", life_table(weibull(1, 40), looks=LOOKS), rank_regression=True)
    assert any("has no rank" in own for own in inspected.warnings)


def test_pivotal_bounds_are_exact_for_complete_lognormal_lives():
    y = np.log(weibull(9, 6))
    model = fit_modes(take_lives(life_table(np.exp(y)), {}, []), Wanted("lognormal"), {}, 0.95, [], SILENT)
    _, *bounds = with_bounds(model, "pivotal", 20_000, 1, [], SILENT).fitted.bounds(lambda system: system.parameters)
    mu, log_sigma = np.transpose(bounds)
    exact = stats.t.interval(0.95, 5, y.mean(), stats.sem(y))
    assert mu == pytest.approx(exact, abs=0.1 * stats.sem(y))
    exact = np.sqrt(6 * y.var() / stats.chi2.ppf([0.975, 0.025], 5))
    assert np.exp(log_sigma) == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize(("copula", "tau"), [("clayton", 0.0), ("clayton", 0.7), ("gumbel", 0.7)])
def test_pseudo_data_keeps_what_was_seen_and_has_the_assumed_dependence(copula, tau):
    rng = np.random.default_rng(10)
    system = System((Law(Family.WEIBULL),) * 2, np.log([1000, 0.5, 1000, 0.5]), Copula(copula, tau))
    first = np.exp(system.log_quantile(rng.random(300)))
    log = life_table(first, 1100, modes=rng.choice(["A", "B"], 300))
    lives, is_seen = pseudo_lives(take_lives(log, {}, []).competing, system, np.ones(2, dtype=bool), rng)
    assert np.sort(lives.min(axis=0)[is_seen]) == pytest.approx(np.sort(log.failures.age))
    assert (lives[:, ~is_seen] > 1100).all()
    assert stats.kendalltau(*lives).statistic == pytest.approx(tau, abs=0.09)


def test_device_g_has_both_pictures_and_a_next_step():
    report = answer("life", read_log(EXAMPLES / "device_g.csv", layout="lives"))
    assert [own.title for own in report.plots[-2:]] == ["Pseudo-data: independent", "Pseudo-data: dependent, τ = 0.75"]
    for band in next(own for own in report.plots if own.title.startswith("Reliability")).layers[1::2]:
        assert (np.diff(band.lower) <= 0).all()
    assert (report.findings[0].link, "W shows wear-out" in report.findings[0].text) == ("replacement", True)


def test_modes_of_different_assets_make_no_one_machine():
    log = simulate_log(np.random.default_rng(11), 400, machines=8, sigma=2)
    apart = make_log(
        log.events.age, log.events.asset, log.windows.end, modes=[f"Part {own}" for own in log.events.asset]
    )
    report = answer("life", apart)
    assert report.figures["series.applies"] == "no"
    assert all(own.label.startswith("Part ") for own in report.tiles)
    assert report.findings[0].text.startswith("Part ")
    assert "e-" not in report_text(report).replace("wear-", "")
