from dataclasses import replace

import numpy as np

from engine.analyses.change_points.stages import fit_stages
from engine.analyses.common import mean_cumulative, require_failures
from engine.models.piecewise.change_test import p_of_change
from engine.models.piecewise.comparisons import least_squares
from engine.models.piecewise.likelihood import Pooled
from engine.models.piecewise.search import make_search
from engine.progress import SILENT
from tests.benchmarks.calibration import END, SCENARIOS, Study, covers

CHANGE, LATER_BETA = 0.5 * END, 2.5


def clock(time):
    return np.where(time <= CHANGE, time, CHANGE * (time / CHANGE) ** LATER_BETA)


def changed(scenario, rng):
    """β goes from 1 to 2.5 halfway."""
    steady = scenario.log(rng, end=float(clock(END))).histories()

    def back(time):
        return np.where(time <= CHANGE, time, CHANGE * (time / CHANGE) ** (1 / LATER_BETA))

    return replace(steady, time=back(steady.time), windows=replace(steady.windows, end=back(steady.windows.end)))


def trial(scenario, rng):
    steady, histories = scenario.log(rng).histories(), changed(scenario, rng)
    require_failures(min(steady.total, histories.total), 6, "Finding a change")
    search = make_search(Pooled.of(histories), 3)
    stages = fit_stages(histories, search, search.best(1), searched=True, confidence=0.95, progress=SILENT)
    _, lower, upper = stages.bounds(lambda fit: fit.parameters[1:])
    return {
        "Coverage of C": covers(stages.change_bounds(0), CHANGE),
        "Coverage of β₁": covers((lower[0], upper[0]), 1),
        "Coverage of β₂": covers((lower[1], upper[1]), LATER_BETA),
        "False alarms": p_of_change(steady, fewest=3, replicates=99, rng=rng) <= 0.05,
        "Power, β from 1 to 2.5": p_of_change(histories, fewest=3, replicates=99, rng=rng) <= 0.05,
    }


def least_squares_trial(scenario, rng):
    """At the end of observation, with the change point known."""
    histories, end = changed(scenario, rng), np.array([END])
    require_failures(histories.total, 6, "Finding a change")
    line = least_squares(*mean_cumulative(histories), np.array([CHANGE]), search=False)
    return {"Coverage of Λ": covers(line.bounds(end, 0.95), scenario.failures)} if line else {}


STUDIES = [
    Study("Change points", trial),
    Study("Figure 4 of Guo et al.: the least-squares bounds", least_squares_trial, SCENARIOS[1:3]),
]
