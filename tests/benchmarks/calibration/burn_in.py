from dataclasses import dataclass

import numpy as np

from engine.analyses.burn_in.fitting import fit_strata, joined, make_strata
from engine.analyses.common import require_failures
from engine.models.burn_in.likelihoods import p_of_early_failures
from engine.models.burn_in.parts import Parts
from engine.progress import SILENT
from tests.benchmarks.calibration import Study, covers
from tests.logs import simulate_sockets

SOCKETS, LAMBDA_0, LAMBDA_1, WEAK = 50, 2e-6, 0.01, 0.002


@dataclass(frozen=True)
class Boards:
    failures: int

    def __str__(self):
        return f"boards, {self.failures}"


def level(scenario, rng):
    histories = scenario.log(rng).histories()
    require_failures(histories.total, 8, "The test")
    return {"False alarms": p_of_early_failures(histories, 99, rng) <= 0.05}


def fit(boards, rng):
    """Half of the failures are due to weak parts."""
    log = simulate_sockets(rng, 5 * boards.failures, SOCKETS, LAMBDA_0, LAMBDA_1, WEAK, 1000.0)
    require_failures(log.failure_count, 8, "The fit")
    strata = make_strata(log, log.failures.age > 0, SOCKETS, {}, "exact")
    model = joined(strata, fit_strata(strata, 0, [], SILENT), 0.95, SILENT)
    truth = Parts(*map(np.atleast_1d, (SOCKETS, LAMBDA_0, LAMBDA_1, WEAK)))
    quantities = {
        "λ₀": lambda own: own.lambda_0,
        "the weak share": lambda own: own.weak,
        "the screening time": lambda own: own.screening_time(0.9),
    }
    covered = {
        f"Coverage of {name}": covers(model.bounds(quantity), quantity(truth)) for name, quantity in quantities.items()
    }
    return covered | {"Power": p_of_early_failures(log.histories(), 99, rng) <= 0.05}


STUDIES = [
    Study("Burn-in, with no weak parts", level),
    Study("Burn-in, with weak parts", fit, tuple(map(Boards, (10, 30, 100)))),
]
