"""When did it change? The piecewise power law of Guo, Mettas, Sarakakis and Niu (2010)."""

from dataclasses import dataclass

from engine.analyses.change_points.findings import cautions, change_findings
from engine.analyses.change_points.fitting import find_changes
from engine.analyses.change_points.plots import change_plots
from engine.analyses.change_points.tables import change_figures, change_tables
from engine.analyses.common import warn_if_few
from engine.detection.verdicts import change_verdict
from engine.log.event_log import EventLog
from engine.options import Kind, Moment, confidence_option, option, replicates_option, seed_option
from engine.progress import Progress
from engine.report.report import Report


@dataclass(frozen=True)
class Options:
    changes: int | None = option(
        None, "Number of changes", Kind.INTEGER, "Leave it empty to let a test decide, up to three.",
        minimum=1, maximum=6, blank="automatic",
    )  # fmt: skip
    at: tuple[Moment, ...] = option(
        (), "Known changes at", Kind.TIMES, "Dates or ages at which something was changed.", blank="search for them"
    )
    earliest: Moment | None = option(
        None, "Search from", Kind.TIME, "No change is sought before this.", blank="the start", advanced=True
    )
    latest: Moment | None = option(
        None, "Search until", Kind.TIME, "No change is sought after this.", blank="the end", advanced=True
    )
    min_failures: int = option(
        3, "Failures per stage", Kind.INTEGER, "The fewest that a stage may have.", minimum=2, advanced=True
    )
    confidence: float = confidence_option()
    replicates: int = replicates_option(999)
    seed: int = seed_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    warnings: list[str] = []
    span = options.earliest, options.latest
    changes = find_changes(
        log, warnings, progress,
        number=options.changes, at=options.at, span=span, fewest=options.min_failures,
        confidence=options.confidence, replicates=options.replicates, seed=options.seed,
    )  # fmt: skip
    warn_if_few(changes.histories.total, warnings)
    verdict = [] if options.at or span != (None, None) else change_verdict(log, progress.part(1, 1))
    return Report(
        findings=change_findings(changes, verdict),
        warnings=[*warnings, *cautions(changes)],
        figures=change_figures(changes),
        plots=change_plots(changes),
        tables=change_tables(changes),
    )
