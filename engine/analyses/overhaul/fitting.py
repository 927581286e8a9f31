"""Finds the best interval on the trend model, and checks it against the lives between failures."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.life.fitting.wear import WearOutTest, wear_of_mode
from engine.analyses.life.from_log.costs import average_cost
from engine.analyses.life.from_log.lives import extract_lives
from engine.analyses.life.from_log.planned import NO_JOBS
from engine.analyses.overhaul.cycles import age_from_overhauls
from engine.analyses.overhaul.options import Options
from engine.analyses.shared.cautions import warn_if_few
from engine.analyses.trend.fitting import TrendAnalysis, fit_trend
from engine.errors import UnsuitableError
from engine.log.clock import Clock
from engine.log.event_log import ONLY_MODE, EventLog
from engine.models.decisions.overhaul import cost_rate, log_best_interval
from engine.models.recurrence.poisson import PoissonFit, RateModel
from engine.options import DEFAULT_SEED
from engine.progress import Progress
from engine.report.report import Evidence


@dataclass(frozen=True, eq=False)
class OverhaulPlan:
    """The trend with age, the costs, and the interval that follows from them. Times are in the unit of the clock."""

    trend: TrendAnalysis
    clock: Clock
    repair_cost: float
    overhaul_cost: float
    present_interval: float | None
    part: str  # the mode's name if the log is narrowed to one mode, or else ""
    wear: WearOutTest | None  # the test of wear-out between the failures, if the log has one mode
    best_interval: float | None = None  # None means never
    lower: float = np.nan  # confidence limit of the best interval
    upper: float = np.nan  # NaN means never

    @property
    def fit(self) -> PoissonFit:
        """Return the fitted failure rate on which the plan rests."""
        return self.trend.fits[self.trend.shown_model]

    @property
    def p(self) -> float:
        """Return the p-value of the trend test, or 1 unless that test points to a rising rate."""
        test = self.trend.trend_test
        return test.p if test and test.worsening else 1.0

    @property
    def rises_clearly(self) -> bool:
        """Return whether the fitted rate rises with age, and the rise is significant."""
        return self.fit.rises and Evidence.from_p_value(self.p).is_significant

    def cost_rate_at(self, interval: float) -> float:
        """Return the cost per asset per unit of time, with an overhaul at every such interval."""
        return float(cost_rate(self.fit, interval, self.repair_cost, self.overhaul_cost))

    def saving(self, interval: float, *, against: float) -> float:
        """Return the share of the cost that one interval saves against another."""
        return 1 - self.cost_rate_at(interval) / self.cost_rate_at(against)


def plan_overhauls(log: EventLog, options: Options, warnings: list[str], progress: Progress) -> OverhaulPlan:
    """Return the plan with the least cost. It has no best interval where overhauls would not help."""
    repair_cost = options.repair_cost or average_cost(log.failures, "A repair", warnings)
    if not repair_cost or not options.overhaul_cost:
        raise UnsuitableError(
            "Enter the cost of a repair and the cost of an overhaul.", flag="--repair-cost, --overhaul-cost"
        )
    planned = options.planned if options.renewing else NO_JOBS
    aged_log, logged_interval = age_from_overhauls(log, planned, warnings)
    trend = fit_trend(
        aged_log,
        warnings,
        progress,
        model=options.model,
        counts="auto",
        confidence=options.confidence,
        seed=DEFAULT_SEED,
    )
    warn_if_few(trend.histories.total_failures, warnings)
    plan = OverhaulPlan(
        trend=trend,
        clock=aged_log.clock,
        repair_cost=repair_cost,
        overhaul_cost=options.overhaul_cost,
        present_interval=options.present_interval or logged_interval,
        part=_selected_part(log),
        wear=None if trend.interval_counts else _wear_between_failures(log, planned),
    )
    if not plan.fit.rises:
        return plan
    # A user who chooses a model gets its interval, whatever the evidence.
    if options.model == "best" and not _overhauls_would_help(plan, log_has_overhauls=aged_log is not log):
        return plan
    return _with_best_interval(plan, warnings)


def _selected_part(log: EventLog) -> str:
    """Return the name of the one mode to which the user has narrowed the log, or else ""."""
    if log.scope.modes and len(log.modes) == 1 and log.modes[0] != ONLY_MODE:
        return log.modes[0]
    return ""


def _wear_between_failures(log: EventLog, planned: str) -> WearOutTest | None:
    """Return the test of wear-out in the lives between failures, or None unless the log has one mode that allows it."""
    if len(log.modes) > 1:
        return None
    try:
        return wear_of_mode(extract_lives(log, {}, [], planned=planned), 0)
    except UnsuitableError:
        return None


def _overhauls_would_help(plan: OverhaulPlan, *, log_has_overhauls: bool) -> bool:
    """Return whether the rate clearly rises with age, in a way that an overhaul can be expected to undo.

    In a log of one part, each repair already fitted a new part. If the part does not wear out, something else has aged.
    Then only overhauls in the log could show that an overhaul undoes it.
    """
    if not plan.rises_clearly:
        return False
    if plan.part and plan.wear and not plan.wear.shows_wear_out():
        return log_has_overhauls
    return True


def _with_best_interval(plan: OverhaulPlan, warnings: list[str]) -> OverhaulPlan:
    """Return the plan with its best interval and that interval's confidence limits."""
    trend = plan.trend
    cost_ratio = plan.overhaul_cost / plan.repair_cost
    best, lower, upper = map(
        float, trend.estimate_positive(trend.shown_model, lambda fit: log_best_interval(fit, cost_ratio))
    )

    # If the data also allows a constant rate, the upper limit is never.
    _, lowest_slope, _ = trend.estimate(trend.shown_model, lambda fit: fit.slope)
    slope_of_constant_rate = 1 if trend.shown_model is RateModel.POWER_LAW else 0
    if not lowest_slope > slope_of_constant_rate:
        upper = np.nan
    if best > trend.end:
        warnings.append(
            f"The best interval lies beyond the oldest age observed ({plan.clock.duration(trend.end)}), "
            "so it rests on extrapolation."
        )
    return replace(plan, best_interval=best, lower=lower, upper=upper)
