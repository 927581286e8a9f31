"""Coverage, false alarms and power of each question, on simulated logs. See docs/calibration.md.

Each module here has STUDIES, a list of its studies.
"""

from collections.abc import Callable
from dataclasses import dataclass

from tests.logs import simulate_log

END = 1000.0  # of the longest observation in a scenario's log


@dataclass(frozen=True)
class LogScenario:
    """A repair log in ages. The machines of a fleet differ in their rates and in the ends of their observation."""

    failures: int  # expected, of all machines together
    sigma: float  # of the Weibull gaps between failures: 1 is Poisson, and more is clustered
    machines: int

    def __str__(self):
        process = "Poisson" if self.sigma == 1 else "bunched"
        return f"{process}, {'one' if self.machines == 1 else 'fleet'}, {self.failures}"

    def log(self, rng, **changes):
        """Return a simulated log. The keywords are those of `simulate_log`."""
        settings = {"machines": self.machines, "sigma": self.sigma, "mixed": self.machines > 1}
        return simulate_log(rng, self.failures, **settings | changes)


SCENARIOS = tuple(
    LogScenario(failures, sigma, machines) for machines in (1, 10) for sigma in (1, 1.6) for failures in (10, 30, 100)
)
FLEETS = tuple(scenario for scenario in SCENARIOS if scenario.machines > 1)


@dataclass(frozen=True)
class CalibrationStudy:
    """A trial that is repeated in each of some scenarios, and gives one table.

    `trial(scenario, rng)` returns {measure: bool}, and leaves out what it could not judge. An InputError counts as a
    refusal. A measure's name starts with a key of TARGETS in __main__.py, such as "Coverage" or "False alarms". Any
    object with `failures` and a short str() serves as a scenario.
    """

    title: str
    trial: Callable
    scenarios: tuple = SCENARIOS
    most_runs: int = 10**6  # for a trial too slow for the usual number


def covers(interval, truth):
    """Return whether an interval holds the true value. Its last two items are its lower and its upper limit."""
    return interval[-2] <= truth <= interval[-1]
