"""The options of the Fix page, and the function that makes its report."""

from dataclasses import dataclass

from engine.analyses.fix import findings
from engine.analyses.fix.fitting import judge
from engine.analyses.fix.plots import before_and_after
from engine.errors import InputError, UnsuitableError
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.options import Kind, Moment, confidence_option, option
from engine.progress import Progress
from engine.report.report import Report


@dataclass(frozen=True)
class Options:
    at: Moment | None = option(None, "Date of the fix", Kind.TIME, "The first day on which it was in place.")
    confidence: float = confidence_option(0.9)


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    if options.at is None:
        raise UnsuitableError(
            "Enter the date of the fix, and narrow the log to what it should have helped.", flag="--at"
        )
    if not isinstance(options.at, str):
        raise InputError(f"The date of the fix must be a date such as 2024-03-31, not {options.at:g}.")
    progress.update(0, "Comparing")
    fix = judge(log.every_row, int(Clock(origin=0).age_of(options.at)), options.confidence)
    return Report(
        findings.fix_findings(fix),
        figures=findings.figures(fix),
        plots=[before_and_after(fix)],
        tables=[findings.sides_table(fix)],
        tiles=findings.tiles(fix),
    )
