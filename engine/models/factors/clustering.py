"""Clusters of failures that are not independent, and the cluster-robust (sandwich) variance that allows for them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.models.factors.design_matrix import sum_rows_by_group

# A time block should be long enough to hold a whole burst of failures. A variance also needs several blocks.
_FAILURES_PER_BLOCK = 8
_FEWEST_BLOCKS = 6
_MOST_BLOCKS = 24
_FEWEST_SYSTEMS = 4  # fewer say too little about the scatter between systems
_FULL_LEVERAGE = 0.999  # from here on, a cluster counts as fitted exactly
_LEAST_INFORMATIVE_SHARE = 0.1  # of a variance: clusters that carry less cannot stand in for the others


def time_blocks(time: Floats) -> Ints:
    """Return each failure's block of time, numbered from 0.

    The blocks hold about equally many failures. Failures at the same time stay in the same block.
    """
    block_count = int(np.clip(len(time) // _FAILURES_PER_BLOCK, _FEWEST_BLOCKS, _MOST_BLOCKS))
    edges = np.quantile(time, np.arange(1, block_count) / block_count, method="lower")
    block = np.searchsorted(edges, time)
    is_used = np.bincount(block) > 0
    return (np.cumsum(is_used) - 1)[block]


def failure_clusterings(system: Ints, time: Floats) -> list[Ints]:
    """Return the ways to cluster the failures: by block of time, and then by system.

    Each way gives every failure a cluster, numbered from 0. A way with too few clusters is left out.
    """
    clusterings = []
    by_time_block = time_blocks(time)
    if by_time_block.max() > 0:
        clusterings.append(by_time_block)
    systems, by_system = np.unique(system, return_inverse=True)
    if len(systems) >= _FEWEST_SYSTEMS:
        clusterings.append(by_system)
    return clusterings


@dataclass(frozen=True, eq=False)
class SandwichVariance:
    """A variance that is estimated from the scatter between clusters, with a correction for few clusters.

    For a contrast c of the coefficients, the variance is

        Σ (c·u_g)² / (1 − h_g)

    The sum runs over the clusters g. u_g is the cluster's influence on the coefficients, and h_g is its leverage.
    Without the divisor, the residuals would understate the variance. Few clusters also estimate it badly, so it comes
    with Satterthwaite's degrees of freedom. Both remedies are after Bell and McCaffrey. The leverages and the degrees
    of freedom come from a weighted linear working model.
    """

    influence: Floats  # by cluster and coefficient: how far the cluster moves the estimate
    design: Floats  # of the working model; columns without a coefficient, such as an intercept, come last
    weight: Floats  # per row of the design
    cluster: Ints  # per row of the design

    @cached_property
    def _bread(self) -> Floats:
        """Return (XᵀWX)⁻¹ of the working model, which textbooks call the bread of the sandwich."""
        return np.linalg.pinv(self.design.T @ (self.design * self.weight[:, None]), hermitian=True).astype(float)

    def of_contrast(self, contrast: Floats) -> tuple[float, float]:
        """Return the variance of a contrast and its degrees of freedom. The variance is infinite if it is unknown."""
        bread = self._bread
        cluster_count = len(self.influence)
        row_sensitivity = self.design @ (bread[:, : len(contrast)] @ contrast)
        # Each cluster's part of the contrast's variance, if the working model is right.
        model_variance = np.bincount(self.cluster, self.weight * row_sensitivity**2, cluster_count)
        weighted_rows = self.design * (self.weight * row_sensitivity)[:, None]
        cluster_rows = sum_rows_by_group(self.cluster, weighted_rows, cluster_count)
        fitted_variance = ((cluster_rows @ bread) * cluster_rows).sum(axis=1)
        leverage = fitted_variance / np.maximum(model_variance, 1e-12 * model_variance.sum())

        # A cluster that is fitted exactly shows no scatter, so the other clusters stand in for it.
        is_informative = leverage < _FULL_LEVERAGE
        informative_variance = model_variance[is_informative]
        if informative_variance.sum() < _LEAST_INFORMATIVE_SHARE * model_variance.sum():
            return np.inf, 1.0
        leverage = leverage[is_informative]
        cluster_rows = cluster_rows[is_informative]
        inflation = 1 / (1 - leverage)
        sum_of_squares = inflation @ (self.influence[is_informative] @ contrast) ** 2
        variance = sum_of_squares * model_variance.sum() / informative_variance.sum()

        # Satterthwaite: tr(G)² / tr(G²), where G is the covariance matrix of the clusters' corrected residuals.
        cross_terms = bread @ cluster_rows.T @ (cluster_rows * inflation[:, None])
        trace_of_square = (
            informative_variance @ informative_variance
            + (cross_terms * cross_terms.T).sum()
            - ((inflation * leverage * informative_variance) ** 2).sum()
        )
        degrees_of_freedom = float(informative_variance.sum() ** 2 / trace_of_square)
        return float(variance), max(degrees_of_freedom, 1.0)
