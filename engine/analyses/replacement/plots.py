"""The plots of the replacement analysis."""

import numpy as np

from engine.analyses.common import level
from engine.analyses.life.paper import fit_label, probability_plot
from engine.analyses.replacement.fitting import Decision
from engine.report.plots import Axis, Band, Layer, Marker, Plot, Scale, Series, Style


def replacement_plots(decision: Decision) -> list[Plot]:
    return [*([_cost(decision)] if decision.curve else []), _life(decision)]


def _markers(decision: Decision) -> list[Marker]:
    ages = (("Best", decision.interval), ("Present", decision.present))
    return [
        Marker(label, age) for label, age in ages if age and decision.shown_ages[0] <= age <= decision.shown_ages[-1]
    ]


def _cost(decision: Decision) -> Plot:
    assert decision.curve
    ages, clock = decision.shown_ages, decision.part.reach.clock
    rates = decision.curve.at(ages)
    layers: list[Layer] = [Series("Changed at this age", ages, rates)]
    if decision.drawn:
        lower, upper = decision.bounds(np.array([own.at(ages) for own in decision.drawn]))
        layers.append(Band(f"{level(decision.confidence)} bounds", ages, lower, np.minimum(upper, 3 * rates.max())))
    layers.append(Series("Run to failure", ages[[0, -1]], [decision.curve.run_to_failure] * 2, Style.DASHED, None))
    note = (
        "Where the curve is flat, the exact age matters little."
        if decision.pays
        else "No age of change is clearly cheaper than running to failure."
    )
    axes = Axis(f"Age at the change ({clock.unit})"), Axis(f"Cost per part per {clock.one_unit}")
    return Plot("Cost against the interval", *axes, (*layers, *_markers(decision)), note)


def _life(decision: Decision) -> Plot:
    part = decision.part
    if model := part.model:
        mode = int(part.kept.argmax())
        sample = model.lives.samples[mode] if part.kept.sum() == 1 else model.lives.pooled
        title = "Probability plot" + f": {part.name}" * bool(part.name)
        return probability_plot(
            title, sample, model.modes[mode].family, model.fitted, part.kept, part.reach, part.name or 0
        )
    ages = np.linspace(0, decision.shown_ages[-1], 151)[1:]
    working = Series(fit_label(part.system, part.reach), ages, np.exp(-part.system.cumulative_hazard(np.log(ages))))
    axes = Axis(f"Age ({part.reach.clock.unit})"), Axis("Still working", Scale.PERCENT)
    return Plot("Reliability", *axes, (working, *_markers(decision)))
