"""What belongs to single failures: how they are shared among the levels of a factor, and how large they are."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import FitError
from engine.models.factors.estimates import Estimate, Sandwich, spells_of, sums_by, with_intercept
from engine.models.inference.intervals import Spread

_FEWEST_SYSTEMS = 4


def clusterings(system: Ints, time: Floats) -> list[Ints]:
    """Failures are alike within a spell of time, and within a system. Each way numbers its clusters from 0."""
    by_spell, by_system = spells_of(time), np.unique(system, return_inverse=True)[1]
    return [by_spell] * bool(by_spell.max()) + [by_system] * bool(by_system.max() + 1 >= _FEWEST_SYSTEMS)


def fit_shares(level: Ints, count: Floats, exposure: Floats, clusters: Sequence[Ints]) -> Estimate:
    """The log rate of each level over that of the first. Every level has a failure."""
    levels, totals = len(exposure), np.bincount(level, count)
    against_first = np.vstack([-np.ones(levels - 1), np.eye(levels - 1)])
    sandwiches = []
    for cluster in clusters:
        size = cluster.max() + 1
        table = np.bincount(cluster * levels + level, count, size * levels).reshape(size, levels)
        design = np.tile(with_intercept(np.eye(levels)[:, 1:]), (size, 1))
        expected = np.outer(table.sum(axis=1), totals / totals.sum()).ravel()
        sandwiches.append(
            Sandwich(table / totals @ against_first, design, expected, np.repeat(np.arange(size), levels))
        )
    covariance = against_first.T @ (against_first / totals[:, None])
    return _clustered(np.log(totals / exposure) @ against_first, Spread(covariance), sandwiches)


def fit_amounts(amount: Floats, design: Floats, clusters: Sequence[Ints]) -> Estimate:
    """Least squares on the logarithm, so that a few very long stops do not decide."""
    design, logs = with_intercept(design), np.log(amount)
    bread = np.linalg.inv(design.T @ design)
    coefficients, freedom = bread @ (design.T @ logs), len(logs) - design.shape[1]
    residual = logs - design @ coefficients
    if freedom < 2 or np.abs(residual).max() < 1e-9:
        raise FitError("The amounts are too few, or too much alike, to be compared.")
    scores, ones = design * residual[:, None], np.ones(len(logs))
    sandwiches = [Sandwich(sums_by(own, scores, own.max() + 1) @ bread, design, ones, own) for own in clusters]
    return _clustered(coefficients, Spread(bread * (residual @ residual) / freedom, freedom), sandwiches)


def _clustered(coefficients: Floats, spread: Spread, sandwiches: list[Sandwich]) -> Estimate:
    covariance = sandwiches[-1].influence.T @ sandwiches[-1].influence if sandwiches else spread.covariance
    return Estimate(coefficients, covariance, (spread,), tuple(sandwiches))
