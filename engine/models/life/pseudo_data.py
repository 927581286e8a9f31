"""Pseudo-data: each unit's life by both of two modes, although only its first failure could be observed.

It shows that independent and dependent modes can give the same log (Meeker, Escobar and Pascual 2021, chapter 16).
"""

import numpy as np

from engine.arrays import Bools, Floats
from engine.models.life.fitting.competing import CompetingRisks
from engine.models.life.system import SeriesSystem

_MOST_UNITS = 300  # enough for a scatter plot
_GRID_POINTS = 400


def pseudo_lives(
    competing: CompetingRisks, system: SeriesSystem, mode_pair: Bools, rng: np.random.Generator
) -> tuple[Floats, Bools]:
    """Return each unit's ages at failure by the two marked modes (2 × units), and whether it failed by one of them.

    The earlier of a unit's two ages agrees with what was observed, whatever the copula. What was not observed is drawn
    from the system.
    """
    system = system.with_modes(mode_pair)
    after, by, possible_modes = _representative_units(competing, mode_pair)
    has_failed = possible_modes.sum(axis=0) > 0

    # The first failure lies between `after` and `by` if the unit failed, and anywhere beyond `after` if it did not.
    hazard_before = np.where(after > 0, system.cumulative_hazard(np.log(np.maximum(after, 1e-300))), 0)
    probability_in_range = np.where(has_failed, -np.expm1(hazard_before - system.cumulative_hazard(np.log(by))), 1)
    fractions = -np.expm1(np.log1p(-rng.random(len(after)) * probability_in_range) - hazard_before)
    drawn_log_ages = system.log_quantile(np.clip(fractions, 1e-12, 1 - 1e-12))
    log_first = np.where(has_failed & (after == by), np.log(by), drawn_log_ages)

    # The largest log hazard plus Gumbel noise picks each possible mode in proportion to its hazard.
    log_hazards = np.where(possible_modes | ~has_failed, system.log_hazards(log_first), -np.inf)
    is_by_first_mode = (log_hazards + rng.gumbel(size=log_hazards.shape)).argmax(axis=0) == 0

    log_second = _draw_hidden_log_lives(system, log_first, is_by_first_mode, rng)
    return np.exp(np.where(is_by_first_mode, [log_first, log_second], [log_second, log_first])), has_failed


def _representative_units(competing: CompetingRisks, mode_pair: Bools) -> tuple[Floats, Floats, Bools]:
    """Return three arrays for units that are spread evenly over the sample.

    The first two are the ages after which and by which each observation ended. The third (2 × units) says which of
    the two modes may have ended it.
    """
    sample = competing.pooled
    is_running = sample.censored_weights > 0
    after = np.concatenate([sample.failed_ages, sample.intervals.after, sample.censored_ages[is_running]])
    by = np.concatenate([sample.failed_ages, sample.intervals.by, sample.censored_ages[is_running]])
    modes_of_failures = competing.possible_modes[competing.causes][:, mode_pair]
    possible_modes = np.vstack([modes_of_failures, np.zeros((is_running.sum(), 2), dtype=bool)])
    weights = np.append(sample.all_failure_weights, sample.censored_weights[is_running])
    count = min(round(weights.sum()), _MOST_UNITS)
    rows = np.searchsorted(np.cumsum(weights), (np.arange(count) + 0.5) * weights.sum() / count)
    return after[rows], by[rows], possible_modes[rows].T


def _draw_hidden_log_lives(
    system: SeriesSystem, log_first: Floats, is_by_first_mode: Bools, rng: np.random.Generator
) -> Floats:
    """Return the log age at which each unit would have failed by its other mode.

    Given the first failure, the other mode's survival is proportional to the derivative of the copula in the mode
    that failed. It is inverted on a grid of later ages.
    """
    log_ages = log_first[:, None] + np.append(0, np.geomspace(1e-4, 30, _GRID_POINTS))
    cumulative_hazards = np.minimum(system.cumulative_hazards(log_ages), 1e6)
    # The mode that failed goes into row 0, and stays at its value at the failure.
    cumulative_hazards = np.where(is_by_first_mode[:, None], cumulative_hazards, cumulative_hazards[::-1])
    cumulative_hazards[0] = cumulative_hazards[0][:, :1]
    joint = system.copula.joint_cumulative_hazard(cumulative_hazards)
    log_derivative = system.copula.log_hazard_ratios(cumulative_hazards)[0] - joint
    log_survival = log_derivative - log_derivative[:, :1]
    points_survived = (log_survival > -rng.exponential(size=(len(log_first), 1))).sum(axis=1)
    return log_ages[np.arange(len(log_first)), np.minimum(points_survived, _GRID_POINTS)]
