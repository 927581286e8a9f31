"""Do machines differ by more than bunching explains?

Bunched failures make counts vary more than Poisson ones, even where all machines are alike. Here the null hypothesis
is only that the gaps between failures, on one power-law clock, have one distribution of any shape. Each gap then
has a residual of mean 0 whatever came before it, and a bad machine shows as residuals that agree with each other.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import optimize, special

from engine.arrays import Floats, Ints
from engine.models.lemons.exploring import expected_counts
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import PoissonFit
from engine.progress import SILENT, Progress

_SHARE_FOR_SPREAD = 0.7  # of the false alarms; the rest goes to the single worst machine


@dataclass(frozen=True, eq=False)
class Differences:
    spread_p: float  # of the fleet as a whole
    machine_p: Floats  # of each machine's excess of failures, multiplied by the number of machines
    beta: float  # of the clock; bunching does not pull it down, as it does the Poisson estimate

    @property
    def p(self) -> float:
        """Of either sign of a difference, by a weighted Bonferroni bound."""
        return min(self.spread_p / _SHARE_FOR_SPREAD, float(self.machine_p.min()) / (1 - _SHARE_FOR_SPREAD), 1.0)


@dataclass(frozen=True, eq=False)
class _Gaps:
    system: Ints
    start: Floats  # the age at which it began, as a share of the longest observation
    count: Floats  # the failures that ended it; 0 for one still open at the end
    closed: Ints  # the rows of the failures that end gaps
    running: Ints  # the machines with an open gap

    def residuals(self, histories: Histories, beta: float) -> Floats:
        """Failures less the Nelson-Aalen cumulative hazard of all gaps, on the clock t^β."""
        scale = histories.ends.max()
        clocked = histories.on_clock(lambda time: (time / scale) ** beta)
        still_open = (clocked.ends - _last_failures(clocked))[self.running]
        length = np.append(clocked.gaps()[self.closed], still_open) * histories.weight[self.system]
        # Rounded, so that equal gaps stay equal in any unit of time.
        _, which, ties = np.unique(np.round(length, 12), return_inverse=True, return_counts=True)
        return self.count - np.cumsum(np.bincount(which, self.count) / np.cumsum(ties[::-1])[::-1])[which]


def compare_machines(histories: Histories, pooled: PoissonFit, progress: Progress = SILENT) -> Differences:
    gaps, n = _gaps(histories), histories.systems
    system, count = gaps.system, gaps.count
    if count.sum() < 2:
        return Differences(1.0, np.ones(n), pooled.slope)
    beta = _trend_free_beta(histories, gaps, pooled.slope, progress)
    residual = gaps.residuals(histories, beta)

    def per_machine(values: Floats) -> Floats:
        progress.check()
        return np.bincount(system, values, n).astype(float)

    # The weights must not depend on how the machine happened to fare.
    planned = np.where(histories.failure_truncated, histories.counts, expected_counts(histories, pooled))
    sums = [per_machine(residual**power) / (planned + 1) ** (power / 2) for power in (1, 2, 3, 4, 6)]
    k, total = per_machine(count), count.sum()
    # Failures at one instant are one piece of evidence.
    lump = np.maximum(per_machine(count**2) / np.maximum(k, 1), max(residual @ residual / total, 1.0))
    share = np.clip((k - per_machine(residual)) / total, 1e-300, 1)
    tail = special.betainc(np.maximum(k, 1e-9) / lump, (total - k) / lump + 1, share)
    # In a short history the end of the window ties the residuals together. The allowance is set by simulation.
    inflation = min(1 + 2.5 * n / np.count_nonzero(count), 1.5)
    return Differences(_spread_p(sums, inflation), np.where(k > 0, np.minimum(n * tail, 1), 1.0), beta)


def _gaps(histories: Histories) -> _Gaps:
    first = np.diff(histories.system, prepend=-1) > 0
    distinct = first | (np.diff(histories.time, prepend=0.0) != 0)
    closed, running = np.flatnonzero(distinct), np.flatnonzero(~histories.failure_truncated)
    system = np.append(histories.system[closed], running)
    start = np.append((histories.time - histories.gaps())[closed], _last_failures(histories)[running]).astype(float)
    count = np.append(np.bincount(np.cumsum(distinct) - 1, histories.count), np.zeros(len(running))).astype(float)
    start /= histories.ends.max()
    return _Gaps(system, start, count, closed, running)


def _last_failures(histories: Histories) -> Floats:
    """Per machine; its start if it never failed."""
    last = histories.starts.copy()
    last[histories.system[histories.is_last]] = histories.time[histories.is_last]
    return last


def _trend_free_beta(histories: Histories, gaps: _Gaps, poisson_beta: float, progress: Progress) -> float:
    """The β at which early and late gaps look alike.

    The Poisson estimate will not do: a bunched machine starts with a bunch, which that reads as a falling rate.
    """

    @cache
    def drift(log_change: float) -> float:
        progress.check()
        return float(gaps.residuals(histories, poisson_beta * np.exp(log_change)) @ gaps.start)

    direction, inside = np.sign(drift(0.0)), 0.0
    for outside in direction * np.array([0.05, 0.2, 0.5, 1.0, 1.5]):
        if drift(outside) * direction < 0:
            root = optimize.brentq(drift, inside, outside, xtol=0.05 / np.sqrt(len(gaps.count)))
            return float(poisson_beta * np.exp(root))
        inside = outside
    return poisson_beta


def _spread_p(sums: list[Floats], variance_inflation: float) -> float:
    """From each machine's sums of powers of its residuals.

    The statistic adds the products of all pairs within a machine. It is referred to the shifted χ² that has its first
    three moments, allowing for the degree of freedom that the fitted hazard takes.
    """
    s1, s2, s3, s4, s6 = sums
    variance = 2 * float((s2**2 - s4).sum())
    third = float((8 * (s2**3 - 3 * s2 * s4 + 2 * s6) + 4 * (s3**2 - s6)).sum())
    if variance < 1e-12:
        return 1.0
    unit = max(third / (4 * variance), 1e-3 * np.sqrt(variance))
    freedom = variance / (2 * unit**2)
    chi_square = float((s1**2 - s2).sum()) / np.sqrt(variance_inflation) / unit + freedom
    return float(special.chdtrc(max(freedom - 1, min(freedom, 1.0)), max(chi_square, 0)))
