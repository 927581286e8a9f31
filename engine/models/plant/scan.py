"""Tests whether failures have surged of late: a scan of the last weeks or months, after Kulldorff (2005).

A unit is an asset, a mode, or a mode on an asset. It has n failures in all, of which y fall in a window at the end of
the log. If the unit follows the rest of the plant, a share q of its failures is expected in that window, and

    p = P(Y ≥ y / φ), where Y is binomial with n / φ trials and the probability q

Dividing by the dispersion φ counts a cluster of failures about as one. `recent` and `share` have a row per window and a
column per unit. `total` and `dispersion` have an entry per unit.
"""

import numpy as np
from scipy import special

from engine.arrays import Floats

FEWEST_SURGE_FAILURES = 5
_LARGEST_SHARE = 0.4  # a window that holds more of a unit's life leaves too little to compare with
_RIVAL_WEIGHT = 0.35  # below 1, since with whole counts a rival reaches a p-value less often than that value says


def surge_p_values(recent: Floats, total: Floats, share: Floats, dispersion: Floats | float) -> Floats:
    """Return the p-value of each window and unit by itself. It is 1 where there can be no surge."""
    y = np.maximum(recent / dispersion, 1e-9)
    n = total / dispersion
    # The incomplete beta function is the binomial tail, and also takes counts that are not whole.
    p = special.betainc(y, np.maximum(n - y, 0) + 1, np.clip(share, 1e-9, 1))
    may_be_surge = (recent > total * share) & (share <= _LARGEST_SHARE) & (recent >= FEWEST_SURGE_FAILURES)
    return np.where(may_be_surge, p, 1.0)


def adjust_for_scan(p: float, total: Floats, share: Floats, dispersion: Floats | float) -> float:
    """Return one window's p-value, adjusted for all the windows and units that were scanned.

    This is Bonferroni's correction, but only the rivals count (Tarone 1990). A rival is a window and unit that would
    reach so small a p-value if all the unit's failures were in the window.
    """
    smallest_possible = surge_p_values(np.broadcast_to(total, share.shape), total, share, dispersion)
    rivals = np.count_nonzero(smallest_possible <= p * (1 + 1e-9))
    return min(p * max(_RIVAL_WEIGHT * rivals, 1), 1.0)
