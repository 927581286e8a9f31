"""Inspections, late entry, few failures and populations."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.analyses.life.fitting.cautions import bad_fit_warnings
from engine.analyses.life.fitting.estimates import estimate_parameters
from engine.analyses.life.fitting.interval_methods import INTERVAL_METHODS, with_interval_method
from engine.analyses.life.fitting.model import fit_modes
from engine.analyses.life.fitting.request import ModelRequest
from engine.analyses.life.from_log.lives import extract_lives
from engine.models.life.distributions import DistributionForm
from engine.models.life.system import weibull_system
from engine.progress import SILENT
from tests.benchmarks.calibration import CalibrationStudy, covers
from tests.lives import life_table
from tests.logs import answer

SHAPE = 2.0
SCALE = 1000.0
TRUTH = weibull_system(np.log([SCALE, 1 / SHAPE]))
INSPECTIONS = np.arange(200, 1201, 200)
WEAK_SHARE = 0.3  # of a limited population or a mixture


@dataclass(frozen=True)
class LifeTableScenario:
    """`simulate(rng, failures)` returns a log with about that many failures. Its name is printed in the results."""

    simulate: Callable
    failures: int

    def __str__(self):
        return f"{self.simulate.__name__.replace('_', ' ')}, {self.failures}"

    def fitted_model(self, rng, form=DistributionForm.SINGLE):
        lives = extract_lives(self.simulate(rng, self.failures), {}, [])
        return fit_modes(lives, ModelRequest("weibull", form), {}, 0.95, [], SILENT)


def scenarios(simulations, sizes):
    return tuple(LifeTableScenario(simulate, size) for simulate in simulations for size in sizes)


def weibull_lives(rng, units):
    return SCALE * rng.weibull(SHAPE, round(units))


# Each simulation divides the number of failures by the fraction of its units that are seen to fail.
def complete(rng, failures):
    return life_table(weibull_lives(rng, failures))


def censored(rng, failures):
    lives = weibull_lives(rng, failures / 0.25)
    return life_table(lives, rng.uniform(0, 1000, len(lives)))


def inspected(rng, failures):
    return life_table(weibull_lives(rng, failures / 0.76), inspections=INSPECTIONS)


def seen_once(rng, failures):
    lives = weibull_lives(rng, failures / 0.5)
    return life_table(lives, inspections=rng.uniform(100, 1600, (len(lives), 1)))


def entered_late(rng, failures):
    lives = weibull_lives(rng, failures / 0.27)
    entries = rng.uniform(0, 1200, len(lives))
    return life_table(lives, entries + 400, entries=entries)


def two_modes_inspected(rng, failures):
    """Return a log of two modes whose series system has the same life as the other simulations."""
    lives = SCALE * rng.weibull(SHAPE, (round(failures / 0.76), 2)) * np.array([0.6, 0.4]) ** (-1 / SHAPE)
    return life_table(lives.min(axis=1), inspections=INSPECTIONS, modes=lives.argmin(axis=1))


def limited(rng, failures):
    lives = weibull_lives(rng, failures / WEAK_SHARE)
    can_fail = rng.random(len(lives)) < WEAK_SHARE
    return life_table(np.where(can_fail, lives, np.inf), rng.uniform(1000, 4000, len(lives)))


def mixed(rng, failures):
    is_weak = rng.random(failures) < WEAK_SHARE
    return life_table(np.where(is_weak, weibull_lives(rng, failures) / 8, SCALE * rng.weibull(4, failures)))


def delayed(rng, failures):
    return life_table(SCALE + weibull_lives(rng, failures))


SINGLE_WEIBULL_SIMULATIONS = (complete, censored, inspected, seen_once, entered_late)
# For each other simulation: its form, its true share or failure-free period, and its true B10.
OTHER_FORMS = {
    limited: (DistributionForm.LIMITED, WEAK_SHARE, SCALE * (-np.log(2 / 3)) ** 0.5),
    mixed: (DistributionForm.MIXTURE, WEAK_SHARE, SCALE * 0.0796),  # solves 0.3·F₁ + 0.7·F₂ = 0.1
    delayed: (DistributionForm.FAILURE_FREE, SCALE, SCALE * (1 + (-np.log(0.9)) ** 0.5)),
}


def log_b10(system):
    return system.log_quantile(0.1)


def interval_methods_trial(methods, scenario, rng):
    model = scenario.fitted_model(rng)
    outcomes = {}
    for method in methods:
        fitted = with_interval_method(model, method, 400, 1, [], SILENT).fitted
        is_covered = covers(fitted.confidence_interval(log_b10), log_b10(TRUTH))
        outcomes[f"Coverage of B10, {INTERVAL_METHODS[method]}"] = is_covered
    return outcomes


def assumed_shape_trial(scenario, rng):
    figures = answer("life", scenario.simulate(rng, scenario.failures), shape=SHAPE).figures
    outcomes = {"Coverage of η, one-sided": figures["pooled.eta.at_least"] <= SCALE}
    if "pooled.eta" in figures:
        outcomes["Coverage of η, after a failure"] = figures["pooled.eta.lower"] <= SCALE <= figures["pooled.eta.upper"]
    return outcomes


def other_form_trial(scenario, rng):
    form, true_share_or_period, true_b10 = OTHER_FORMS[scenario.simulate]
    model = scenario.fitted_model(rng, form)
    if model.choices[0].distribution.form is not form:
        return {"Power": False}
    share_or_period = estimate_parameters(model.fitted)[0].share_or_period
    return {
        "Power": True,
        "Coverage of the share or period": covers(share_or_period, true_share_or_period),
        "Coverage of B10": covers(model.fitted.confidence_interval(log_b10), np.log(true_b10)),
    }


def bad_fit_trial(scenario, rng):
    measure = "Power" if scenario.simulate in OTHER_FORMS else "False alarms"
    return {measure: bool(bad_fit_warnings(scenario.fitted_model(rng), SILENT))}


STUDIES = [
    CalibrationStudy(
        "Life, by kind of table",
        partial(interval_methods_trial, INTERVAL_METHODS),
        scenarios(SINGLE_WEIBULL_SIMULATIONS, (10, 30, 100)),
        most_runs=300,
    ),
    CalibrationStudy(
        "Life, with modes found at inspections",
        partial(interval_methods_trial, ["wald"]),
        scenarios([two_modes_inspected], (30, 100)),
    ),
    CalibrationStudy(
        "Life, with an assumed shape", assumed_shape_trial, scenarios([censored], (1, 3, 10)), most_runs=300
    ),
    CalibrationStudy(
        "Life, populations and a failure-free period",
        other_form_trial,
        scenarios(OTHER_FORMS, (30, 100)),
        most_runs=300,
    ),
    CalibrationStudy(
        "Life, the warning of a bad fit",
        bad_fit_trial,
        scenarios([*SINGLE_WEIBULL_SIMULATIONS, two_modes_inspected], (15, 30, 300))
        + scenarios(OTHER_FORMS, (30, 100)),
        most_runs=400,
    ),
]
