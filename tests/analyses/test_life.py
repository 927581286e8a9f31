import numpy as np
import pytest
from scipy import integrate, stats

from engine.analyses.life.lives import take_lives
from engine.errors import FitError
from engine.models.life.families import Family
from engine.models.life.laws import Law
from engine.models.life.system import Copula, System
from engine.models.life.turnbull import observed_survival
from tests.lives import life_table
from tests.logs import EXAMPLES, answer, lives_log, make_log, read_log, simulate_log

TRUTH = np.array([np.log(900), 0, np.log(600), -np.log(3)])


@pytest.fixture(scope="module")
def device_g():
    return read_log(EXAMPLES / "device_g.csv", layout="lives")


def weibull_ages(rng, units):
    return rng.weibull([1, 3], (units, 2)) * [900, 600]


def test_every_printed_figure_of_device_g(device_g):
    figures = answer("life", device_g, distribution="weibull").figures
    printed = {
        "S.mu": (6.11, 0.43, 5.27, 6.95), "S.sigma": (1.49, 0.35, 0.94, 2.36),
        "W.mu": (5.83, 0.11, 5.62, 6.04), "W.sigma": (0.23, 0.08, 0.12, 0.44),
        "pooled.mu": (5.49, 0.23, 5.04, 5.94), "pooled.sigma": (1.08, 0.21, 0.74, 1.57),
    }  # fmt: skip
    for key, values in printed.items():
        assert [figures[key + end] for end in ("", ".se", ".lower", ".upper")] == pytest.approx(values, abs=0.0051)
    assert [figures[f"{key}.loglik"] for key in ("S", "W", "pooled")] == pytest.approx(
        [-101.36, -47.16, -142.62], abs=0.005
    )
    assert [figures["pooled.mttf"], figures["series.mttf"]] == pytest.approx([251.3, 196.0], abs=0.05)
    assert figures["modes_matter.p"] < 0.01


@pytest.mark.parametrize(
    ("name", "peer"), [("weibull", stats.weibull_min), ("lognormal", stats.lognorm), ("loglogistic", stats.fisk)]
)
def test_each_distribution_agrees_with_scipy(device_g, name, peer):
    failed, running = device_g.failures.age, np.full(8, 300.0)
    shape, _, scale = peer.fit(stats.CensoredData(failed, right=running), floc=0)
    figures = answer("life", device_g, distribution=name, combine="S=Any,W=Any").figures
    assert figures["Any.eta"] == pytest.approx(scale, rel=1e-3)
    assert figures["Any.sigma"] == pytest.approx(shape if name == "lognormal" else 1 / shape, rel=1e-3)
    assert figures["series.mttf"] == pytest.approx(peer(shape, scale=scale).mean(), rel=2e-2)


def test_likelihood_ratio_bounds_lie_on_the_contour_and_the_bootstrap_is_near(device_g):
    options = {"distribution": "weibull", "combine": "S=Any,W=Any"}
    figures = answer("life", device_g, intervals="likelihood", **options).figures
    for side in ("lower", "upper"):
        shapes = np.linspace(0.4, 2, 4000)[:, None]
        life = stats.weibull_min(shapes, scale=figures[f"series.b10.{side}"] / (-np.log(0.9)) ** (1 / shapes))
        best = (life.logpdf(device_g.failures.age).sum(axis=1) + 8 * life.logsf(300).ravel()).max()
        assert 2 * (figures["series.loglik"] - best) == pytest.approx(3.841, abs=0.01)
    resampled = answer("life", device_g, intervals="bootstrap", replicates=400, **options).figures
    assert resampled["series.b50.upper"] == pytest.approx(figures["series.b50.upper"], rel=0.15)


def test_subdistributions_by_quadrature_and_aalen_johansen_with_ties():
    first, second = stats.weibull_min(1, scale=900), stats.weibull_min(3, scale=600)
    exact = [integrate.quad(lambda t: first.pdf(t) * second.sf(t), 0, end)[0] for end in (400, 5000)]
    assert System((Law(Family.WEIBULL),) * 2, TRUTH).subdistributions([np.log(400), np.inf])[0] == pytest.approx(
        exact, rel=1e-4
    )
    lives = take_lives(
        make_log([1, 1, 2, 2], [0, 1, 2, 3], [1, 1, 2, 2, 1], modes=list("ABAA"), is_life_data=True), {}, []
    )
    own = lives.samples[0]
    assert observed_survival(lives.pooled).subdistribution(own.failed, own.failed_weight) == pytest.approx([0.2, 0.8])


def test_masked_causes_recover_the_truth():
    rng = np.random.default_rng(1)
    figures = answer(
        "life", lives_log(weibull_ages(rng, 1500), 700, rng.random(1500) < 0.4), distribution="weibull", tau="0"
    ).figures
    for key, truth in (("A.mu", TRUTH[0]), ("A.sigma", 1), ("B.mu", TRUTH[2]), ("B.sigma", 1 / 3)):
        assert figures[key] == pytest.approx(truth, abs=3 * figures[f"{key}.se"])


@pytest.mark.parametrize("name", ["clayton", "gumbel"])
def test_dependent_modes_recover_the_truth_under_their_copula(name):
    rng = np.random.default_rng(2)
    draws = rng.exponential(size=(4000, 2))
    if name == "clayton":  # θ = 2
        hazards = np.log1p(draws / rng.gamma(0.5, size=(4000, 1))) / 2
    else:  # α = 2, from Lévy's distribution
        hazards = np.sqrt(draws * 2 * rng.normal(size=(4000, 1)) ** 2)
    assert stats.kendalltau(*hazards.T).statistic == pytest.approx(0.5, abs=0.03)
    log = lives_log(hazards ** [1, 1 / 3] * [900, 600], 800)
    lives = take_lives(log, {}, [])
    truth = TRUTH if lives.names[0] == "A" else TRUTH[[2, 3, 0, 1]]
    fit = lives.competing.fit(
        System((Law(Family.WEIBULL),) * 2, truth + 0.2, Copula(name, 0.5)), np.ones(4, dtype=bool)
    )
    assert (abs(fit.parameters - truth) < 3.5 * np.sqrt(np.diag(fit.covariance))).all()


def test_the_gain_shrinks_with_dependence_and_no_dependence_is_independence(device_g):
    figures = answer("life", device_g, distribution="weibull", eliminate="S").figures
    gains = [figures[f"dependence.{tau}.b50_factor"] for tau in (0, 0.25, 0.5, 0.75)]
    assert gains == sorted(gains, reverse=True)
    assert gains[0] == pytest.approx(figures["remaining.b50"] / figures["series.b50"], rel=1e-3)


def test_the_forecast_by_mode_matches_simulated_returns():
    ages = weibull_ages(np.random.default_rng(3), 5000)
    figures = answer("life", lives_log(ages, 300), distribution="weibull", horizon=100, tau="0").figures
    for index, mode in enumerate("AB"):
        returned = ((ages.min(axis=1) > 300) & (ages.min(axis=1) <= 400) & (ages.argmin(axis=1) == index)).sum()
        assert figures[f"forecast.{mode}.lower"] <= returned <= figures[f"forecast.{mode}.upper"]


def test_hard_data():
    with pytest.raises(FitError, match="largest age"):
        answer("life", make_log([9], [2], [4, 5, 9], is_life_data=True))
    report = answer(
        "life", make_log([0, 2, 3, 5, 9], range(5), [0, 2, 3, 5, 9], modes=list("AAAAB"), is_life_data=True)
    )
    assert "age 0" in report.warnings[0]
    assert (report.figures["B.beta"], report.figures["B.eta"]) == pytest.approx((1, 19))
    bands = [
        layer
        for plot in report.plots
        if plot.title.startswith("Reliability")
        for layer in plot.layers
        if hasattr(layer, "lower")
    ]
    assert all(band.lower.min() >= 0 and band.upper.max() <= 1 for band in bands)


def test_a_repair_log_gives_the_lives_between_failures_and_warns_of_a_trend():
    steady = answer("life", simulate_log(np.random.default_rng(4), 400, machines=4, sigma=0.5), distribution="weibull")
    assert steady.figures["All.beta.lower"] < 2 < steady.figures["All.beta.upper"]
    assert any(
        "unsound" in warning
        for warning in answer("life", simulate_log(np.random.default_rng(4), 100, beta=2.5)).warnings
    )


@pytest.mark.parametrize(("sigma", "is_bunched"), [(2.5, True), (0.4, False)])
def test_the_gaps_between_bunched_failures_are_not_called_lives(sigma, is_bunched):
    report = answer("life", simulate_log(np.random.default_rng(3), 300, machines=3, sigma=sigma))
    assert (report.findings[0].headline == "These are times between stops, not lives of parts.") == is_bunched
    assert report.tiles[0].label == ("A tenth stop again within" if is_bunched else "A tenth fail by")
    assert ("mean life" in report.findings[0].text) != is_bunched


@pytest.mark.parametrize(
    ("distribution", "told"),
    [
        ("best", "better than the Weibull"),
        ("loglogistic", "loglogistic distribution, not the Weibull"),
        ("weibull", ""),
    ],
)
def test_the_weibull_figures_are_given_whichever_distribution_is_used(distribution, told):
    lives = np.random.default_rng(2).lognormal(7, 0.6, 150)
    shape, _, scale = stats.weibull_min.fit(lives, floc=0)
    report = answer("life", life_table(lives), distribution=distribution)
    assert (report.tiles[-1].value, report.tiles[-1].note) == (f"β = {shape:.3g}", f"η = {scale:,.0f} time units")
    sentences = [own.text for own in report.findings if "choose it under Distribution" in own.text]
    assert [told in own for own in sentences] == [True] * bool(told)


def test_the_weibull_tile_is_of_the_leading_mode_only_where_the_modes_matter(device_g):
    tile = answer("life", device_g).tiles[-1]
    assert (tile.label, float(tile.value[4:])) == ("S: Weibull fit", pytest.approx(1 / 1.49, abs=0.005))
    alike = life_table(np.repeat(np.random.default_rng(2).weibull(2, 40), 2), modes=["A", "B"] * 40)
    assert answer("life", alike, tau="0").tiles[-1].label == "All modes: Weibull fit"
