"""Calibration of the burn-in analysis: its test, its confidence intervals and its simultaneous band."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.analyses.burn_in.fitting import combine_strata, fit_strata, make_strata
from engine.analyses.shared.cautions import require_failures
from engine.models.burn_in.estimation import early_failures_p
from engine.models.burn_in.parts import PartMixture
from engine.models.recurrence.simultaneous_band import nelson_aalen_band
from engine.progress import SILENT
from tests.benchmarks.calibration import END, SCENARIOS, CalibrationStudy, covers
from tests.logs import renewal_times, simulate_sockets

SOCKETS = 50
LAMBDA_0 = 2e-6
LAMBDA_1 = 0.01
WEAK_SHARE = 0.002
TRUE_PARTS = PartMixture(*map(np.atleast_1d, (SOCKETS, LAMBDA_0, LAMBDA_1, WEAK_SHARE)))
TIMES = np.append(0, np.geomspace(1e-4, END, 400))
MACHINES_FOR_TRUE_CURVE = 40_000


@dataclass(frozen=True)
class BoardScenario:
    """Circuit boards with about this many failures in all. Half of them are due to weak parts."""

    failures: int

    def __str__(self):
        return f"boards, {self.failures}"

    def log(self, rng):
        return simulate_sockets(rng, 5 * self.failures, SOCKETS, LAMBDA_0, LAMBDA_1, WEAK_SHARE, END)


def false_alarm_trial(scenario, rng):
    histories = scenario.log(rng).histories()
    require_failures(histories.total_failures, 8, "The test")
    return {"False alarms": early_failures_p(histories, 99, rng) <= 0.05}


def weak_parts_trial(scenario, rng):
    log = scenario.log(rng)
    require_failures(log.failure_count, 8, "The fit")
    strata = make_strata(log, log.failures.age > 0, SOCKETS, {}, "exact")
    model = combine_strata(strata, fit_strata(strata, 0, [], SILENT), 0.95, SILENT)
    quantities = {
        "λ₀": lambda parts: parts.lambda_0,
        "the weak share": lambda parts: parts.weak_share,
        "the screening time": lambda parts: parts.screening_time(0.9),
    }
    outcome = {}
    for name, quantity in quantities.items():
        outcome[f"Coverage of {name}"] = covers(model.confidence_interval(quantity), quantity(TRUE_PARTS))
    outcome["Power"] = early_failures_p(log.histories(), 99, rng) <= 0.05
    return outcome


@cache
def true_curve(scenario):
    """Return the failures that one machine expects by TIMES.

    A machine with clustered failures starts with a cluster, so its curve is no straight line and must be simulated.
    """
    if isinstance(scenario, BoardScenario):
        return TRUE_PARTS.cumulative(TIMES)
    rng = np.random.default_rng(0)
    mean_rate = scenario.failures / scenario.log(rng).windows.end.sum()
    rates = np.full(MACHINES_FOR_TRUE_CURVE, mean_rate)
    if scenario.machines > 1:
        rates *= rng.gamma(4, 1 / 4, MACHINES_FOR_TRUE_CURVE)
    counts = (np.searchsorted(renewal_times(rng, rate * END, scenario.sigma) / rate, TIMES) for rate in rates)
    return sum(counts) / len(rates)


def band_trial(scenario, rng):
    histories = scenario.log(rng).histories()
    require_failures(histories.total_failures, 8, "The band")
    band = nelson_aalen_band(histories, 0.95)
    truth = np.interp(band.times, TIMES, true_curve(scenario))
    # An upper limit must hold until just before the next step.
    highest_truth = np.append(truth[1:], truth[-1]) if band.has_every_step else truth
    return {"Coverage of the whole curve": (band.lower <= truth).all() and (highest_truth <= band.upper).all()}


BOARDS = tuple(BoardScenario(failures) for failures in (10, 30, 100))
STUDIES = [
    CalibrationStudy("Burn-in, with no weak parts", false_alarm_trial),
    CalibrationStudy("Burn-in, with weak parts", weak_parts_trial, BOARDS),
    CalibrationStudy(
        "Burn-in: the band round the Nelson-Aalen estimate", band_trial, (*BOARDS, BoardScenario(1000), *SCENARIOS)
    ),
]
