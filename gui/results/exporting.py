"""Exports the results to Excel or PDF."""

from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from engine.analyses.catalog import QUESTIONS
from engine.jobs import Job, Work
from engine.log.building import build_log
from engine.progress import Progress
from engine.report import phrases
from engine.report.report import Report
from gui import prompts
from gui.document import Document
from gui.plots.report_plot import ReportPlot
from gui.results.pdf import PLOT_SIZE, save_pdf
from gui.results.results_tabs import ResultsTabs
from gui.theme import LIGHT


class Exporter(QObject):
    """Only results of the present data are exported, so that a report always matches its data sheets."""

    def __init__(self, window: QWidget, document: Document, results: ResultsTabs) -> None:
        super().__init__(window)
        self._window, self._document, self._results = window, document, results
        self.is_drawing = False

    def export_all(self, path: Path | None = None) -> None:
        self._export_workbook(list(QUESTIONS), path)

    def export_current(self, path: Path | None = None) -> None:
        self._export_workbook([self._results.current_name], path)

    def export_pdf(self, path: Path | None = None) -> None:
        reports = self._reports([self._results.current_name])
        if not reports or not (path := path or self._ask_for_path(f" {reports[0].title}.pdf", "PDF document")):
            return
        project, pictures, report = self._document.project(), list[QImage](), reports[0]
        canvas = ReportPlot()
        canvas.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        canvas.resize(*PLOT_SIZE)
        canvas.show()

        def draw_next() -> None:
            """Widgets can only be drawn in this thread, so each plot gets its own turn of the event loop."""
            self.is_drawing = len(pictures) < len(report.plots)
            if self.is_drawing:
                canvas.show_plot(report.plots[len(pictures)], self._results.palette_of_modes(LIGHT.text), LIGHT)
                QTimer.singleShot(15, self, take_picture)
            else:
                canvas.deleteLater()
                self._start(
                    lambda progress: save_pdf(
                        path, report, project.provenance(progress.part(0, 0)), pictures, progress
                    ),
                    path,
                )

        def take_picture() -> None:
            pictures.append(canvas.picture())
            draw_next()

        draw_next()

    def _export_workbook(self, names: list[str], path: Path | None) -> None:
        reports = self._reports(names)
        if not reports or not (path := path or self._ask_for_path(" report.xlsx", "Excel workbook")):
            return
        project, has_data = self._document.project(), not self._document.is_empty
        palette = self._results.palette_of_modes(LIGHT.text)

        def work(progress: Progress) -> None:
            from engine.export.workbook import export_workbook  # late: openpyxl is slow to load

            project.refuse_to_replace_log(path)
            log = build_log(project.dataset, project.scope) if has_data else None
            export_workbook(
                path, reports, log, project.provenance(progress.part(0, 0)) if has_data else [], progress, palette
            )

        self._start(work, path)

    def _reports(self, names: list[str]) -> list[Report]:
        self._document.typing_must_end.emit()
        outcomes = {name: outcome for name in names if (outcome := self._results.outcome(name))}
        if any(not outcome.is_complete for outcome in outcomes.values()):
            prompts.tell(self._window, "An analysis is still running. Export when it has finished.")
            return []
        reports = {name: outcome.report for name, outcome in outcomes.items() if outcome.report}
        stale = [name for name in reports if outcomes[name].state.revision is not self._document.state.revision]
        if len(stale) == len(reports):
            advice = "The results are out of date. Run them again" if stale else "There is no result yet. Press Analyze"
            prompts.tell(self._window, f"{advice}, and then export.")
            return []
        titles = phrases.listing(QUESTIONS[name].title for name in stale)
        if stale and not prompts.ask(
            self._window, f"Out of date: {titles}. Export the other results?", "Export the others"
        ):
            return []
        return [report for name, report in reports.items() if name not in stale]

    def _ask_for_path(self, ending: str, kind: str) -> Path | None:
        return prompts.choose_target(self._window, "Export", self._document.state.home.name + ending, kind)

    def _start(self, work: Work, path: Path) -> Job:
        job = self._document.jobs.start(work, "Exporting")
        job.succeeded.connect(lambda _: self._document.message.emit(f"Saved {path}"))
        job.refused.connect(lambda error: prompts.tell(self._window, error))
        return job
