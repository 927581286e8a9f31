"""The options of the Fix page, and the function that makes its report."""

from dataclasses import dataclass

from engine.analyses.fix.findings import fix_findings
from engine.analyses.fix.fitting import judge_fix
from engine.analyses.fix.plots import before_and_after_plot
from engine.analyses.fix.tables import before_and_after_table, fix_figures, fix_tiles
from engine.errors import InputError, UnsuitableError
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.options import Moment, OptionKind, confidence_option, option
from engine.progress import Progress
from engine.report.report import Report


@dataclass(frozen=True)
class Options:
    """What the user can set on the Fix page."""

    at: Moment | None = option(None, "Date of the fix", OptionKind.TIME, "The first day on which it was in place.")
    confidence: float = confidence_option(0.9)


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return the verdict on a fix. The log is narrowed to what the fix should have helped."""
    if options.at is None:
        raise UnsuitableError(
            "Enter the date of the fix, and narrow the log to what it should have helped.", flag="--at"
        )
    if not isinstance(options.at, str):
        raise InputError(f"The date of the fix must be a date such as 2024-03-31, not {options.at:g}.")
    progress.update(0, "Comparing")
    day = int(Clock(origin=0).age_of(options.at))  # since 1970
    fix = judge_fix(log.every_row, day, options.confidence)
    return Report(
        fix_findings(fix),
        figures=fix_figures(fix),
        plots=[before_and_after_plot(fix)],
        tables=[before_and_after_table(fix)],
        tiles=fix_tiles(fix),
    )
