"""How did we do? One month, week or quarter beside the one before, a year before and the targets."""

from dataclasses import dataclass

from engine.analyses.month import findings, plots, tables, targets, tiles
from engine.analyses.month.fitting import choose_period, make_review
from engine.log.event_log import EventLog
from engine.log.periods import Length
from engine.log.plan import Figure
from engine.options import Kind, option
from engine.progress import Progress
from engine.report.report import Report


@dataclass(frozen=True)
class Options:
    period: str = option(
        "month", "Review a", Kind.CHOICE, "The length of the period.",
        choices={"week": "Week", "month": "Month", "quarter": "Quarter"},
    )  # fmt: skip
    month: str = option("", "Which", Kind.PERIOD, "Such as 2025-03, 2025-Q1 or 2025-W09.", blank="The last whole one")
    scheduled_hours: float | None = option(
        None, "Scheduled", Kind.NUMBER, "For availability, and MTBF on operating time. Hours under Assets come first.",
        unit="hours a week", above=0, maximum=168, blank="168",
    )  # fmt: skip


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    length, number = choose_period(log, Length(options.period), options.month)
    review = make_review(log.in_scope(log.scope.at_any_time), length, number, options.scheduled_hours)
    progress.update(0.5, "Comparing")
    results = targets.results(review)
    aim = targets.of_the_whole(review, results).get(Figure.FAILURES)
    return Report(
        findings=[*findings.verdicts(review), *targets.findings(results), *findings.explanations(review)],
        warnings=[] if options.month or log.scope.end is not None else findings.why_not_later(review),
        figures=tables.figures(review) | ({"targets_missed": sum(own.is_missed for own in results)} if results else {}),
        plots=plots.month_plots(review, aim.aim if aim and not review.is_part else None),
        tables=[*targets.table(review, results), *tables.month_tables(review)],
        tiles=tiles.month_tiles(review, results),
        scope=review.log.scope,
    )
