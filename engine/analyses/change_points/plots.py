"""The plots of the change-point analysis."""

import numpy as np

from engine.analyses.change_points.fitting import ChangeAnalysis
from engine.analyses.shared.estimates import confidence_level_text
from engine.analyses.shared.observed import observed_mean_cumulative, observed_series, per_asset_suffix
from engine.arrays import Floats
from engine.models.inference.intervals import EstimateWithLimits
from engine.models.piecewise.least_squares import BrokenLine
from engine.models.piecewise.step import RateStep
from engine.report.axes import age_axis, time_axis
from engine.report.plots import Axis, AxisScale, Band, Layer, Plot, ReferenceLine, Series, SeriesStyle


def change_plots(analysis: ChangeAnalysis) -> list[Plot]:
    """Return the plots of the fitted curves, of the likelihood, and of the least-squares fit."""
    stages = analysis.stages
    clock = analysis.clock
    change_ages = stages.fit.change_ages
    even_times = np.linspace(analysis.stage_limits[0], analysis.stage_limits[-1], 151)[1:]
    # The rate jumps at a change, so the curves get a point just before it and one just after.
    times = np.union1d(even_times, np.outer(change_ages, [1 - 1e-9, 1 + 1e-9]))
    x = clock.position(times)
    failure_times, observed = observed_mean_cumulative(analysis.histories)
    observed_layer = observed_series(clock.position(failure_times), observed)
    markers = [ReferenceLine(clock.when(age), float(clock.position(age)), option="at") for age in change_ages]

    def curve_with_band(estimate: EstimateWithLimits) -> tuple[Layer, ...]:
        value, lower, upper = estimate
        return (
            Band(f"{confidence_level_text(stages.confidence)} bounds", x, lower, upper),
            Series("Fitted", x, value),
            *markers,
        )

    cumulative_layers = [*curve_with_band(analysis.cumulative(times)), observed_layer]
    if stages.step:
        cumulative_layers.append(_step_series(analysis, stages.step))
    note = "The curve bends where the rate changed."
    if markers:
        note += " Drag the dashed line to try another time."
    plots = [
        Plot("Cumulative failures", time_axis(clock), Axis(_failures_label(analysis)), tuple(cumulative_layers), note)
    ]
    if stages.scans:
        plots.append(_likelihood_plot(analysis, markers))

    rate_axis = Axis(f"{_failures_label(analysis)} per {clock.singular_unit}")
    mtbf_axis = Axis(f"MTBF ({clock.unit})", AxisScale.LOG)
    plots += [
        _log_log_plot(analysis, failure_times, observed),
        Plot("Failure intensity", time_axis(clock), rate_axis, curve_with_band(analysis.intensity(times))),
        Plot("Instantaneous MTBF", time_axis(clock), mtbf_axis, curve_with_band(analysis.mtbf(times))),
    ]
    if analysis.least_squares:
        plots.append(_least_squares_plot(analysis, analysis.least_squares, times, observed_layer))
    return plots


def _failures_label(analysis: ChangeAnalysis) -> str:
    return f"Failures{per_asset_suffix(analysis.histories)}"


def _step_series(analysis: ChangeAnalysis, step: RateStep) -> Series:
    """Return the cumulative failures under a plain step in the rate, which are two straight lines."""
    corners = np.array([analysis.stage_limits[0], step.time, analysis.stage_limits[-1]])
    failures = np.append(0, np.cumsum(np.diff(corners) * step.rates))
    return Series(f"Step at {analysis.clock.when(step.time)}", analysis.clock.position(corners), failures, colour=2)


def _likelihood_plot(analysis: ChangeAnalysis, markers: list[ReferenceLine]) -> Plot:
    """Return the log-likelihood as each change point moves and the others stay."""
    clock = analysis.clock
    curves = []
    for index, scan in enumerate(analysis.stages.scans):
        ages = analysis.stages.fit.scale * np.exp(scan.u)
        curves.append(Series(f"Change {index + 1}", clock.position(ages), scan.loglik, colour=index))
    return Plot(
        "Likelihood against the change point",
        time_axis(clock),
        Axis("Log-likelihood"),
        (*curves, *markers),
        "It jumps at each failure. A sharp peak means a well-defined change.",
    )


def _log_log_plot(analysis: ChangeAnalysis, failure_times: Floats, observed: Floats) -> Plot:
    """Return the failures since age 0 on log scales, where each stage is a straight line."""
    fit = analysis.stages.fit
    ages = np.union1d(np.geomspace(failure_times[0], analysis.stage_limits[-1], 60), fit.change_ages)
    before_observation = fit.cumulative(analysis.stage_limits[0])
    layers: list[Layer] = [
        Series("Observed", failure_times, observed + before_observation, SeriesStyle.POINTS, None),
        Series("Maximum likelihood", ages, fit.cumulative(ages)),
        *(ReferenceLine("", age) for age in fit.change_ages),
    ]
    if analysis.least_squares:
        layers.append(Series("Least squares", ages, analysis.least_squares.cumulative(ages), SeriesStyle.DASHED, 1))
    return Plot(
        "Log-log plot",
        age_axis(analysis.clock, AxisScale.LOG),
        Axis(_failures_label(analysis), AxisScale.LOG),
        tuple(layers),
        "Each stage is a straight line of slope β.",
    )


def _least_squares_plot(analysis: ChangeAnalysis, line: BrokenLine, times: Floats, observed: Series) -> Plot:
    """Return Figure 4 of Guo et al. (2010), with the confidence band of the likelihood for comparison."""
    stages = analysis.stages
    times = np.union1d(times, line.change_ages)
    x = analysis.clock.position(times)
    # The line was fitted to counts that include those expected before a late start.
    before_observation = stages.fit.cumulative(analysis.stage_limits[0])

    def since_start(failures: Floats) -> Floats:
        return np.maximum(failures - before_observation, 0)

    lower, upper = line.confidence_interval(times, stages.confidence)
    _, likelihood_lower, likelihood_upper = analysis.cumulative(times)
    layers = (
        Band("Likelihood bounds", x, likelihood_lower, likelihood_upper),
        Series("Least squares", x, since_start(line.cumulative(times)), colour=1),
        Series(f"Its {confidence_level_text(stages.confidence)} bounds", x, since_start(lower), SeriesStyle.DASHED, 1),
        Series("", x, since_start(upper), SeriesStyle.DASHED, 1),
        observed,
    )
    note = "For comparison only. Each count includes the earlier ones, so the dashed bounds are far too narrow."
    return Plot("Least-squares curve", time_axis(analysis.clock), Axis(_failures_label(analysis)), layers, note)
