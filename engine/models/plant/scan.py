"""Is something taking off? Each unit's latest failures against the fleet's own calendar, after Kulldorff (2005)."""

import numpy as np
from scipy import special

from engine.arrays import Floats

_LARGEST_SHARE = 0.4


def surge_chances(recent: Floats, total: Floats, share: Floats, dispersion: Floats | float) -> Floats:
    """The binomial chance of so many of a unit's failures in a window that has this share of its calendar."""
    y, n = np.maximum(recent / dispersion, 1e-9), total / dispersion
    chance = special.betainc(y, np.maximum(n - y, 0) + 1, np.clip(share, 1e-9, 1))
    return np.where((recent > total * share) & (share <= _LARGEST_SHARE) & (recent >= 5), chance, 1.0)


def among_many(chance: float, total: Floats, share: Floats, dispersion: Floats | float) -> float:
    """Only units with enough failures could have done as much (Tarone 1990), and whole counts halve their chance."""
    rivals = np.count_nonzero(surge_chances(total + 0 * share, total, share, dispersion) <= chance * (1 + 1e-9))
    return min(chance * max(0.35 * rivals, 1), 1.0)
