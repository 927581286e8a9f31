"""The list of questions. Their modules load on first use, so that the window opens before SciPy does."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from importlib import import_module
from types import ModuleType
from typing import Any

from engine.analyses.allowances import with_allowances
from engine.analyses.key_numbers import key_tiles
from engine.analyses.suitability import why_unsuitable
from engine.errors import UnsuitableError
from engine.log.assets.unassigned import Unassigned, treating_unassigned
from engine.log.clock import NO_UNIT
from engine.log.event_log import EventLog
from engine.log.quality.applying import covered
from engine.options import describe, make_options
from engine.progress import SILENT, Progress
from engine.report.report import Report


class Place(Enum):
    """Where the window shows it."""

    DASHBOARD = auto()  # a tab that is always there: stories beside charts
    PAGE = auto()  # a tab that is always there, with its options above it
    QUESTION = auto()  # a tab that opens when it is asked, with the model panel


class Tool(Enum):
    """What the window offers beside the result."""

    TARGETS = auto()
    NEW_ACTION = auto()


@dataclass(frozen=True)
class Question:
    name: str  # on the command line; also names the module and the help page
    title: str
    question: str
    method: str
    group: str = ""
    place: Place = Place.QUESTION
    needs_log: bool = True
    unassigned: Unassigned = Unassigned.LEFT_OUT
    keeps_what_recurs: bool = False  # see covered()
    tool: Tool | None = None

    @property
    def module(self) -> ModuleType:
        return import_module(f"engine.analyses.{self.name.replace('-', '_')}")

    @property
    def options_class(self) -> type:
        return self.module.Options

    def answer(self, log: EventLog | None, values: Mapping[str, Any], progress: Progress = SILENT) -> Report:
        """Check the options, run the analysis, and label its report."""
        options = make_options(self.options_class, values)
        if log is None and self.needs_log:
            raise UnsuitableError("This question needs a failure log. Open a file, or type some failures.")
        if log and (reason := why_unsuitable(self.name, log)):
            raise UnsuitableError(reason)
        log = log and treating_unassigned(covered(log, keep_what_recurs=self.keeps_what_recurs), self.unassigned)

        def publish(early: Any) -> None:
            progress.on_partial(early if early.analysis else self._labelled(early, log, options))

        return self._labelled(self.module.run(log, options, replace(progress, on_partial=publish)), log, options)

    def _labelled(self, report: Report, log: EventLog | None, options: Any) -> Report:
        unit = log.clock.unit if log else NO_UNIT
        shown = [own.chart for own in report.findings if own.chart]
        evidence = [replace(own, slot="verdict", choice=str(place)) for place, own in enumerate(shown, 1)]
        report = replace(report, plots=[*evidence, *report.plots])
        return replace(
            with_allowances(report, log, is_brief=self.place is not Place.QUESTION) if log else report,
            figures={**report.figures, "rows_skipped": log.rows_skipped} if log else report.figures,
            tiles=report.tiles or key_tiles(self.name, report.figures, unit),
            analysis=self.name,
            title=self.title,
            question=self.question,
            method=self.method,
            is_dashboard=self.place is Place.DASHBOARD,
            settings=describe(options, unit),
        )


_APART, _POOLED = Unassigned.APART, Unassigned.POOLED
_REVIEW, _CHANGE, _CAUSE, _PARTS, _AHEAD = GROUPS = (
    "The monthly review", "What is changing?", "Where is the trouble?", "Parts and their lives", "What to do next",
)  # fmt: skip
_LIST = (
    Question(
        "summary",
        "Summary",
        "What should I know about this log?",
        "A search for what changed, where and since when",
        _REVIEW,
        Place.DASHBOARD,
        unassigned=_APART,
    ),
    Question(
        "month",
        "Month",
        "How did we do?",
        "Laney U′ chart, CUSUM",
        _REVIEW,
        Place.PAGE,
        unassigned=_APART,
        tool=Tool.TARGETS,
    ),
    Question(
        "losses",
        "Losses",
        "Where do the hours and the money go?",
        "Ranking, jack-knife diagram",
        _REVIEW,
        Place.PAGE,
        unassigned=_APART,
    ),
    Question(
        "actions",
        "Actions",
        "What have we done, and did it work?",
        "Before and after, against the rest of the plant",
        _REVIEW,
        Place.PAGE,
        unassigned=_APART,
        tool=Tool.NEW_ACTION,
    ),
    Question(
        "overview",
        "Overview",
        "What fails, how often, at what cost?",
        "Pareto, MTBF, mean cumulative function",
        _CAUSE,
        unassigned=_APART,
        keeps_what_recurs=True,
    ),
    Question(
        "trend",
        "Trend",
        "Is it getting better or worse?",
        "Crow-AMSAA, log-linear, constant rate",
        _CHANGE,
        unassigned=_POOLED,
    ),
    Question(
        "change-points", "Change points", "When did it change?", "Piecewise power law", _CHANGE, unassigned=_POOLED
    ),
    Question(
        "fix", "Fix", "Did the fix work?", "Before and after, against the rest of the plant", _CHANGE, unassigned=_APART
    ),
    Question(
        "profile",
        "Bottleneck",
        "Which failure mode is the bottleneck?",
        "Trend-renewal failure profile",
        _CAUSE,
        unassigned=_POOLED,
    ),
    Question("drivers", "Factors", "What makes it fail?", "Andersen-Gill, life regression", _CAUSE, unassigned=_APART),
    Question("lemons", "Lemons", "Which machines are lemons?", "Power-law mixture", _CAUSE),
    Question(
        "warranty",
        "Warranty",
        "When do I replace a lemon?",
        "Warranty rule",
        _AHEAD,
        needs_log=False,
    ),
    Question(
        "burn-in",
        "Burn-in",
        "Do weak parts cause early failures?",
        "Superimposed renewal",
        _PARTS,
        needs_log=False,
    ),
    Question(
        "life",
        "Life",
        "How long do parts last?",
        "Competing failure modes",
        _PARTS,
    ),
    Question(
        "replacement", "Replacement", "When should I change this part?", "Age replacement", _AHEAD, needs_log=False
    ),
    Question("repair-effect", "Repair effect", "Do repairs help?", "Kijima virtual age", _CAUSE),
    Question(
        "forecast",
        "Forecast",
        "How many failures are coming?",
        "The fitted process, back-tested",
        _AHEAD,
        unassigned=_APART,
        keeps_what_recurs=True,
    ),
    Question(
        "overhaul",
        "Overhaul",
        "When do I overhaul?",
        "Least cost per unit of time",
        _AHEAD,
    ),
)
QUESTIONS = {question.name: question for question in _LIST}
REVIEW = tuple(question.name for question in _LIST if question.group == _REVIEW)
TOPIC = Question("topic", "Page", "What should I know about it?", "", place=Place.DASHBOARD, unassigned=_APART)


def load_everything(progress: Progress) -> None:
    """Loads the slow libraries ahead of their first use."""
    for name in ("pandas", "scipy.special", "scipy.optimize"):
        progress.check()
        import_module(name)
    for question in (*_LIST, TOPIC):
        progress.check()
        _ = question.module
