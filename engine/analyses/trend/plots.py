"""The plots of the trend analysis."""

import numpy as np

from engine.analyses.shared.estimates import confidence_level_text, nan_where_undetermined
from engine.analyses.shared.observed import observed_mean_cumulative, observed_series, per_asset_suffix
from engine.analyses.trend.fitting import MODEL_NAMES, TrendAnalysis
from engine.arrays import Floats
from engine.log.clock import Clock
from engine.models.inference.intervals import EstimateWithLimits
from engine.models.recurrence.poisson import RateModel
from engine.report.axes import age_axis, time_axis
from engine.report.plots import Axis, AxisScale, Band, Layer, Plot, Series, SeriesStyle


def trend_plots(trend: TrendAnalysis, clock: Clock) -> list[Plot]:
    """Return the plots of the cumulative failures, the failure rate and the MTBF, and the Duane plot."""
    times = np.linspace(trend.start, trend.end, 201)[1:]
    x = clock.position(times)
    failures_label = f"Failures{per_asset_suffix(trend.histories)}"
    failure_times, observed = observed_mean_cumulative(trend.histories)

    def curve_with_band(estimate: EstimateWithLimits) -> tuple[Layer, ...]:
        value, lower, upper = estimate
        return Band(f"{confidence_level_text(trend.confidence)} bounds", x, lower, upper), Series(
            MODEL_NAMES[trend.shown_model], x, value
        )

    other_models = [
        Series(MODEL_NAMES[model], x, np.exp(fit.log_expected(trend.start, times)), SeriesStyle.DASHED, colour)
        for colour, (model, fit) in enumerate(trend.fits.items(), 1)
        if model is not trend.shown_model
    ]
    observed_layer = observed_series(clock.position(failure_times), observed)
    plots = [
        Plot(
            "Cumulative failures",
            time_axis(clock),
            Axis(failures_label),
            (*curve_with_band(trend.cumulative(times)), *other_models, observed_layer),
            "A curve that bends upwards means that failures are coming faster.",
        ),
        Plot(
            "Failure intensity",
            time_axis(clock),
            Axis(f"{failures_label} per {clock.singular_unit}"),
            curve_with_band(nan_where_undetermined(trend.intensity(times))),
        ),
        Plot(
            "Instantaneous MTBF",
            time_axis(clock),
            Axis(f"MTBF ({clock.unit})", AxisScale.LOG),
            curve_with_band(nan_where_undetermined(trend.mtbf(times))),
        ),
    ]
    if RateModel.POWER_LAW in trend.fits:
        plots.append(_duane_plot(trend, clock, failure_times, observed))
    return plots


def _duane_plot(trend: TrendAnalysis, clock: Clock, failure_times: Floats, observed: Floats) -> Plot:
    """Return the cumulative MTBF against age, on log scales, where a power law is a straight line."""
    power_law = trend.fits[RateModel.POWER_LAW]
    # Failures before a late start were not seen, so the model stands in for them.
    failures_from_new = observed + power_law.cumulative(trend.start)
    ages = np.geomspace(failure_times[0], trend.end, 50)
    return Plot(
        "Duane plot",
        age_axis(clock, AxisScale.LOG),
        Axis(f"Cumulative MTBF ({clock.unit})", AxisScale.LOG),
        (
            Series("Observed", failure_times, failure_times / failures_from_new, SeriesStyle.POINTS, None),
            Series("Crow-AMSAA, cumulative", ages, ages / power_law.cumulative(ages)),
            Series("Crow-AMSAA, instantaneous", ages, np.exp(-power_law.log_intensity(ages)), SeriesStyle.DASHED, 1),
        ),
        "Points near a straight line support Crow-AMSAA. A rising line means improvement.",
    )
