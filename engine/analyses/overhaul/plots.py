"""The plot of the overhaul analysis."""

import numpy as np

from engine.analyses.overhaul.fitting import OverhaulPlan
from engine.analyses.shared.estimates import confidence_level_text
from engine.analyses.shared.observed import observed_mean_cumulative, observed_series
from engine.arrays import Floats
from engine.models.decisions.overhaul import cost_rate
from engine.report.axes import age_axis
from engine.report.plots import Axis, Band, Plot, ReferenceLine, Series


def overhaul_plot(plan: OverhaulPlan) -> Plot:
    """Return the plot that supports the headline, which is usually that of the cost against the interval."""
    if plan.rises_clearly and not plan.best_interval:
        # The part is not the cause of the rise, so the cost curve would point at an interval that is not advised.
        return _failures_plot(plan)
    return _cost_plot(plan)


def _failures_plot(plan: OverhaulPlan) -> Plot:
    observed = observed_series(*observed_mean_cumulative(plan.trend.histories))
    note = "The curve steepens although each repair renews the part."
    return Plot("Failures so far", age_axis(plan.clock), Axis("Failures per asset"), (observed,), note)


def _cost_plot(plan: OverhaulPlan) -> Plot:
    trend = plan.trend
    markers = []
    if plan.best_interval:
        markers.append(ReferenceLine("Best", plan.best_interval))
        if plan.present_interval:
            markers.append(ReferenceLine("Present", plan.present_interval))
        note = "Where the curve is flat, the exact interval matters little."
    else:
        note = "The cost keeps falling as overhauls get rarer."

    intervals = _plotted_intervals(plan.best_interval or trend.end, markers)
    costs, lower, upper = trend.estimate_positive(
        trend.shown_model, lambda fit: np.log(cost_rate(fit, intervals, plan.repair_cost, plan.overhaul_cost))
    )
    curve = Series("Cost", intervals, costs)
    band = Band(f"{confidence_level_text(trend.confidence)} bounds", intervals, lower, upper)
    interval_axis = Axis(f"Interval ({plan.clock.unit})")
    cost_axis = Axis(f"Cost per asset per {plan.clock.singular_unit}")
    return Plot("Cost against the interval", interval_axis, cost_axis, (curve, band, *markers), note)


def _plotted_intervals(centre: float, markers: list[ReferenceLine]) -> Floats:
    """Return intervals from a quarter of `centre` to 2.5 times it, or further if that is needed to show the markers."""
    positions = [centre, *(marker.position for marker in markers)]
    shortest = min(0.25 * centre, 0.9 * min(positions))
    longest = max(2.5 * centre, 1.1 * max(positions))
    return np.linspace(shortest, longest, 150)
