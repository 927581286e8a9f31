"""Future failures among the units still running, by mode and period."""

import numpy as np

from engine.arrays import Floats
from engine.models.life.bounds import Fitted
from engine.progress import SILENT, Progress

_MOST_AGES = 40
_STEPS = 24
_DRAWS = 1000


def forecast_returns(
    fitted: Fitted, ages: Floats, units: Floats, edges: Floats, rng: np.random.Generator, progress: Progress = SILENT
) -> tuple[Floats, Floats]:
    """The expected counts (mode × period), and simulated ones (draw × mode × period) that vary the parameters too."""
    order = np.argsort(ages)
    distinct = np.cumsum(np.diff(ages[order], prepend=-1) > 0) - 1
    group = distinct * min(_MOST_AGES, distinct[-1] + 1) // (distinct[-1] + 1)
    counts = np.bincount(group, units[order])
    ages, periods = np.bincount(group, (ages * units)[order]) / counts, len(edges) - 1
    parts = -(-_STEPS // periods)
    y = np.log(
        np.maximum(
            ages[:, None] + np.interp(np.arange(periods * parts + 1) / parts, np.arange(periods + 1), edges), 1e-250
        )
    )

    def chances(parameters: Floats) -> Floats:
        steps = fitted.system.at(parameters).failure_chances(y)
        return (
            steps.reshape(len(steps), len(ages), periods, parts).sum(axis=3).transpose(1, 0, 2).reshape(len(ages), -1)
        )

    centre, draws = fitted.system.parameters, fitted.draws(_DRAWS, rng)
    simulated = []
    for parameters in draws:
        progress.check()
        own = chances(parameters) * (1 - 1e-9)
        simulated.append(
            rng.multinomial(counts.round().astype(int), np.column_stack([own, np.zeros(len(own))]))[:, :-1].sum(axis=0)
        )
    return (counts @ chances(centre)).reshape(-1, periods), np.array(simulated, dtype=float).reshape(
        len(simulated), -1, periods
    )
