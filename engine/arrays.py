"""Names for the array types used throughout, and two ways of picking from arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]


def spread_over(values: np.ndarray, most: int) -> np.ndarray:
    """At most this many, in their own order. The stride is a prime, so that it cannot lock onto a pattern of rows."""
    return values if len(values) <= most else values[np.sort(np.arange(most) * 1_000_003 % len(values))]


def by_owner_then_time(owner: Ints, time: Floats) -> Ints:
    """A stable order, and several times quicker than lexsort where the rows already run by time or by owner."""
    small = owner.astype(np.min_scalar_type(owner.max(initial=0)))
    order = np.argsort(small, kind="stable")
    if ((np.diff(time[order]) >= 0) | (np.diff(owner[order]) > 0)).all():
        return order
    order = np.argsort(time, kind="stable")
    return order[np.argsort(small[order], kind="stable")]


def pair_numbers(first: Ints, second: Ints) -> Ints:
    """A number for each distinct pair, small enough to count by."""
    pairs = first * (second.max(initial=0) + 1) + second
    return pairs if pairs.max(initial=0) < 10**7 else np.unique(pairs, return_inverse=True)[1]
