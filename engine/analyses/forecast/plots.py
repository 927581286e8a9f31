"""The plots of the forecast."""

import numpy as np

from engine.analyses.common import level, observed_series
from engine.analyses.forecast.fitting import Outlook
from engine.report.axes import time_axis
from engine.report.plots import Axis, Band, Plot, Scale, Series, Style


def forecast_plots(outlook: Outlook) -> list[Plot]:
    return [] if outlook.is_useless else [_cumulative_plot(outlook), _period_plot(outlook)]


def _cumulative_plot(outlook: Outlook) -> Plot:
    log, failures, ahead = outlook.log, outlook.log.failures, np.linspace(0, outlook.horizon, 21)
    counts = outlook.totals(np.zeros(20), ahead[1:])
    is_shared = log.clock.dated or len(log.assets) == 1
    past = failures.age - (outlook.now if is_shared else log.histories().ends[failures.asset])
    origin = float(log.clock.position(outlook.now)) if is_shared else 0.0
    order, so_far = np.argsort(past), failures.count.sum()
    mean, lower, upper = (
        so_far + np.append(0, values) for values in (counts.mean, *counts.prediction_interval(outlook.confidence))
    )
    layers = (
        observed_series(origin + past[order], np.cumsum(failures.count[order])),
        Series("Forecast", origin + ahead, mean),
        Band(f"{level(outlook.confidence)} bounds", origin + ahead, lower, upper),
    )
    x = time_axis(log.clock) if is_shared else Axis(f"Time from each asset's end of observation ({log.clock.unit})")
    return Plot("Cumulative failures", x, Axis("Failures"), layers)


def _period_plot(outlook: Outlook) -> Plot:
    periods = outlook.by_period
    places = np.arange(len(periods.labels))
    layers = (
        Series("Expected", places, periods.counts.mean, Style.BARS),
        Band(f"{level(outlook.confidence)} bounds", places, *periods.counts.prediction_interval(outlook.confidence)),
    )
    x = Axis(periods.name, Scale.CATEGORY, tuple(periods.labels))
    return Plot("Failures by period", x, Axis("Failures"), layers, periods.note)
