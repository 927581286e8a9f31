"""Forecast, repair effect and overhaul."""

import numpy as np
import pytest
from scipy import optimize, stats

from engine.errors import UnsuitableError
from engine.log.clock import Clock
from engine.models.decisions.prediction import PredictedCounts
from engine.models.recurrence.kijima import RunningTimes
from tests.logs import EXAMPLES, MODE_SHARES, answer, make_log, read_log, shared_file, simulate_kijima, simulate_log

DAYS = Clock("days", 19000.0)


def seeded_rng(seed=1):
    return np.random.default_rng(seed)


# Forecast


def test_a_forecast_carries_the_fitted_curve_forward():
    log = simulate_log(seeded_rng(), 80, beta=2)
    count = log.failure_count
    beta = count / np.log(1000 / log.failures.age).sum()
    figures = answer("forecast", log, model="power-law", horizon=200).figures
    assert figures["expected"] == pytest.approx(count * (1.2**beta - 1))
    assert figures["expected.upper"] > stats.poisson(figures["expected"]).ppf(0.95)  # the parameters are uncertain too


def test_spares_are_negative_binomial_quantiles():
    counts = PredictedCounts(np.array([0.3, 12.0, 5000.0]), np.array([0.5, 30.0, 9000.0]))
    p = counts.mean / counts.variance
    assert counts.spares_needed(0.95) == pytest.approx(stats.nbinom(counts.mean * p / (1 - p), p).ppf(0.95))


def test_modes_months_and_assets_add_up_and_cost_follows():
    report = answer("forecast", simulate_log(seeded_rng(), 300, machines=5, shares=MODE_SHARES, clock=DAYS))
    for table in report.tables[:3]:
        assert sum(row[1] for row in table.rows) == pytest.approx(report.figures["expected"])
    assert report.tables[1].rows[0][0] == "Oct 2024"
    priced = answer("forecast", make_log(np.arange(1, 41), ends=40, cost=50.0), horizon=10, model="constant")
    assert priced.figures["cost"] == pytest.approx(500)


def test_the_back_test_notices_a_new_level_and_a_retired_asset():
    at_old_level = seeded_rng(1).uniform(0, 500, 60)
    at_new_level = seeded_rng(2).uniform(500, 1000, 400)
    of_retired_asset = seeded_rng(3).uniform(0, 300, 90)
    ages = np.concatenate([at_old_level, at_new_level, of_retired_asset])
    report = answer("forecast", make_log(ages, [0] * 460 + [1] * 90, [1000] * 2, clock=DAYS), horizon=100)
    assert report.figures["expected.lower"] < 80 < report.figures["expected.upper"]
    assert report.figures["model"] == "recent"
    assert any("left service" in warning and "M2" in warning for warning in report.warnings)


def test_a_far_horizon_warns():
    assert "far past the data" in answer("forecast", simulate_log(seeded_rng(), 100), horizon=3000).warnings[-1]


def test_a_forecast_says_when_a_few_entries_make_its_cost():
    def warnings(largest_cost):
        log = make_log(np.arange(1, 61), cost=[largest_cost] + [100] * 59)
        return " ".join(answer("forecast", log).warnings)

    assert "99% of the cost comes from 1 failure" in warnings(584_100)
    assert "of the cost" not in warnings(9000)


# Repair effect


@pytest.mark.parametrize("kijima_type", [1, 2])
def test_virtual_ages_follow_their_definition(kijima_type):
    log = make_log([2, 5, 6, 3], [0, 0, 0, 1], [9, 4])
    stretches = RunningTimes.of(log.histories(), np.array([True, False, True, True]))
    expected = {1: [0, 1, 1.3, 1.8, 0, 1.5], 2: [0, 1, 0.4, 0.7, 0, 1.5]}[kijima_type]
    assert 9 * stretches.virtual_ages(kijima_type, np.array([0.5, 0.1])) == pytest.approx(expected)


@pytest.mark.parametrize("kijima_type", [1, 2])
def test_kijima_recovers_the_truth(kijima_type):
    report = answer("repair-effect", simulate_kijima(seeded_rng(kijima_type), 30, 12, kijima_type, 2.5, 0.4))
    assert report.figures["model"] == f"kijima-{kijima_type}"
    assert report.figures["q.lower"] < 0.4 < report.figures["q.upper"]
    assert report.figures["beta.lower"] < 2.5 < report.figures["beta.upper"]
    assert report.findings[0].text.startswith("Repairs help")


def test_preventive_work_has_its_own_effect():
    figures = answer("repair-effect", read_log(EXAMPLES / "engines.csv")).figures
    assert figures["q"] == pytest.approx(0.7, abs=0.2)
    assert figures["q_preventive"] == pytest.approx(0.05, abs=0.2)
    assert figures["q_preventive.upper"] < figures["q.lower"]


def test_without_wear_q_is_called_meaningless():
    assert "q means nothing" in answer("repair-effect", simulate_log(seeded_rng(), 100, machines=3)).findings[0].text


def test_assets_listed_for_their_one_failure_are_not_taken_for_wear():
    with pytest.raises(UnsuitableError, match="never failed are not listed"):
        answer("repair-effect", read_log(shared_file("field/en_vehicle_warranty.xlsx")))


# Overhaul


@pytest.mark.parametrize("model", ["power-law", "log-linear"])
def test_the_overhaul_interval_minimises_the_cost(model):
    log = simulate_log(seeded_rng(), 90, beta=2.5)
    trend = answer("trend", log).figures

    def cost(interval):
        if model == "power-law":
            failures = trend["power_law.lambda"] * interval ** trend["power_law.beta"]
        else:
            slope = trend["log_linear.slope"]
            failures = np.exp(trend["log_linear.intercept"]) * np.expm1(slope * interval) / slope
        return (30 + 2 * failures) / interval

    best = optimize.minimize_scalar(cost, bounds=(10, 2000), method="bounded")
    figures = answer("overhaul", log, model=model, repair_cost=2, overhaul_cost=30, present_interval=900).figures
    assert figures["interval"] == pytest.approx(best.x, rel=1e-4)
    assert figures["saving"] == pytest.approx(1 - best.fun / cost(900), rel=1e-4)
    assert figures["interval.lower"] < best.x < figures["interval.upper"]


def test_overhaul_is_never_without_a_rise_and_asks_for_costs():
    log = simulate_log(seeded_rng(), 90)
    assert answer("overhaul", log, repair_cost=1, overhaul_cost=5).figures["interval"] == "never"
    with pytest.raises(UnsuitableError, match="Enter the cost"):
        answer("overhaul", log)


def test_overhauls_in_the_log_restart_the_age():
    engines = read_log(EXAMPLES / "engines.csv")
    assert answer("overhaul", engines, overhaul_cost=9000).figures["present_interval"] == 9000
    offroad_engines = read_log(shared_file("published/offroad_engines.csv"))
    figures = answer("overhaul", offroad_engines, repair_cost=1.23, overhaul_cost=1).figures
    assert 10_000 < figures["interval"] < 20_000
