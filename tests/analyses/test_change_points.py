from itertools import combinations

import numpy as np
import pytest
from scipy import optimize

from engine.errors import InputError
from engine.log.clock import Clock
from engine.models.piecewise.likelihood import PooledFailures, profile_likelihood, profile_loglik_at
from engine.models.piecewise.search import make_search
from tests.logs import EXAMPLES, answer, make_log, read_log, simulate_log


@pytest.fixture(scope="module")
def guo():
    """Return the log in Table 1 of Guo et al. (2010), which has 21 failures."""
    return read_log(EXAMPLES / "design_change.csv")


def test_the_papers_example_as_recomputed_from_its_table(guo):
    figures = answer("change-points", guo).figures
    expected = {
        "changes": 1,
        "change_1": 125.61,
        "lambda_1": 0.03123,
        "beta_1": 1.1100,
        "beta_2": 5.9262,
        "lambda_1.se": 0.0644,
        "beta_1.se": 0.4196,
        "beta_2.se": 1.5838,
        "lr": 14.12,
        "cvm": 0.1642,
        "least_squares.change_1": 136.30,
        "least_squares.beta_2": 8.35,
    }
    assert {key: figures[key] for key in expected} == pytest.approx(expected, rel=1e-3)
    assert figures["lambda_2"] == pytest.approx(0.031235 * 125.61 ** (1.11005 - 5.92618), rel=1e-3)
    assert figures["p"] < 0.03
    assert figures["change_1.lower"] < 125.61 < figures["change_1.upper"]


def test_a_range_limits_the_search(guo):
    assert 135 <= answer("change-points", guo, changes=1, earliest=135, latest=144).figures["change_1"] <= 144


@pytest.mark.parametrize(
    ("known_time", "message"),
    [("200", "must lie between"), ("20", "Stage 1 would have 1 failure"), ("2024-01-01", "give a number")],
)
def test_known_changes_are_checked(guo, known_time, message):
    with pytest.raises(InputError, match=message):
        answer("change-points", guo, at=known_time)


def test_a_staggered_fleet_agrees_with_a_direct_fit():
    rng = np.random.default_rng(2)
    starts = np.array([0, 0, 30, 65.0])
    ends = np.array([40, 100, 80, 120.0])
    assets = rng.integers(0, 4, 60)
    ages = rng.uniform(starts[assets], ends[assets])
    change = 55

    def negative_loglik(log_parameters):
        expected_by_change, early_beta, late_beta = np.exp(log_parameters)

        def beta(t):
            return np.where(t <= change, early_beta, late_beta)

        def cumulative(t):
            return expected_by_change * (t / change) ** beta(t)

        rates = cumulative(ages) * beta(ages) / ages
        return (cumulative(ends) - cumulative(starts)).sum() - np.log(rates).sum()

    best = optimize.minimize(negative_loglik, [2, 0, 0], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-10})
    figures = answer("change-points", make_log(ages, assets, ends, starts=starts), at=str(change)).figures
    assert figures["loglik"] == pytest.approx(-best.fun, rel=1e-4)
    assert [figures["beta_1"], figures["beta_2"]] == pytest.approx(np.exp(best.x[1:]), rel=1e-4)


def test_two_changes_are_the_best_of_all_pairs(guo):
    pooled = PooledFailures.of(guo.histories())
    candidates = make_search(pooled, 3).candidates
    pairs = candidates[np.array(list(combinations(range(len(candidates)), 2)))]
    stage_counts = np.diff(pairs.times_before, prepend=0, append=21)
    logliks, _ = profile_likelihood(pooled, pairs[stage_counts.min(axis=1) >= 3])
    assert answer("change-points", guo, changes=2).figures["loglik"] == pytest.approx(logliks.max())


def test_screening_a_large_fleet_finds_the_true_maximum():
    pooled = PooledFailures.of(simulate_log(np.random.default_rng(3), 900, machines=300, mixed=True).histories())
    search = make_search(pooled, 3)
    times_before = search.candidates.times_before
    allowed = search.candidates[(times_before >= 3) & (times_before <= len(pooled.u) - 3)]
    logliks, _ = profile_likelihood(pooled, allowed[:, None])
    assert profile_loglik_at(pooled, search.best_change_points(1)) == pytest.approx(logliks.max())


def test_a_step_in_a_dated_log_is_dated():
    rng = np.random.default_rng(4)
    ages = np.append(rng.uniform(0, 730, 100), rng.uniform(730, 1000, 150))
    report = answer("change-points", make_log(ages, ends=1000, clock=Clock("days", 18993.0)))
    assert report.findings[0].evidence.is_significant
    assert any(month in report.findings[0].text for month in ("December 2023", "January 2024"))


def test_clustered_failures_raise_few_false_alarms():
    logs = [simulate_log(np.random.default_rng(seed), 100, sigma=1.6) for seed in range(30)]
    assert sum(answer("change-points", log, replicates=99).figures["changes"] > 0 for log in logs) <= 4


def test_a_thin_stage_gets_a_warning(guo):
    assert any("Stage 1 has only 7 failures" in warning for warning in answer("change-points", guo).warnings)


def test_a_fall_is_told_by_the_observed_rates():
    ages = np.append(np.linspace(0.2, 10, 50), np.linspace(30, 190, 9))
    finding = answer("change-points", make_log(ages, ends=200)).findings[0]
    assert "99% less often" in finding.text  # 9 in 190 against 50 in 10
    assert finding.subject.rises is False


def test_the_least_squares_limits_are_those_of_a_general_regression(guo):
    report = answer("change-points", guo, at="130")
    ages = guo.failures.age

    def line(x, level, before, after):
        return level + before * np.minimum(x, np.log(130)) + after * np.maximum(x - np.log(130), 0)

    estimates, covariance = optimize.curve_fit(line, np.log(ages), np.log(np.arange(1, 22)))
    at_end = np.array([1, np.log(130), np.log(ages[-1] / 130)])
    expected = np.exp(at_end @ estimates + np.array([-1.96, 1.96]) * np.sqrt(at_end @ covariance @ at_end))
    plots = {plot.title: plot for plot in report.plots}
    likelihood_band, _, lower, upper, _ = plots["Least-squares curve"].layers
    assert [lower.y[-1], upper.y[-1]] == pytest.approx(expected, rel=1e-4)
    assert likelihood_band.lower[-1] < lower.y[-1] < upper.y[-1] < likelihood_band.upper[-1]


def test_a_steep_stage_shows_no_astronomical_numbers():
    ages = np.append(np.linspace(900, 910, 12), np.linspace(915, 1500, 40))
    tables = {table.title: table for table in answer("change-points", make_log(ages), at="912").tables}
    assert ("λ", 1, "not determined", None, None, None) in tables["Parameters"].rows
    assert all(cell is None or cell < 1e6 for row in tables["Over time"].rows for cell in row)
