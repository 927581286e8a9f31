from dataclasses import replace
from functools import cache

import numpy as np

from engine.analyses.common import require_failures
from engine.analyses.trend.fitting import Trend
from engine.models.recurrence.bunching import measure_bunching
from engine.models.recurrence.mean_cumulative import difference, mean_cumulative_function
from engine.models.recurrence.poisson import Form, fit_poisson
from engine.models.recurrence.renewal_gaps import beta_despite_bunches
from engine.models.recurrence.trend_tests import robust_trend
from tests.benchmarks.calibration import END, FLEETS, Scenario, Study, covers


def crow_amsaa(histories):
    require_failures(histories.total, 3, "A trend")
    form = Form.POWER_LAW
    fit = fit_poisson(histories, form)
    bunching = measure_bunching(histories.on_clock(fit.cumulative))
    gap_beta = beta_despite_bunches(histories, fit, bunching)
    return Trend(histories, None, {form: fit}, {form: bunching}, form, None, None, 0.95, gap_beta)


def covers_beta(trend, beta):
    return covers(trend.power_law_bounds(lambda fit: np.log(fit.slope)), beta)


def trial(scenario, rng):
    steady, rising = scenario.log(rng).histories(), scenario.log(rng, beta=1.5).histories()
    require_failures(steady.total, 3, "A trend")
    trend = crow_amsaa(rising)
    rate = scenario.failures / (rising.ends**1.5).sum()
    return {
        "Coverage of β": covers_beta(trend, 1.5),
        "Coverage of Λ": covers(trend.cumulative(np.array([END])), rate * END**1.5),
        "Coverage of MTBF": covers(trend.mtbf(np.array([END])), 1 / (1.5 * rate * END**0.5)),
        "False alarms": robust_trend(steady).p <= 0.05,
        "Power at β = 1.5": robust_trend(rising).p <= 0.05,
    }


class LargeFleet(Scenario):
    def __str__(self):
        return super().__str__().replace("fleet", f"{self.machines} machines")


def short_histories(scenario, rng):
    return {
        f"Coverage of β = {beta}": covers_beta(crow_amsaa(scenario.log(rng, beta=beta).histories()), beta)
        for beta in (0.7, 1.5)
    }


@cache
def true_mean(scenario):
    rng = np.random.default_rng(0)
    return np.mean([(scenario.log(rng).failures.age <= END / 2).sum() for _ in range(3000)]) / scenario.machines


def mean_cumulative_trial(scenario, rng):
    def curve(**changes):
        histories = replace(scenario, **changes).log(rng).histories()
        return mean_cumulative_function(histories, histories.count, np.array([END / 2]))

    def differ(first, second):
        gap = difference(first, second)
        return abs(gap.mean) > gap.half_width(0.95)

    first = curve()
    return {
        "Coverage": covers(first.bounds(0.95), true_mean(scenario)),
        "False alarms, two groups": differ(first, curve()),
        "Power at twice the rate": differ(first, curve(failures=2 * scenario.failures)),
    }


LARGE_FLEETS = tuple(LargeFleet(n, sigma, machines) for sigma in (1, 1.6) for n, machines in ((120, 40), (400, 80)))
STUDIES = [
    Study("Trend", trial),
    Study("Crow-AMSAA, many short histories", short_histories, LARGE_FLEETS),
    Study("Mean cumulative function", mean_cumulative_trial, FLEETS),
]
