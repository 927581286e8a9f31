"""Distinct values with weights, which keep a likelihood quick on a large log."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats

_MOST_EXACT_VALUES = 20_000  # more than these would make each evaluation of a likelihood slow
_BINS = 4000


@dataclass(frozen=True, eq=False)
class WeightedValues:
    """Positive values in rising order, each with the number of observations that it stands for."""

    value: Floats
    weight: Floats

    @classmethod
    def of(cls, values: Floats, weights: Floats | None = None) -> WeightedValues:
        """Return the distinct values, leaving out those whose value or weight is not above 0.

        A large sample is put into bins of equal width on the log scale. Each bin becomes one value, at its mean.
        """
        if weights is None:
            weights = np.ones(len(values))
        positive = (values > 0) & (weights > 0)
        values = values[positive]
        weights = weights[positive]
        if len(values) <= _MOST_EXACT_VALUES:
            distinct, position = np.unique(values, return_inverse=True)
            return cls(distinct, np.bincount(position, weights).astype(float))

        logs = np.log(values)
        bin_index = ((logs - logs.min()) * (_BINS / (np.ptp(logs) + 1e-9))).astype(int)
        bin_weights = np.bincount(bin_index, weights).astype(float)
        bin_sums = np.bincount(bin_index, weights * values)
        filled = bin_weights > 0
        return cls(bin_sums[filled] / bin_weights[filled], bin_weights[filled])
