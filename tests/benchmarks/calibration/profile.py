from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.common import require_failures
from engine.analyses.profile.fitting import Mode, fit_modes, parameter_bounds
from engine.analyses.profile.periods import make_mix
from engine.models.life.families import Family
from engine.models.trend_renewal.process import Gaps, fit_process
from engine.progress import SILENT
from tests.benchmarks.calibration import Study, covers
from tests.logs import make_log


def fitted(log, family=Family.WEIBULL):
    require_failures(log.failure_count, 5, "A mode")
    return fit_process(Gaps.of(log.histories().without_ties()), family)


def mix_of(first, second):
    """As the question judges a log that has the failures of these two as its modes."""
    for log in (first, second):
        require_failures(log.failure_count, 5, "A mode")
    ages, assets = (
        np.append(getattr(first.failures, name), getattr(second.failures, name)) for name in ("age", "asset")
    )
    log = make_log(ages, assets, first.windows.end, modes=["A"] * first.failure_count + ["B"] * second.failure_count)
    return make_mix(log, fit_modes(log, "best", {}, [], SILENT), SILENT, boundaries=(), tested=None, confidence=0.95)


def trial(scenario, rng):
    """Two modes, each with the scenario's number of failures."""
    first, second = scenario.log(rng), scenario.log(rng)
    dominant = replace(scenario, failures=2 * scenario.failures).log(rng, beta=1.5)
    even, uneven = mix_of(first, second), mix_of(dominant, second)
    bounds = parameter_bounds(Mode("", None, fitted(first), {}), "auto", 0.95, SILENT)
    return {
        "Coverage of β": covers(bounds[1], 1),
        "Coverage of σ": covers(bounds[2], scenario.sigma),
        "Coverage of a share": covers([bound[1, 0] for bound in even.periods.profile.bounds(0.95)], 0.5),
        "False alarms, bottleneck": even.bottleneck_p <= 0.05,
        "False alarms, mix": even.periods.change_p <= 0.05,
        "Power, bottleneck": uneven.bottleneck_p <= 0.05,
        "Power, mix": uneven.periods.change_p <= 0.05,
    }


@dataclass(frozen=True)
class Setting:
    """Of Figure 2 in Yang et al. (2012): σ = 1.2 and η = 1."""

    family: Family
    beta: float
    failures: int

    def __str__(self):
        return f"{self.family.capitalize()}, β = {self.beta}, {self.failures}"


def figure_2(setting, rng):
    w = setting.family.quantile(rng.random(5 * setting.failures + 100))
    clock = np.cumsum(np.exp(setting.family.unit_mean_location(1.2)[0] + 1.2 * w))
    log = make_log(clock[clock <= setting.failures] ** (1 / setting.beta), ends=setting.failures ** (1 / setting.beta))
    bounds = np.exp(np.minimum(fitted(log, setting.family).wald_bounds(0.95), 700))
    return {
        f"Coverage of {name}": covers(own, truth)
        for name, own, truth in zip("ηβσ", bounds, (1, setting.beta, 1.2), strict=True)
    }


SETTINGS = tuple(
    Setting(family, beta, n)
    for family in (Family.WEIBULL, Family.LOGNORMAL)
    for beta in (1.5, 0.9)
    for n in (10, 30, 100)
)
STUDIES = [
    Study("Failure profile", trial),
    Study("Figure 2 of Yang et al., with the paper's log-scale bounds", figure_2, SETTINGS),
]
