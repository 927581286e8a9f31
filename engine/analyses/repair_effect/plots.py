"""The plot of the repair effect."""

import numpy as np

from engine.analyses.repair_effect.fitting import Repairs
from engine.log.clock import Clock
from engine.report.plots import Axis, Layer, Plot, Series, Style

_MOST_PLOTTED = 40


def intensity_plot(repairs: Repairs, clock: Clock) -> Plot:
    stretches, fit = repairs.stretches, repairs.fit
    system = np.cumsum(stretches.opens)
    own = np.flatnonzero(system == np.bincount(system).argmax())[:_MOST_PLOTTED]
    length, virtual = (
        values[own, None] * stretches.scale for values in (stretches.length, stretches.virtual_ages(fit.kind, fit.q))
    )
    within, ends = length * np.linspace(0.02, 1, 20), np.cumsum(length)
    with np.errstate(all="ignore"):
        intensity = fit.beta / fit.eta * ((virtual + within) / fit.eta) ** (fit.beta - 1)
    layers: list[Layer] = [Series("Intensity", (ends[:, None] - length + within).ravel(), intensity.ravel())]
    for colour, (label, marked) in enumerate(
        (("Failure", stretches.is_failure[own]), ("Preventive work", stretches.is_preventive[own])), 1
    ):
        if marked.any():
            layers.append(Series(label, ends[marked], intensity[marked, -1], Style.POINTS, colour))
    note = "For the asset with the most events. Each drop is the effect of a job."
    return Plot(
        "Failure intensity",
        Axis(f"Time in service ({clock.unit})"),
        Axis(f"Failures per {clock.one_unit}"),
        tuple(layers),
        note,
    )
