"""Calibration of the change-point analysis, on logs whose β goes from 1 to 2.5 halfway."""

from dataclasses import replace

import numpy as np

from engine.analyses.change_points.stages import fit_stages
from engine.analyses.shared.cautions import require_failures
from engine.analyses.shared.observed import observed_mean_cumulative
from engine.models.piecewise.change_test import p_of_change
from engine.models.piecewise.least_squares import fit_broken_line
from engine.models.piecewise.likelihood import PiecewiseFit, PooledFailures
from engine.models.piecewise.search import make_search
from engine.progress import SILENT
from tests.benchmarks.calibration import END, SCENARIOS, CalibrationStudy, covers

CHANGE_AGE = 0.5 * END
LATER_BETA = 2.5


def bend_at_change(time, power):
    """Return the time unchanged before the change, and on a power law after it."""
    return np.where(time <= CHANGE_AGE, time, CHANGE_AGE * (time / CHANGE_AGE) ** power)


def simulate_change(scenario, rng):
    """Return histories with the change. They are simulated at a steady rate, and their later part is compressed."""
    steady = scenario.log(rng, end=float(bend_at_change(END, LATER_BETA))).histories()
    windows = replace(steady.windows, end=bend_at_change(steady.windows.end, 1 / LATER_BETA))
    return replace(steady, time=bend_at_change(steady.time, 1 / LATER_BETA), windows=windows)


def change_point_trial(scenario, rng):
    steady = scenario.log(rng).histories()
    changed = simulate_change(scenario, rng)
    require_failures(min(steady.total_failures, changed.total_failures), 6, "Finding a change")
    search = make_search(PooledFailures.of(changed), 3)
    stages = fit_stages(changed, search, search.best_change_points(1), searched=True, confidence=0.95, progress=SILENT)
    _, lower, upper = stages.estimate(PiecewiseFit.log_betas)
    return {
        "Coverage of C": covers(stages.change_interval(0), CHANGE_AGE),
        "Coverage of β₁": covers((lower[0], upper[0]), 1),
        "Coverage of β₂": covers((lower[1], upper[1]), LATER_BETA),
        "False alarms": p_of_change(steady, min_failures=3, replicates=99, rng=rng) <= 0.05,
        "Power, β from 1 to 2.5": p_of_change(changed, min_failures=3, replicates=99, rng=rng) <= 0.05,
    }


def least_squares_trial(scenario, rng):
    """Return whether the interval holds the true count at the end of observation, with the change point known."""
    changed = simulate_change(scenario, rng)
    require_failures(changed.total_failures, 6, "Finding a change")
    line = fit_broken_line(*observed_mean_cumulative(changed), np.array([CHANGE_AGE]), search=False)
    if line is None:
        return {}
    return {"Coverage of Λ": covers(line.confidence_interval(np.array([END]), 0.95), scenario.failures)}


STUDIES = [
    CalibrationStudy("Change points", change_point_trial),
    CalibrationStudy("Figure 4 of Guo et al.: the least-squares bounds", least_squares_trial, SCENARIOS[1:3]),
]
