"""p-values adjusted for the number of tests. In the formulas there are m tests, and rank 1 has the smallest p."""

import numpy as np

from engine.arrays import Floats


def adjust_by_holm(p: Floats) -> Floats:
    """Return the p-values adjusted by Holm's method, which limits the probability of any false alarm.

    Each is multiplied by m − rank + 1, and then raised to the largest such product at a lower rank.
    """
    ascending = np.argsort(p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[ascending] = np.maximum.accumulate(p[ascending] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def adjust_by_benjamini_hochberg(p: Floats) -> Floats:
    """Return the p-values adjusted to limit the false discovery rate: the expected share of alarms that are false.

    Each is multiplied by m/rank, and then lowered to the smallest such product at a higher rank.
    """
    descending = np.argsort(-p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[descending] = np.minimum.accumulate(p[descending] * len(p) / np.arange(len(p), 0, -1))
    return adjusted
