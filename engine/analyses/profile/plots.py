"""The plots of the failure profile, and of each mode's fit."""

import numpy as np

from engine.analyses.profile.fitting import FittedMode, expected_failures
from engine.analyses.profile.periods import ModeMix, PeriodShares
from engine.analyses.shared.estimates import confidence_level_text
from engine.arrays import Floats
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.models.life.families import DistributionFamily
from engine.progress import Progress
from engine.report.axes import time_axis
from engine.report.plots import Axis, AxisScale, Band, Layer, Plot, ReferenceLine, Series, SeriesStyle

# More modes than these cannot be told apart in one plot.
_MOST_MODES_PLOTTED = 8
_MOST_MODES_ON_PROBABILITY_PLOT = 4
_HIGHEST_PLOTTED_PROBABILITY = 0.9999
_CUMULATIVE_NOTE = "Steps are observed, and dashed lines fitted."


def profile_plots(log: EventLog, modes: list[FittedMode], mix: ModeMix | None, progress: Progress) -> list[Plot]:
    """Return the plots. With one mode there is no mix, and only the last two are drawn."""
    clock = log.clock
    times = np.linspace(log.windows.start.min(), log.windows.end.max(), 61)[1:]
    expected = expected_failures(modes, times, progress)
    plots = []
    if mix:
        boundaries = mix.by_period.edges[1:-1]
        markers = [ReferenceLine(clock.when(age), float(clock.position(age)), option="periods") for age in boundaries]
        plots += [
            _shares_by_period_plot(mix.by_period),
            _shares_over_time_plot(modes, times, expected, clock, markers),
            _cumulative_by_mode_plot(modes, times, expected, clock, markers),
        ]
    return [*plots, _cumulative_total_plot(modes, times, expected, clock), _probability_plot(modes)]


def _shares_by_period_plot(periods: PeriodShares) -> Plot:
    """Return bars of the fitted shares: of the commonest modes, and of those that the finding may name."""
    commonest = range(min(len(periods.modes), _MOST_MODES_PLOTTED))
    tested = periods.tested_mode(periods.last_period)
    largest = int(periods.observed_shares[-1].argmax())
    lower, upper = periods.profile.share_intervals(periods.confidence)
    x = np.arange(periods.period_count)
    layers: list[Layer] = []
    for index in sorted({*commonest, tested, largest}):
        name = periods.modes[index].name
        layers.append(Series(name, x, periods.profile.shares[:, index], SeriesStyle.BARS, colour=name))
        layers.append(
            Band(
                f"{confidence_level_text(periods.confidence)} bounds", x, lower[:, index], upper[:, index], colour=name
            )
        )
    return Plot(
        "Shares by period",
        Axis("Period", AxisScale.CATEGORY, tuple(periods.labels)),
        Axis("Share of failures", AxisScale.PERCENT),
        tuple(layers),
    )


def _shares_over_time_plot(
    modes: list[FittedMode], times: Floats, expected: Floats, clock: Clock, markers: list[ReferenceLine]
) -> Plot:
    shares = expected / np.maximum(expected.sum(axis=0), 1e-300)
    lines = [
        Series(mode.name, clock.position(times), shares[index], colour=mode.name)
        for index, mode in enumerate(modes[:_MOST_MODES_PLOTTED])
    ]
    return Plot(
        "Profile over time",
        time_axis(clock),
        Axis("Share of all failures so far", AxisScale.PERCENT),
        (*lines, *markers),
        "Drag the dashed line to move the periods.",
    )


def _cumulative_by_mode_plot(
    modes: list[FittedMode], times: Floats, expected: Floats, clock: Clock, markers: list[ReferenceLine]
) -> Plot:
    layers: list[Layer] = []
    for index, mode in enumerate(modes[:_MOST_MODES_PLOTTED]):
        layers.append(_observed_steps(mode.histories.time, clock, colour=mode.name))
        layers.append(Series(mode.name, clock.position(times), expected[index], SeriesStyle.DASHED, colour=mode.name))
    return Plot(
        "Cumulative failures by mode", time_axis(clock), Axis("Failures"), (*layers, *markers), _CUMULATIVE_NOTE
    )


def _cumulative_total_plot(modes: list[FittedMode], times: Floats, expected: Floats, clock: Clock) -> Plot:
    observed = _observed_steps(np.concatenate([mode.histories.time for mode in modes]), clock, colour=0)
    fitted = Series("Fitted", clock.position(times), expected.sum(axis=0), SeriesStyle.DASHED, colour=0)
    return Plot(
        "Cumulative failures in total", time_axis(clock), Axis("Failures"), (observed, fitted), _CUMULATIVE_NOTE
    )


def _observed_steps(failure_times: Floats, clock: Clock, colour: str | int) -> Series:
    """Return a staircase that rises by one at each failure."""
    return Series(
        "", clock.position(np.sort(failure_times)), np.arange(len(failure_times)) + 1, SeriesStyle.STEPS, colour
    )


def _probability_plot(modes: list[FittedMode]) -> Plot:
    """Return the gaps of the commonest modes, on the probability paper of the first mode's distribution."""
    layers: list[Layer] = []
    for mode in modes[:_MOST_MODES_ON_PROBABILITY_PLOT]:
        layers += _gap_points_and_line(mode)
    paper = AxisScale.WEIBULL if modes[0].fit.family is DistributionFamily.WEIBULL else AxisScale.NORMAL
    note = "Points near their line support the renewal distribution."
    if len(modes) > _MOST_MODES_ON_PROBABILITY_PLOT:
        note += " These are the four commonest modes."
    return Plot(
        "Probability plot of the gaps",
        Axis("Gap on the trend's clock", AxisScale.LOG),
        Axis("Share of gaps", paper),
        tuple(layers),
        note,
    )


def _gap_points_and_line(mode: FittedMode) -> list[Layer]:
    """Return the observed and the fitted distribution of a mode's gaps, on the clock of its trend."""
    observed = mode.fit.gap_distribution()
    family = mode.fit.family
    sigma = mode.fit.sigma
    mu = family.unit_mean_location(sigma)[0]
    z = np.geomspace(max(observed.ages[0], 1e-12), max(observed.ages[-1], 1e-11), 60)
    fitted = -np.expm1(-family.cumulative_hazard((np.log(z) - mu) / sigma))
    # A line that ran far beyond the points would stretch the axis.
    visible = (fitted > observed.plotting_positions[0] / 10) & (fitted < _HIGHEST_PLOTTED_PROBABILITY)
    return [
        Series(mode.name, observed.ages, observed.plotting_positions, SeriesStyle.POINTS, colour=mode.name),
        Series("", z[visible], fitted[visible], colour=mode.name),
    ]
