"""The plots of the forecast."""

import numpy as np

from engine.analyses.forecast.fitting import Forecast
from engine.analyses.shared.estimates import confidence_level_text
from engine.analyses.shared.observed import observed_series
from engine.arrays import Floats
from engine.report.axes import time_axis
from engine.report.plots import Axis, AxisScale, Band, Plot, Series, SeriesStyle

_CURVE_STEPS = 20


def forecast_plots(forecast: Forecast) -> list[Plot]:
    """Return the cumulative plot and the plot by period. A useless forecast has no plots."""
    return [] if forecast.is_useless else [_cumulative_plot(forecast), _period_plot(forecast)]


def _cumulative_plot(forecast: Forecast) -> Plot:
    """Return the failures so far, continued by the forecast and its prediction interval."""
    log = forecast.log
    failures = log.failures
    if log.clock.dated or len(log.assets) == 1:
        x_axis = time_axis(log.clock)
        x_now = float(log.clock.position(forecast.now))
        time_from_now = failures.age - forecast.now
    else:
        # The assets have different ages now, so they are lined up at their ends.
        x_axis = Axis(f"Time from each asset's end of observation ({log.clock.unit})")
        x_now = 0.0
        time_from_now = failures.age - log.histories().ends[failures.asset]
    order = np.argsort(time_from_now)

    times_ahead = np.linspace(0, forecast.horizon, _CURVE_STEPS + 1)
    coming = forecast.failures_between(np.zeros(_CURVE_STEPS), times_ahead[1:])
    lower, upper = coming.prediction_interval(forecast.confidence)

    def continued(further_failures: Floats) -> Floats:
        return failures.count.sum() + np.append(0, further_failures)

    layers = (
        observed_series(x_now + time_from_now[order], np.cumsum(failures.count[order])),
        Series("Forecast", x_now + times_ahead, continued(coming.mean)),
        Band(
            f"{confidence_level_text(forecast.confidence)} bounds",
            x_now + times_ahead,
            continued(lower),
            continued(upper),
        ),
    )
    return Plot("Cumulative failures", x_axis, Axis("Failures"), layers)


def _period_plot(forecast: Forecast) -> Plot:
    """Return a bar for the failures to expect in each period, with its prediction interval."""
    periods = forecast.by_period
    positions = np.arange(len(periods.labels))
    lower, upper = periods.counts.prediction_interval(forecast.confidence)
    layers = (
        Series("Expected", positions, periods.counts.mean, SeriesStyle.BARS),
        Band(f"{confidence_level_text(forecast.confidence)} bounds", positions, lower, upper),
    )
    x_axis = Axis(periods.header, AxisScale.CATEGORY, tuple(periods.labels))
    return Plot("Failures by period", x_axis, Axis("Failures"), layers, periods.note)
