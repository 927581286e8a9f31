"""The calibration study. Each module here has STUDIES, a list of Study."""

from collections.abc import Callable
from dataclasses import dataclass

from tests.logs import simulate_log


@dataclass(frozen=True)
class Scenario:
    failures: int
    sigma: float
    machines: int

    def __str__(self):
        process = "Poisson" if self.sigma == 1 else "bunched"
        return f"{process}, {'one' if self.machines == 1 else 'fleet'}, {self.failures}"

    def log(self, rng, **changes):
        settings = {"machines": self.machines, "sigma": self.sigma, "mixed": self.machines > 1}
        return simulate_log(rng, self.failures, **settings | changes)


SCENARIOS = tuple(Scenario(n, sigma, machines) for machines in (1, 10) for sigma in (1, 1.6) for n in (10, 30, 100))


@dataclass(frozen=True)
class Study:
    """`trial(scenario, rng)` returns {measure: bool}, leaving out what it could not judge.

    A measure's name starts with "Coverage" (of a 95% interval), "90% coverage", "False alarms" or "Power". An
    InputError counts as a refusal. Any object with `failures` and a short str() serves as a scenario.
    """

    title: str
    trial: Callable
    scenarios: tuple = SCENARIOS
    most_runs: int = 10**6  # for a trial too slow for the usual number


FLEETS = tuple(scenario for scenario in SCENARIOS if scenario.machines > 1)
END = 1000.0  # of the longest observation in a scenario's log


def covers(bounded, truth):
    """`bounded` ends with the lower and the upper bound."""
    return bounded[-2] <= truth <= bounded[-1]
