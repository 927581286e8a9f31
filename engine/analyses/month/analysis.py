"""The options of the Month page, and the function that makes its report."""

from dataclasses import dataclass

from engine.analyses.month import findings, plots, tables, targets, tiles
from engine.analyses.month.fitting import make_review
from engine.log.event_log import EventLog
from engine.log.periods import PeriodLength
from engine.metrics.totals import Metrics
from engine.options import OptionKind, option
from engine.progress import Progress
from engine.report.report import Report


@dataclass(frozen=True)
class Options:
    """The options of the review."""

    period: str = option(
        "month",
        "Review a",
        OptionKind.CHOICE,
        "The length of the period. A filter from one date to another comes first.",
        choices={"week": "Week", "month": "Month", "quarter": "Quarter"},
    )
    month: str = option(
        "",
        "Which",
        OptionKind.PERIOD,
        "Such as 2025-03, 2025-Q1 or 2025-W09.",
        blank="Automatic",
        length_from="period",
    )
    scheduled_hours: float | None = option(
        None,
        "Scheduled",
        OptionKind.NUMBER,
        "For availability, and MTBF on operating time. Hours under Assets come first.",
        unit="hours a week",
        above=0,
        maximum=168,
        blank="168",
    )


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return the review of the named period, or of the chosen dates, or else of the last whole period."""
    metrics = Metrics(log.in_scope(log.scope.at_any_time), options.scheduled_hours)
    review = make_review(metrics, log.every_row, PeriodLength(options.period), options.month)
    progress.update(0.5, "Comparing")
    results = targets.target_results(review, options.scheduled_hours)
    missed = next((result for result in results if result.is_missed), None)
    figures = tables.review_figures(review)
    if results:
        figures["targets_missed"] = sum(result.is_missed for result in results)
    is_chosen = bool(options.month) or log.scope.end is not None
    return Report(
        findings=[
            *findings.verdicts(review),
            *targets.target_findings(review, results),
            *findings.explanations(review, has_missed_target=missed is not None),
        ],
        warnings=[] if is_chosen else findings.why_not_later(review),
        figures=figures,
        plots=plots.month_plots(review, targets.of_the_whole(review, results), missed),
        tables=[*targets.target_tables(review, results), *tables.month_tables(review)],
        tiles=tiles.month_tiles(review, results),
        scope=review.log.scope,
    )
