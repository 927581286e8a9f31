"""Calibration of the lemons analysis: its two tests, and its confidence intervals."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.lemons.bootstrap import PARAMETERS, MixtureBootstrap
from engine.analyses.lemons.fitting import LemonFit
from engine.analyses.shared.cautions import require_failures
from engine.models.lemons.bootstrap import null_likelihood_ratios, resampled_estimates
from engine.models.lemons.exploratory import machine_shapes, relative_rate_intervals
from engine.models.lemons.gap_test import compare_machines
from engine.models.lemons.mixture import fit_two_groups
from engine.models.recurrence.overdispersion import measure_overdispersion
from engine.models.recurrence.poisson import RateModel, fit_poisson
from engine.models.recurrence.simulating import simulated_p
from engine.progress import SILENT
from tests.benchmarks.calibration import CalibrationStudy
from tests.logs import make_log, renewal_times

ALPHA = 0.05
TRUE_BETA = 1.3
LEMON_RATIO = 4.0
LEMON_SHARE = 0.15
SOUND_RELATIVE_RATE = 1 / (1 + LEMON_SHARE * (LEMON_RATIO - 1))  # keeps the fleet's mean rate


@dataclass(frozen=True)
class FleetScenario:
    """A fleet with about this many failures in all. A sigma of 1 is Poisson, and a larger one is clustered."""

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
        return self.failures / (self.ends**TRUE_BETA).sum()

    def simulate(self, rng, relative_rates=1.0):
        """Return simulated histories, and their pooled power law."""
        rates = np.broadcast_to(self.rate * relative_rates, self.machines)
        ages_by_machine = [
            (renewal_times(rng, rate * end**TRUE_BETA, self.sigma) / rate) ** (1 / TRUE_BETA)
            for rate, end in zip(rates, self.ends, strict=True)
        ]
        assets = np.repeat(np.arange(self.machines), [len(ages) for ages in ages_by_machine])
        histories = make_log(np.concatenate(ages_by_machine), assets, self.ends).histories()
        require_failures(histories.total_failures, 5, "Finding lemons")
        return histories, fit_poisson(histories, RateModel.POWER_LAW)

    def simulate_with_lemons(self, rng):
        is_lemon = rng.random(self.machines) < LEMON_SHARE
        return self.simulate(rng, SOUND_RELATIVE_RATE * np.where(is_lemon, LEMON_RATIO, 1))


def fit_without_mixtures(histories, pooled):
    """Return a fit that lacks the two mixtures, which are slow."""
    return LemonFit(
        names=(),
        histories=histories,
        pooled=pooled,
        mixture=None,
        gamma=None,
        gap_test=compare_machines(histories, pooled),
        overdispersion=measure_overdispersion(histories.on_clock(pooled.cumulative)),
        threshold=0.5,
    )


def finds_a_difference(fit):
    # The mixture can only raise the p-value, so it is fitted only where that matters.
    if fit.gap_test.p > ALPHA:
        return False
    return replace(fit, mixture=fit_two_groups(fit.histories, fit.pooled)).p <= ALPHA


def finding_trial(scenario, rng):
    fit = fit_without_mixtures(*scenario.simulate(rng))
    _, lower, upper = fit.pooled_intervals(0.95)
    outcome = {
        "False alarms": finds_a_difference(fit),
        "Power": finds_a_difference(fit_without_mixtures(*scenario.simulate_with_lemons(rng))),
        "Coverage of pooled λ": lower[0] <= scenario.rate <= upper[0],
        "Coverage of pooled β": lower[1] <= TRUE_BETA <= upper[1],
    }
    # The other intervals are those of the first machine.
    lower, upper = machine_shapes(fit.histories).confidence_interval(0.95, fit.variance_inflation)
    if not math.isnan(lower[0]):
        outcome["Coverage of one β"] = lower[0] <= TRUE_BETA <= upper[0]
    lower, upper = relative_rate_intervals(fit.histories, fit.expected, 0.95, fit.variance_inflation)
    outcome["Coverage of one rate"] = lower[0] <= 1 <= upper[0]
    return outcome


def likelihood_ratio_trial(scenario, rng):
    histories, pooled = scenario.simulate(rng)
    likelihood_ratio = fit_two_groups(histories, pooled).likelihood_ratio
    if likelihood_ratio == 0:
        return {"False alarms": False}
    null_ratios = null_likelihood_ratios(histories, pooled, 19, rng, SILENT)
    return {"False alarms": simulated_p(likelihood_ratio, null_ratios) <= ALPHA}


def two_groups_trial(scenario, rng):
    histories, pooled = scenario.simulate_with_lemons(rng)
    mixture = fit_two_groups(histories, pooled)
    if mixture.likelihood_ratio == 0:
        return {}
    resamples = resampled_estimates(histories, mixture, 99, rng, SILENT)
    bootstrap = MixtureBootstrap(null_ratios=np.zeros(0), p=1.0, resamples=resamples)
    fit = replace(fit_without_mixtures(histories, pooled), mixture=mixture)
    lower, upper = bootstrap.confidence_intervals(fit, 0.95)
    sound_rate = scenario.rate * SOUND_RELATIVE_RATE
    truth = (sound_rate, sound_rate * LEMON_RATIO, TRUE_BETA, LEMON_SHARE)
    return {
        f"Coverage of {parameter.symbol}": lower[index] <= truth[index] <= upper[index]
        for index, parameter in enumerate(PARAMETERS)
    }


SIZES = ((10, 10), (10, 30), (10, 100), (80, 400))  # machines and failures
STUDIES = [
    CalibrationStudy(
        "Lemons: the finding (power where 15% fail four times as often)",
        finding_trial,
        tuple(FleetScenario(*size, sigma) for sigma in (1, 1.6) for size in SIZES),
    ),
    CalibrationStudy(
        "Lemons: the paper's test, which assumes Poisson",
        likelihood_ratio_trial,
        (FleetScenario(10, 100, 1), FleetScenario(10, 100, 1.6)),
    ),
    CalibrationStudy(
        "Lemons: the two groups",
        two_groups_trial,
        (FleetScenario(10, 100, 1), FleetScenario(80, 400, 1), FleetScenario(10, 100, 1.6)),
    ),
]
