"""Forecasts the failures among the units that are still running, by mode and period."""

import math

import numpy as np

from engine.arrays import Floats
from engine.models.life.confidence_intervals import FittedSystem
from engine.progress import SILENT, Progress

_MOST_AGE_GROUPS = 40
_FEWEST_STEPS = 24  # over the whole forecast; short steps keep each mode's share of the failures accurate
_DRAWS = 1000


def forecast_returns(
    fitted: FittedSystem,
    ages: Floats,
    units: Floats,
    period_edges: Floats,
    rng: np.random.Generator,
    progress: Progress = SILENT,
) -> tuple[Floats, Floats]:
    """Return the expected failures (mode × period) and simulated failures (draw × mode × period).

    `units` is the number running at each of the `ages`, and `period_edges` are times from now. A unit of age a fails
    by mode j between the edges s and t with the probability (Fⱼ*(a + t) − Fⱼ*(a + s)) / (1 − F(a)), in the notation of
    the series system. Failed units are not replaced.

    Each simulation draws the parameters and then the failures, so its percentiles give a prediction interval.
    """
    group_ages, group_units = _age_groups(ages, units)
    periods = len(period_edges) - 1
    steps_per_period = math.ceil(_FEWEST_STEPS / periods)
    step_positions = np.arange(periods * steps_per_period + 1) / steps_per_period
    step_edges = np.interp(step_positions, np.arange(periods + 1), period_edges)
    log_ages = np.log(np.maximum(group_ages[:, None] + step_edges, 1e-250))

    def probabilities_under(parameters: Floats) -> Floats:
        """Return a row for each age group, with a column for each pair of a mode and a period."""
        by_step = fitted.system.with_parameters(parameters).failure_probabilities(log_ages)
        by_period = by_step.reshape(len(by_step), len(group_ages), periods, steps_per_period).sum(axis=3)
        return by_period.transpose(1, 0, 2).reshape(len(group_ages), -1)

    simulated = []
    for parameters in fitted.draw_parameters(_DRAWS, rng):
        progress.check()
        probabilities = probabilities_under(parameters) * (1 - 1e-9)  # rounding must not lift their sum above 1
        # The last column stands for the survivors. NumPy gives it the probability that is left.
        outcomes = np.column_stack([probabilities, np.zeros(len(probabilities))])
        counts = rng.multinomial(group_units.round().astype(int), outcomes)
        simulated.append(counts[:, :-1].sum(axis=0))
    expected = group_units @ probabilities_under(fitted.system.parameters)
    return expected.reshape(-1, periods), np.array(simulated, dtype=float).reshape(len(simulated), -1, periods)


def _age_groups(ages: Floats, units: Floats) -> tuple[Floats, Floats]:
    """Return the mean age and the number of units in each of a few groups of similar age."""
    order = np.argsort(ages)
    age_rank = np.cumsum(np.diff(ages[order], prepend=-1) > 0) - 1
    distinct_ages = age_rank[-1] + 1
    group = age_rank * min(_MOST_AGE_GROUPS, distinct_ages) // distinct_ages
    group_units = np.bincount(group, units[order]).astype(float)
    return np.bincount(group, (ages * units)[order]) / group_units, group_units
