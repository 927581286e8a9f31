"""The options of the Bottleneck page, and the function that makes its report."""

from dataclasses import dataclass

from engine.analyses.profile import findings, plots, tables
from engine.analyses.profile.fitting import FEWEST_FAILURES, fit_modes, parameter_intervals
from engine.analyses.profile.periods import analyse_mix
from engine.analyses.shared.cautions import require_failures
from engine.analyses.stories.verdicts import bottleneck_verdict
from engine.log.event_log import EventLog
from engine.options import Moment, OptionKind, confidence_option, option
from engine.progress import Progress
from engine.report.report import Report

_FAMILIES = {"weibull": "Weibull", "lognormal": "Lognormal"}


@dataclass(frozen=True)
class Options:
    """The user's choices for the failure profile."""

    periods: tuple[Moment, ...] = option(
        (),
        "Split into periods at",
        OptionKind.TIMES,
        "Dates or ages. They can also be dragged on the plot.",
        blank="two halves",
    )
    mode: str | None = option(
        None, "Mode to test", OptionKind.MODE, "Is this mode ahead of all the others?", blank="The leader"
    )
    renewal: str = option(
        "best",
        "Renewal distribution",
        OptionKind.CHOICE,
        "Of the gaps between failures.",
        choices={"best": "Best for each mode", **_FAMILIES},
    )
    mode_renewal: tuple[tuple[str, str], ...] = option(
        (),
        "Distribution by mode",
        OptionKind.PER_MODE,
        "Overrides the choice for one mode.",
        choices=_FAMILIES,
        advanced=True,
    )
    intervals: str = option(
        "auto",
        "Bounds of β, η and σ",
        OptionKind.CHOICE,
        "Profile likelihood is slower, and better with few failures.",
        choices={"auto": "To suit the log", "wald": "Log scale (Wald)", "likelihood": "Profile likelihood"},
        advanced=True,
    )
    confidence: float = confidence_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return the report on which failure mode leads, and on whether the mix of modes has changed."""
    require_failures(log.failure_count, FEWEST_FAILURES, "A failure profile")
    warnings: list[str] = []
    modes = fit_modes(log, options.renewal, dict(options.mode_renewal), warnings, progress.part(0, 0.6))
    progress.update(0.6, "Working out the bounds")
    intervals = [parameter_intervals(mode.fit, options.intervals, options.confidence, progress) for mode in modes]
    if len(modes) > 1:
        mix = analyse_mix(
            log, modes, progress, boundaries=options.periods, mode_to_test=options.mode, confidence=options.confidence
        )
        # The search of a dated log does not answer a question about particular periods or a particular mode.
        is_open_question = not options.periods and not options.mode
        search_findings = bottleneck_verdict(log, progress.part(0.7, 0.7)) if is_open_question else []
        report_findings = findings.mix_findings(mix, search_findings)
    else:
        mix = None
        report_findings = [findings.single_mode_finding(log, modes[0], intervals[0])]
    return Report(
        findings=report_findings,
        warnings=[*warnings, *findings.profile_warnings(log, modes, mix)],
        figures=tables.profile_figures(modes, intervals, mix),
        plots=plots.profile_plots(log, modes, mix, progress.part(0.7, 0.9)),
        tables=tables.profile_tables(modes, intervals, mix, options.confidence),
    )
