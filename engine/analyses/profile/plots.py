"""The plots of the failure profile, and of each mode's fit."""

import numpy as np

from engine.analyses.common import level
from engine.analyses.profile.fitting import Mode, expected_failures
from engine.analyses.profile.periods import Mix, Periods
from engine.arrays import Floats
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.models.life.families import Family
from engine.models.trend_renewal.process import LOG_SIGMA
from engine.progress import Progress
from engine.report.plots import Axis, Band, Layer, Marker, Plot, Scale, Series, Style

_MOST_PLOTTED = 8


def profile_plots(log: EventLog, modes: list[Mode], mix: Mix | None, progress: Progress) -> list[Plot]:
    clock, times = log.clock, np.linspace(log.windows.start.min(), log.windows.end.max(), 61)[1:]
    expected, edges = expected_failures(modes, times, progress), mix.periods.edges[1:-1] if mix else ()
    markers = [Marker(clock.when(edge), float(clock.position(edge)), option="periods") for edge in edges]
    shares = [_by_period(mix.periods), _over_time(modes, times, expected, clock, markers)] if mix else []
    return [*shares, *_cumulative_plots(modes, times, expected, clock, markers), _probability_plot(modes)]


def _by_period(periods: Periods) -> Plot:
    lower, upper = periods.profile.bounds(periods.confidence)
    places = np.arange(len(periods.labels))
    layers: list[Layer] = []
    named = periods.tested(len(periods.labels) - 1), int(periods.observed_shares[-1].argmax())
    for index in sorted({*range(min(len(periods.modes), _MOST_PLOTTED)), *named}):
        mode = periods.modes[index]
        layers.append(Series(mode.name, places, periods.profile.shares[:, index], Style.BARS, mode.name))
        layers.append(Band(f"{level(periods.confidence)} bounds", places, lower[:, index], upper[:, index], mode.name))
    return Plot(
        "Shares by period",
        Axis("Period", Scale.CATEGORY, tuple(periods.labels)),
        Axis("Share of failures", Scale.PERCENT),
        tuple(layers),
    )


def _over_time(modes: list[Mode], times: Floats, expected: Floats, clock: Clock, markers: list[Marker]) -> Plot:
    shares = expected / np.maximum(expected.sum(axis=0), 1e-300)
    lines = [
        Series(mode.name, clock.position(times), own, colour=mode.name)
        for mode, own in zip(modes[:_MOST_PLOTTED], shares, strict=False)
    ]
    y, note = Axis("Share of all failures so far", Scale.PERCENT), "Drag the dashed line to move the periods."
    return Plot("Profile over time", clock.axis(), y, (*lines, *markers), note)


def _cumulative_plots(
    modes: list[Mode], times: Floats, expected: Floats, clock: Clock, markers: list[Marker]
) -> list[Plot]:
    def pair(label: str, own: list[Mode], fitted: Floats, colour: str | int) -> list[Layer]:
        observed = np.sort(np.concatenate([mode.histories.time for mode in own]))
        steps = Series("", clock.position(observed), np.arange(len(observed)) + 1, Style.STEPS, colour)
        return [steps, Series(label, clock.position(times), fitted, Style.DASHED, colour)]

    note, axes = "Steps are observed, and dashed lines fitted.", (clock.axis(), Axis("Failures"))
    each = [
        layer
        for mode, own in zip(modes[:_MOST_PLOTTED], expected, strict=False)
        for layer in pair(mode.name, [mode], own, mode.name)
    ]
    by_mode = [Plot("Cumulative failures by mode", *axes, (*each, *markers), note)] if len(modes) > 1 else []
    return [
        *by_mode,
        Plot("Cumulative failures in total", *axes, tuple(pair("Fitted", modes, expected.sum(axis=0), 0)), note),
    ]


def _probability_plot(modes: list[Mode]) -> Plot:
    layers: list[Layer] = []
    for mode in modes[:4]:
        gaps, family, sigma = (
            mode.process.transformed_gaps(),
            mode.process.family,
            np.exp(mode.process.maximum.parameters[LOG_SIGMA]),
        )
        z = np.geomspace(max(gaps.ages[0], 1e-12), max(gaps.ages[-1], 1e-11), 60)
        fitted = -np.expm1(-family.cumulative_hazard((np.log(z) - family.unit_mean_location(sigma)[0]) / sigma))
        visible = (fitted > gaps.plotting_positions[0] / 10) & (fitted < 0.9999)
        layers += [
            Series(mode.name, gaps.ages, gaps.plotting_positions, Style.POINTS, mode.name),
            Series("", z[visible], fitted[visible], colour=mode.name),
        ]
    paper = Scale.WEIBULL if modes[0].process.family is Family.WEIBULL else Scale.NORMAL
    note = "Points near their line support the renewal distribution." + " These are the four commonest modes." * (
        len(modes) > 4
    )
    return Plot(
        "Probability plot of the gaps",
        Axis("Gap on the trend's clock", Scale.LOG),
        Axis("Share of gaps", paper),
        tuple(layers),
        note,
    )
