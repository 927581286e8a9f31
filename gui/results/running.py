"""Runs a question in the engine's threads, and puts what comes back into its tab."""

from dataclasses import replace

from PySide6.QtCore import QObject

from engine.analyses.catalog import QUESTIONS
from engine.errors import without_flags
from engine.jobs import Job
from engine.log.building import build_log
from engine.progress import Progress
from engine.report.report import Report
from gui.document import Document
from gui.results.results_tabs import Outcome, ResultsTabs


class AnalysisRunner(QObject):
    def __init__(self, document: Document, results: ResultsTabs) -> None:
        super().__init__(results)
        self._document, self._results = document, results
        self._latest_run: dict[str, int] = {}
        self._runs = 0
        document.replaced.connect(self._cancel_all)

    def run(self, name: str) -> Job:
        document, question = self._document, QUESTIONS[name]
        document.typing_must_end.emit()
        state, digest, has_data = document.state, document.current_digest, not document.is_empty
        pending = Outcome(state, document.options.get(name, {}), message="Working…", is_complete=False)

        def work(progress: Progress) -> Report:
            log = digest.log if digest and digest.log else build_log(state.dataset, state.scope) if has_data else None
            return question.answer(log, pending.options, progress)

        job = document.jobs.start(work, question.title, f"analysis {name}")
        self._runs += 1
        self._latest_run[name] = run = self._runs

        def show(tab: str, outcome: Outcome) -> None:
            if self._latest_run.get(tab, 0) <= run:
                self._results.set_outcome(tab, outcome)

        def show_early(report: Report) -> None:
            """An unfinished version of this report, or a finished one of another question with default options."""
            if report.analysis == name:
                show(name, replace(pending, report=report))
            elif not (self._results.is_current(report.analysis) and document.options.get(report.analysis)):
                show(report.analysis, Outcome(state, {}, report))

        def tidy_up() -> None:
            if (outcome := self._results.outcome(name)) and not outcome.is_complete:
                show(name, replace(pending, message="It was stopped before it finished.", is_complete=True))

        job.partial.connect(show_early)
        job.succeeded.connect(lambda report: show(name, Outcome(state, pending.options, report)))
        job.refused.connect(lambda error: show(name, Outcome(state, pending.options, message=without_flags(error))))
        job.finished.connect(tidy_up)
        earlier = self._results.outcome(name)
        if not earlier or not earlier.report:
            show(name, pending)
        self._results.show_question(name)
        return job

    def _cancel_all(self) -> None:
        for name in QUESTIONS:
            self._document.jobs.cancel(f"analysis {name}")
