"""Finds the best interval on the trend model, and sets it against what the lives between failures show."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from engine.analyses.common import warn_if_few
from engine.analyses.life.costs import average_cost
from engine.analyses.life.lives import take_lives
from engine.analyses.life.planned import NONE
from engine.analyses.life.wear import Wear, wear_in
from engine.analyses.overhaul.cycles import in_true_ages
from engine.analyses.trend.fitting import Trend, fit_trend
from engine.errors import UnsuitableError
from engine.log.clock import Clock
from engine.log.event_log import ONLY_MODE, EventLog
from engine.models.decisions.overhauling import cost_rate, log_best_interval
from engine.models.recurrence.poisson import Form, PoissonFit
from engine.options import DEFAULT_SEED
from engine.progress import Progress
from engine.report.report import Evidence

if TYPE_CHECKING:
    from engine.analyses.overhaul import Options


@dataclass(frozen=True, eq=False)
class Overhauls:
    trend: Trend
    clock: Clock
    repair_cost: float
    overhaul_cost: float
    present: float | None
    part: str  # if the log is narrowed to one mode
    wear: Wear | None  # between the failures of a log with one mode
    best: float | None = None  # None is never
    lower: float = np.nan
    upper: float = np.nan  # NaN is never

    @property
    def fit(self) -> PoissonFit:
        return self.trend.fits[self.trend.shown]

    @property
    def p(self) -> float:
        return self.trend.test.p if self.trend.test and self.trend.test.worsening else 1.0

    @property
    def rises_clearly(self) -> bool:
        return self.fit.rises and Evidence.of(self.p).significant

    def rate(self, interval: float) -> float:
        return float(cost_rate(self.fit, interval, self.repair_cost, self.overhaul_cost))


def plan_overhauls(log: EventLog, options: Options, warnings: list[str], progress: Progress) -> Overhauls:
    repair, overhaul = options.repair_cost or average_cost(log.failures, "A repair", warnings), options.overhaul_cost
    if not repair or not overhaul:
        raise UnsuitableError(
            "Enter the cost of a repair and the cost of an overhaul (--repair-cost, --overhaul-cost)."
        )
    planned = options.planned if options.renewing else NONE
    aged, usual = in_true_ages(log, planned, warnings)
    trend = fit_trend(
        aged, warnings, progress, model=options.model, counts="auto", confidence=options.confidence, seed=DEFAULT_SEED
    )
    warn_if_few(trend.histories.total, warnings)
    part = log.modes[0] if log.scope.modes and len(log.modes) == 1 and log.modes[0] != ONLY_MODE else ""
    wear = None if trend.intervals else _wear(log, planned)
    plan = Overhauls(trend, aged.clock, repair, overhaul, options.present_interval or usual, part, wear)
    # Each repair already gave the asset a new part. If that did not help, what has aged is something else, and only
    # overhauls in the log could show that one undoes it.
    is_not_the_part = bool(part) and wear is not None and not wear.is_clear() and aged is log
    if not plan.fit.rises or (options.model == "best" and (not plan.rises_clearly or is_not_the_part)):
        return plan
    bounded = trend.positive_bounds(
        trend.shown, lambda own: log_best_interval(own, overhaul / repair) if own.rises else 700.0
    )
    best, lower, upper = map(float, bounded)
    if not trend.bounds(trend.shown, lambda own: own.slope)[1] > (trend.shown is Form.POWER_LAW):
        upper = np.nan
    if best > trend.end:
        warnings.append(
            f"The best interval lies beyond the oldest age observed ({aged.clock.duration(trend.end)}), "
            "so it rests on extrapolation."
        )
    return replace(plan, best=best, lower=lower, upper=upper)


def _wear(log: EventLog, planned: str) -> Wear | None:
    if len(log.modes) > 1:
        return None
    try:
        return wear_in(take_lives(log, {}, [], planned=planned), 0)
    except UnsuitableError:
        return None
