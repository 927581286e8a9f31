"""Runs questions in the engine's threads, and keeps the one in view up to date."""

from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from engine.analyses.catalog import QUESTIONS, TOPIC, Place, Question
from engine.errors import without_flags
from engine.jobs import Job
from engine.log.building import LogBuilder
from engine.log.dataset import Dataset
from engine.log.plan import Plan
from engine.log.scope import Scope
from engine.progress import Progress
from engine.report.leads import Noun
from engine.report.report import Report
from gui.app.document import Document
from gui.exploring.navigator import DATA, Navigator

_TYPING_PAUSE_MS = 350
_STOPPED = "It was stopped before it finished."


@dataclass(frozen=True)
class Basis:
    """What a result was worked out from."""

    dataset: Dataset
    scope: Scope
    plan: Plan
    options: dict[str, Any]

    def answer(self, question: Question, builder: LogBuilder | None, progress: Progress) -> Report:
        has_data = len(self.dataset.events) or len(self.dataset.assets)
        builder = builder if builder and builder.dataset is self.dataset else LogBuilder(self.dataset)
        return question.answer(builder.log(self.scope, self.plan) if has_data else None, self.options, progress)


@dataclass(frozen=True, eq=False)
class Outcome:
    basis: Basis
    report: Report | None = None
    message: str = ""  # in place of a report
    is_complete: bool = True


def question_of(name: str) -> Question:
    return TOPIC if name == TOPIC.name else QUESTIONS[name]


class Outcomes(QObject):
    changed = Signal(str)

    def __init__(self, document: Document, navigator: Navigator) -> None:
        super().__init__(navigator)
        self._document, self._navigator = document, navigator
        self._known: dict[str, Outcome] = {}
        self._running: dict[str, tuple[Job, Basis]] = {}
        self.after_typing = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self.after_typing.timeout.connect(self._keep_up)
        document.replaced.connect(self._forget)
        document.options_changed.connect(self.after_typing.start)
        for signal in (document.changed, document.narrowed):
            signal.connect(self._cancel_outdated)
        for signal in (document.digested, navigator.moved):
            signal.connect(self._keep_up)

    def get(self, name: str) -> Outcome | None:
        return self._known.get(name)

    def basis(self, name: str) -> Basis:
        """As things stand. A page sets its topic among its peers, so it takes them all."""
        document, topic = self._document, self._navigator.view.topic
        scope, options = document.scope, document.options.get(name, {})
        if name == TOPIC.name and topic:
            scope = replace(scope, assets=None) if topic.noun is Noun.ASSET else replace(scope, modes=None)
            options = {topic.noun.value: topic.name}
        return Basis(document.dataset, scope, document.state.plan, options)

    def is_current(self, name: str) -> bool:
        return name in self._known and self._known[name].basis == self.basis(name)

    def was_stopped(self, name: str) -> bool:
        return self.is_current(name) and self._known[name].message == _STOPPED and name not in self._running

    def awaits_run(self, name: str) -> bool:
        """A question's options take effect with Run, since it may be slow. Everything else does so by itself."""
        known, now = self._known.get(name), self.basis(name)
        is_asked = question_of(name).place is Place.QUESTION and name not in self._running
        return bool(known and is_asked and known.basis != now and replace(known.basis, options=now.options) == now)

    def run(self, name: str) -> Job:
        document, question = self._document, question_of(name)
        document.typing_must_end.emit()
        basis, builder = self.basis(name), document.digest.builder if document.digest else None
        job = document.jobs.start(
            lambda progress: basis.answer(question, builder, progress), question.title, f"analysis {name}"
        )
        self._running[name] = job, basis

        def show_early(report: Report) -> None:
            """An unfinished version of this report, or a finished one of another question with default options."""
            if report.analysis == name:
                self._set(name, Outcome(basis, report, is_complete=False))
            elif not document.options.get(report.analysis) and not self.is_current(report.analysis):
                self._set(report.analysis, Outcome(replace(basis, options={}), report))

        def finish() -> None:
            if self._running.get(name, (None,))[0] is job:
                del self._running[name]
                known = self._known.get(name)
                if basis == self.basis(name) and not (known and known.basis is basis and known.is_complete):
                    self._set(name, Outcome(basis, message=_STOPPED))

        job.partial.connect(show_early)
        job.succeeded.connect(lambda report: self._set(name, Outcome(basis, report)))
        job.refused.connect(lambda error: self._set(name, Outcome(basis, message=without_flags(error))))
        job.finished.connect(finish)
        self.changed.emit(name)
        return job

    def _set(self, name: str, outcome: Outcome) -> None:
        self._known[name] = outcome
        self.changed.emit(name)

    def _keep_up(self) -> None:
        name = self._navigator.view.tab
        if name == DATA or not self._document.current_digest or self.awaits_run(name):
            return
        known, running = self._known.get(name), self._running.get(name)
        if not (running and running[1] == self.basis(name)) and not (
            self.is_current(name) and known and known.is_complete
        ):
            self.run(name)

    def _cancel_outdated(self) -> None:
        for name, (job, basis) in list(self._running.items()):
            if replace(basis, options={}) != replace(self.basis(name), options={}):
                job.cancel()

    def _forget(self) -> None:
        running, self._running, self._known = self._running, {}, {}
        for job, _ in running.values():
            job.cancel()
