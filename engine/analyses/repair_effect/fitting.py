"""Fits both kinds of virtual age, and tests what each kind of work does to it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from engine.analyses.common import all_events_in_service, lists_each_asset_once, require_failures
from engine.errors import UnsuitableError
from engine.log.event_log import EventLog
from engine.models.recurrence.kijima import BETA, KijimaFit, Stretches, fit_kijima, kijima_bounds
from engine.progress import Progress
from engine.report import phrases

MODEL_NAMES = {1: "Kijima I", 2: "Kijima II"}
WORK = ("Repairs", "Preventive jobs")
_MOST_EVENTS = 12_000


@dataclass(frozen=True)
class Effect:
    q: float
    lower: float
    upper: float
    p_new: float  # against q = 0
    p_old: float  # against q = 1


@dataclass(frozen=True, eq=False)
class Repairs:
    stretches: Stretches
    fits: list[KijimaFit]
    fit: KijimaFit  # the one that is shown
    beta_bounds: tuple[float, float]
    effects: list[Effect]  # by WORK
    constant_loglik: float
    confidence: float

    @property
    def p_ageing(self) -> float:
        """Against a constant rate."""
        return float(special.chdtrc(1 + self.stretches.effects, max(2 * (self.fit.loglik - self.constant_loglik), 0)))


def fit_repairs(
    log: EventLog, warnings: list[str], progress: Progress, *, kind: int | None, confidence: float
) -> Repairs:
    """With no `kind`, the better fit is shown."""
    stretches = _stretches(log, warnings)
    progress.update(0, "Fitting virtual ages")
    fits = [fit_kijima(stretches, own, progress=progress) for own in MODEL_NAMES]
    fit = fits[kind - 1] if kind else max(fits, key=lambda own: round(own.loglik, 4))
    constant = fit_kijima(stretches, 1, {0: 1.0, 1: 1.0, BETA: 0.0}).loglik
    effects = [
        _effect(stretches, fit, which, confidence, progress.part(0.3 + 0.25 * which, 0.8))
        for which in range(stretches.effects)
    ]
    beta_bounds = kijima_bounds(stretches, fit, BETA, confidence, progress)
    return Repairs(stretches, fits, fit, beta_bounds, effects, constant, confidence)


def _stretches(log: EventLog, warnings: list[str]) -> Stretches:
    if lists_each_asset_once(log):
        raise UnsuitableError(
            "Judging the repairs needs assets that failed again after one. Here most appear once, and those that "
            "never failed are not listed."
        )
    events, is_failure = all_events_in_service(log), log.events.is_failure
    # Of events at one instant, the failure came first and the preventive work after it.
    order = np.lexsort((~is_failure, events.time, events.system))
    events, is_failure = replace(events, count=events.count[order]), is_failure[order]
    kept = (events.count > 0) & ((events.gaps() > 0) | ~is_failure)
    if tied := log.failure_count - int((kept & is_failure).sum()):
        warnings.append(
            f"Not counted: {phrases.counted(tied, 'failure')} at age 0, or at the same time as another of that asset."
        )
    if log.clock.dated or log.histories().starts.any():
        warnings.append("Each asset is taken to be new when its observation starts.")
    require_failures(int((kept & is_failure).sum()), 6, "Judging the repairs")
    chosen = np.ones(events.systems, dtype=bool)
    if kept.sum() > _MOST_EVENTS:
        rank = np.argsort(np.lexsort((events.per_system(events.time), events.counts)))
        stride = min(-(-kept.sum() // _MOST_EVENTS), events.systems)
        chosen = (events.systems - 1 - rank) % stride == 0
        kept &= chosen[events.system]
        if kept.sum() > 2 * _MOST_EVENTS:
            limit = np.sort(events.time[kept])[_MOST_EVENTS]
            kept &= events.time <= limit
            events = replace(events, windows=replace(events.windows, end=np.minimum(events.windows.end, limit)))
        warnings.append(
            f"To stay quick, the fit uses {kept.sum():,} events of {phrases.counted(chosen.sum(), 'asset')}, "
            "spread over the fleet."
        )
    return Stretches.of(events.keeping(kept).of_systems(chosen), is_failure[kept])


def _effect(stretches: Stretches, fit: KijimaFit, which: int, confidence: float, progress: Progress) -> Effect:
    progress.update(0, "Working out the bounds")
    losses = [
        fit.loglik - fit_kijima(stretches, fit.kind, {which: extreme}, progress=progress).loglik
        for extreme in (0.0, 1.0)
    ]
    p_new, p_old = special.chdtrc(1, 2 * np.maximum(losses, 0))
    return Effect(fit.q[which], *kijima_bounds(stretches, fit, which, confidence, progress), p_new, p_old)
