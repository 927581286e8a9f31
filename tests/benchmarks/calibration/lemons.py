import math
from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.common import require_failures
from engine.analyses.lemons.fitting import Lemons
from engine.analyses.lemons.simulations import PARAMETERS, Simulations
from engine.models.lemons.bootstrap import null_statistics, resampled_estimates
from engine.models.lemons.differences import compare_machines
from engine.models.lemons.exploring import machine_shapes, relative_rate_bounds
from engine.models.lemons.mixture import fit_mixture
from engine.models.recurrence.bunching import measure_bunching
from engine.models.recurrence.poisson import Form, fit_poisson
from engine.models.recurrence.simulating import simulated_p
from engine.progress import SILENT
from tests.benchmarks.calibration import Study
from tests.logs import make_log, renewal_times

BETA, LEMON_RATIO, LEMON_SHARE = 1.3, 4.0, 0.15
SOUND = 1 / (1 + LEMON_SHARE * (LEMON_RATIO - 1))  # keeps the fleet's mean rate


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

    def draw(self, rng, relative_rates=1.0):
        rates = np.broadcast_to(self.rate * relative_rates, self.machines)
        ages = [
            (renewal_times(rng, rate * end**BETA, self.sigma) / rate) ** (1 / BETA)
            for rate, end in zip(rates, self.ends, strict=True)
        ]
        assets = np.repeat(np.arange(self.machines), [len(each) for each in ages])
        histories = make_log(np.concatenate(ages), assets, self.ends).histories()
        require_failures(histories.total, 5, "Finding lemons")
        return histories, fit_poisson(histories, Form.POWER_LAW)

    def draw_with_lemons(self, rng):
        return self.draw(rng, SOUND * np.where(rng.random(self.machines) < LEMON_SHARE, LEMON_RATIO, 1))


def without_mixtures(histories, pooled):
    bunching = measure_bunching(histories.on_clock(pooled.cumulative))
    return Lemons((), histories, pooled, None, None, compare_machines(histories, pooled), bunching, 0.5)


def finds_a_difference(lemons):
    """The mixture can only raise the p-value, so it is fitted only where that matters."""
    if lemons.differences.p > 0.05:
        return False
    return replace(lemons, mixture=fit_mixture(lemons.histories, lemons.pooled)).p <= 0.05


def finding(fleet, rng):
    lemons = without_mixtures(*fleet.draw(rng))
    histories, (_, lower, upper) = lemons.histories, lemons.pooled_bounds(0.95)
    outcome = {
        "False alarms": finds_a_difference(lemons),
        "Power": finds_a_difference(without_mixtures(*fleet.draw_with_lemons(rng))),
        "Coverage of pooled λ": lower[0] <= fleet.rate <= upper[0],
        "Coverage of pooled β": lower[1] <= BETA <= upper[1],
    }
    low, high = (bound[0] for bound in machine_shapes(histories).bounds(0.95, lemons.widening))
    if not math.isnan(low):
        outcome["Coverage of one β"] = low <= BETA <= high
    low, high = (bound[0] for bound in relative_rate_bounds(histories, lemons.expected, 0.95, lemons.widening))
    return outcome | {"Coverage of one rate": low <= 1 <= high}


def likelihood_ratio(fleet, rng):
    histories, pooled = fleet.draw(rng)
    statistic = fit_mixture(histories, pooled).statistic
    alarm = statistic > 0 and simulated_p(statistic, null_statistics(histories, pooled, 19, rng, SILENT)) <= 0.05
    return {"False alarms": alarm}


def two_groups(fleet, rng):
    histories, pooled = fleet.draw_with_lemons(rng)
    mixture = fit_mixture(histories, pooled)
    if mixture.statistic == 0:
        return {}
    simulations = Simulations(np.zeros(0), 1.0, resampled_estimates(histories, mixture, 99, rng, SILENT))
    lower, upper = simulations.bounds(replace(without_mixtures(histories, pooled), mixture=mixture), 0.95)
    truth = fleet.rate * SOUND, fleet.rate * SOUND * LEMON_RATIO, BETA, LEMON_SHARE
    return {
        f"Coverage of {label.split(',')[0]}": lower[index] <= truth[index] <= upper[index]
        for index, label in enumerate(PARAMETERS.values())
    }


SIZES = ((10, 10), (10, 30), (10, 100), (80, 400))
STUDIES = [
    Study(
        "Lemons: the finding (power where 15% fail four times as often)",
        finding,
        tuple(Fleet(*size, sigma) for sigma in (1, 1.6) for size in SIZES),
    ),
    Study(
        "Lemons: the paper's test, which assumes Poisson", likelihood_ratio, (Fleet(10, 100, 1), Fleet(10, 100, 1.6))
    ),
    Study("Lemons: the two groups", two_groups, (Fleet(10, 100, 1), Fleet(80, 400, 1), Fleet(10, 100, 1.6))),
]
