"""Exports the results to Excel or PDF."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from engine.analyses.catalog import QUESTIONS, REVIEW, TOPIC
from engine.analyses.review import reports_for_meeting, review_reports
from engine.errors import InputError, UnsuitableError
from engine.jobs import Job, Work
from engine.log.building import LogBuilder
from engine.progress import Progress
from engine.report.palette import Palette
from engine.report.report import Report
from gui.app.document import Document
from gui.exploring.navigator import DATA_TAB, SUMMARY_TAB, Navigator
from gui.pdf.pages import PdfContent, result_pages, review_pages
from gui.pdf.pictures import draw_pictures
from gui.pdf.writing import write_pdf
from gui.results.outcomes import Outcomes, question_named
from gui.widgets import prompts

ReportCollector = Callable[[Progress], list[Report]]  # runs in a worker thread
_PAUSE_BETWEEN_CHARTS_MS = 5  # lets the window react while the charts of a PDF are drawn


class Exporter(QObject):
    """The export commands. Each asks the user for a path unless it is given one, and then works in the background.

    A result that is missing or out of date is computed first. "The review" is the tabs that are always there.
    """

    def __init__(self, window: QWidget, document: Document, navigator: Navigator, outcomes: Outcomes) -> None:
        super().__init__(window)
        self._window = window
        self._document = document
        self._navigator = navigator
        self._outcomes = outcomes
        self.is_drawing = False  # the charts of a PDF; no job runs meanwhile, but the export is not finished

    def export_all(self, path: Path | None = None) -> None:
        """Write the review and every open tab to a workbook."""
        names = self._open_questions()
        if self._navigator.view.topic:
            names.append(TOPIC.name)
        self._export_workbook(self._make_collector(names, with_review=not self._document.is_empty), path)

    def export_current(self, path: Path | None = None) -> None:
        """Write the result in view to a workbook."""
        self._export_workbook(self._make_collector([self._current_question()], with_review=False), path)

    def export_review(self, path: Path | None = None) -> None:
        """Write the report for a manager as a PDF. For a log without dates, it also holds the open questions."""
        names = [] if self._document.dataset.dated else self._open_questions()
        collect_reports = self._make_collector(names, with_review=True)
        project = self._document.project()
        plant = self._plant_name()

        def make_pages(progress: Progress) -> PdfContent:
            reports = reports_for_meeting(collect_reports(progress))
            return review_pages(reports, plant, project.provenance(progress), project.caution)

        path = path or self._ask_for_path(" review.pdf", "PDF document")
        if path:
            self._export_pages(make_pages, path)

    def export_current_pdf(self, path: Path | None = None) -> None:
        """Write the result in view as a PDF."""
        name = self._current_question()
        collect_reports = self._make_collector([name], with_review=False)
        project = self._document.project()
        has_data = not self._document.is_empty

        def make_pages(progress: Progress) -> PdfContent:
            report = collect_reports(progress)[0]
            return result_pages(report, project.provenance(progress) if has_data else [], project.caution)

        path = path or self._ask_for_path(f" {question_named(name).title}.pdf", "PDF document")
        if path:
            self._export_pages(make_pages, path)

    def _open_questions(self) -> list[str]:
        """Return the names of the questions that the user has opened beside the review."""
        return [name for name in self._document.state.session.questions if name in QUESTIONS and name not in REVIEW]

    def _current_question(self) -> str:
        """Return the name of the tab in view. The Data tab has no result, so the summary stands in for it."""
        tab = self._navigator.view.tab
        return SUMMARY_TAB if tab == DATA_TAB else tab

    def _plant_name(self) -> str:
        return self._document.state.plan.plant or self._document.state.session.name

    def _mode_names(self) -> tuple[str, ...]:
        return self._document.digest.timeline.modes if self._document.digest else ()

    def _log_builder(self) -> LogBuilder:
        """Return a builder for the current data. The digest's has done most of the work, but may be out of date."""
        digest = self._document.digest
        dataset = self._document.dataset
        return digest.builder if digest and digest.dataset is dataset else LogBuilder(dataset)

    def _finished_reports(self, names: list[str]) -> dict[str, Report]:
        """Return by name the reports of these questions that are complete and up to date."""
        reports = {}
        for name in names:
            outcome = self._outcomes.get(name)
            if outcome and outcome.report and outcome.is_complete and self._outcomes.is_current(name):
                reports[name] = outcome.report
        return reports

    def _make_collector(self, names: list[str], *, with_review: bool) -> ReportCollector:
        """Return a function that gives the reports of the review and of the named questions.

        All that it needs is read from the document now, so that it can run in a worker thread.
        A question without an answer is left out. Its error is raised only if there is nothing else to export.
        """
        self._document.typing_must_end.emit()
        project = self._document.project()
        builder = self._log_builder()
        inputs_by_name = {name: self._outcomes.current_inputs(name) for name in names}
        finished = self._finished_reports([*REVIEW, *names])

        def collect_reports(progress: Progress) -> list[Report]:
            progress = replace(progress, on_partial=lambda report: None)  # nobody looks at unfinished reports
            reports = []
            if with_review:
                reports = review_reports(builder.log(project.scope, project.plan), project.options, finished, progress)
            for name, inputs in inputs_by_name.items():
                try:
                    reports.append(finished.get(name) or inputs.answer(question_named(name), builder, progress))
                except InputError:
                    if not reports and name == names[-1]:
                        raise
            if not reports:
                raise UnsuitableError("There is no result to export.")
            return reports

        return collect_reports

    def _export_pages(self, make_pages: Callable[[Progress], PdfContent], path: Path) -> None:
        """Make the pages of a PDF in a job, then draw their charts and write the file."""

        def on_pages_made(pages: PdfContent) -> None:
            self._draw_charts_and_write(pages, path)

        self._start_job(make_pages).succeeded.connect(on_pages_made)

    def _draw_charts_and_write(self, pages: PdfContent, path: Path) -> None:
        """Draw the charts one by one, because only the window's thread may draw widgets. Then write the PDF."""
        pictures: list[QImage] = []
        remaining_pictures = draw_pictures(pages, self._mode_names())

        def draw_next() -> None:
            picture = next(remaining_pictures, None)
            self.is_drawing = picture is not None
            if picture is None:
                self._start_writing(lambda progress: write_pdf(path, pages, pictures, progress), path)
            else:
                pictures.append(picture)
                QTimer.singleShot(_PAUSE_BETWEEN_CHARTS_MS, self, draw_next)

        draw_next()

    def _export_workbook(self, collect_reports: ReportCollector, path: Path | None) -> None:
        path = path or self._ask_for_path(" report.xlsx", "Excel workbook")
        if not path:
            return
        project = self._document.project()
        has_data = not self._document.is_empty
        builder = self._log_builder()
        palette = Palette(self._mode_names())
        plant = self._plant_name()

        def write_workbook(progress: Progress) -> None:
            from engine.export.workbook import export_workbook  # late: openpyxl is slow to load

            project.refuse_to_replace_log(path)
            reports = collect_reports(progress.part(0, 0.3))
            log = builder.log(project.scope) if has_data else None
            provenance = project.provenance(progress.part(0.3, 0.3)) if has_data else []
            export_workbook(path, reports, log, provenance, progress.part(0.3, 1), palette, plant, project.caution)

        self._start_writing(write_workbook, path)

    def _ask_for_path(self, name_ending: str, file_type: str) -> Path | None:
        """Return the path that the user chooses. The suggestion is the project's name with `name_ending`."""
        return prompts.choose_save_path(
            self._window, "Export", self._document.state.session.name + name_ending, file_type
        )

    def _start_job(self, work: Work) -> Job:
        job = self._document.jobs.start(work, "Exporting")
        job.refused.connect(lambda error: prompts.show_message(self._window, error))
        return job

    def _start_writing(self, work: Work, path: Path) -> None:
        self._start_job(work).succeeded.connect(lambda _: self._document.message.emit(f"Saved {path}"))
