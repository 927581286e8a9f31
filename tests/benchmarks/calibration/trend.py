"""Calibration of the trend analysis and of the mean cumulative function."""

from dataclasses import replace
from functools import cache

import numpy as np

from engine.analyses.shared.cautions import require_failures
from engine.analyses.trend.fitting import TrendAnalysis
from engine.models.recurrence.mean_cumulative import mcf_difference, mean_cumulative_function
from engine.models.recurrence.overdispersion import measure_overdispersion
from engine.models.recurrence.poisson import RateModel, fit_poisson
from engine.models.recurrence.renewal_gaps import beta_despite_clustering
from engine.models.recurrence.trend_tests import robust_trend_test
from tests.benchmarks.calibration import END, FLEETS, CalibrationStudy, LogScenario, covers

RISING_BETA = 1.5


def fit_crow_amsaa(histories):
    """Return the power law as the analysis fits it, without the other models and the tests, which take time."""
    require_failures(histories.total_failures, 3, "A trend")
    model = RateModel.POWER_LAW
    fit = fit_poisson(histories, model)
    overdispersion = measure_overdispersion(histories.on_clock(fit.cumulative))
    gap_beta = beta_despite_clustering(histories, fit, overdispersion)
    return TrendAnalysis(histories, None, {model: fit}, {model: overdispersion}, model, None, None, 0.95, gap_beta)


def covers_beta(trend, beta):
    return covers(trend.estimate_power_law_parameter(lambda fit: np.log(fit.slope)), beta)


def trend_trial(scenario, rng):
    steady = scenario.log(rng).histories()
    rising = scenario.log(rng, beta=RISING_BETA).histories()
    require_failures(steady.total_failures, 3, "A trend")
    trend = fit_crow_amsaa(rising)
    true_lambda = scenario.failures / (rising.ends**RISING_BETA).sum()
    true_rate_at_end = RISING_BETA * true_lambda * END ** (RISING_BETA - 1)
    return {
        "Coverage of β": covers_beta(trend, RISING_BETA),
        "Coverage of Λ": covers(trend.cumulative(np.array([END])), true_lambda * END**RISING_BETA),
        "Coverage of MTBF": covers(trend.mtbf(np.array([END])), 1 / true_rate_at_end),
        "False alarms": robust_trend_test(steady).p <= 0.05,
        f"Power at β = {RISING_BETA}": robust_trend_test(rising).p <= 0.05,
    }


class LargeFleet(LogScenario):
    """A scenario whose name gives its number of machines."""

    def __str__(self):
        return super().__str__().replace("fleet", f"{self.machines} machines")


def short_histories_trial(scenario, rng):
    outcome = {}
    for beta in (0.7, 1.5):
        trend = fit_crow_amsaa(scenario.log(rng, beta=beta).histories())
        outcome[f"Coverage of β = {beta}"] = covers_beta(trend, beta)
    return outcome


@cache
def true_mean_at_half_time(scenario):
    """Return the mean failures per machine by END/2, from many simulated logs."""
    rng = np.random.default_rng(0)
    return np.mean([(scenario.log(rng).failures.age <= END / 2).sum() for _ in range(3000)]) / scenario.machines


def mean_cumulative_trial(scenario, rng):
    def simulate_curve(**changes):
        histories = replace(scenario, **changes).log(rng).histories()
        return mean_cumulative_function(histories, histories.count, np.array([END / 2]))

    def differ_significantly(first, second):
        first_minus_second = mcf_difference(first, second)
        return abs(first_minus_second.mean) > first_minus_second.half_width(0.95)

    curve = simulate_curve()
    return {
        "Coverage": covers(curve.confidence_interval(0.95), true_mean_at_half_time(scenario)),
        "False alarms, two groups": differ_significantly(curve, simulate_curve()),
        "Power at twice the rate": differ_significantly(curve, simulate_curve(failures=2 * scenario.failures)),
    }


LARGE_FLEETS = tuple(
    LargeFleet(failures, sigma, machines) for sigma in (1, 1.6) for failures, machines in ((120, 40), (400, 80))
)
STUDIES = [
    CalibrationStudy("Trend", trend_trial),
    CalibrationStudy("Crow-AMSAA, many short histories", short_histories_trial, LARGE_FLEETS),
    CalibrationStudy("Mean cumulative function", mean_cumulative_trial, FLEETS),
]
