"""Coefficients, and comparisons among them that hold their level when there are few clusters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints
from engine.models.inference.intervals import Spread, bounded_exp, critical_value

_FULL_LEVERAGE = 0.999
_MOST_SPELLS, _FEWEST_SPELLS, _FAILURES_IN_A_SPELL = 24, 6, 8


def sums_by(group: Ints, rows: Floats, groups: int) -> Floats:
    return np.column_stack([np.bincount(group, column, groups) for column in rows.T]).astype(float)


def spells_of(time: Floats) -> Ints:
    """Cuts the failures into stretches of about equal count, numbered from 0. A tie stays together."""
    spells = int(np.clip(len(time) // _FAILURES_IN_A_SPELL, _FEWEST_SPELLS, _MOST_SPELLS))
    spell = np.searchsorted(np.quantile(time, np.arange(1, spells) / spells, method="lower"), time)
    return (np.cumsum(np.bincount(spell) > 0) - 1)[spell]


def with_intercept(design: Floats) -> Floats:
    return np.column_stack([design, np.ones(len(design))])


@dataclass(frozen=True, eq=False)
class Sandwich:
    """A variance from the scatter between clusters.

    Residuals understate it, and few clusters estimate it badly. Bell and McCaffrey's remedies are to divide each by
    √(1 − leverage), and to take Satterthwaite's degrees of freedom. Both come from a weighted linear working model.
    """

    influence: Floats  # by cluster and coefficient
    design: Floats  # of the working model; columns beyond the coefficients come last
    weight: Floats
    cluster: Ints

    @cached_property
    def _bread(self) -> Floats:
        return np.linalg.pinv(self.design.T @ (self.design * self.weight[:, None]), hermitian=True).astype(float)

    def of(self, contrast: Floats) -> tuple[float, float]:
        """Its variance and degrees of freedom."""
        bread, clusters = self._bread, len(self.influence)
        pull = self.design @ (bread[:, : len(contrast)] @ contrast)
        share = np.bincount(self.cluster, self.weight * pull**2, clusters)
        reach = sums_by(self.cluster, self.design * (self.weight * pull)[:, None], clusters)
        leverage = ((reach @ bread) * reach).sum(axis=1) / np.maximum(share, 1e-12 * share.sum())
        # A cluster that is fitted exactly shows no scatter, so the others speak for it.
        seen = leverage < _FULL_LEVERAGE
        if share[seen].sum() < 0.1 * share.sum():
            return np.inf, 1.0
        scale, reach, own = 1 / (1 - leverage[seen]), reach[seen], share[seen]
        variance = scale @ (self.influence[seen] @ contrast) ** 2 * share.sum() / own.sum()
        overlap = bread @ reach.T @ (reach * scale[:, None])
        squares = own @ own + (overlap * overlap.T).sum() - ((scale * leverage[seen] * own) ** 2).sum()
        return float(variance), max(float(own.sum() ** 2 / squares), 1.0)


@dataclass(frozen=True)
class Comparison:
    """The logarithm of a ratio. Its test and bounds follow the most cautious of the spreads."""

    value: float
    se: float  # as textbooks give it, with no allowance for a small sample
    spreads: tuple[tuple[float, float], ...]  # standard errors, each with its degrees of freedom

    @property
    def ratio(self) -> float:
        return float(bounded_exp(self.value))

    @property
    def p(self) -> float:
        return max(
            float(2 * special.stdtr(freedom, -abs(self.value) / max(se, 1e-300))) for se, freedom in self.spreads
        )

    def half_width(self, confidence: float) -> float:
        return max(se * critical_value(confidence, freedom) for se, freedom in self.spreads)

    def bounds(self, confidence: float) -> tuple[float, float]:
        lower, upper = bounded_exp(self.value + np.array([-1, 1]) * self.half_width(confidence))
        return float(lower), float(upper)

    def times(self, factor: float) -> "Comparison":
        spreads = tuple((se * abs(factor), freedom) for se, freedom in self.spreads)
        return Comparison(self.value * factor, self.se * abs(factor), spreads)


@dataclass(frozen=True, eq=False)
class Estimate:
    coefficients: Floats
    covariance: Floats  # the textbook's
    spreads: tuple[Spread, ...]  # the first holds if the model is exactly right
    sandwiches: tuple[Sandwich, ...] = ()

    def compare(self, contrast: Floats) -> Comparison:
        """Coefficients beyond the contrast's length count for nothing."""
        contrast = np.append(contrast, np.zeros(len(self.coefficients) - len(contrast)))
        spreads = [(float(contrast @ own.covariance @ contrast), own.degrees_of_freedom) for own in self.spreads]
        spreads += [sandwich.of(contrast) for sandwich in self.sandwiches]
        return Comparison(
            float(contrast @ self.coefficients),
            float(np.sqrt(np.maximum(contrast @ self.covariance @ contrast, 0))),
            tuple((float(np.sqrt(max(variance, 0))), freedom) for variance, freedom in spreads),
        )
