"""An estimate of the power law's β that does not assume Poisson failures.

On the clock t^β with the right β, early and late gaps between failures have the same distribution, whatever it is. Each
gap has a martingale residual:

    residual = failures that end the gap − H(length of the gap)

H is the Nelson-Aalen cumulative hazard of all gaps. A short gap has a positive residual. The estimate is the β at which
the residuals do not drift with age. See docs/questions/trend.md and docs/questions/lemons.md.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import optimize

from engine.arrays import Floats, Ints
from engine.errors import FitError
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.overdispersion import Overdispersion, start_up_bias
from engine.models.recurrence.poisson import PoissonFit, RateModel, fit_poisson
from engine.progress import SILENT, Progress

_NEGLIGIBLE_BIAS = 0.1  # as a share of the standard error of β
_MOST_TIMES_THE_BIAS = 6  # short histories hide much of their clustering, so the true bias can be this much larger
_MOST_FAILURES = 200_000  # a larger fleet is sampled, for speed
_LOG_BETA_STEPS = np.array([0.05, 0.2, 0.5, 1.0, 1.5])  # from the Poisson estimate, to bracket the root


@dataclass(frozen=True, eq=False)
class FleetGaps:
    """The gaps of a fleet: first those that end in a failure, then those still open when observation ends."""

    system: Ints
    start: Floats  # the age at which each gap began, as a share of the largest observed age
    count: Floats  # the failures that ended it; 0 for an open gap
    closing_failures: Ints  # for each closed gap, the index of the failure that ends it
    open_systems: Ints  # for each open gap, its system

    def residuals(self, histories: Histories, beta: float) -> Floats:
        """Return the martingale residual of each gap, on the clock t^β."""
        scale = histories.ends.max()
        detrended = histories.on_clock(lambda time: (time / scale) ** beta)
        closed_lengths = detrended.gaps()[self.closing_failures]
        open_lengths = (detrended.ends - _last_failure_times(detrended))[self.open_systems]
        length = np.append(closed_lengths, open_lengths) * histories.weight[self.system]
        # Rounded, so that equal gaps stay equal in any unit of time.
        _, rank, ties = np.unique(np.round(length, 12), return_inverse=True, return_counts=True)
        at_risk = np.cumsum(ties[::-1])[::-1]
        cumulative_hazard = np.cumsum(np.bincount(rank, self.count) / at_risk)
        return self.count - cumulative_hazard[rank]


def collect_gaps(histories: Histories) -> FleetGaps:
    """Return the gaps of the histories, ready to give their residuals for any β. Tied failures end the same gap."""
    closing_failures = np.flatnonzero(histories.is_new_instant)
    open_systems = np.flatnonzero(~histories.failure_truncated)
    closed_starts = (histories.time - histories.gaps())[closing_failures]
    open_starts = _last_failure_times(histories)[open_systems]
    return FleetGaps(
        system=np.append(histories.system[closing_failures], open_systems),
        start=np.append(closed_starts, open_starts).astype(float) / histories.ends.max(),
        count=np.append(histories.with_ties_merged().count, np.zeros(len(open_systems))),
        closing_failures=closing_failures,
        open_systems=open_systems,
    )


def _last_failure_times(histories: Histories) -> Floats:
    """Return the time of each system's last failure, or its start if it never failed."""
    times = histories.starts.copy()
    times[histories.system[histories.is_last]] = histories.time[histories.is_last]
    return times


def beta_from_gaps(histories: Histories, poisson_beta: float, progress: Progress) -> float:
    """Return the β at which early and late gaps look alike.

    A machine with clustered failures starts with a cluster, which the Poisson estimate mistakes for a falling rate.
    """
    stride = min(len(histories.time) // _MOST_FAILURES + 1, histories.system_count)
    if stride > 1:
        # An even sample of a large fleet shows the same ratio between the two estimates.
        rank = np.argsort(
            np.lexsort((histories.sum_per_system(histories.time), histories.ends, histories.failures_per_system))
        )
        sample = histories.of_systems((histories.system_count - 1 - rank) % stride == 0)
        with suppress(FitError):
            sample_beta = fit_poisson(sample, RateModel.POWER_LAW).slope
            return poisson_beta * _beta_without_drift(sample, sample_beta, progress) / sample_beta
    return _beta_without_drift(histories, poisson_beta, progress)


def _beta_without_drift(histories: Histories, poisson_beta: float, progress: Progress) -> float:
    """Return the β at which Σ residual·start is 0, or the Poisson estimate if there is none near it."""
    gaps = collect_gaps(histories)

    @cache
    def drift(log_ratio: float) -> float:
        progress.check()
        return float(gaps.residuals(histories, poisson_beta * np.exp(log_ratio)) @ gaps.start)

    direction = np.sign(drift(0.0))
    near = 0.0
    for far in direction * _LOG_BETA_STEPS:
        if drift(far) * direction < 0:
            root = optimize.brentq(drift, near, far, xtol=0.05 / np.sqrt(len(gaps.count)))
            return float(poisson_beta * np.exp(root))
        near = far
    return poisson_beta


def beta_despite_clustering(
    histories: Histories, fit: PoissonFit, overdispersion: Overdispersion, progress: Progress = SILENT
) -> float | None:
    """Return the β of the gaps, if a fleet's opening clusters may have made the fitted β too low. Else return None."""
    bias = -start_up_bias(fit, histories, overdispersion)[1]
    if bias <= _NEGLIGIBLE_BIAS * np.sqrt(fit.covariance[1, 1]):
        return None
    beta = beta_from_gaps(histories, fit.slope, progress)
    # A curve of the wrong shape also moves this β, so it may not go beyond what clusters could explain.
    highest = fit.slope + _MOST_TIMES_THE_BIAS * bias
    return min(beta, highest) if beta > fit.slope else None
