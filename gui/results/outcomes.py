"""Runs questions in the engine's threads, keeps their results, and keeps the one in view up to date."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from engine.analyses.catalog import QUESTIONS, TOPIC
from engine.analyses.question import Place, Question
from engine.jobs import Job
from engine.log.building import LogBuilder
from engine.log.dataset import Dataset
from engine.log.plan import Plan
from engine.log.scope import Noun, Scope
from engine.progress import Progress
from engine.report.report import Report
from gui.app.document import Document
from gui.exploring.navigator import DATA_TAB, Navigator

_TYPING_PAUSE_MS = 350  # an option takes effect once the user has stopped typing for this long
_STOPPED_MESSAGE = "It was stopped before it finished."


@dataclass(frozen=True)
class AnalysisInputs:
    """All that a result is computed from. A result is up to date while its inputs equal the current ones."""

    dataset: Dataset
    scope: Scope
    plan: Plan
    options: dict[str, Any]

    def answer(self, question: Question, builder: LogBuilder | None, progress: Progress) -> Report:
        """Return the question's report for these inputs. A builder saves time, if it is for the same dataset."""
        if not builder or builder.dataset is not self.dataset:
            builder = LogBuilder(self.dataset)
        has_data = len(self.dataset.events) > 0 or len(self.dataset.assets) > 0
        log = builder.log(self.scope, self.plan) if has_data else None
        return question.answer(log, self.options, progress)

    def equals_apart_from_options(self, other: "AnalysisInputs") -> bool:
        """Return whether the data, the scope and the plan are the same."""
        return replace(self, options=other.options) == other


@dataclass(frozen=True, eq=False)
class Outcome:
    """What came of running a question: a report, or a message that says why there is none."""

    inputs: AnalysisInputs
    report: Report | None = None
    message: str = ""
    is_complete: bool = True  # False for an early version of the report, while the job goes on


class _Run(NamedTuple):
    job: Job
    inputs: AnalysisInputs


def question_named(name: str) -> Question:
    """Return the question behind a results tab. The page of an asset or a mode counts as a question too."""
    return TOPIC if name == TOPIC.name else QUESTIONS[name]


class Outcomes(QObject):
    """Holds the latest Outcome of each question, by its name. It runs the tab in view again when its inputs change."""

    changed = Signal(str)  # the name of a question that has started, or has a new outcome

    def __init__(self, document: Document, navigator: Navigator) -> None:
        super().__init__(navigator)
        self._document = document
        self._navigator = navigator
        self._outcomes: dict[str, Outcome] = {}
        self._runs: dict[str, _Run] = {}  # those that have not ended yet
        self.typing_pause_timer = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self.typing_pause_timer.timeout.connect(self._update_tab_in_view)
        document.replaced.connect(self._forget_all)
        document.options_changed.connect(self.typing_pause_timer.start)
        for signal in (document.changed, document.narrowed):
            signal.connect(self._cancel_outdated_runs)
        for signal in (document.digested, navigator.moved):
            signal.connect(self._update_tab_in_view)

    def get(self, name: str) -> Outcome | None:
        """Return the question's latest outcome, which may be out of date, or None if it has none."""
        return self._outcomes.get(name)

    def current_inputs(self, name: str) -> AnalysisInputs:
        """Return the inputs with which the question would run now.

        The page of an asset compares it with the other assets, so it ignores the filter on assets.
        In the same way, the page of a mode ignores the filter on modes.
        """
        document = self._document
        topic = self._navigator.view.topic
        scope = document.scope
        options = document.options.get(name, {})
        if name == TOPIC.name and topic:
            scope = replace(scope, assets=None) if topic.noun is Noun.ASSET else replace(scope, modes=None)
            options = {topic.noun.value: topic.name}
        return AnalysisInputs(document.dataset, scope, document.state.plan, options)

    def is_current(self, name: str) -> bool:
        """Return whether the question has an outcome for the current inputs."""
        return name in self._outcomes and self._outcomes[name].inputs == self.current_inputs(name)

    def was_stopped(self, name: str) -> bool:
        """Return whether the question's last run ended without an answer, and it has not been started again."""
        return self.is_current(name) and self._outcomes[name].message == _STOPPED_MESSAGE and name not in self._runs

    def awaits_run(self, name: str) -> bool:
        """Return whether only the question's options have changed, so that it waits for the user to press Run.

        A question may be slow, so its options do not take effect by themselves. Those of the review's tabs do.
        """
        outcome = self._outcomes.get(name)
        if question_named(name).place is not Place.QUESTION or name in self._runs or not outcome:
            return False
        inputs = self.current_inputs(name)
        return outcome.inputs != inputs and outcome.inputs.equals_apart_from_options(inputs)

    def run(self, name: str) -> Job:
        """Return a new job that answers the question with the current inputs. It cancels the question's last job."""
        document = self._document
        question = question_named(name)
        document.typing_must_end.emit()
        inputs = self.current_inputs(name)
        builder = document.digest.builder if document.digest else None
        job = document.jobs.start(
            lambda progress: inputs.answer(question, builder, progress), question.title, f"analysis {name}"
        )
        run = _Run(job, inputs)
        self._runs[name] = run
        job.partial.connect(lambda report: self._store_early_report(name, inputs, report))
        job.succeeded.connect(lambda report: self._store(name, Outcome(inputs, report)))
        job.refused.connect(lambda error: self._store(name, Outcome(inputs, message=str(error))))
        job.finished.connect(lambda: self._end_run(name, run))
        self.changed.emit(name)
        return job

    def _store(self, name: str, outcome: Outcome) -> None:
        self._outcomes[name] = outcome
        self.changed.emit(name)

    def _store_early_report(self, name: str, inputs: AnalysisInputs, report: Report) -> None:
        """Keep a report that the job of question `name` hands over while it runs.

        It is an unfinished version of that question's report. Or it is the finished report of another question, which
        the job needed and has computed with default options.
        """
        if report.analysis == name:
            self._store(name, Outcome(inputs, report, is_complete=False))
            return
        has_default_options = not self._document.options.get(report.analysis)
        if has_default_options and not self.is_current(report.analysis):
            self._store(report.analysis, Outcome(replace(inputs, options={}), report))

    def _end_run(self, name: str, run: _Run) -> None:
        """Forget a run that has ended. If its answer is still wanted but did not come, say that it was stopped."""
        if self._runs.get(name) is not run:
            return  # a newer run has replaced it
        del self._runs[name]
        outcome = self._outcomes.get(name)
        has_answered = outcome is not None and outcome.inputs is run.inputs and outcome.is_complete
        if run.inputs == self.current_inputs(name) and not has_answered:
            self._store(name, Outcome(run.inputs, message=_STOPPED_MESSAGE))

    def _update_tab_in_view(self) -> None:
        """Run the question in view, unless its result is up to date, on its way, or waiting for Run."""
        name = self._navigator.view.tab
        if name == DATA_TAB or not self._document.current_digest or self.awaits_run(name):
            return
        is_on_its_way = name in self._runs and self._runs[name].inputs == self.current_inputs(name)
        is_up_to_date = self.is_current(name) and self._outcomes[name].is_complete
        if not is_on_its_way and not is_up_to_date:
            self.run(name)

    def _cancel_outdated_runs(self) -> None:
        for name, run in list(self._runs.items()):
            if not run.inputs.equals_apart_from_options(self.current_inputs(name)):
                run.job.cancel()

    def _forget_all(self) -> None:
        runs = list(self._runs.values())
        self._runs = {}
        self._outcomes = {}
        for run in runs:
            run.job.cancel()
