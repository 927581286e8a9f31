"""Least squares on probability paper, with exact median ranks and Johnson's adjustment for suspensions."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.errors import FitError
from engine.models.life.families import Family
from engine.models.life.sample import Sample

_MOST_FAILURES = 50_000


@dataclass(frozen=True, eq=False)
class RankLines:
    """Each line is μ and log σ."""

    on_x: Floats  # the errors are in the ages
    on_y: Floats  # the errors are in the ranks
    correlation: float


def rank_regression(sample: Sample, family: Family) -> RankLines:
    """Each of several failures at one age is a point. A suspension at that age comes after them."""
    if len(sample.intervals) or (sample.failed_weight % 1).any():
        raise FitError("a failure whose age or cause is not known exactly has no rank")
    if sample.has_late_entry:
        raise FitError("units that entered late have no rank, since those that failed before them were never seen")
    if sample.failures > _MOST_FAILURES:
        raise FitError(f"it takes at most {_MOST_FAILURES:,} failures")
    ages = np.sort(np.repeat(sample.failed, sample.failed_weight.astype(int)))
    if ages[0] == ages[-1]:
        raise FitError("it needs failures at two different ages")
    gone = np.cumsum(
        np.bincount(np.searchsorted(ages, sample.censored, "right"), sample.censored_weight, len(ages) + 1)
    )
    units = len(ages) + gone[-1]
    left = units - np.arange(len(ages)) - gone[:-1]
    ranks = (units + 1) * (1 - np.cumprod(left / (left + 1)))
    y, w = np.log(ages), family.quantile(special.betaincinv(ranks, units + 1 - ranks, 0.5))
    (yy, yw), (_, ww) = np.cov(y, w)
    on_x, on_y = (np.array([y.mean() - sigma * w.mean(), np.log(sigma)]) for sigma in (yw / ww, yy / yw))
    return RankLines(on_x, on_y, float(yw / np.sqrt(yy * ww)))
