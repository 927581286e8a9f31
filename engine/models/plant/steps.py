"""Searches a series for one step: a lasting move from one level to another.

A cut divides the periods into those before the step and those after it. The best cut has the largest deviance D of two
levels against one. Its test statistic is

    t = √(D / inflation)

The inflation allows for overdispersion and autocorrelation. The p-value allows for the search over all cuts, by the
bound of Hunter (1976) and Worsley (1982). docs/questions/summary.md describes the method.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Bools, Floats, Ints
from engine.models.overdispersion import (
    CHANCE_EXCESS,
    MONTHLY_AUTOCORRELATION_FACTOR,
    pearson_dispersion,
    pearson_residuals,
    shrunk_dispersion,
    two_rate_deviance,
    variance_inflation,
)

FEWEST_PERIODS_A_SIDE = 3
_FEWEST_EXPECTED_A_SIDE = 1.5  # failures
_LEAST_ACTIVITY = 0.05  # of a series' mean expected count; a period with less does not count as one
_LEAST_REST_SHARE = 0.02  # keeps the variance above 0 for a series that is nearly the whole plant
_LEAST_FITTED = 0.2  # so that one failure in a nearly empty period does not dominate the dispersion
_FEWEST_SERIES_TO_POOL = 3
_POOLED_DEGREES = 24  # of freedom: the weight of the pooled dispersion against that of one series
_MOST_SHRINKING = 0.5  # large series vary more than small ones, so the pool may lower a dispersion only this far
_CROSSING_WEIGHT = 0.6  # the full bound is too cautious


@dataclass(frozen=True, eq=False)
class BestSteps:
    """The clearest step of each series."""

    cut: Ints  # the first period after the step
    p: Floats  # allows for the search over periods, but not for the number of series
    ratio: Floats  # the rate after the step divided by the rate before it


def best_steps(
    counts: Floats, expected: Floats, share: Floats, autocorrelation_factor: float = MONTHLY_AUTOCORRELATION_FACTOR
) -> BestSteps:
    """Return the clearest step of each series against the whole plant.

    `counts` and `expected` have a row per series and a column per period. `expected` is what a series would have if it
    followed the plant, at any scale. `share` is each series' share of the plant's failures. A series is part of the
    plant that it is compared with, so its variance is only 1 − share times the Poisson variance.
    """
    expected = expected * (counts.sum(axis=1) / np.maximum(expected.sum(axis=1), 1e-300))[:, None]
    is_active = expected > _LEAST_ACTIVITY * expected.mean(axis=1, keepdims=True)
    rest_share = np.maximum(1 - share, _LEAST_REST_SHARE)

    counts_before, counts_after = _sums_around_cuts(counts)
    expected_before, expected_after = _sums_around_cuts(expected)
    has_periods = np.minimum(*_sums_around_cuts(is_active)) >= FEWEST_PERIODS_A_SIDE
    is_allowed = has_periods & (np.minimum(expected_before, expected_after) >= _FEWEST_EXPECTED_A_SIDE)
    deviance = np.where(is_allowed, two_rate_deviance(counts_before, expected_before, counts_after, expected_after), 0)

    last_before = deviance.argmax(axis=1)
    best = (np.arange(len(counts)), last_before)
    rate_before = (counts_before[best] + 0.5) / (expected_before[best] + 0.5)
    rate_after = (counts_after[best] + 0.5) / (expected_after[best] + 0.5)
    is_after = np.arange(counts.shape[1]) > last_before[:, None]
    fitted = expected * np.where(is_after, rate_after[:, None], rate_before[:, None])

    residuals = pearson_residuals(counts, fitted, np.maximum(fitted, _LEAST_FITTED) * rest_share[:, None])
    degrees_of_freedom = np.maximum(is_active.sum(axis=1) - 2, 1)
    dispersion = _steadied_dispersions(np.where(is_active, residuals, 0), degrees_of_freedom)
    inflation = variance_inflation(dispersion, autocorrelation_factor, independent_excess=CHANCE_EXCESS)

    t = np.sqrt(np.maximum(deviance[best], 0) / rest_share / inflation)
    expected_in_all = np.cumsum(expected, axis=1)[:, -1:]
    share_before = np.clip(expected_before / np.maximum(expected_in_all, 1e-300), 1e-9, 1 - 1e-9)
    p = _p_of_best_cut(t, degrees_of_freedom + 2 * _POOLED_DEGREES, share_before, is_allowed)
    return BestSteps(last_before + 1, p, rate_after / rate_before)


def _sums_around_cuts(table: Floats | Bools) -> tuple[Floats, Floats]:
    """Return each row's sums before and after each cut. Column k is for the cut that follows period k."""
    running = np.cumsum(table, axis=1, dtype=float)
    return running[:, :-1], running[:, -1:] - running[:, :-1]


def _steadied_dispersions(residuals: Floats, degrees_of_freedom: Ints) -> Floats:
    """Return the dispersion of each series, shrunk towards the median of all."""
    dispersions = pearson_dispersion(residuals, degrees_of_freedom)
    median = float(np.median(dispersions)) if len(dispersions) >= _FEWEST_SERIES_TO_POOL else 1.0
    shrunk = shrunk_dispersion(dispersions, degrees_of_freedom, pooled=median, pooled_weight=_POOLED_DEGREES)
    return np.maximum(shrunk, dispersions - _MOST_SHRINKING)


def step_in_means(
    means: Floats, sizes: Floats, variance: float, autocorrelation_factor: float = MONTHLY_AUTOCORRELATION_FACTOR
) -> tuple[int, float]:
    """Return the first period after the clearest step in a series of means, and the p-value of that step.

    Each period's mean is taken over `sizes` values. `variance` is that of one value.
    """
    total_size = sizes.sum()
    centred = means - means @ sizes / total_size
    share_before = np.cumsum(sizes)[:-1] / total_size
    periods_before = np.arange(1, len(means))
    is_allowed = np.minimum(periods_before, len(means) - periods_before) >= FEWEST_PERIODS_A_SIDE
    variance_of_sums = total_size * share_before * (1 - share_before) * variance
    deviance = np.where(is_allowed, np.cumsum(centred * sizes)[:-1] ** 2 / variance_of_sums, 0)
    cut = int(deviance.argmax()) + 1

    mean_before = np.average(centred[:cut], weights=sizes[:cut])
    mean_after = np.average(centred[cut:], weights=sizes[cut:])
    fitted = np.where(np.arange(len(means)) < cut, mean_before, mean_after)
    degrees_of_freedom = len(means) - 2
    dispersion = pearson_dispersion(pearson_residuals(centred, fitted, variance / sizes), degrees_of_freedom)
    inflation = variance_inflation(dispersion, autocorrelation_factor, independent_excess=CHANCE_EXCESS)

    t = np.sqrt(deviance.max() / inflation)
    return cut, float(_p_of_best_cut(t, degrees_of_freedom, share_before, is_allowed))


def day_of_step(counts: Floats, exposure: Floats, earliest: int, latest: int, *, rises: bool) -> int:
    """Return the first day of the new rate, between `earliest` and `latest` inclusive. The arrays are by day.

    Among equally good days, a rise takes the last and a fall the first. So both are dated next to a failure.
    """
    running_counts = np.append(0, np.cumsum(counts))
    running_exposure = np.append(0, np.cumsum(exposure))
    days = np.arange(max(earliest, 1), min(latest, len(counts) - 1) + 1)
    counts_before = running_counts[days]
    counts_after = running_counts[-1] - counts_before
    exposure_before = running_exposure[days]
    exposure_after = running_exposure[-1] - exposure_before
    is_rise = counts_after * exposure_before > counts_before * exposure_after
    deviance = two_rate_deviance(counts_before, exposure_before, counts_after, exposure_after)
    deviance = np.where(is_rise == rises, deviance, 0)
    if rises:
        return int(days[::-1][deviance[::-1].argmax()])
    return int(days[deviance.argmax()])


def _p_of_best_cut(t: Floats, degrees_of_freedom: Ints | int, share_before: Floats, is_allowed: Bools) -> Floats:
    """Return the two-sided p-value of the largest t statistic among the allowed cuts, for one series or for each row.

        p = 2·P(T > t) + weight · Σ angle / π · (1 + t² / ν)^(−ν/2)

    ν is the degrees of freedom. Each angle is the arc cosine of the correlation between two neighbouring cuts, which
    follows from the share of the data that lies before each. The second term is for the statistic crossing t there.
    """
    odds = share_before / (1 - share_before)
    correlations = np.sqrt(np.minimum(odds[..., :-1] / odds[..., 1:], 1))
    angles = np.where(is_allowed[..., :-1] & is_allowed[..., 1:], np.arccos(correlations), 0)
    crossings = angles.sum(axis=-1) / np.pi * (1 + t**2 / degrees_of_freedom) ** (-degrees_of_freedom / 2)
    return np.minimum(2 * special.stdtr(degrees_of_freedom, -t) + _CROSSING_WEIGHT * crossings, 1)
