from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.analyses.burn_in.fitting import fit_strata, joined, make_strata
from engine.analyses.common import require_failures
from engine.models.burn_in.likelihoods import p_of_early_failures
from engine.models.burn_in.parts import Parts
from engine.models.recurrence.simultaneous_band import nelson_aalen_band
from engine.progress import SILENT
from tests.benchmarks.calibration import END, SCENARIOS, Study, covers
from tests.logs import renewal_times, simulate_sockets

SOCKETS, LAMBDA_0, LAMBDA_1, WEAK = 50, 2e-6, 0.01, 0.002
TRUTH = Parts(*map(np.atleast_1d, (SOCKETS, LAMBDA_0, LAMBDA_1, WEAK)))
TIMES = np.append(0, np.geomspace(1e-4, END, 400))


@dataclass(frozen=True)
class Boards:
    failures: int

    def __str__(self):
        return f"boards, {self.failures}"

    def log(self, rng):
        """Half of the failures are due to weak parts."""
        return simulate_sockets(rng, 5 * self.failures, SOCKETS, LAMBDA_0, LAMBDA_1, WEAK, END)


def level(scenario, rng):
    histories = scenario.log(rng).histories()
    require_failures(histories.total, 8, "The test")
    return {"False alarms": p_of_early_failures(histories, 99, rng) <= 0.05}


def fit(boards, rng):
    log = boards.log(rng)
    require_failures(log.failure_count, 8, "The fit")
    strata = make_strata(log, log.failures.age > 0, SOCKETS, {}, "exact")
    model = joined(strata, fit_strata(strata, 0, [], SILENT), 0.95, SILENT)
    quantities = {
        "λ₀": lambda own: own.lambda_0,
        "the weak share": lambda own: own.weak,
        "the screening time": lambda own: own.screening_time(0.9),
    }
    covered = {
        f"Coverage of {name}": covers(model.bounds(quantity), quantity(TRUTH)) for name, quantity in quantities.items()
    }
    return covered | {"Power": p_of_early_failures(log.histories(), 99, rng) <= 0.05}


@cache
def true_mean(scenario):
    """Of one machine, at TIMES. A bunched machine starts with a bunch, so it is not the straight line."""
    rng = np.random.default_rng(0)
    rates = scenario.failures / scenario.log(rng).windows.end.sum()
    rates *= rng.gamma(4, 1 / 4, 40_000) if scenario.machines > 1 else np.ones(40_000)
    counts = (np.searchsorted(renewal_times(rng, rate * END, scenario.sigma) / rate, TIMES) for rate in rates)
    return sum(counts) / len(rates)


def band(scenario, rng):
    histories = scenario.log(rng).histories()
    truth = TRUTH.cumulative(TIMES) if isinstance(scenario, Boards) else true_mean(scenario)
    require_failures(histories.total, 8, "The band")
    own = nelson_aalen_band(histories, 0.95)
    at = np.interp(own.times, TIMES, truth)
    # An upper bound must hold until just before the next step.
    until = np.append(at[1:], at[-1]) if own.has_every_step else at
    return {"Coverage of the whole curve": (own.lower <= at).all() and (until <= own.upper).all()}


STUDIES = [
    Study("Burn-in, with no weak parts", level),
    Study("Burn-in, with weak parts", fit, tuple(map(Boards, (10, 30, 100)))),
    Study("Burn-in: the band round the Nelson-Aalen estimate", band, (*map(Boards, (10, 30, 100, 1000)), *SCENARIOS)),
]
