import numpy as np
import pytest
from scipy import integrate, stats

from engine.analyses.life.from_log.lives import extract_lives
from engine.errors import FitError
from engine.models.life.distributions import SINGLE_WEIBULL
from engine.models.life.system import Copula, SeriesSystem, weibull_system
from engine.models.life.turnbull import nonparametric_survival
from engine.report.plots import Band
from tests.lives import life_table
from tests.logs import EXAMPLES, answer, lives_log, make_log, read_log, simulate_log

TRUTH = np.array([np.log(900), 0, np.log(600), -np.log(3)])  # μ and log σ of the Weibull modes A and B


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
        computed = [figures[key + suffix] for suffix in ("", ".se", ".lower", ".upper")]
        assert computed == pytest.approx(values, abs=0.0051)
    logliks = [figures[f"{key}.loglik"] for key in ("S", "W", "pooled")]
    assert logliks == pytest.approx([-101.36, -47.16, -142.62], abs=0.005)
    assert [figures["pooled.mttf"], figures["series.mttf"]] == pytest.approx([251.3, 196.0], abs=0.05)
    assert figures["modes_matter.p"] < 0.01


@pytest.mark.parametrize(
    ("name", "peer"), [("weibull", stats.weibull_min), ("lognormal", stats.lognorm), ("loglogistic", stats.fisk)]
)
def test_each_distribution_agrees_with_scipy(device_g, name, peer):
    censored_data = stats.CensoredData(device_g.failures.age, right=np.full(8, 300.0))
    shape, _, scale = peer.fit(censored_data, floc=0)
    figures = answer("life", device_g, distribution=name, combine="S=Any,W=Any").figures
    assert figures["Any.eta"] == pytest.approx(scale, rel=1e-3)
    assert figures["Any.sigma"] == pytest.approx(shape if name == "lognormal" else 1 / shape, rel=1e-3)
    assert figures["series.mttf"] == pytest.approx(peer(shape, scale=scale).mean(), rel=2e-2)


def test_likelihood_ratio_limits_lie_on_the_contour_and_the_bootstrap_is_near(device_g):
    options = {"distribution": "weibull", "combine": "S=Any,W=Any"}
    figures = answer("life", device_g, intervals="likelihood", **options).figures
    for side in ("lower", "upper"):
        shapes = np.linspace(0.4, 2, 4000)[:, None]
        life = stats.weibull_min(shapes, scale=figures[f"series.b10.{side}"] / (-np.log(0.9)) ** (1 / shapes))
        profile_loglik = (life.logpdf(device_g.failures.age).sum(axis=1) + 8 * life.logsf(300).ravel()).max()
        assert 2 * (figures["series.loglik"] - profile_loglik) == pytest.approx(3.841, abs=0.01)
    resampled = answer("life", device_g, intervals="bootstrap", replicates=400, **options).figures
    assert resampled["series.b50.upper"] == pytest.approx(figures["series.b50.upper"], rel=0.15)


def test_subdistributions_agree_with_quadrature():
    first = stats.weibull_min(1, scale=900)
    second = stats.weibull_min(3, scale=600)
    exact = [integrate.quad(lambda t: first.pdf(t) * second.sf(t), 0, end)[0] for end in (400, 5000)]
    assert weibull_system(TRUTH).subdistributions([np.log(400), np.inf])[0] == pytest.approx(exact, rel=1e-4)


def test_aalen_johansen_is_exact_with_ties():
    log = make_log([1, 1, 2, 2], [0, 1, 2, 3], [1, 1, 2, 2, 1], modes=list("ABAA"), is_life_data=True)
    lives = extract_lives(log, {}, [])
    mode_a = lives.samples[0]
    curve = nonparametric_survival(lives.pooled)
    assert curve.subdistribution(mode_a.failed_ages, mode_a.failed_weights) == pytest.approx([0.2, 0.8])


def test_masked_causes_recover_the_truth():
    rng = np.random.default_rng(1)
    log = lives_log(weibull_ages(rng, 1500), 700, rng.random(1500) < 0.4)
    figures = answer("life", log, distribution="weibull", tau="0").figures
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
    lives = extract_lives(log, {}, [])
    truth = TRUTH if lives.names[0] == "A" else TRUTH[[2, 3, 0, 1]]
    start = SeriesSystem((SINGLE_WEIBULL,) * 2, truth + 0.2, Copula(name, 0.5))
    fit = lives.competing.fit(start, np.ones(4, dtype=bool))
    assert (abs(fit.parameters - truth) < 3.5 * np.sqrt(np.diag(fit.covariance))).all()


def test_the_gain_shrinks_with_dependence_and_no_dependence_is_independence(device_g):
    figures = answer("life", device_g, distribution="weibull", eliminate="S").figures
    gains = [figures[f"dependence.{tau}.b50_factor"] for tau in (0, 0.25, 0.5, 0.75)]
    assert gains == sorted(gains, reverse=True)
    assert gains[0] == pytest.approx(figures["remaining.b50"] / figures["series.b50"], rel=1e-3)


def test_the_forecast_by_mode_matches_simulated_returns():
    ages = weibull_ages(np.random.default_rng(3), 5000)
    figures = answer("life", lives_log(ages, 300), distribution="weibull", horizon=100, tau="0").figures
    fails_within_horizon = (ages.min(axis=1) > 300) & (ages.min(axis=1) <= 400)
    for index, mode in enumerate("AB"):
        returned = (fails_within_horizon & (ages.argmin(axis=1) == index)).sum()
        assert figures[f"forecast.{mode}.lower"] <= returned <= figures[f"forecast.{mode}.upper"]


def test_one_failure_at_the_largest_age_is_refused():
    with pytest.raises(FitError, match="largest age"):
        answer("life", make_log([9], [2], [4, 5, 9], is_life_data=True))


def test_a_failure_at_age_zero_is_left_out_and_a_mode_without_a_fit_gets_a_constant_rate():
    ages = [0, 2, 3, 5, 9]
    report = answer("life", make_log(ages, range(5), ages, modes=list("AAAAB"), is_life_data=True))
    assert "age 0" in report.warnings[0]
    assert (report.figures["B.beta"], report.figures["B.eta"]) == pytest.approx((1, 19))
    (reliability,) = (plot for plot in report.plots if plot.title.startswith("Reliability"))
    bands = [layer for layer in reliability.layers if isinstance(layer, Band)]
    assert min(band.lower.min() for band in bands) >= 0
    assert max(band.upper.max() for band in bands) <= 1


def test_a_repair_log_gives_the_lives_between_failures_and_warns_of_a_trend():
    steady = answer("life", simulate_log(np.random.default_rng(4), 400, machines=4, sigma=0.5), distribution="weibull")
    assert steady.figures["All.beta.lower"] < 2 < steady.figures["All.beta.upper"]
    worsening = answer("life", simulate_log(np.random.default_rng(4), 100, beta=2.5))
    assert any("unsound" in warning for warning in worsening.warnings)


@pytest.mark.parametrize(("sigma", "is_clustered"), [(2.5, True), (0.4, False)])
def test_the_gaps_between_clustered_failures_are_not_called_lives(sigma, is_clustered):
    report = answer("life", simulate_log(np.random.default_rng(3), 300, machines=3, sigma=sigma))
    assert (report.findings[0].headline == "These are times between stops, not lives of parts.") == is_clustered
    assert report.tiles[0].label == ("A tenth stop again within" if is_clustered else "A tenth fail by")
    assert ("mean life" in report.findings[0].text) != is_clustered


@pytest.mark.parametrize(
    ("distribution", "comparison"),
    [
        ("best", "better than the Weibull"),
        ("loglogistic", "loglogistic distribution, not the Weibull"),
        ("weibull", ""),
    ],
)
def test_the_weibull_figures_are_given_whichever_distribution_is_used(distribution, comparison):
    lives = np.random.default_rng(2).lognormal(7, 0.6, 150)
    shape, _, scale = stats.weibull_min.fit(lives, floc=0)
    report = answer("life", life_table(lives), distribution=distribution)
    assert report.tiles[-1].value == f"β = {shape:.3g}"
    assert report.tiles[-1].note == f"η = {scale:,.0f} time units"
    sentences = [finding.text for finding in report.findings if "choose it under Distribution" in finding.text]
    assert len(sentences) == (1 if comparison else 0)
    assert all(comparison in sentence for sentence in sentences)


def test_the_weibull_tile_is_of_the_leading_mode_only_where_the_modes_matter(device_g):
    tile = answer("life", device_g).tiles[-1]
    assert tile.label == "S: Weibull fit"
    assert float(tile.value.removeprefix("β = ")) == pytest.approx(1 / 1.49, abs=0.005)
    alike = life_table(np.repeat(np.random.default_rng(2).weibull(2, 40), 2), modes=["A", "B"] * 40)
    assert answer("life", alike, tau="0").tiles[-1].label == "All modes: Weibull fit"
