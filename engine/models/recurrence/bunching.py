"""Real failures come in bunches, and machines differ. Both make Poisson bounds too narrow."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.models.inference.intervals import Spread
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import Form, PoissonFit

_FEWEST_SYSTEMS_FOR_SANDWICH = 8
_EARLY = 0.3  # the Λ at which the extra failures of a fresh start are taken to fall


@dataclass(frozen=True)
class Bunching:
    """`factor` multiplies Poisson variances: 1 for a Poisson process, and the gaps' squared CV in a long log."""

    factor: float
    degrees_of_freedom: float


def gap_dispersions(histories: Histories) -> tuple[Floats, Floats]:
    """Per system: Greenwood's statistic of its gaps over its Poisson expectation, and its degrees of freedom.

    Each system is its own yardstick, so differing rates do not pass for bunching. A count of k is k − 1 zero gaps.
    """
    gaps = histories.gaps()
    m, span = histories.counts, histories.per_system(gaps)
    usable = (m > 1) & (span > 0) & (histories.weight == 1)
    greenwood = histories.per_system(gaps**2) / np.where(usable, span, 1) ** 2
    ratio = (m * greenwood - 1) * (m + 1) / np.maximum(m - 1, 1)
    return np.where(usable, np.maximum(ratio, 0), 1.0), np.where(usable, m - 1, 0.0)


def measure_bunching(on_fitted_clock: Histories) -> Bunching:
    """From histories with their trend taken out: histories.on_clock(fit.cumulative)."""
    ratio, freedom = gap_dispersions(on_fitted_clock)
    if freedom.sum() < 2:
        return Bunching(1.0, np.inf)
    # A variance of skewed gaps is about a quarter as precise as one of normal values.
    return Bunching(float(ratio @ freedom / freedom.sum()), max(float(freedom.sum()) / 4, 3.0))


def robust_spreads(covariance: Floats, bunching: Bunching, scores: Floats, weight: Floats) -> tuple[Spread, ...]:
    """For delta_bounds: the Poisson covariance, that widened for bunching, and in a fleet the sandwich by system."""
    spreads = [Spread(covariance)]
    if bunching.factor > 1:
        spreads.append(Spread(covariance * bunching.factor, bunching.degrees_of_freedom))
    systems = len(scores)
    if systems >= _FEWEST_SYSTEMS_FOR_SANDWICH:
        between = scores.T @ (scores / weight[:, None]) * systems / (systems - 1)
        spreads.append(Spread(covariance @ between @ covariance, systems - 1))
    return tuple(spreads)


def start_up_failures(fit: PoissonFit, histories: Histories, bunching: Bunching) -> Floats:
    """Of each system observed from new: the extra early failures that it had, if it began just after a repair."""
    from_new = histories.starts == 0
    return np.minimum((bunching.factor - 1) / 2, fit.cumulative(histories.ends[from_new])) * histories.weight[from_new]


def start_up_bias(fit: PoissonFit, histories: Histories, bunching: Bunching) -> Floats:
    """How far those failures put the power law's parameters off. One system hardly feels it, but a fleet does."""
    if fit.form is not Form.POWER_LAW or histories.systems < 2 or bunching.factor <= 1:
        return np.zeros(2)
    reach = np.maximum(fit.cumulative(histories.ends[histories.starts == 0]), 1e-300)
    extra = start_up_failures(fit, histories, bunching)
    early = np.log(np.minimum(_EARLY, _EARLY * reach) / fit.cumulative(fit.scale)) / fit.slope - fit.centre
    return np.array([0, np.clip(fit.covariance[1, 1] * (extra @ early), -0.5 * fit.slope, 0)])
