from dataclasses import dataclass

import numpy as np

from engine.analyses.summary.watch_list import make_watch_list
from tests.benchmarks.calibration import END, FLEETS, Study
from tests.logs import answer, make_log, renewal_times, simulate_log

EVEN = {"A": 1 / 3, "B": 1 / 3, "C": 1 / 3}


@dataclass(frozen=True)
class Process:
    sigma: float
    failures: int = 100

    def __str__(self):
        return "Poisson" if self.sigma == 1 else "bunched"


def found(log):
    figures = answer("summary", log).figures
    return {value for name, value in figures.items() if name.endswith(".analysis")}


def uneventful(process, rng):
    """30 to 200 failures on 1 to 20 like machines, in three even modes."""
    log = simulate_log(
        rng, rng.integers(30, 201), machines=rng.choice([1, 4, 10, 20]), sigma=process.sigma, shares=EVEN
    )
    return {"Any finding called significant": bool(found(log))}


def fleet(rng, sigma, clock_ends, to_age, shares):
    times = [renewal_times(rng, end, sigma) for end in clock_ends]
    ages = np.concatenate([to_age(own, end) for own, end in zip(times, clock_ends, strict=True)])
    assets = np.repeat(np.arange(len(times)), [len(own) for own in times])
    return make_log(
        ages, assets, [END] * len(times), modes=rng.choice(list(shares), len(ages), p=list(shares.values()))
    )


def planted(process, rng):
    """Ten machines with about 15 failures each."""

    def steady(times, end):
        return times / end * END

    def tripling(times, end):
        return np.interp(times, [0, end / 3, end], [0, 0.6 * END, END])

    sigma, alike = process.sigma, [15] * 10
    return {
        "Power: a lemon at four times the rate": "lemons" in found(fleet(rng, sigma, [60, *alike[1:]], steady, EVEN)),
        "Power: the rate triples": bool({"change-points", "trend"} & found(fleet(rng, sigma, alike, tripling, EVEN))),
        "Power: a mode with 60%": "profile" in found(fleet(rng, sigma, alike, steady, {"A": 0.6, "B": 0.2, "C": 0.2})),
    }


def watching(scenario, rng):
    return {"False alarms": make_watch_list(scenario.log(rng)).worsening.any()}


PROCESSES = (Process(1.0), Process(1.6))
STUDIES = [
    Study("Summary, on uneventful logs", uneventful, PROCESSES, most_runs=200),
    Study("Summary, on planted effects", planted, PROCESSES, most_runs=100),
    Study("Watch list", watching, FLEETS),
]
