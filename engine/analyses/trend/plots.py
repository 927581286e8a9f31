"""The plots of the trend analysis."""

import numpy as np

from engine.analyses.common import level, mean_cumulative, observed_series, per_asset, where_determined
from engine.analyses.trend.fitting import MODEL_NAMES, Trend
from engine.log.clock import Clock
from engine.models.inference.intervals import Bounded
from engine.models.recurrence.poisson import Form
from engine.report.plots import Axis, Band, Layer, Plot, Scale, Series, Style


def trend_plots(trend: Trend, clock: Clock) -> list[Plot]:
    times = np.linspace(trend.start, trend.end, 201)[1:]
    x, each = clock.position(times), per_asset(trend.histories)
    failure_times, observed = mean_cumulative(trend.histories)

    def curve(values: Bounded) -> tuple[Layer, ...]:
        return Band(f"{level(trend.confidence)} bounds", x, *values[1:]), Series(MODEL_NAMES[trend.shown], x, values[0])

    rivals = [
        Series(MODEL_NAMES[form], x, np.exp(fit.log_expected(trend.start, times)), Style.DASHED, colour)
        for colour, (form, fit) in enumerate(trend.fits.items(), 1)
        if form is not trend.shown
    ]
    plots = [
        Plot(
            "Cumulative failures",
            clock.axis(),
            Axis(f"Failures{each}"),
            (*curve(trend.cumulative(times)), *rivals, observed_series(clock.position(failure_times), observed)),
            "A curve that bends upwards means that failures are coming faster.",
        ),
        Plot(
            "Failure intensity",
            clock.axis(),
            Axis(f"Failures{each} per {clock.one_unit}"),
            curve(where_determined(trend.intensity(times))),
        ),
        Plot(
            "Instantaneous MTBF",
            clock.axis(),
            Axis(f"MTBF ({clock.unit})", Scale.LOG),
            curve(where_determined(trend.mtbf(times))),
        ),
    ]
    if power_law := trend.fits.get(Form.POWER_LAW):
        # Failures before a late start were not seen, so the model stands in for them.
        cumulative = observed + power_law.cumulative(trend.start)
        span = np.geomspace(failure_times[0], trend.end, 50)
        layers = (
            Series("Observed", failure_times, failure_times / cumulative, Style.POINTS, None),
            Series("Crow-AMSAA, cumulative", span, span / power_law.cumulative(span)),
            Series("Crow-AMSAA, instantaneous", span, np.exp(-power_law.log_intensity(span)), Style.DASHED, 1),
        )
        mtbf_axis = Axis(f"Cumulative MTBF ({clock.unit})", Scale.LOG)
        note = "Points near a straight line support Crow-AMSAA. A rising line means improvement."
        plots.append(Plot("Duane plot", clock.age_axis(Scale.LOG), mtbf_axis, layers, note))
    return plots
