import numpy as np
import pytest
from scipy import optimize

from engine.errors import FitError, UnsuitableError
from engine.report.report import Evidence
from tests.logs import answer, make_log, simulate_log

# The failure times in Table 1 of Guo et al. (2010).
GUO_2010 = [
    15.70, 29.39, 41.14, 56.47, 75.61, 98.83, 112.42, 125.61, 129.39, 133.45, 138.94,
    141.41, 143.67, 144.63, 144.95, 145.16, 146.25, 146.70, 147.26, 148.15, 152.40,
]  # fmt: skip


def test_one_system_has_the_closed_form():
    figures = answer("trend", make_log(GUO_2010)).figures
    beta = 21 / np.log(152.4 / np.array(GUO_2010)).sum()
    assert figures["power_law.beta"] == pytest.approx(beta)
    assert figures["power_law.beta.se"] == pytest.approx(beta / np.sqrt(21))
    assert figures["power_law.lambda"] == pytest.approx(21 / 152.4**beta)
    assert figures["constant.loglik"] == pytest.approx(21 * np.log(21 / 152.4) - 21)
    assert figures["power_law.cvm"] == pytest.approx(0.617, abs=1e-3)


def power_law(a, b, ages, starts, ends):
    """Return the failure rate at each age, and the failures expected in each window."""
    return np.exp(a) * b * ages ** (b - 1), np.exp(a) * (ends**b - starts**b)


def log_linear(a, b, ages, starts, ends):
    """Return the failure rate at each age, and the failures expected in each window."""
    return np.exp(a + b * ages), np.exp(a) * (np.exp(b * ends) - np.exp(b * starts)) / b


@pytest.mark.parametrize(
    ("model", "name", "slope_key"), [(power_law, "power_law", "beta"), (log_linear, "log_linear", "slope")]
)
def test_late_starts_and_gaps_agree_with_a_direct_search(model, name, slope_key):
    ages = np.array([3, 8, 9, 22, 28, 29, 12, 19, 24.0])
    windows = np.array([(0, 0, 10), (0, 20, 30), (1, 5, 25.0)])
    _, starts, ends = windows.T

    def negative_loglik(parameters):
        rates, expected = model(*parameters, ages, starts, ends)
        return expected.sum() - np.log(rates).sum()

    best = optimize.minimize(negative_loglik, [-2, 0.5], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-12})
    figures = answer("trend", make_log(ages, [0] * 6 + [1] * 3, windows=windows)).figures
    assert figures[f"{name}.loglik"] == pytest.approx(-best.fun)
    assert figures[f"{name}.{slope_key}"] == pytest.approx(best.x[1], rel=1e-4)


def test_counts_per_interval_recover_an_exact_power_law():
    ends = np.array([1.0, 2, 3, 4, 5])
    report = answer("trend", make_log(ends, counts=np.diff(3 * ends**2, prepend=0)))
    assert report.figures["power_law.beta"] == pytest.approx(2)
    assert report.figures["power_law.lambda"] == pytest.approx(3)
    assert "getting worse" in report.findings[0].text


@pytest.mark.parametrize(("beta", "word"), [(2.0, "worse"), (0.5, "better")])
def test_a_planted_trend_is_found(beta, word):
    finding = answer("trend", simulate_log(np.random.default_rng(1), 200, machines=4, beta=beta)).findings[0]
    assert finding.evidence is Evidence.STRONG
    assert f"getting {word}" in finding.text


def test_failures_at_age_zero_are_left_out_with_a_warning():
    report = answer("trend", make_log([0, *GUO_2010]))
    assert report.figures["power_law.beta"] == pytest.approx(2.4226, abs=1e-4)
    assert any("age 0" in warning for warning in report.warnings)


def test_too_little_data_is_refused():
    with pytest.raises(UnsuitableError, match="at least 3 failures"):
        answer("trend", make_log([5, 9]))
    with pytest.raises(FitError, match="crowd"):
        answer("trend", make_log([9, 9, 9]))


def test_the_interval_of_beta_holds_where_many_short_histories_open_with_a_cluster():
    logs = (simulate_log(np.random.default_rng(seed), 400, machines=80, sigma=1.6, beta=1.5) for seed in range(12))
    results = [answer("trend", log).figures for log in logs]
    assert np.mean([figures["power_law.beta"] for figures in results]) < 1.35  # the estimate itself is too low
    holds = [figures["power_law.beta.lower"] < 1.5 < figures["power_law.beta.upper"] < 2.3 for figures in results]
    assert sum(holds) >= 11
