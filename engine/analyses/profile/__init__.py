"""Which failure mode is the bottleneck? The trend-renewal failure profile of Yang et al. (2012)."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.common import require_failures
from engine.analyses.profile import parameters
from engine.analyses.profile.fitting import FEWEST_FAILURES, Mode, fit_modes
from engine.analyses.profile.periods import Periods
from engine.analyses.stories.verdicts import bottleneck_verdict
from engine.arrays import Floats
from engine.errors import InputError
from engine.log.event_log import EventLog
from engine.models.trend_renewal.profile import make_profile
from engine.options import Kind, Moment, confidence_option, option
from engine.progress import Progress
from engine.report import phrases
from engine.report.plots import Axis, Marker, Plot, Scale, Series
from engine.report.report import Finding, Report

_FAMILIES = {"weibull": "Weibull", "lognormal": "Lognormal"}
_FEW_PER_MODE = 20
_MOST_PERIODS = 12


@dataclass(frozen=True)
class Options:
    periods: tuple[Moment, ...] = option(
        (),
        "Split into periods at",
        Kind.TIMES,
        "Dates or ages. They can also be dragged on the plot.",
        blank="two halves",
    )
    mode: str | None = option(
        None, "Mode to test", Kind.MODE, "Is this mode ahead of all the others?", blank="The leader"
    )
    renewal: str = option(
        "best",
        "Renewal distribution",
        Kind.CHOICE,
        "Of the gaps between failures.",
        choices={"best": "Best for each mode", **_FAMILIES},
    )
    mode_renewal: tuple[tuple[str, str], ...] = option(
        (),
        "Distribution by mode",
        Kind.PER_MODE,
        "Overrides the choice for one mode.",
        choices=_FAMILIES,
        advanced=True,
    )
    intervals: str = option(
        "auto", "Bounds of β, η and σ", Kind.CHOICE, "Profile likelihood is slower, and better with few failures.",
        choices={"auto": "To suit the log", "wald": "Log scale (Wald)", "likelihood": "Profile likelihood"},
        advanced=True,
    )  # fmt: skip
    confidence: float = confidence_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    require_failures(log.failure_count, FEWEST_FAILURES, "A failure profile")
    warnings: list[str] = []
    modes, clock = (
        fit_modes(log, options.renewal, dict(options.mode_renewal), warnings, progress.part(0, 0.6)),
        log.clock,
    )
    if few := [mode.name for mode in modes if mode.process.gaps.complete < _FEW_PER_MODE]:
        warnings.append(
            f"With fewer than {_FEW_PER_MODE} failures of {phrases.listing(few)}, bounds and p-values are rough."
        )
    if len(np.unique(log.windows.start)) > 1 or log.windows.start.any():
        warnings.append("Each window of observation is taken to start as if just after a repair.")
    progress.update(0.6, "Working out the bounds")
    bounds = [parameters.parameter_bounds(mode, options.intervals, options.confidence, progress) for mode in modes]
    figures, estimates = parameters.estimates(modes, bounds, options.confidence)
    times = np.linspace(log.windows.start.min(), log.windows.end.max(), 61)[1:]
    expected = np.empty((len(modes), len(times)))
    for index, mode in enumerate(modes):
        progress.update(0.7 + 0.2 * index / len(modes))
        expected[index] = mode.process.expected(times)
    fit_tables, gaps = [estimates, parameters.comparison(modes)], parameters.probability_plot(modes)
    if len(modes) == 1:
        plots = [*parameters.cumulative_plots(modes, times, expected, clock, []), gaps]
        return Report([_single_mode_finding(modes[0], bounds[0])], warnings, figures, plots, fit_tables)

    edges = _edges(log, options.periods)
    processes, chosen = [mode.process for mode in modes], _chosen_mode(modes, options.mode)
    periods, whole = (
        Periods(
            modes, make_profile(processes, own, progress), own, clock, chosen, options.confidence, not options.periods
        )
        for own in (edges, edges[[0, -1]])
    )
    if poor := periods.poor_fits():
        warnings.append(
            f"The model describes {phrases.listing(poor)} poorly, as with an abrupt change or wrong service dates. "
            "Compare the shares with the observed counts in the table."
        )
    change = periods.change()
    # With a steady mix, judging the last half alone would throw half of the evidence away.
    judged = periods if change.evidence.significant or options.periods else whole
    markers = [Marker(clock.when(edge), float(clock.position(edge)), option="periods") for edge in edges[1:-1]]
    shares = expected / np.maximum(expected.sum(axis=0), 1e-300)
    lines = [
        Series(mode.name, clock.position(times), own, colour=mode.name)
        for mode, own in zip(modes[: parameters.MOST_PLOTTED], shares, strict=False)
    ]
    over_time = Plot(
        "Profile over time",
        clock.axis(),
        Axis("Share of all failures so far", Scale.PERCENT),
        (*lines, *markers),
        "Drag the dashed line to move the periods.",
    )
    plots = [periods.plot(), over_time, *parameters.cumulative_plots(modes, times, expected, clock, markers), gaps]
    tables = [*periods.tables(whole), *fit_tables]
    verdict = [] if options.periods or options.mode else bottleneck_verdict(log, progress.part(1, 1))
    findings = [*verdict, periods.change(is_tested=False)] if verdict else [judged.bottleneck(), change]
    return Report(findings, warnings, figures | periods.figures(), plots, tables)


def _edges(log: EventLog, moments: tuple[Moment, ...]) -> Floats:
    windows = log.windows
    start, end = windows.start.min(), windows.end.max()
    inner = np.unique([log.clock.age_of(moment) for moment in moments] or [(start + end) / 2])
    if inner[0] <= start or inner[-1] >= end or len(inner) >= _MOST_PERIODS:
        raise InputError(
            f"Give up to {_MOST_PERIODS - 1} boundaries between {log.clock.when(start)} and {log.clock.when(end)}."
        )
    edges = np.concatenate([[start], inner, [end]])
    if not ((windows.end[:, None] > edges[:-1]) & (windows.start[:, None] < edges[1:])).any(axis=0).all():
        raise InputError("No asset was under observation in one of the periods. Move its boundaries.")
    return edges


def _chosen_mode(modes: list[Mode], name: str | None) -> int | None:
    names = [mode.name.casefold() for mode in modes]
    if name and name.casefold() not in names:
        raise InputError(
            f"'{name}' is not among the fitted modes: {phrases.listing((mode.name for mode in modes), 20)}."
        )
    return names.index(name.casefold()) if name else None


def _single_mode_finding(mode: Mode, bounds: Floats) -> Finding:
    _, beta, sigma = map(phrases.number, np.exp(np.minimum(mode.process.estimates()[0], 700)))
    _, trend, bunching = parameters.meanings(mode, bounds)
    return Finding(
        f"With one mode there is no bottleneck to find. Trend: {trend} (β = {beta}). Gaps: {bunching} (σ = {sigma})."
    )
