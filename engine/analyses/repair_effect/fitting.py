"""Fits both of Kijima's types of virtual age, and tests what repairs and preventive jobs do to that age.

The effect of a job is q: 0 leaves a machine as good as new, and 1 leaves it as bad as old.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from engine.analyses.shared.cautions import lists_each_asset_once, require_failures
from engine.analyses.shared.observed import all_events_in_service
from engine.arrays import Bools
from engine.errors import UnsuitableError
from engine.log.event_log import EventLog
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.kijima import LOG_BETA_KEY, KijimaFit, RunningTimes, fit_kijima, kijima_interval
from engine.progress import Progress
from engine.text import phrases

MODEL_NAMES = {1: "Kijima I", 2: "Kijima II"}
# The model numbers its effects in this order.
WORK_NAMES = ("Repairs", "Preventive jobs")
REPAIRS, PREVENTIVE_JOBS = range(2)
AS_GOOD_AS_NEW = 0.0
AS_BAD_AS_OLD = 1.0

_FEWEST_FAILURES = 6
_MOST_EVENTS = 12_000  # a larger log is sampled, to stay quick


@dataclass(frozen=True)
class WorkEffect:
    """The q of one kind of work, with its confidence interval and two likelihood ratio tests."""

    q: float
    lower: float
    upper: float
    p_as_new: float  # of the hypothesis q = 0
    p_as_old: float  # of the hypothesis q = 1


@dataclass(frozen=True, eq=False)
class RepairAnalysis:
    """The virtual age models of a log, and the effects under the one that is shown."""

    stretches: RunningTimes  # the times between events, to which the models were fitted
    fits: list[KijimaFit]  # of types I and II
    fit: KijimaFit  # the one that is shown
    beta_interval: tuple[float, float]
    effects: list[WorkEffect]  # of repairs, and then of preventive jobs if the log has any
    constant_rate_loglik: float
    confidence: float

    @property
    def p_ageing(self) -> float:
        """Return the p-value of the hypothesis that the failure rate is constant, by a likelihood ratio test."""
        likelihood_ratio = max(2 * (self.fit.loglik - self.constant_rate_loglik), 0)
        degrees_of_freedom = 1 + self.stretches.q_count  # β and each q
        return float(special.chdtrc(degrees_of_freedom, likelihood_ratio))


def fit_repairs(
    log: EventLog, warnings: list[str], progress: Progress, *, kijima_type: int | None, confidence: float
) -> RepairAnalysis:
    """Return both fits, with the effects under `kijima_type`. If that is None, they are those of the better fit."""
    stretches = _times_between_events(log, warnings)
    progress.update(0, "Fitting virtual ages")
    fits = [fit_kijima(stretches, number, progress=progress) for number in MODEL_NAMES]
    # The rounding makes type I win where both fit equally well.
    shown_fit = fits[kijima_type - 1] if kijima_type else max(fits, key=lambda fit: round(fit.loglik, 4))
    # With log β held at 0, the rate is constant.
    constant_rate = fit_kijima(
        stretches, 1, {REPAIRS: AS_BAD_AS_OLD, PREVENTIVE_JOBS: AS_BAD_AS_OLD, LOG_BETA_KEY: 0.0}
    )
    effects = [
        _work_effect(stretches, shown_fit, work, confidence, progress.part(0.3 + 0.25 * work, 0.8))
        for work in range(stretches.q_count)
    ]
    beta_interval = kijima_interval(stretches, shown_fit, LOG_BETA_KEY, confidence, progress)
    return RepairAnalysis(stretches, fits, shown_fit, beta_interval, effects, constant_rate.loglik, confidence)


def _times_between_events(log: EventLog, warnings: list[str]) -> RunningTimes:
    """Return the times between each asset's failures and preventive jobs. Refuse a log that cannot show an effect."""
    if lists_each_asset_once(log):
        raise UnsuitableError(
            "Judging the repairs needs assets that failed again after one. Here most appear once, and those that "
            "never failed are not listed."
        )
    events = all_events_in_service(log)
    # Of events at one instant, the failure came first and the preventive work after it.
    order = np.lexsort((~log.events.is_failure, events.time, events.system))
    events = replace(events, count=events.count[order])
    is_failure = log.events.is_failure[order]

    # The likelihood has no density for a failure after a gap of 0.
    is_kept = (events.count > 0) & ((events.gaps() > 0) | ~is_failure)
    kept_failures = int((is_kept & is_failure).sum())
    tied_failures = log.failure_count - kept_failures
    if tied_failures:
        warnings.append(
            f"Not counted: {phrases.counted(tied_failures, 'failure')} at age 0, "
            "or at the same time as another of that asset."
        )
    if log.clock.dated or log.histories().starts.any():
        warnings.append("Each asset is taken to be new when its observation starts.")
    require_failures(kept_failures, _FEWEST_FAILURES, "Judging the repairs")

    is_chosen = np.ones(events.system_count, dtype=bool)
    if is_kept.sum() > _MOST_EVENTS:
        is_chosen = _sample_assets(events, is_kept)
        is_kept &= is_chosen[events.system]
        if is_kept.sum() > 2 * _MOST_EVENTS:
            # Even the chosen assets have too many events, so only the first part of their lives is used.
            cutoff = np.sort(events.time[is_kept])[_MOST_EVENTS]
            is_kept &= events.time <= cutoff
            events = replace(events, windows=replace(events.windows, end=np.minimum(events.windows.end, cutoff)))
        warnings.append(
            f"To stay quick, the fit uses {is_kept.sum():,} events of {phrases.counted(is_chosen.sum(), 'asset')}, "
            "spread over the fleet."
        )
    return RunningTimes.of(events.with_failures(is_kept).of_systems(is_chosen), is_failure[is_kept])


def _sample_assets(events: Histories, is_kept: Bools) -> Bools:
    """Return which assets to fit: every n-th by its number of events, starting with the one that has the most.

    The choice depends on the assets' data, and not on their names.
    """
    rank = np.argsort(np.lexsort((events.sum_per_system(events.time), events.failures_per_system)))
    rank_from_top = events.system_count - 1 - rank
    stride = min(math.ceil(is_kept.sum() / _MOST_EVENTS), events.system_count)
    return rank_from_top % stride == 0


def _work_effect(
    stretches: RunningTimes, fit: KijimaFit, work: int, confidence: float, progress: Progress
) -> WorkEffect:
    """Return the effect of REPAIRS or of PREVENTIVE_JOBS."""
    progress.update(0, "Working out the bounds")

    def p_value(q: float) -> float:
        restricted_fit = fit_kijima(stretches, fit.kijima_type, {work: q}, progress=progress)
        return special.chdtrc(1, 2 * np.maximum(fit.loglik - restricted_fit.loglik, 0))

    p_as_new = p_value(AS_GOOD_AS_NEW)
    p_as_old = p_value(AS_BAD_AS_OLD)
    lower, upper = kijima_interval(stretches, fit, work, confidence, progress)
    return WorkEffect(fit.q[work], lower, upper, p_as_new, p_as_old)
