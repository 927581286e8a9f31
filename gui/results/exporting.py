"""Exports the results to Excel or PDF. What is out of date is worked out again first."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from engine.analyses.catalog import QUESTIONS, REVIEW, TOPIC
from engine.analyses.review import for_the_meeting, review_reports
from engine.errors import InputError, UnsuitableError
from engine.jobs import Job, Work
from engine.log.building import LogBuilder
from engine.progress import Progress
from engine.report.palette import Palette
from engine.report.report import Report
from gui.app.document import Document
from gui.exploring.navigator import DATA, Navigator
from gui.pdf.pages import Pages, result_pages, review_pages
from gui.pdf.pictures import draw_pictures
from gui.pdf.writing import write_pdf
from gui.results.outcomes import Outcomes, question_of
from gui.widgets import prompts

Gather = Callable[[Progress], list[Report]]


class Exporter(QObject):
    def __init__(self, window: QWidget, document: Document, navigator: Navigator, outcomes: Outcomes) -> None:
        super().__init__(window)
        self._window, self._document, self._navigator, self._outcomes = window, document, navigator, outcomes
        self.is_drawing = False

    def export_all(self, path: Path | None = None) -> None:
        """The review, and every open tab."""
        names = [*self._asked, *[TOPIC.name] * bool(self._navigator.view.topic)]
        self._export_workbook(self._gatherer(names, not self._document.is_empty), path)

    def export_current(self, path: Path | None = None) -> None:
        self._export_workbook(self._gatherer([self._current], False), path)

    def export_review(self, path: Path | None = None) -> None:
        gather = self._gatherer([] if self._document.dataset.dated else self._asked, True)
        project, plant = self._document.project(), self._plant

        def pages(progress: Progress) -> Pages:
            return review_pages(for_the_meeting(gather(progress)), plant, project.provenance(progress))

        if path := path or self._ask_for_path(" review.pdf", "PDF document"):
            self._export_pdf(pages, path)

    def export_pdf(self, path: Path | None = None) -> None:
        gather, project, has_data = (
            self._gatherer([self._current], False),
            self._document.project(),
            not self._document.is_empty,
        )
        if path := path or self._ask_for_path(f" {question_of(self._current).title}.pdf", "PDF document"):
            self._export_pdf(
                lambda progress: result_pages(gather(progress)[0], project.provenance(progress) if has_data else []),
                path,
            )

    @property
    def _asked(self) -> list[str]:
        return [own for own in self._document.state.home.questions if own in QUESTIONS and own not in REVIEW]

    @property
    def _current(self) -> str:
        return self._navigator.view.tab.replace(DATA, REVIEW[0])

    @property
    def _plant(self) -> str:
        return self._document.state.plan.plant or self._document.state.home.name

    @property
    def _modes(self) -> tuple[str, ...]:
        return self._document.digest.timeline.modes if self._document.digest else ()

    def _builder(self) -> LogBuilder:
        digest, dataset = self._document.digest, self._document.dataset
        return digest.builder if digest and digest.dataset is dataset else LogBuilder(dataset)

    def _gatherer(self, names: list[str], with_review: bool) -> Gather:
        """Beside the review, a question without an answer is passed over."""
        self._document.typing_must_end.emit()
        outcomes, project, builder = self._outcomes, self._document.project(), self._builder()
        bases, known = (
            {name: outcomes.basis(name) for name in names},
            {name: outcomes.get(name) for name in (*REVIEW, *names)},
        )
        ready = {
            name: own.report
            for name, own in known.items()
            if own and own.report and own.is_complete and outcomes.is_current(name)
        }

        def gather(progress: Progress) -> list[Report]:
            progress = replace(progress, on_partial=lambda report: None)
            reports = (
                review_reports(builder.log(project.scope, project.plan), project.options, ready, progress)
                if with_review
                else []
            )
            for name, basis in bases.items():
                try:
                    reports.append(ready.get(name) or basis.answer(question_of(name), builder, progress))
                except InputError:
                    if not reports and name == names[-1]:
                        raise
            if not reports:
                raise UnsuitableError("There is no result to export.")
            return reports

        return gather

    def _export_pdf(self, make_pages: Callable[[Progress], Pages], path: Path) -> None:
        def draw(pages: Pages) -> None:
            pictures, drawing = list[QImage](), draw_pictures(pages, self._modes)

            def draw_next() -> None:
                picture = next(drawing, None)
                self.is_drawing = picture is not None
                if picture is None:
                    self._save(lambda progress: write_pdf(path, pages, pictures, progress), path)
                else:
                    pictures.append(picture)
                    QTimer.singleShot(5, self, draw_next)

            draw_next()

        self._start(make_pages).succeeded.connect(draw)

    def _export_workbook(self, gather: Gather, path: Path | None) -> None:
        if not (path := path or self._ask_for_path(" report.xlsx", "Excel workbook")):
            return
        project, has_data, builder = self._document.project(), not self._document.is_empty, self._builder()
        palette, plant = Palette(self._modes), self._plant

        def work(progress: Progress) -> None:
            from engine.export.workbook import export_workbook  # late: openpyxl is slow to load

            project.refuse_to_replace_log(path)
            reports, log = gather(progress.part(0, 0.3)), builder.log(project.scope) if has_data else None
            provenance = project.provenance(progress.part(0.3, 0.3)) if has_data else []
            export_workbook(path, reports, log, provenance, progress.part(0.3, 1), palette, plant)

        self._save(work, path)

    def _ask_for_path(self, ending: str, kind: str) -> Path | None:
        return prompts.choose_target(self._window, "Export", self._document.state.home.name + ending, kind)

    def _start(self, work: Work) -> Job:
        job = self._document.jobs.start(work, "Exporting")
        job.refused.connect(lambda error: prompts.tell(self._window, error))
        return job

    def _save(self, work: Work, path: Path) -> None:
        self._start(work).succeeded.connect(lambda _: self._document.message.emit(f"Saved {path}"))
