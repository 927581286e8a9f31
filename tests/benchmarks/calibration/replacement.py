"""Age replacement: how often a change is advised, and the coverage of the best interval and its saving."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import stats

from engine.log.clock import Clock
from tests.benchmarks.calibration import CalibrationStudy
from tests.lives import best_interval, cost_rate, life_table, simulate_age_replacement
from tests.logs import answer, make_log

SCALE = 20.0
WEARING_SHAPE = 2.5
WEARING_LIFE = stats.weibull_min(WEARING_SHAPE, scale=SCALE)
PLANNED_COST = 1
FAILURE_COST = 5
FRACTION_FAILED = 0.63  # by the age SCALE, at which each part's observation ends
MEAN_SERVICE = 0.72  # of a part, roughly, as a share of SCALE
ASSETS = 3  # in a repair log
LOG_KINDS = ("censored", "inspected", "planned changes", "planned changes by date")


@dataclass(frozen=True)
class ReplacementScenario:
    log_kind: str
    failures: int

    def __str__(self):
        return f"{self.log_kind}, {self.failures}"

    def simulate(self, rng, shape):
        parts = self.failures / FRACTION_FAILED
        lives = SCALE * rng.weibull(shape, round(parts))
        if self.log_kind == "censored":
            return life_table(lives, SCALE)
        if self.log_kind == "inspected":
            return life_table(lives, inspections=np.linspace(0, SCALE, 6)[1:])
        end = parts * MEAN_SERVICE * SCALE / ASSETS
        ages, assets, is_failure = simulate_age_replacement(rng, shape, SCALE, ASSETS, end, changed_at=SCALE)
        if self.log_kind == "planned changes":
            return make_log(ages, assets, [end] * ASSETS, is_failure=is_failure)
        return make_log(np.floor(ages), assets, [end] * ASSETS, is_failure=is_failure, clock=Clock("days", 19000.0))


@cache
def true_interval():
    return best_interval(WEARING_LIFE, PLANNED_COST, FAILURE_COST)


def as_age(figure):
    return np.inf if figure == "never" else figure


def trial(scenario, rng):
    def figures_for(shape, **options):
        log = scenario.simulate(rng, shape)
        return answer("replacement", log, planned_cost=PLANNED_COST, failure_cost=FAILURE_COST, **options).figures

    outcomes = {"False alarms": figures_for(1, replicates=99)["interval"] != "never"}
    figures = figures_for(WEARING_SHAPE, distribution="weibull", replicates=400)
    outcomes["Power"] = figures["interval"] != "never"
    if not outcomes["Power"]:
        return outcomes
    lower = as_age(figures["interval.lower"])
    upper = as_age(figures["interval.upper"])
    outcomes["Coverage of the interval"] = lower <= true_interval() <= upper
    advised_rate = cost_rate(WEARING_LIFE, figures["interval"], PLANNED_COST, FAILURE_COST)
    true_saving = 1 - advised_rate * WEARING_LIFE.mean() / FAILURE_COST
    outcomes["Coverage of the saving"] = (
        figures["run_to_failure.saving.lower"] <= true_saving <= figures["run_to_failure.saving.upper"]
    )
    return outcomes


SCENARIOS = tuple(ReplacementScenario(log_kind, size) for log_kind in LOG_KINDS for size in (10, 30, 100))
STUDIES = [CalibrationStudy("Replacement", trial, SCENARIOS, most_runs=300)]
