"""The false alarms and the power of the summary on logs of ages, and the false alarms of its watch list."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.summary.watch_list import make_watch_list
from tests.benchmarks.calibration import END, FLEETS, CalibrationStudy
from tests.logs import answer, make_log, renewal_times, simulate_log

EVEN_SHARES = {"A": 1 / 3, "B": 1 / 3, "C": 1 / 3}


@dataclass(frozen=True)
class RenewalProcess:
    """A Weibull renewal process. σ = 1 is Poisson, and above 1 the failures are clustered."""

    sigma: float
    failures: int = 100

    def __str__(self):
        return "Poisson" if self.sigma == 1 else "bunched"


def analyses_with_claims(log):
    """Return the names of the tabs that hold the evidence for the summary's claims."""
    figures = answer("summary", log).figures
    return {value for name, value in figures.items() if name.endswith(".analysis")}


def uneventful_trial(process, rng):
    """Return whether anything is claimed of 30 to 200 failures on 1 to 20 like machines, in three even modes."""
    failures = rng.integers(30, 201)
    machines = rng.choice([1, 4, 10, 20])
    log = simulate_log(rng, failures, machines=machines, sigma=process.sigma, shares=EVEN_SHARES)
    return {"Any finding called significant": bool(analyses_with_claims(log))}


def simulate_fleet(rng, sigma, expected_failures, to_age, shares):
    """Return a log with one machine for each expected number of failures.

    `to_age(times, end)` turns the times of a unit-mean renewal process, which stops at `end`, into ages.
    """
    ages = [to_age(renewal_times(rng, end, sigma), end) for end in expected_failures]
    assets = np.repeat(np.arange(len(ages)), [len(of_machine) for of_machine in ages])
    modes = rng.choice(list(shares), len(assets), p=list(shares.values()))
    return make_log(np.concatenate(ages), assets, [END] * len(ages), modes=modes)


def planted_effects_trial(process, rng):
    """Return whether each planted effect is found among ten machines with about 15 failures each."""

    def steady(times, end):
        return times / end * END

    def tripling(times, end):
        return np.interp(times, [0, end / 3, end], [0, 0.6 * END, END])

    alike = [15] * 10
    with_lemon = simulate_fleet(rng, process.sigma, [60, *alike[1:]], steady, EVEN_SHARES)
    with_step = simulate_fleet(rng, process.sigma, alike, tripling, EVEN_SHARES)
    with_leading_mode = simulate_fleet(rng, process.sigma, alike, steady, {"A": 0.6, "B": 0.2, "C": 0.2})
    return {
        "Power: a lemon at four times the rate": "lemons" in analyses_with_claims(with_lemon),
        "Power: the rate triples": bool({"change-points", "trend"} & analyses_with_claims(with_step)),
        "Power: a mode with 60%": "profile" in analyses_with_claims(with_leading_mode),
    }


def watch_list_trial(scenario, rng):
    """Return whether any asset of a steady fleet is said to be getting worse."""
    return {"False alarms": make_watch_list(scenario.log(rng)).is_worsening.any()}


PROCESSES = (RenewalProcess(1.0), RenewalProcess(1.6))
STUDIES = [
    CalibrationStudy("Summary, on uneventful logs", uneventful_trial, PROCESSES, most_runs=200),
    CalibrationStudy("Summary, on planted effects", planted_effects_trial, PROCESSES, most_runs=100),
    CalibrationStudy("Watch list", watch_list_trial, FLEETS),
]
