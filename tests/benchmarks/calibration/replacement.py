from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import stats

from engine.log.clock import Clock
from tests.benchmarks.calibration import Study
from tests.lives import best_interval, changed_part, cost_rate, life_table
from tests.logs import answer, make_log

SCALE, PLANNED, FAILURE = 20.0, 1, 5
WEARING = stats.weibull_min(2.5, scale=SCALE)


@dataclass(frozen=True)
class Part:
    kind: str
    failures: int

    def __str__(self):
        return f"{self.kind}, {self.failures}"

    def log(self, rng, shape):
        lives = SCALE * rng.weibull(shape, round(self.failures / 0.63))
        if self.kind == "censored":
            return life_table(lives, SCALE)
        if self.kind == "inspected":
            return life_table(lives, looks=np.linspace(0, SCALE, 6)[1:])
        end = self.failures / 0.63 * 0.72 * SCALE / 3
        ages, assets, is_failure = changed_part(rng, shape, SCALE, 3, end, changed_at=SCALE)
        if self.kind == "planned changes":
            return make_log(ages, assets, [end] * 3, is_failure=is_failure)
        return make_log(np.floor(ages), assets, [end] * 3, is_failure=is_failure, clock=Clock("days", 19000.0))


@cache
def true_interval():
    return best_interval(WEARING, PLANNED, FAILURE)


def trial(part, rng):
    def figures(shape, **options):
        return answer(
            "replacement", part.log(rng, shape), planned_cost=PLANNED, failure_cost=FAILURE, **options
        ).figures

    result = {"False alarms": figures(1, replicates=99)["interval"] != "never"}
    found = figures(2.5, distribution="weibull", replicates=400)
    if found["interval"] == "never":
        return result | {"Power": False}
    lower, upper = (np.inf if (own := found[f"interval.{side}"]) == "never" else own for side in ("lower", "upper"))
    saving = 1 - cost_rate(WEARING, found["interval"], PLANNED, FAILURE) * WEARING.mean() / FAILURE
    return result | {
        "Power": True,
        "Coverage of the interval": lower <= true_interval() <= upper,
        "Coverage of the saving": found["run_to_failure.saving.lower"]
        <= saving
        <= found["run_to_failure.saving.upper"],
    }


KINDS = ("censored", "inspected", "planned changes", "planned changes by date")
STUDIES = [
    Study("Replacement", trial, tuple(Part(kind, size) for kind in KINDS for size in (10, 30, 100)), most_runs=300)
]
