"""The plot of the overhaul analysis."""

import numpy as np

from engine.analyses.common import level, mean_cumulative, observed_series
from engine.analyses.overhaul.fitting import Overhauls
from engine.models.decisions.overhauling import cost_rate
from engine.report.plots import Axis, Band, Marker, Plot, Series


def overhaul_plot(plan: Overhauls) -> Plot:
    if plan.best or not plan.rises_clearly:
        return _cost_plot(plan)
    # The rise is not the part's, so the curve of costs would point at an interval that is not advised.
    axes = plan.clock.age_axis(), Axis("Failures per asset")
    observed = observed_series(*mean_cumulative(plan.trend.histories))
    return Plot("Failures so far", *axes, (observed,), "The curve steepens although each repair renews the part.")


def _cost_plot(plan: Overhauls) -> Plot:
    trend, clock, middle = plan.trend, plan.clock, plan.best or plan.trend.end
    markers = [
        Marker(label, own) for label, own in (("Best", plan.best), ("Present", plan.present)) if own and plan.best
    ]
    positions = [middle, *(marker.position for marker in markers)]
    intervals = np.linspace(min(0.25 * middle, 0.9 * min(positions)), max(2.5 * middle, 1.1 * max(positions)), 150)
    rate, lower, upper = trend.positive_bounds(
        trend.shown, lambda fit: np.log(cost_rate(fit, intervals, plan.repair_cost, plan.overhaul_cost))
    )
    layers = (Series("Cost", intervals, rate), Band(f"{level(trend.confidence)} bounds", intervals, lower, upper))
    note = (
        "Where the curve is flat, the exact interval matters little."
        if markers
        else "The cost keeps falling as overhauls get rarer."
    )
    axes = Axis(f"Interval ({clock.unit})"), Axis(f"Cost per asset per {clock.one_unit}")
    return Plot("Cost against the interval", *axes, (*layers, *markers), note)
