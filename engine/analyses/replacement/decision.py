"""Finds the best interval between planned changes, and the confidence intervals of it and of its saving.

"Interval" alone means the age at which a part is changed. An infinite interval means running to failure.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.analyses.life.fitting.estimates import EstimateWithLimits
from engine.analyses.life.from_log.costs import average_cost
from engine.analyses.replacement.options import Options
from engine.analyses.replacement.part import ReplacedPart
from engine.analyses.replacement.unnamed_part import IF_ONE_PART, unnamed_part_finding
from engine.arrays import Floats
from engine.errors import InputError, UnsuitableError
from engine.models.decisions.age_replacement import CostCurve, ReplacementCosts, log_interval_grid
from engine.models.life.system import SeriesSystem
from engine.progress import Progress

NEVER = "never"  # an infinite interval, in the figures, tiles and tables
_FEWEST_CHANGES_FOR_A_RULE = 2
_MOST_DRAWS = 4000
_FARTHEST_MEAN = 3  # times the oldest age; with a longer mean life, the cost of running to failure is a guess
# A ratio of the two costs outside this range is taken for a typing error.
_LEAST_COST_RATIO = 1e-9
_GREATEST_COST_RATIO = 1e9


@dataclass(frozen=True, eq=False)
class ReplacementDecision:
    """The best age T at which to change a part, by age replacement (Barlow and Proschan 1965).

        cost(T) = (Cp·R(T) + Cf·(1 − R(T))) / ∫ from 0 to T of R

    Cp is the cost of a planned change, Cf that of a failure, and R the reliability. The cost is per part and per unit
    of time. The confidence intervals are percentiles over cost curves whose life parameters are drawn at random.
    """

    part: ReplacedPart
    costs: ReplacementCosts | None
    confidence: float
    present_interval: float | None
    cost_curve: CostCurve | None = None  # None without costs, or if running to failure has no reliable cost
    interval: float = np.inf  # the advice
    drawn_curves: tuple[CostCurve, ...] = ()  # none if the life was not fitted

    @property
    def change_pays(self) -> bool:
        """Return whether the advice is to change the part at some age."""
        return bool(np.isfinite(self.interval))

    def confidence_limits(self, drawn_values: Floats | list[float]) -> Floats:
        """Return the lower and the upper limit of a quantity, from its value on each drawn curve. NaN without any."""
        if not self.drawn_curves:
            return np.full(2, np.nan)
        tails = [(1 - self.confidence) / 2, (1 + self.confidence) / 2]
        return np.quantile(drawn_values, tails, axis=0, method="inverted_cdf")

    @cached_property
    def interval_with_limits(self) -> EstimateWithLimits:
        """Return the best interval and its confidence limits, which may be infinite."""
        return np.append(self.interval, self.confidence_limits([curve.best_interval() for curve in self.drawn_curves]))

    def cost_rate_at(self, interval: float) -> float:
        """Return the cost per part and per unit of time, if the part is changed at this age."""
        assert self.cost_curve
        return float(self.cost_curve.cost_rate_at(interval))

    def saving_against(self, other_interval: float) -> EstimateWithLimits:
        """Return what the advice saves, as a share of the cost of another interval."""
        assert self.cost_curve

        def saving_on(curve: CostCurve) -> float:
            advised_cost, other_cost = curve.cost_rate_at([self.interval, other_interval])
            return 1 - float(advised_cost / other_cost)

        limits = self.confidence_limits([saving_on(curve) for curve in self.drawn_curves])
        return np.append(saving_on(self.cost_curve), limits)

    def fraction_failed_by(self, age: float) -> float:
        """Return the fraction of the parts that fail before this age."""
        return float(-np.expm1(-self.part.system.cumulative_hazard(np.log(age))))

    def best_interval_under(self, life: SeriesSystem) -> float:
        """Return the best interval for the same costs and another life distribution."""
        assert self.costs
        return CostCurve.for_life(life, self.costs, log_interval_grid(life)).best_interval()


def replacement_costs(part: ReplacedPart, options: Options, warnings: list[str]) -> ReplacementCosts | None:
    """Return the two costs, as the user gave them or else as the log's averages.

    If one is missing and the part does not wear out, the result is None: the answer is "never" at any costs.
    """
    changes = part.renewals.changes if part.renewals else None
    planned_cost = options.planned_cost or average_cost(changes, "A planned change", warnings)
    failure_cost = options.failure_cost or average_cost(part.failures, "A failure", warnings)
    if planned_cost and failure_cost:
        if not _LEAST_COST_RATIO < planned_cost / failure_cost < _GREATEST_COST_RATIO:
            raise InputError("One of the two costs is over a billion times the other. Give both in the same currency.")
        return ReplacementCosts(planned_cost, failure_cost)
    if not part.wear.shows_wear_out():
        return None
    if part.is_unnamed:
        reason = f"{unnamed_part_finding(part).text} {IF_ONE_PART}, it wears out."
    else:
        reason = f"{part.name or 'This part'} wears out, so a planned change may pay."
    raise UnsuitableError(
        f"{reason} Enter the cost of a planned change and the cost of a failure.", flag="--planned-cost, --failure-cost"
    )


def decide_interval(
    part: ReplacedPart, costs: ReplacementCosts | None, options: Options, warnings: list[str], progress: Progress
) -> ReplacementDecision:
    """Return the decision. A planned change is advised only if the part clearly wears out."""
    present_interval = options.present_interval or _usual_interval(part)
    if not costs:
        return ReplacementDecision(part, None, options.confidence, present_interval)
    grid = log_interval_grid(part.system)
    curve = CostCurve.for_life(part.system, costs, grid)
    interval = curve.best_interval() if part.wear.shows_wear_out() else np.inf
    if not part.model:
        return ReplacementDecision(part, costs, options.confidence, present_interval, curve, interval)

    oldest_age = part.model.lives.oldest_age
    if np.isinf(interval) and part.system.log_mttf() > np.log(_FARTHEST_MEAN * oldest_age):
        return ReplacementDecision(part, costs, options.confidence, present_interval)
    if oldest_age < interval < np.inf:
        warnings.append(
            f"The best interval lies beyond the oldest age observed ({part.age_format.text(oldest_age)}), so it "
            "rests on the distribution. Lengthen the interval in steps."
        )
    drawn_curves = _draw_cost_curves(part, costs, grid, options, progress)
    return ReplacementDecision(part, costs, options.confidence, present_interval, curve, interval, drawn_curves)


def _usual_interval(part: ReplacedPart) -> float | None:
    """Return the median age of the parts at the log's planned changes, or None if those follow no rule."""
    if not part.renewals or len(part.renewals.ages_at_change) < _FEWEST_CHANGES_FOR_A_RULE:
        return None
    lower_quartile, median, upper_quartile = np.quantile(part.renewals.ages_at_change, [0.25, 0.5, 0.75])
    return float(median) if upper_quartile - lower_quartile <= median else None


def _draw_cost_curves(
    part: ReplacedPart, costs: ReplacementCosts, grid: Floats, options: Options, progress: Progress
) -> tuple[CostCurve, ...]:
    """Return cost curves on a grid of log ages, under other lives that the data allows. Only finite ones are kept."""
    assert part.model
    fitted = part.model.fitted
    draws = fitted.draw_parameters(min(options.replicates, _MOST_DRAWS), np.random.default_rng(options.seed))
    curves = []
    for done, parameters in enumerate(draws):
        progress.update(done / len(draws), "Working out the bounds")
        life = fitted.system.with_parameters(parameters).with_modes(part.mode_mask)
        with np.errstate(all="ignore"):
            curve = CostCurve.for_life(life, costs, grid)
        if np.isfinite(curve.cost_rates).all():
            curves.append(curve)
    return tuple(curves)
