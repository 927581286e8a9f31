"""Do machines differ by more than bunching explains?

Bunched failures make counts vary more than Poisson ones, even where all machines are alike. Here the null hypothesis
is only that the gaps between failures, on one power-law clock, have one distribution of any shape. Each gap then
has a residual of mean 0 whatever came before it, and a bad machine shows as residuals that agree with each other.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.models.lemons.exploring import expected_counts
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import PoissonFit
from engine.models.recurrence.renewal_gaps import gap_residuals, trend_free_beta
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


def compare_machines(histories: Histories, pooled: PoissonFit, progress: Progress = SILENT) -> Differences:
    gaps, n = gap_residuals(histories), histories.systems
    system, count = gaps.system, gaps.count
    if count.sum() < 2:
        return Differences(1.0, np.ones(n), pooled.slope)
    beta = trend_free_beta(histories, pooled.slope, progress)
    residual = gaps.residuals(histories, beta)

    def per_machine(values: Floats) -> Floats:
        progress.check()
        return np.bincount(system, values, n).astype(float)

    # The weights must not depend on how the machine happened to fare.
    planned = np.where(histories.failure_truncated, histories.counts, expected_counts(histories, pooled))
    square = residual**2  # products are much faster than higher powers
    powers = {1: residual, 2: square, 3: square * residual, 4: square**2, 6: square**2 * square}
    sums = [per_machine(values) / (planned + 1) ** (power / 2) for power, values in powers.items()]
    k, total = per_machine(count), count.sum()
    # Failures at one instant are one piece of evidence.
    lump = np.maximum(per_machine(count**2) / np.maximum(k, 1), max(residual @ residual / total, 1.0))
    share = np.clip((k - per_machine(residual)) / total, 1e-300, 1)
    tail = special.betainc(np.maximum(k, 1e-9) / lump, (total - k) / lump + 1, share)
    # In a short history the end of the window ties the residuals together. The allowance is set by simulation.
    inflation = min(1 + 2.5 * n / np.count_nonzero(count), 1.5)
    return Differences(_spread_p(sums, inflation), np.where(k > 0, np.minimum(n * tail, 1), 1.0), beta)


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
