"""The gap test: do the machines differ by more than clustered failures explain?

Clustered failures make the counts overdispersed, even where all machines are alike. So this test does not assume
Poisson failures. Its null hypothesis is only that the gaps between failures have one distribution, of any shape, on
the clock t^β. Each gap then has a residual with mean 0, whatever came before it:

    m = failures that end the gap − H(gap)        H is the Nelson-Aalen cumulative hazard of all gaps

A bad machine shows as residuals that agree with each other. The statistic of the fleet adds their products:

    T = Σᵢ [(Σm)² − Σm²] / (1 + expected failures of machine i)

A second test sets each machine's count against its ΣH. Neither test is from the paper; docs/questions/lemons.md
describes both.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.models.lemons.exploratory import expected_counts
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import PoissonFit
from engine.models.recurrence.renewal_gaps import beta_from_gaps, collect_gaps
from engine.progress import SILENT, Progress

_FLEET_SHARE_OF_ALPHA = 0.7  # the rest of the false alarms go to the test of the worst machine
_FEWEST_FAILURES = 2  # the statistic needs a pair of residuals
_LEAST_VARIANCE = 1e-12  # of T; below this, no machine has a pair of residuals
# In a short history the end of the window ties the residuals together. The allowance for that is set by simulation.
_SHORT_HISTORY_ALLOWANCE = 2.5
_LARGEST_VARIANCE_INFLATION = 1.5


@dataclass(frozen=True, eq=False)
class GapTest:
    """The p-values of the hypothesis that all machines are alike."""

    fleet_p: float  # of the statistic T
    machine_p: Floats  # of each machine's excess of failures, multiplied by the number of machines (Bonferroni)
    beta: float  # of the clock; clustering does not bias it downwards, as it does the Poisson estimate

    @property
    def p(self) -> float:
        """Return the p-value of both tests together, by a weighted Bonferroni bound."""
        worst_machine_p = float(self.machine_p.min())
        return min(self.fleet_p / _FLEET_SHARE_OF_ALPHA, worst_machine_p / (1 - _FLEET_SHARE_OF_ALPHA), 1.0)


def compare_machines(histories: Histories, pooled: PoissonFit, progress: Progress = SILENT) -> GapTest:
    """Return the gap test of a fleet. `pooled` is the power law of the whole fleet."""
    gaps = collect_gaps(histories)
    machine_count = histories.system_count
    total = gaps.count.sum()
    if total < _FEWEST_FAILURES:
        return GapTest(1.0, np.ones(machine_count), pooled.slope)
    beta = beta_from_gaps(histories, pooled.slope, progress)
    residuals = gaps.residuals(histories, beta)

    def per_machine(values: Floats) -> Floats:
        progress.check()
        return np.bincount(gaps.system, values, machine_count).astype(float)

    # The test of the fleet. A machine's weight must not depend on how it happened to fare.
    planned_counts = np.where(
        histories.failure_truncated, histories.failures_per_system, expected_counts(histories, pooled)
    )
    squares = residuals**2  # products are much faster than higher powers
    powers = {1: residuals, 2: squares, 3: squares * residuals, 4: squares**2, 6: squares**2 * squares}
    power_sums = [per_machine(values) / (planned_counts + 1) ** (power / 2) for power, values in powers.items()]
    allowance = _SHORT_HISTORY_ALLOWANCE * machine_count / np.count_nonzero(gaps.count)
    fleet_p = _fleet_p(power_sums, min(1 + allowance, _LARGEST_VARIANCE_INFLATION))

    # The test of each machine is a binomial tail. Failures at one instant count as one piece of evidence.
    counts = per_machine(gaps.count)
    overdispersion = max(residuals @ residuals / total, 1.0)
    cluster_size = np.maximum(per_machine(gaps.count**2) / np.maximum(counts, 1), overdispersion)
    expected_share = np.clip((counts - per_machine(residuals)) / total, 1e-300, 1)
    tail = special.betainc(np.maximum(counts, 1e-9) / cluster_size, (total - counts) / cluster_size + 1, expected_share)
    machine_p = np.where(counts > 0, np.minimum(machine_count * tail, 1), 1.0)
    return GapTest(fleet_p, machine_p, beta)


def _fleet_p(power_sums: list[Floats], variance_inflation: float) -> float:
    """Return the p-value of T, from each machine's weighted sums of its residuals to the powers 1, 2, 3, 4 and 6.

    T is referred to the shifted and scaled χ² distribution that has the same first three moments.
    """
    s1, s2, s3, s4, s6 = power_sums
    statistic = float((s1**2 - s2).sum())
    variance = 2 * float((s2**2 - s4).sum())
    third_moment = float((8 * (s2**3 - 3 * s2 * s4 + 2 * s6) + 4 * (s3**2 - s6)).sum())
    if variance < _LEAST_VARIANCE:
        return 1.0
    scale = max(third_moment / (4 * variance), 1e-3 * np.sqrt(variance))
    degrees_of_freedom = variance / (2 * scale**2)
    chi_square = statistic / np.sqrt(variance_inflation) / scale + degrees_of_freedom
    # The fitted hazard takes one degree of freedom, but never the last one.
    remaining_degrees = max(degrees_of_freedom - 1, min(degrees_of_freedom, 1.0))
    return float(special.chdtrc(remaining_degrees, max(chi_square, 0)))
