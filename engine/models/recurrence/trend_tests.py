"""Tests for a trend in the failure rate. Each system is compared with itself, on its own observed time."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.models.recurrence.bunching import Bunching, gap_dispersions, robust_spreads
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import PoissonFit

_FEWEST_POOLED = 20


@dataclass(frozen=True)
class TrendTest:
    statistic: float
    p: float  # two-sided
    worsening: bool


@dataclass(frozen=True, eq=False)
class _LaplaceSums:
    """Per system."""

    count: Floats
    span: Floats
    score: Floats
    variance: Floats


def free_failures(histories: Histories) -> Histories:
    """Without the failure that ended observation, whose time says nothing once the end is given."""
    count = histories.count.copy()
    ending = histories.is_last & histories.failure_truncated[histories.system]
    count[ending] -= np.minimum(count[ending], histories.weight[histories.system[ending]])
    return replace(histories, count=count).keeping(count > 0)


def laplace(histories: Histories) -> TrendTest | None:
    sums = _laplace_sums(histories.on_clock())
    return _normal_test(sums.score.sum(), sums.variance.sum())


def mil_hdbk_189(histories: Histories) -> TrendTest | None:
    free = free_failures(histories.on_clock())
    free = free.keeping(free.time > 0)
    if free.total == 0:
        return None
    statistic, freedom = 2 * float(free.count @ np.log(free.ends[free.system] / free.time)), 2 * free.total
    below, above = special.chdtr(freedom, statistic), special.chdtrc(freedom, statistic)
    return TrendTest(statistic, 2 * float(min(below, above)), bool(below < above))


def lewis_robinson(histories: Histories) -> TrendTest | None:
    """Laplace over the coefficient of variation of the gaps, pooled within systems (divisor n − 1)."""
    observed = histories.on_clock()
    gaps, count = observed.gaps(), observed.counts
    span = observed.per_system(gaps)
    usable = (count > 1) & (span > 0)
    if not usable.any():
        return None
    squares = observed.per_system(gaps**2)[usable] * (count[usable] / span[usable]) ** 2 - count[usable]
    squared_cv = squares.sum() / (count[usable] - 1).sum()
    sums = _laplace_sums(observed)
    return _normal_test(sums.score.sum(), sums.variance.sum() * squared_cv) if squared_cv > 1e-9 else None


def robust_trend(histories: Histories) -> TrendTest | None:
    """The test that findings rest on: Lewis-Robinson, made to hold its level in fleets and short logs."""
    score, variance = _robust_sums(histories.on_clock(), pooled=True)
    return _normal_test(score.sum(), variance.sum())


def rise_in_sparse_fleet(histories: Histories, fit: PoissonFit) -> TrendTest | None:
    """Where most systems failed only once or twice, they say little about themselves, and the pooled β has to speak.

    Only for a rise, because bunching makes the pooled β too small.
    """
    if not fit.rises or histories.systems < _FEWEST_POOLED or histories.total > 2 * np.count_nonzero(histories.counts):
        return None
    spreads = robust_spreads(fit.covariance, Bunching(1.0, np.inf), fit.scores, histories.weight)
    return _normal_test(np.log(fit.slope) * fit.slope, max(spread.covariance[1, 1] for spread in spreads))


def robust_trend_per_system(histories: Histories) -> Floats:
    """A standard normal score for each system, above 0 if it is getting worse; 0 where nothing can be said."""
    score, variance = _robust_sums(histories.on_clock(), pooled=False)
    return score / np.sqrt(np.where(variance > 0, variance, np.inf))


def half_counts(histories: Histories) -> tuple[Floats, Floats]:
    """Per system: the failures in the first and in the second half of its observed time."""
    free = free_failures(histories.on_clock())
    late = free.per_system(free.count * (free.time > free.ends[free.system] * (0.5 + 1e-12)))
    return free.counts - late, late


def _laplace_sums(observed: Histories) -> _LaplaceSums:
    free = free_failures(observed)
    span = observed.ends
    score = free.per_system(free.count * free.time) - free.counts * span / 2
    return _LaplaceSums(free.counts, span, score, free.counts * span**2 / 12)


def _robust_sums(observed: Histories, *, pooled: bool) -> tuple[Floats, Floats]:
    sums = _laplace_sums(observed)
    ratio, freedom = gap_dispersions(observed)
    typical = float(ratio @ freedom / freedom.sum()) if freedom.any() else 1.0
    # A few gaps can look regular by chance, so regularity is believed only in a long log.
    floor = max(1 / (1 + freedom.sum() / 30), 0.05)
    factor = np.maximum(np.where(freedom > 0, ratio, typical), floor if pooled else max(typical, floor))
    # A bunched process that starts just after a repair has (CV² − 1)/2 extra failures early on. That is no trend.
    # It would shift the score by a quarter of the span; a third makes up for short logs understating the CV.
    allowance = -sums.span * (typical - 1) / 3 * (sums.count > 0)
    if pooled:
        total, reach = sums.score.sum(), allowance.sum()
        score = np.array([total - np.clip(total, min(reach, 0), max(reach, 0))])
    else:
        score = sums.score - np.clip(sums.score, np.minimum(allowance, 0), np.maximum(allowance, 0))
    return score, sums.variance * factor


def _normal_test(score: float, variance: float) -> TrendTest | None:
    if not variance > 0:
        return None
    z = float(score / np.sqrt(variance))
    return TrendTest(z, 2 * float(special.ndtr(-abs(z))), z > 0)
