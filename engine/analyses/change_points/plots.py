"""The plots of the change-point analysis."""

import numpy as np

from engine.analyses.change_points.fitting import Changes
from engine.analyses.common import level, mean_cumulative, observed_series, per_asset
from engine.arrays import Floats
from engine.models.inference.intervals import Bounded
from engine.report.plots import Axis, Band, Layer, Marker, Plot, Scale, Series, Style


def change_plots(changes: Changes) -> list[Plot]:
    stages, clock, limits, each = changes.stages, changes.clock, changes.limits, per_asset(changes.histories)
    at = stages.fit.changes
    times = np.union1d(np.linspace(limits[0], limits[-1], 151)[1:], np.outer(at, [1 - 1e-9, 1 + 1e-9]))
    x, (failure_times, observed) = clock.position(times), mean_cumulative(changes.histories)
    markers = [Marker(clock.when(change), float(clock.position(change)), option="at") for change in at]

    def curve(values: Bounded) -> tuple[Layer, ...]:
        return Band(f"{level(stages.confidence)} bounds", x, *values[1:]), Series("Fitted", x, values[0]), *markers

    cumulative = (*curve(changes.cumulative(times)), observed_series(clock.position(failure_times), observed))
    note = "The curve bends where the rate changed." + " Drag the dashed line to try another time." * bool(markers)
    rate, mtbf = Axis(f"Failures{each} per {clock.one_unit}"), Axis(f"MTBF ({clock.unit})", Scale.LOG)
    return [
        Plot("Cumulative failures", clock.axis(), Axis(f"Failures{each}"), (*cumulative, *_step(changes)), note),
        *_likelihood(changes, markers),
        _log_log(changes, failure_times, observed),
        Plot("Failure intensity", clock.axis(), rate, curve(changes.intensity(times, 1))),
        Plot("Instantaneous MTBF", clock.axis(), mtbf, curve(changes.intensity(times, -1))),
        *_least_squares(changes, times, observed_series(clock.position(failure_times), observed)),
    ]


def _step(changes: Changes) -> list[Series]:
    if not (step := changes.stages.step):
        return []
    corners = np.array([changes.limits[0], step.time, changes.limits[-1]])
    heights = np.append(0, np.cumsum(np.diff(corners) * step.rates))
    return [Series(f"Step at {changes.clock.when(step.time)}", changes.clock.position(corners), heights, colour=2)]


def _likelihood(changes: Changes, markers: list[Marker]) -> list[Plot]:
    stages, clock = changes.stages, changes.clock
    scans = [
        Series(f"Change {n + 1}", clock.position(stages.fit.scale * np.exp(scan.u)), scan.loglik, colour=n)
        for n, scan in enumerate(stages.scans)
    ]
    title = "Likelihood against the change point"
    note = "It jumps at each failure. A sharp peak means a well-defined change."
    return [Plot(title, clock.axis(), Axis("Log-likelihood"), (*scans, *markers), note)] if scans else []


def _log_log(changes: Changes, failure_times: Floats, observed: Floats) -> Plot:
    fit, limits = changes.stages.fit, changes.limits
    span = np.union1d(np.geomspace(failure_times[0], limits[-1], 60), fit.changes)
    layers: list[Layer] = [
        Series("Observed", failure_times, observed + fit.cumulative(limits[0]), Style.POINTS, None),
        Series("Maximum likelihood", span, fit.cumulative(span)),
        *(Marker("", change) for change in fit.changes),
    ]
    if changes.line:
        layers.append(Series("Least squares", span, changes.line.cumulative(span), Style.DASHED, 1))
    axes = changes.clock.age_axis(Scale.LOG), Axis(f"Failures{per_asset(changes.histories)}", Scale.LOG)
    return Plot("Log-log plot", *axes, tuple(layers), "Each stage is a straight line of slope β.")


def _least_squares(changes: Changes, times: Floats, observed: Series) -> list[Plot]:
    if not (line := changes.line):
        return []
    stages, clock = changes.stages, changes.clock
    times = np.union1d(times, line.changes)
    # The line was fitted to counts that include those expected before a late start.
    unseen, x = stages.fit.cumulative(changes.limits[0]), clock.position(times)
    value, lower, upper = (
        np.maximum(own - unseen, 0) for own in (line.cumulative(times), *line.bounds(times, stages.confidence))
    )
    layers = (
        Band("Likelihood bounds", x, *changes.cumulative(times)[1:]),
        Series("Least squares", x, value, colour=1),
        Series(f"Its {level(stages.confidence)} bounds", x, lower, Style.DASHED, 1),
        Series("", x, upper, Style.DASHED, 1),
        observed,
    )
    note = "For comparison only. Each count includes the earlier ones, so the dashed bounds are far too narrow."
    return [Plot("Least-squares curve", clock.axis(), Axis(f"Failures{per_asset(changes.histories)}"), layers, note)]
