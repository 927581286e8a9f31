import numpy as np
import pytest
from scipy import optimize, special, stats

from engine.models.inference.maximizing import LikelihoodMaximum
from engine.models.life.families import DistributionFamily
from engine.models.trend_renewal.likelihood import RenewalGaps
from engine.models.trend_renewal.process import TrendRenewalFit
from engine.models.trend_renewal.profile import adjust_for_choice_of_period, make_profile
from tests.logs import EXAMPLES, answer, make_log, read_log, simulate_log

# β, η and σ of each mode, from Yang et al. (2012).
TABLE_I = [(0.789, 43.487, 1.328), (1.523, 397.329, 2.926), (2.070, 203.998, 1.580)]
TABLE_II = [(1.156, 246.826, 1.561), (0.971, 54.906, 1.822)]


@pytest.mark.parametrize(
    ("table", "edges", "printed"),
    [
        (TABLE_I, [0, 531.46, 829.81], [[0.3777, 0.2208, 0.4015], [0.1858, 0.1402, 0.6740]]),
        (
            TABLE_II,
            [0, 2808, 5121, 5688, 6330, 7270],
            [[share, 1 - share] for share in (0.27, 0.3156, 0.3284, 0.3333, 0.3384)],
        ),
    ],
)
def test_all_seven_printed_profiles(table, edges, printed):
    end = edges[-1]
    gaps = RenewalGaps.of(make_log([1], ends=end).histories())
    fits = []
    for beta, eta, sigma in table:
        parameters = np.log([(end / eta) ** beta, beta, sigma])
        fits.append(
            TrendRenewalFit(gaps, DistributionFamily.WEIBULL, LikelihoodMaximum(parameters, 0, np.eye(3)), fixed=())
        )
    assert make_profile(fits, np.array(edges, dtype=float)).shares == pytest.approx(np.array(printed), abs=1e-3)


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
def test_the_fit_and_its_likelihood_interval_agree_with_a_direct_search(family):
    log = simulate_log(np.random.default_rng(1), 40, sigma=1.5, beta=1.4)
    ages = log.failures.age

    def loglik(beta, eta, sigma):
        if family == "weibull":
            distribution = stats.weibull_min(1 / sigma, scale=1 / special.gamma(1 + sigma))
        else:
            distribution = stats.lognorm(sigma, scale=np.exp(-(sigma**2) / 2))
        gaps = np.diff((np.append(ages, 1000) / eta) ** beta, prepend=0)
        log_rates = np.log(beta / eta * (ages / eta) ** (beta - 1))
        return (distribution.logpdf(gaps[:-1]) + log_rates).sum() + distribution.logsf(gaps[-1])

    figures = answer("profile", log, renewal=family).figures
    best = optimize.minimize(lambda logs: -loglik(*np.exp(logs)), [0.3, 4, 0.3])
    assert [figures[f"All.{name}"] for name in ("beta", "eta", "sigma")] == pytest.approx(np.exp(best.x), rel=1e-3)
    at_limit = optimize.minimize(lambda logs: -loglik(figures["All.beta.upper"], *np.exp(logs)), best.x[1:])
    assert 2 * (at_limit.fun + figures["loglik"]) == pytest.approx(3.841, abs=0.01)  # χ²(1) at 95%


def test_the_example_agrees_with_an_independent_fit():
    report = answer("profile", read_log(EXAMPLES / "screening_line.csv"), renewal="weibull", periods="531.46")
    expected = {
        "period_2.O.share": 0.5759,
        "period_2.supremacy.p": 0.1457,
        "change_1_2.statistic": 7.152,
        "O.beta.se": 0.459,
    }
    assert {key: report.figures[key] for key in expected} == pytest.approx(expected, rel=2e-3)
    # With 13 failures a mode, χ² is too eager, and the finding is more cautious.
    assert "The mix may have changed" in report.findings[1].text


def test_a_dominant_mode_is_named_and_rare_ones_are_pooled():
    shares = {"Seal": 0.6, "Belt": 0.2, "Fan": 0.17, "X": 0.01, "Y": 0.01, "Z": 0.01}
    log = simulate_log(np.random.default_rng(5), 200, machines=3, shares=shares)
    report = answer("profile", log, mode_renewal="Belt=lognormal")
    assert "mode Seal" in report.findings[0].text
    assert "clear bottleneck" in report.findings[0].text
    assert "Pooled as 'Other'" in report.warnings[0]
    assert report.figures["Belt.renewal"] == "lognormal"


def test_a_steady_mix_is_judged_on_the_whole_log_unless_periods_are_given():
    log = make_log(np.random.default_rng(3).uniform(0, 100, 120), ends=100, modes=["Seal", "Seal", "Belt"] * 40)
    assert answer("profile", log).findings[0].text.startswith("Over the whole log, mode Seal has 67%")
    assert answer("profile", log, periods="50").findings[0].text.startswith("In the period from")


def test_a_mode_that_the_model_cannot_follow_is_named():
    rng = np.random.default_rng(4)
    ages = np.concatenate([rng.uniform(0, 100, 300), rng.uniform(40, 49, 300)])
    report = answer("profile", make_log(ages, ends=100, modes=["Steady"] * 300 + ["Burst"] * 300))
    assert any("describes Burst poorly" in warning for warning in report.warnings)
    assert "Since" not in " ".join(finding.text for finding in report.findings)


def test_unequal_machines_are_not_taken_for_clusters():
    counts = [4, 8, 15, 30, 60, 90]
    log = make_log(np.random.default_rng(2).uniform(0, 100, sum(counts)), np.repeat(range(6), counts), [100] * 6)
    assert answer("profile", log, renewal="weibull", intervals="wald").figures["All.sigma.lower"] > 1
    assert answer("profile", log, renewal="weibull").figures["All.sigma.lower"] < 1


def test_a_mode_that_cannot_be_fitted_does_not_stop_the_rest():
    ages = np.append(np.random.default_rng(1).uniform(0, 60, 30), np.arange(10, 61, 10))
    report = answer("profile", make_log(ages, modes=["Random"] * 30 + ["Clockwork"] * 6), mode="clockwork")
    assert any("No trend could be fitted to Clockwork" in warning for warning in report.warnings)
    assert report.figures["period_2.leader"] == "Random"
    assert report.figures["period_2.supremacy.p"] > 0.9


@pytest.mark.parametrize("p", [0.002, 0.025, 0.3])
def test_the_allowance_for_the_choice_of_period_against_simulation(p):
    first_half, second_half = np.random.default_rng(1).standard_normal((2, 10**6))
    has_changed = abs(second_half - first_half) / np.sqrt(2) > 1.96
    whole_log = (first_half + second_half) / np.sqrt(2)
    chosen = np.where(has_changed, second_half, whole_log)
    assert adjust_for_choice_of_period(p, 0.05) == pytest.approx((chosen > stats.norm.isf(p)).mean(), rel=0.05)


def test_a_mode_that_came_in_one_burst_does_not_hide_the_bottleneck():
    steady = simulate_log(np.random.default_rng(1), 600, machines=60).failures
    burst = 300 + np.cumsum([0, 0.01, 0.2, 0.03, 1, 0.05])
    modes = ["Belt"] * len(steady) + ["Brake"] * 6
    assets = [*steady.asset, *[0] * 6]
    report = answer("profile", make_log([*steady.age, *burst], assets, ends=[1000] * 60, modes=modes))
    assert report.figures["bottleneck.p"] < 0.001
    assert report.figures["period_1.Brake.share.upper"] < 0.5
