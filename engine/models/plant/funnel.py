"""Is an asset worse than its peers? A funnel plot that allows for their own spread, after Spiegelhalter (2005)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints

_MOST_NAMED = 4
_PRIOR_FREEDOM = 8
_FEWEST_FAILURES = 8
_CLEAR_OF_THE_MEAN, _CLEAR_OF_THE_NEXT = 1.5, 1.15


@dataclass(frozen=True, eq=False)
class Outliers:
    members: Ints  # the worst first
    p: float  # for one asset; it does not allow for the size of the fleet


def spread_of(counts: Floats, exposure: Floats) -> tuple[float, int]:
    """The sum of the squared scores about the common rate, and its degrees of freedom."""
    scores = _scores(counts, exposure * counts.sum() / exposure.sum())
    return float(scores @ scores), len(counts) - 1


def outliers(counts: Floats, exposure: Floats, usual_spread: float, enough: float) -> Outliers | None:
    """The largest few that stand apart from the rest with a p of at most `enough`, or else the likeliest."""
    order = np.argsort(-_scores(counts, exposure * counts.sum() / exposure.sum()), kind="stable")
    found = []
    for size in range(1, min(_MOST_NAMED, max(len(counts) // 4, 1)) + 1):
        top, rest = order[:size], order[size:]
        rate = max(counts[rest].sum(), 1) / exposure[rest].sum()
        own = counts[top] / exposure[top]
        # A peer with a few failures in a short time has a high rate by chance, so its rate is shrunk.
        runner_up = ((counts[rest] + 4) / (exposure[rest] + 4 / rate)).max()
        if counts[top].min() < _FEWEST_FAILURES or own.min() < max(
            _CLEAR_OF_THE_MEAN * rate, _CLEAR_OF_THE_NEXT * runner_up
        ):
            continue
        squares, freedom = spread_of(counts[rest], exposure[rest])
        spread = max((squares + _PRIOR_FREEDOM * usual_spread) / (freedom + _PRIOR_FREEDOM), 1.0)
        scores = _scores(counts[top], rate * exposure[top]) / np.sqrt(
            spread * (1 + exposure[top] / exposure[rest].sum())
        )
        found.append(Outliers(top, float(special.stdtr(freedom + 2 * _PRIOR_FREEDOM, -scores.min()))))
    clear = [each for each in found if each.p <= enough]
    return clear[-1] if clear else min(found, key=lambda each: each.p, default=None)


def _scores(counts: Floats, expected: Floats) -> Floats:
    """On Anscombe's scale, where a Poisson count has a variance of about 1."""
    return 2 * (np.sqrt(counts + 0.375) - np.sqrt(expected + 0.125))
