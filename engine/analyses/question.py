"""What an analysis declares about itself, and how it is run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, StrEnum, auto
from importlib import import_module
from types import ModuleType
from typing import Any

from engine.analyses.key_numbers import KeyNumber
from engine.analyses.log_context import with_log_context
from engine.analyses.needs import Needs, Reason, no_reason
from engine.errors import UnsuitableError
from engine.log.clock import NO_UNIT
from engine.log.event_log import EventLog
from engine.options import describe_options, make_options
from engine.progress import SILENT, Progress
from engine.report.report import Report
from engine.report.story import Story


class Group(StrEnum):
    """The heading under which a question is offered."""

    REVIEW = "The monthly review"
    CHANGE = "What is changing?"
    CAUSE = "Where is the trouble?"
    PARTS = "Parts and their lives"
    AHEAD = "What to do next"


class Place(Enum):
    """Where the window shows a question's answer."""

    DASHBOARD = auto()  # a tab that is always there: stories beside charts
    PAGE = auto()  # a tab that is always there, with its options above it
    QUESTION = auto()  # a tab that opens when it is asked, with the model panel


class Tool(Enum):
    """What the window offers beside the answer."""

    TARGETS = auto()
    NEW_ACTION = auto()


@dataclass(frozen=True)
class SummaryTest:
    """The summary runs this question's test on a log that is too sparse to be searched month by month."""

    order: int  # among the tests
    looks_for: str  # ends the sentence "No clear sign of ..."
    story: Story | None = None  # what to tell, if its finding is about no particular asset, mode or time
    dates_the_change: bool = False  # its story is told in preference to another test's story of the same change
    is_plain_to_see: Callable[[EventLog], bool] | None = None  # if so, the summary never denies it
    why_skip: Reason = no_reason


@dataclass(frozen=True)
class SummaryClosing:
    """The summary ends with this question's first finding."""

    order: int  # among the closing sentences
    why_skip: Reason = no_reason


@dataclass(frozen=True)
class Question:
    """One analysis. Its folder's analysis.py holds `Options` and `run(log, options, progress)`."""

    name: str  # on the command line; it also names the folder and the help page
    title: str  # of its tab
    question: str
    method: str
    group: Group
    place: Place = Place.QUESTION
    needs: Needs = field(default_factory=Needs)
    key_numbers: tuple[KeyNumber, ...] = ()  # shown as tiles, unless the report brings its own
    in_summary: SummaryTest | SummaryClosing | None = None
    tool: Tool | None = None

    @property
    def module(self) -> ModuleType:
        """Return its analysis.py. It loads on first use, so that the window opens before SciPy does."""
        return import_module(f"engine.analyses.{self.name.replace('-', '_')}.analysis")

    @property
    def options_class(self) -> type:
        """Return the dataclass that declares its options."""
        return self.module.Options

    def answer(self, log: EventLog | None, values: Mapping[str, Any], progress: Progress = SILENT) -> Report:
        """Return the finished report for these option values. Raises InputError if the log or an option is unfit."""
        options = make_options(self.options_class, values)
        if log is None and self.needs.needs_log:
            raise UnsuitableError("This question needs a failure log. Open a file, or type some failures.")
        if log and (reason := self.needs.why_unsuitable(log)):
            raise UnsuitableError(reason)
        prepared = self.needs.prepared(log) if log else None

        def publish(early: Any) -> None:
            # The summary also publishes the finished reports of other questions.
            progress.on_partial(early if early.analysis else self._finished(early, prepared, options))

        report = self.module.run(prepared, options, replace(progress, on_partial=publish))
        return self._finished(report, prepared, options)

    def _finished(self, report: Report, log: EventLog | None, options: Any) -> Report:
        """Return the report with its labels, its key numbers, and what the log has to say of itself."""
        unit = log.clock.unit if log else NO_UNIT
        charts = [finding.chart for finding in report.findings if finding.chart]
        evidence = [replace(chart, slot="verdict", choice=str(number)) for number, chart in enumerate(charts, 1)]
        report = replace(report, plots=[*evidence, *report.plots])
        key_tiles = [key.tile(report.figures, unit) for key in self.key_numbers if key.figure in report.figures]
        if log:
            report = with_log_context(report, log, is_brief=self.place is not Place.QUESTION)
            report = replace(report, figures={**report.figures, "rows_skipped": log.rows_skipped})
        return replace(
            report,
            tiles=report.tiles or key_tiles,
            analysis=self.name,
            title=self.title,
            question=self.question,
            method=self.method,
            is_dashboard=self.place is Place.DASHBOARD,
            settings=describe_options(options, unit),
        )
