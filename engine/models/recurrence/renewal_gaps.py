"""Gaps between failures on a power-law clock, with no assumption about their distribution."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import optimize

from engine.arrays import Floats, Ints
from engine.errors import FitError
from engine.models.recurrence.bunching import Bunching, start_up_bias
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import Form, PoissonFit, fit_poisson
from engine.progress import SILENT, Progress

_NEGLIGIBLE_BIAS = 0.1  # of a standard error
_MOST_TIMES_THE_BIAS = 6  # short histories hide much of their bunching
_MOST_FAILURES = 200_000


@dataclass(frozen=True, eq=False)
class GapResiduals:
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


def gap_residuals(histories: Histories) -> GapResiduals:
    first = np.diff(histories.system, prepend=-1) > 0
    distinct = first | (np.diff(histories.time, prepend=0.0) != 0)
    closed, running = np.flatnonzero(distinct), np.flatnonzero(~histories.failure_truncated)
    system = np.append(histories.system[closed], running)
    start = np.append((histories.time - histories.gaps())[closed], _last_failures(histories)[running]).astype(float)
    count = np.append(np.bincount(np.cumsum(distinct) - 1, histories.count), np.zeros(len(running))).astype(float)
    start /= histories.ends.max()
    return GapResiduals(system, start, count, closed, running)


def _last_failures(histories: Histories) -> Floats:
    """Per machine; its start if it never failed."""
    last = histories.starts.copy()
    last[histories.system[histories.is_last]] = histories.time[histories.is_last]
    return last


def trend_free_beta(histories: Histories, poisson_beta: float, progress: Progress) -> float:
    """The β at which early and late gaps look alike.

    The Poisson estimate will not do: a bunched machine starts with a bunch, which that reads as a falling rate.
    """
    stride = min(len(histories.time) // _MOST_FAILURES + 1, histories.systems)
    if stride > 1:
        # An even choice of a large fleet shows the same ratio between the two.
        rank = np.argsort(np.lexsort((histories.per_system(histories.time), histories.ends, histories.counts)))
        part = histories.of_systems((histories.systems - 1 - rank) % stride == 0)
        with suppress(FitError):
            own = fit_poisson(part, Form.POWER_LAW).slope
            return poisson_beta * _without_drift(part, own, progress) / own
    return _without_drift(histories, poisson_beta, progress)


def _without_drift(histories: Histories, poisson_beta: float, progress: Progress) -> float:
    gaps = gap_residuals(histories)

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


def beta_despite_bunches(
    histories: Histories, fit: PoissonFit, bunching: Bunching, progress: Progress = SILENT
) -> float | None:
    """The β of the gaps, where a fleet's opening bunches may have pulled the power law's below it."""
    bias = -start_up_bias(fit, histories, bunching)[1]
    if bias <= _NEGLIGIBLE_BIAS * np.sqrt(fit.covariance[1, 1]):
        return None
    beta = trend_free_beta(histories, fit.slope, progress)
    # The gaps also answer to a curve of the wrong shape, so they may not go beyond what bunches could explain.
    return min(beta, fit.slope + _MOST_TIMES_THE_BIAS * bias) if beta > fit.slope else None
