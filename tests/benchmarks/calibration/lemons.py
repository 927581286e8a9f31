import math
from dataclasses import dataclass

import numpy as np

from engine.analyses.lemons.fitting import fit_lemons
from engine.analyses.lemons.simulations import PARAMETERS, Simulations
from engine.models.lemons.bootstrap import null_statistics, resampled_estimates
from engine.models.lemons.exploring import machine_shapes, relative_rate_bounds
from engine.models.simulating import simulated_p
from engine.progress import SILENT
from tests.benchmarks.calibration import Study
from tests.logs import make_log, renewal_times

BETA, LEMON_RATIO, LEMON_SHARE = 1.3, 4.0, 0.15


@dataclass(frozen=True)
class Fleet:
    machines: int
    failures: int
    sigma: float

    def __str__(self):
        return f"{'Poisson' if self.sigma == 1 else 'bunched'}, {self.machines} machines, {self.failures}"

    @property
    def ends(self):
        return np.linspace(1, 0.5, self.machines)

    @property
    def rate(self):
        return self.failures / (self.ends**BETA).sum()

    def fit(self, rng, relative_rates=1.0):
        rates = np.broadcast_to(self.rate * relative_rates, self.machines)
        ages = [
            (renewal_times(rng, rate * end**BETA, self.sigma) / rate) ** (1 / BETA)
            for rate, end in zip(rates, self.ends, strict=True)
        ]
        assets = np.repeat(np.arange(self.machines), [len(each) for each in ages])
        return fit_lemons(make_log(np.concatenate(ages), assets, self.ends), [])


def equal_machines(fleet, rng):
    lemons = fleet.fit(rng)
    histories, (_, lower, upper) = lemons.histories, lemons.pooled_bounds(0.95)
    outcome = {
        "False alarms": lemons.p <= 0.05,
        "Coverage of pooled λ": lower[0] <= fleet.rate <= upper[0],
        "Coverage of pooled β": lower[1] <= BETA <= upper[1],
    }
    # What follows assumes Poisson failures, and the product says so where they are bunched.
    low, high = (bound[0] for bound in machine_shapes(histories).bounds(0.95))
    if not math.isnan(low):
        outcome["Coverage of one β (Poisson)"] = low <= BETA <= high
    low, high = (bound[0] for bound in relative_rate_bounds(histories, lemons.expected, 0.95))
    outcome["Coverage of one rate (Poisson)"] = low <= 1 <= high
    if fleet.sigma == 1:
        statistics = null_statistics(histories, lemons.pooled, 19, rng, SILENT)
        outcome["False alarms of X² (Poisson)"] = simulated_p(lemons.mixture.statistic, statistics) <= 0.05
    return outcome


def with_lemons(fleet, rng):
    sound = 1 / (1 + LEMON_SHARE * (LEMON_RATIO - 1))
    lemons = fleet.fit(rng, sound * np.where(rng.random(fleet.machines) < LEMON_SHARE, LEMON_RATIO, 1))
    outcome = {"Power": lemons.p <= 0.05}
    if lemons.mixture.statistic > 0:
        estimates = resampled_estimates(lemons.histories, lemons.mixture, 149, rng, SILENT)
        lower, upper = Simulations(np.zeros(0), 1.0, estimates).bounds(0.95)
        truth = fleet.rate * sound, fleet.rate * sound * LEMON_RATIO, BETA, LEMON_SHARE
        for index, label in enumerate(PARAMETERS.values()):
            outcome[f"Coverage of {label.split(',')[0]}"] = lower[index] <= truth[index] <= upper[index]
    return outcome


def fleets(*sizes):
    return tuple(Fleet(machines, failures, sigma) for sigma in (1, 1.6) for machines, failures in sizes)


STUDIES = [
    Study("Lemons: equal machines", equal_machines, fleets((10, 10), (10, 30), (10, 100), (80, 400))),
    Study("Lemons: 15% fail four times as often", with_lemons, fleets((10, 30), (10, 100), (80, 400))),
]
