"""Which failure mode is the bottleneck? The trend-renewal failure profile of Yang et al. (2012)."""

from dataclasses import dataclass

from engine.analyses.common import require_failures
from engine.analyses.profile import findings, plots, tables
from engine.analyses.profile.fitting import FEWEST_FAILURES, fit_modes, parameter_bounds
from engine.analyses.profile.periods import make_mix
from engine.detection.verdicts import bottleneck_verdict
from engine.log.event_log import EventLog
from engine.options import Kind, Moment, confidence_option, option
from engine.progress import Progress
from engine.report.report import Report

_FAMILIES = {"weibull": "Weibull", "lognormal": "Lognormal"}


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
    modes = fit_modes(log, options.renewal, dict(options.mode_renewal), warnings, progress.part(0, 0.6))
    progress.update(0.6, "Working out the bounds")
    bounds = [parameter_bounds(mode, options.intervals, options.confidence, progress) for mode in modes]
    mix, verdict = None, []
    if len(modes) > 1:
        mix = make_mix(
            log, modes, progress, boundaries=options.periods, tested=options.mode, confidence=options.confidence
        )
        verdict = [] if options.periods or options.mode else bottleneck_verdict(log, progress.part(0.7, 0.7))
    return Report(
        findings=findings.mix_findings(mix, verdict) if mix else [findings.single_mode(log, modes[0], bounds[0])],
        warnings=[*warnings, *findings.cautions(log, modes, mix)],
        figures=tables.profile_figures(modes, bounds, mix),
        plots=plots.profile_plots(log, modes, mix, progress.part(0.7, 0.9)),
        tables=tables.profile_tables(modes, bounds, mix, options.confidence),
    )
