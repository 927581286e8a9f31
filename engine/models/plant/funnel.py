"""Tests whether a few assets fail more often than their peers: a funnel plot, after Spiegelhalter (2005).

A suspect with the exposure E is compared with the other assets, whose exposure is E_others in all:

    t = r / √(φ · (1 + E / E_others))

r is the Anscombe residual of its count at the others' rate. φ is the dispersion between the others, so an asset has to
stand out further where its peers differ. Each array has one entry per asset, and the exposure can be in any unit.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints
from engine.models.overdispersion import anscombe_residuals, pearson_dispersion, shrunk_dispersion

_MOST_OUTLIERS = 4
_ASSETS_PER_OUTLIER = 4  # more than a quarter of the assets are no exception
_FLEET_DEGREES = 8  # of freedom: the weight of the fleet's dispersion against that of the peers

# Whatever its p-value, an outlier has to be plain to see.
_FEWEST_FAILURES = 8
_LEAST_RATIO_TO_MEAN = 1.5
_LEAST_RATIO_TO_RUNNER_UP = 1.15
_PRIOR_FAILURES = 4  # at the mean rate; they calm a peer that had a few failures in a short time


@dataclass(frozen=True, eq=False)
class Outliers:
    """Assets that stand apart from their peers."""

    members: Ints  # the worst first
    p: float  # of the least clear member; it does not allow for the size of the fleet


def dispersion_between_assets(counts: Floats, exposure: Floats) -> tuple[float, int]:
    """Return the dispersion of two or more assets about their common rate, and its degrees of freedom."""
    degrees_of_freedom = len(counts) - 1
    residuals = _residuals_at_common_rate(counts, exposure)
    return float(pearson_dispersion(residuals, degrees_of_freedom)), degrees_of_freedom


def find_outliers(counts: Floats, exposure: Floats, fleet_dispersion: float, alpha: float) -> Outliers | None:
    """Return the largest set of worst assets whose p-value is at most alpha, among three assets or more.

    If no set reaches alpha, the one with the smallest p-value is returned. The result is None if no asset plainly
    stands apart. `fleet_dispersion` is the usual dispersion between like assets in the whole fleet.
    """
    worst_first = np.argsort(-_residuals_at_common_rate(counts, exposure), kind="stable")
    most = min(_MOST_OUTLIERS, max(len(counts) // _ASSETS_PER_OUTLIER, 1))
    candidates = []
    for size in range(1, most + 1):
        suspects, others = np.split(worst_first, [size])
        if candidate := _test_suspects(counts, exposure, suspects, others, fleet_dispersion):
            candidates.append(candidate)
    significant = [candidate for candidate in candidates if candidate.p <= alpha]
    if significant:
        return significant[-1]
    return min(candidates, key=lambda candidate: candidate.p, default=None)


def _test_suspects(
    counts: Floats, exposure: Floats, suspects: Ints, others: Ints, fleet_dispersion: float
) -> Outliers | None:
    """Return the suspects with their p-value against the others, or None unless each plainly stands apart."""
    mean_rate = max(counts[others].sum(), 1) / exposure[others].sum()
    calmed_rates = (counts[others] + _PRIOR_FAILURES) / (exposure[others] + _PRIOR_FAILURES / mean_rate)
    least_rate = max(_LEAST_RATIO_TO_MEAN * mean_rate, _LEAST_RATIO_TO_RUNNER_UP * calmed_rates.max())
    if counts[suspects].min() < _FEWEST_FAILURES or (counts[suspects] / exposure[suspects]).min() < least_rate:
        return None
    dispersion, degrees_of_freedom = dispersion_between_assets(counts[others], exposure[others])
    shrunk = shrunk_dispersion(dispersion, degrees_of_freedom, pooled=fleet_dispersion, pooled_weight=_FLEET_DEGREES)
    variance = np.maximum(shrunk, 1) * (1 + exposure[suspects] / exposure[others].sum())
    t = anscombe_residuals(counts[suspects], mean_rate * exposure[suspects]) / np.sqrt(variance)
    return Outliers(suspects, float(special.stdtr(degrees_of_freedom + 2 * _FLEET_DEGREES, -t.min())))


def _residuals_at_common_rate(counts: Floats, exposure: Floats) -> Floats:
    return anscombe_residuals(counts, exposure * counts.sum() / exposure.sum())
