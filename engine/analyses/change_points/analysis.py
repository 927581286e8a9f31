"""The options of the Change points page, and the function that makes its report."""

from dataclasses import dataclass

from engine.analyses.change_points.findings import change_findings, change_warnings
from engine.analyses.change_points.fitting import find_changes
from engine.analyses.change_points.plots import change_plots
from engine.analyses.change_points.tables import change_figures, change_tables
from engine.analyses.shared.cautions import warn_if_few
from engine.analyses.stories.verdicts import change_verdict
from engine.log.event_log import EventLog
from engine.options import Moment, OptionKind, confidence_option, option, replicates_option, seed_option
from engine.progress import Progress
from engine.report.report import Report


@dataclass(frozen=True)
class Options:
    """The user's choices for the change-point analysis."""

    changes: int | None = option(
        None,
        "Number of changes",
        OptionKind.INTEGER,
        "Leave it empty to let a test decide, up to three.",
        minimum=1,
        maximum=6,
        blank="automatic",
    )
    at: tuple[Moment, ...] = option(
        (),
        "Known changes at",
        OptionKind.TIMES,
        "Dates or ages at which something was changed.",
        blank="search for them",
    )
    earliest: Moment | None = option(
        None, "Search from", OptionKind.TIME, "No change is sought before this.", blank="the start", advanced=True
    )
    latest: Moment | None = option(
        None, "Search until", OptionKind.TIME, "No change is sought after this.", blank="the end", advanced=True
    )
    min_failures: int = option(
        3, "Failures per stage", OptionKind.INTEGER, "The fewest that a stage may have.", minimum=2, advanced=True
    )
    confidence: float = confidence_option()
    replicates: int = replicates_option(999)
    seed: int = seed_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return the report on when the failure rate changed abruptly."""
    warnings: list[str] = []
    analysis = find_changes(
        log,
        warnings,
        progress,
        change_count=options.changes,
        known_times=options.at,
        earliest=options.earliest,
        latest=options.latest,
        min_failures=options.min_failures,
        confidence=options.confidence,
        replicates=options.replicates,
        seed=options.seed,
    )
    warn_if_few(analysis.histories.total_failures, warnings)
    # The search of a dated log covers the whole log, so it does not answer a question about particular times.
    asks_about_whole_log = not options.at and options.earliest is None and options.latest is None
    search_findings = change_verdict(log, progress.part(1, 1)) if asks_about_whole_log else []
    return Report(
        findings=change_findings(analysis, search_findings),
        warnings=[*warnings, *change_warnings(analysis)],
        figures=change_figures(analysis),
        plots=change_plots(analysis),
        tables=change_tables(analysis),
    )
