"""The plots of the replacement analysis."""

import numpy as np

from engine.analyses.life.fitting.estimates import LARGEST_LOG_AGE
from engine.analyses.life.fitting.model import LifeModel
from engine.analyses.life.page.probability_plot import fit_label, probability_plot
from engine.analyses.replacement.decision import ReplacementDecision
from engine.analyses.replacement.part import ReplacedPart
from engine.analyses.shared.estimates import confidence_level_text
from engine.arrays import Floats
from engine.report.plots import Axis, AxisScale, Band, Layer, Plot, ReferenceLine, Series, SeriesStyle

_HIGHEST_BAND = 3  # times the highest cost on the curve; a higher band would flatten the curve
_FARTHEST_PRESENT_INTERVAL = 20  # times the central age, either way; the axis is not stretched further for it


def replacement_plots(decision: ReplacementDecision) -> list[Plot]:
    """Return the cost curve if there is one, and then a plot of the part's life."""
    part = decision.part
    plots = [_cost_plot(decision)] if decision.cost_curve else []
    plots.append(_fitted_life_plot(part, part.model) if part.model else _given_life_plot(decision))
    return plots


def _plotted_ages(decision: ReplacementDecision) -> Floats:
    """Return ages around the best interval, or else around a typical life. They reach the present interval too."""
    part = decision.part
    if decision.change_pays:
        centre = decision.interval
    else:
        centre = float(np.exp(min(part.system.log_quantile(0.6)[0], LARGEST_LOG_AGE)))
        if part.model:
            centre = min(centre, part.model.lives.oldest_age)
    present = decision.present_interval or centre
    present = np.clip(present, centre / _FARTHEST_PRESENT_INTERVAL, _FARTHEST_PRESENT_INTERVAL * centre)
    return np.linspace(min(0.25 * centre, 0.9 * present), max(3 * centre, 1.1 * present), 150)


def _interval_markers(decision: ReplacementDecision, ages: Floats) -> list[ReferenceLine]:
    """Return a marker for the best and for the present interval, where they lie among these ages."""
    intervals = {"Best": decision.interval, "Present": decision.present_interval}
    return [ReferenceLine(label, age) for label, age in intervals.items() if age and ages[0] <= age <= ages[-1]]


def _cost_plot(decision: ReplacementDecision) -> Plot:
    assert decision.cost_curve
    ages = _plotted_ages(decision)
    rates = decision.cost_curve.cost_rate_at(ages)
    layers: list[Layer] = [Series("Changed at this age", ages, rates)]
    if decision.drawn_curves:
        lower, upper = decision.confidence_limits(
            np.array([curve.cost_rate_at(ages) for curve in decision.drawn_curves])
        )
        upper = np.minimum(upper, _HIGHEST_BAND * rates.max())
        layers.append(Band(f"{confidence_level_text(decision.confidence)} bounds", ages, lower, upper))
    layers.append(
        Series(
            "Run to failure",
            ages[[0, -1]],
            [decision.cost_curve.run_to_failure_cost_rate] * 2,
            SeriesStyle.DASHED,
            None,
        )
    )
    layers += _interval_markers(decision, ages)
    if decision.change_pays:
        note = "Where the curve is flat, the exact age matters little."
    else:
        note = "No age of change is clearly cheaper than running to failure."
    clock = decision.part.age_format.clock
    x_axis = Axis(f"Age at the change ({clock.unit})")
    y_axis = Axis(f"Cost per part per {clock.singular_unit}")
    return Plot("Cost against the interval", x_axis, y_axis, tuple(layers), note)


def _fitted_life_plot(part: ReplacedPart, model: LifeModel) -> Plot:
    """Return the probability plot of the part's mode, or of all modes if the part is a whole unit."""
    first_mode = int(part.mode_mask.argmax())
    sample = model.lives.samples[first_mode] if part.mode_mask.sum() == 1 else model.lives.pooled
    title = f"Probability plot: {part.name}" if part.name else "Probability plot"
    family = model.choices[first_mode].family
    return probability_plot(title, sample, family, model.fitted, part.mode_mask, part.age_format, part.name or 0)


def _given_life_plot(decision: ReplacementDecision) -> Plot:
    """Return the reliability curve of a life that was not fitted, and so has no points."""
    part = decision.part
    marked_ages = _plotted_ages(decision)
    ages = np.linspace(0, marked_ages[-1], 151)[1:]
    reliability = np.exp(-part.system.cumulative_hazard(np.log(ages)))
    curve = Series(fit_label(part.system, part.age_format), ages, reliability)
    x_axis = Axis(f"Age ({part.age_format.clock.unit})")
    y_axis = Axis("Still working", AxisScale.PERCENT)
    return Plot("Reliability", x_axis, y_axis, (curve, *_interval_markers(decision, marked_ages)))
