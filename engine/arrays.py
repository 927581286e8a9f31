"""Short names for the NumPy array types, and helpers that sample, sort and number arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]

_SAMPLE_STRIDE = 1_000_003  # a prime, so that a sample cannot fall into step with a repeating pattern of rows
_PAIR_CODE_LIMIT = 10**7  # counting by larger codes would need too long an array


def sample_evenly(values: np.ndarray, most: int) -> np.ndarray:
    """Return at most `most` of the values, in their original order. The sample is spread out, and is not random."""
    if len(values) <= most:
        return values
    positions = np.arange(most) * _SAMPLE_STRIDE % len(values)
    return values[np.sort(positions)]


def order_by_owner_then_time(owner: Ints, time: Floats) -> Ints:
    """Return the indices that sort the rows by owner, such as an asset, and then by time. Ties keep their order.

    This is several times quicker than np.lexsort if the rows are already sorted by time or by owner.
    """
    compact_owner = owner.astype(np.min_scalar_type(owner.max(initial=0)))  # NumPy sorts small integers faster
    by_owner = np.argsort(compact_owner, kind="stable")
    is_not_earlier = np.diff(time[by_owner]) >= 0
    is_next_owner = np.diff(owner[by_owner]) > 0
    if (is_not_earlier | is_next_owner).all():
        return by_owner
    by_time = np.argsort(time, kind="stable")
    return by_time[np.argsort(compact_owner[by_time], kind="stable")]


def pair_codes(first: Ints, second: Ints) -> Ints:
    """Return a code for each row, such that equal pairs get equal codes. The codes are small enough for np.bincount."""
    codes = first * (second.max(initial=0) + 1) + second
    if codes.max(initial=0) < _PAIR_CODE_LIMIT:
        return codes
    _, consecutive_codes = np.unique(codes, return_inverse=True)
    return consecutive_codes
