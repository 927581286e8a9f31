"""The plot of the repair effect analysis."""

import numpy as np

from engine.analyses.repair_effect.fitting import RepairAnalysis
from engine.log.clock import Clock
from engine.report.plots import Axis, Layer, Plot, Series, SeriesStyle

_MOST_EVENTS_PLOTTED = 40
# The points of each time between events, as shares of it. They avoid 0, where the intensity may be infinite.
_STEPS = np.linspace(0.02, 1, 20)


def intensity_plot(repairs: RepairAnalysis, clock: Clock) -> Plot:
    """Return the fitted failure intensity of the asset with the most events, with a point at each event.

    At a time x after a job that left the virtual age v, the intensity is (β/η)·((v + x)/η)^(β − 1).
    """
    stretches = repairs.stretches
    fit = repairs.fit
    asset_numbers = np.cumsum(stretches.is_first)
    busiest_asset = np.bincount(asset_numbers).argmax()
    shown = np.flatnonzero(asset_numbers == busiest_asset)[:_MOST_EVENTS_PLOTTED]

    # There is a row for each time between events, and a column for each step within it.
    lengths = stretches.length[shown, None] * stretches.scale
    virtual_ages = stretches.virtual_ages(fit.kijima_type, fit.q)[shown, None] * stretches.scale
    since_last_job = lengths * _STEPS
    with np.errstate(all="ignore"):
        intensity = fit.beta / fit.eta * ((virtual_ages + since_last_job) / fit.eta) ** (fit.beta - 1)
    event_times = np.cumsum(lengths)
    times = event_times[:, None] - lengths + since_last_job

    layers: list[Layer] = [Series("Intensity", times.ravel(), intensity.ravel())]
    event_kinds = {"Failure": stretches.is_failure[shown], "Preventive work": stretches.is_preventive[shown]}
    for colour, (label, is_of_kind) in enumerate(event_kinds.items(), 1):
        if is_of_kind.any():
            layers.append(Series(label, event_times[is_of_kind], intensity[is_of_kind, -1], SeriesStyle.POINTS, colour))
    return Plot(
        "Failure intensity",
        Axis(f"Time in service ({clock.unit})"),
        Axis(f"Failures per {clock.singular_unit}"),
        tuple(layers),
        "For the asset with the most events. Each drop is the effect of a job.",
    )
