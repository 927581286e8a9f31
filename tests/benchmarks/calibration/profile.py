from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.common import require_failures
from engine.analyses.profile.fitting import Mode, parameter_bounds
from engine.models.life.families import Family
from engine.models.trend_renewal.process import Gaps, fit_process
from engine.models.trend_renewal.profile import make_profile
from engine.progress import SILENT
from tests.benchmarks.calibration import END, Study, covers
from tests.logs import make_log


def fitted(log, family=Family.WEIBULL):
    require_failures(log.failure_count, 5, "A mode")
    return fit_process(Gaps.of(log.histories().without_ties()), family)


def trial(scenario, rng):
    """Two modes, each with the scenario's number of failures."""
    first, second = fitted(scenario.log(rng)), fitted(scenario.log(rng))
    dominant = fitted(replace(scenario, failures=2 * scenario.failures).log(rng, beta=1.5))
    edges = np.array([0, END / 2, END])
    even, uneven = make_profile([first, second], edges), make_profile([dominant, second], edges)

    def finds_bottleneck(halves, processes):
        profile = halves if halves.change(0, 1)[1] <= 0.05 else make_profile(processes, edges[[0, -1]])
        return 2 * min(profile.supremacy(-1, mode)[1][1 - mode] for mode in (0, 1)) <= 0.05

    bounds = parameter_bounds(Mode("", None, first, {}), "auto", 0.95, SILENT)
    return {
        "Coverage of β": covers(bounds[1], 1),
        "Coverage of σ": covers(bounds[2], scenario.sigma),
        "Coverage of a share": covers([bound[1, 0] for bound in even.bounds(0.95)], 0.5),
        "False alarms, bottleneck": finds_bottleneck(even, [first, second]),
        "False alarms, mix": even.change(0, 1)[1] <= 0.05,
        "Power, bottleneck": finds_bottleneck(uneven, [dominant, second]),
        "Power, mix": uneven.change(0, 1)[1] <= 0.05,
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
