"""The list of questions. Their modules load on first use, so that the window opens before SciPy does."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from types import ModuleType
from typing import Any

from engine.analyses.allowances import with_allowances
from engine.errors import UnsuitableError
from engine.log.clock import NO_UNIT
from engine.log.coverage.applying import covered
from engine.log.event_log import EventLog
from engine.log.unassigned import Unassigned, treating_unassigned
from engine.options import describe, make_options
from engine.progress import SILENT, Progress
from engine.report.report import Report


@dataclass(frozen=True)
class Question:
    name: str  # on the command line; also names the module and the help page
    title: str
    question: str
    method: str
    needs_log: bool = True
    unassigned: Unassigned = Unassigned.LEFT_OUT
    keeps_what_recurs: bool = False  # see covered()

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
        log = log and treating_unassigned(covered(log, keep_what_recurs=self.keeps_what_recurs), self.unassigned)
        return self.labelled(self.module.run(log, options, progress), log, options)

    def labelled(self, report: Report, log: EventLog | None, options: Any) -> Report:
        return replace(
            with_allowances(report, log) if log else report,
            figures={**report.figures, "rows_skipped": log.rows_skipped} if log else report.figures,
            analysis=self.name,
            title=self.title,
            question=self.question,
            settings=describe(options, log.clock.unit if log else NO_UNIT),
        )


_APART, _POOLED = Unassigned.APART, Unassigned.POOLED
_LIST = (
    Question(
        "summary",
        "Summary",
        "What should I know about this log?",
        "A search for what changed, where and since when",
        unassigned=_APART,
    ),
    Question(
        "overview",
        "Overview",
        "What fails, how often, at what cost?",
        "Pareto, MTBF, mean cumulative function",
        unassigned=_APART,
        keeps_what_recurs=True,
    ),
    Question(
        "trend", "Trend", "Is it getting better or worse?", "Crow-AMSAA, log-linear, constant rate", unassigned=_POOLED
    ),
    Question("change-points", "Change points", "When did it change?", "Piecewise power law", unassigned=_POOLED),
    Question(
        "profile",
        "Bottleneck",
        "Which failure mode is the bottleneck?",
        "Trend-renewal failure profile",
        unassigned=_POOLED,
    ),
    Question("lemons", "Lemons", "Which machines are lemons?", "Power-law mixture"),
    Question("warranty", "Warranty", "When do I replace a lemon?", "Warranty rule", needs_log=False),
    Question("burn-in", "Burn-in", "Do weak parts cause early failures?", "Superimposed renewal", needs_log=False),
    Question("life", "Life", "How long do parts last?", "Competing failure modes"),
    Question("repair-effect", "Repair effect", "Do repairs help?", "Kijima virtual age"),
    Question(
        "forecast",
        "Forecast",
        "How many failures are coming?",
        "The fitted process, back-tested",
        unassigned=_APART,
        keeps_what_recurs=True,
    ),
    Question("overhaul", "Overhaul", "When do I overhaul?", "Least cost per unit of time"),
)
QUESTIONS = {question.name: question for question in _LIST}


def load_everything(progress: Progress) -> None:
    """Loads the slow libraries ahead of their first use."""
    for name in ("pandas", "scipy.special", "scipy.optimize"):
        progress.check()
        import_module(name)
    for question in _LIST:
        progress.check()
        _ = question.module
