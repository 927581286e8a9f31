"""Distinct values with weights, which keeps a likelihood quick on a large log."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats

_MOST_EXACT = 20_000
_BINS = 4000


@dataclass(frozen=True, eq=False)
class Weighted:
    value: Floats
    weight: Floats

    @classmethod
    def of(cls, values: Floats, weights: Floats | None = None) -> Weighted:
        """Of the values above 0. Beyond 20,000, neighbours on the log scale are pooled at their mean."""
        weights = np.ones(len(values)) if weights is None else weights
        values, weights = (own[(values > 0) & (weights > 0)] for own in (values, weights))
        if len(values) <= _MOST_EXACT:
            distinct, which = np.unique(values, return_inverse=True)
            return cls(distinct, np.bincount(which, weights).astype(float))
        logs = np.log(values)
        which = ((logs - logs.min()) * (_BINS / (np.ptp(logs) + 1e-9))).astype(int)
        totals, moments = np.bincount(which, weights).astype(float), np.bincount(which, weights * values)
        return cls(moments[totals > 0] / totals[totals > 0], totals[totals > 0])
