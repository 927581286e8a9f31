"""Models of single failures: how they are shared among the levels of a factor, and how long or costly they are."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import FitError
from engine.models.factors.clustering import SandwichVariance
from engine.models.factors.design_matrix import sum_rows_by_group, with_intercept
from engine.models.factors.estimates import RegressionEstimate
from engine.models.inference.intervals import CovarianceEstimate

_FEWEST_DEGREES_OF_FREEDOM = 2  # with fewer, the residuals say almost nothing about the scatter
_ZERO_RESIDUAL = 1e-9  # anything smaller is rounding error


def fit_shares(level: Ints, count: Floats, exposure: Floats, clusterings: Sequence[Ints]) -> RegressionEstimate:
    """Return the log ratio of each level's failure rate to that of the first level.

        βⱼ = log(nⱼ / eⱼ) − log(n₀ / e₀)

    nⱼ is the number of failures at level j, and must be above 0. eⱼ is the level's `exposure`: how long it applied, in
    any unit. `level` and `count` have an entry for each row of the log, and so has each of the `clusterings`.
    The variances are the multinomial one, 1/nⱼ + 1/n₀, and a sandwich for each clustering.
    """
    level_count = len(exposure)
    level_totals = np.bincount(level, count)
    against_first = np.vstack([-np.ones(level_count - 1), np.eye(level_count - 1)])
    sandwiches = []
    for cluster in clusterings:
        # The working model has one row for each cell of the table of clusters by levels.
        cluster_count = cluster.max() + 1
        cell_counts = np.bincount(cluster * level_count + level, count, cluster_count * level_count)
        table = cell_counts.reshape(cluster_count, level_count)
        sandwiches.append(
            SandwichVariance(
                influence=table / level_totals @ against_first,
                design=np.tile(with_intercept(np.eye(level_count)[:, 1:]), (cluster_count, 1)),
                weight=np.outer(table.sum(axis=1), level_totals / level_totals.sum()).ravel(),
                cluster=np.repeat(np.arange(cluster_count), level_count),
            )
        )
    coefficients = np.log(level_totals / exposure) @ against_first
    multinomial_covariance = against_first.T @ (against_first / level_totals[:, None])
    return _clustered_estimate(coefficients, CovarianceEstimate(multinomial_covariance), sandwiches)


def fit_amounts(amount: Floats, design: Floats, clusterings: Sequence[Ints]) -> RegressionEstimate:
    """Return the least-squares fit of log(amount) = xβ + intercept + error.

    An amount is one failure's downtime or cost, above 0 and in any unit. x is its row of `design`. The logarithm keeps
    a few very long stops from deciding the result. So exp(β) is a ratio of typical amounts, and not of means.
    The variances are the ordinary one, and a sandwich for each clustering. The intercept is the last coefficient.
    """
    design = with_intercept(design)
    log_amount = np.log(amount)
    bread = np.linalg.inv(design.T @ design)
    coefficients = bread @ (design.T @ log_amount)
    residual = log_amount - design @ coefficients
    degrees_of_freedom = len(log_amount) - design.shape[1]
    if degrees_of_freedom < _FEWEST_DEGREES_OF_FREEDOM or np.abs(residual).max() < _ZERO_RESIDUAL:
        raise FitError("The amounts are too few, or too much alike, to be compared.")

    scores = design * residual[:, None]
    equal_weights = np.ones(len(log_amount))
    sandwiches = []
    for cluster in clusterings:
        influence = sum_rows_by_group(cluster, scores, cluster.max() + 1) @ bread
        sandwiches.append(SandwichVariance(influence, design, equal_weights, cluster))
    ordinary_covariance = bread * (residual @ residual) / degrees_of_freedom
    return _clustered_estimate(coefficients, CovarianceEstimate(ordinary_covariance, degrees_of_freedom), sandwiches)


def _clustered_estimate(
    coefficients: Floats, model_based: CovarianceEstimate, sandwiches: list[SandwichVariance]
) -> RegressionEstimate:
    """Return an estimate whose textbook covariance is the last sandwich without its correction, if there is one."""
    covariance = model_based.covariance
    if sandwiches:
        influence = sandwiches[-1].influence
        covariance = influence.T @ influence
    return RegressionEstimate(coefficients, covariance, (model_based,), tuple(sandwiches))
