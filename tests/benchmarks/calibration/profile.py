"""Calibration of the failure profile, and of the Wald intervals in Figure 2 of Yang et al. (2012)."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.profile.fitting import fit_modes, parameter_intervals
from engine.analyses.profile.periods import analyse_mix
from engine.analyses.shared.cautions import require_failures
from engine.models.inference.intervals import capped_exp
from engine.models.life.families import DistributionFamily
from engine.models.trend_renewal.likelihood import RenewalGaps
from engine.models.trend_renewal.process import fit_trend_renewal
from engine.progress import SILENT
from tests.benchmarks.calibration import CalibrationStudy, covers
from tests.logs import make_log

FIGURE_2_ETA = 1
FIGURE_2_SIGMA = 1.2


def fit_one_mode(log, family=DistributionFamily.WEIBULL):
    require_failures(log.failure_count, 5, "A mode")
    return fit_trend_renewal(RenewalGaps.of(log.histories().without_ties()), family)


def mix_of(first, second):
    """Return the analysed mix of a log whose two modes have the failures of these two logs."""
    require_failures(first.failure_count, 5, "A mode")
    require_failures(second.failure_count, 5, "A mode")
    log = make_log(
        np.append(first.failures.age, second.failures.age),
        np.append(first.failures.asset, second.failures.asset),
        first.windows.end,
        modes=["A"] * first.failure_count + ["B"] * second.failure_count,
    )
    modes = fit_modes(log, "best", {}, [], SILENT)
    return analyse_mix(log, modes, SILENT, boundaries=(), mode_to_test=None, confidence=0.95)


def profile_trial(scenario, rng):
    """Return the outcomes for two equal modes, and for one that is twice as common as the other and rising."""
    first = scenario.log(rng)
    second = scenario.log(rng)
    dominant = replace(scenario, failures=2 * scenario.failures).log(rng, beta=1.5)
    even = mix_of(first, second)
    uneven = mix_of(dominant, second)
    _, beta_interval, sigma_interval = parameter_intervals(fit_one_mode(first), "auto", 0.95, SILENT)
    lower_shares, upper_shares = even.by_period.profile.share_intervals(0.95)
    return {
        "Coverage of β": covers(beta_interval, 1),
        "Coverage of σ": covers(sigma_interval, scenario.sigma),
        "Coverage of a share": covers((lower_shares[1, 0], upper_shares[1, 0]), 0.5),  # of A, in the second half
        "False alarms, bottleneck": even.bottleneck_p <= 0.05,
        "False alarms, mix": even.by_period.change_p <= 0.05,
        "Power, bottleneck": uneven.bottleneck_p <= 0.05,
        "Power, mix": uneven.by_period.change_p <= 0.05,
    }


@dataclass(frozen=True)
class Figure2Scenario:
    """One machine with one mode, which is observed until Λ reaches `failures`."""

    family: DistributionFamily
    beta: float
    failures: int

    def __str__(self):
        return f"{self.family.capitalize()}, β = {self.beta}, {self.failures}"


def figure_2_trial(scenario, rng):
    w = scenario.family.quantile(rng.random(5 * scenario.failures + 100))
    mu = scenario.family.unit_mean_location(FIGURE_2_SIGMA)[0]
    clock_times = np.cumsum(np.exp(mu + FIGURE_2_SIGMA * w))
    ages = clock_times[clock_times <= scenario.failures] ** (1 / scenario.beta)
    log = make_log(ages, ends=scenario.failures ** (1 / scenario.beta))
    eta_interval, beta_interval, sigma_interval = capped_exp(fit_one_mode(log, scenario.family).wald_intervals(0.95))
    return {
        "Coverage of η": covers(eta_interval, FIGURE_2_ETA),
        "Coverage of β": covers(beta_interval, scenario.beta),
        "Coverage of σ": covers(sigma_interval, FIGURE_2_SIGMA),
    }


FIGURE_2_SCENARIOS = tuple(
    Figure2Scenario(family, beta, failures)
    for family in (DistributionFamily.WEIBULL, DistributionFamily.LOGNORMAL)
    for beta in (1.5, 0.9)
    for failures in (10, 30, 100)
)
STUDIES = [
    CalibrationStudy("Failure profile", profile_trial),
    CalibrationStudy("Figure 2 of Yang et al., with the paper's log-scale bounds", figure_2_trial, FIGURE_2_SCENARIOS),
]
