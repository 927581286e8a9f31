"""Wires the panels together."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget, QWidget

from engine.analyses.catalog import load_everything
from engine.jobs import JobRunner
from engine.project import PROJECT_SUFFIX
from gui import prompts
from gui.autosave import Autosave
from gui.data.data_panel import DataPanel
from gui.data.selection_bar import SelectionBar
from gui.document import Document
from gui.help_window import HelpWindow
from gui.importing.sources import LOG_FILES, Sources
from gui.layout_keeper import LayoutKeeper
from gui.menus import Menus
from gui.options.question_panel import QuestionPanel
from gui.plots.event_panel import EventPanel
from gui.project_files import PROJECT_FILES, ProjectFiles
from gui.results.exporting import Exporter
from gui.results.results_tabs import ResultsTabs
from gui.results.running import AnalysisRunner
from gui.start_page import StartPage
from gui.status_bar import StatusBar
from gui.theme import Theme
from gui.widgets import STRETCH, button, column, label, panel, row


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.theme = Theme(self)
        self.jobs = JobRunner(self)
        self.document = document = Document(self.jobs, self)
        self.data = DataPanel(document, self.theme)
        self.event_panel = EventPanel(document, self.theme)
        self.results = ResultsTabs(document, self.theme)
        self.questions = QuestionPanel(document)
        self.selection_bar = SelectionBar(document)
        self.status = StatusBar(document)
        self.runner = AnalysisRunner(document, self.results)
        self.exporter = Exporter(self, document, self.results)
        self.files = ProjectFiles(self, document)
        self.sources = Sources(self, document, self.theme, self.files.after_saving)
        self.autosave = Autosave(self, document)
        self.help: HelpWindow | None = None
        self.threads_ended = True
        self._may_close = False
        self._lay_out()
        self.menus = Menus(self)
        ways_in = [self.menus.import_file, self.menus.paste, self.menus.new, self.menus.open]
        self._pages.insertWidget(0, StartPage(ways_in, lambda path: self.open_paths([path]), self.sources.open_example))
        self._pages.setCurrentIndex(0)
        self._connect()
        self._follow()

    def load_libraries(self) -> None:
        """Call once the window has been painted."""
        self.jobs.prepare(load_everything).succeeded.connect(self.questions.load_options)

    def open_paths(self, paths: Sequence[Path]) -> None:
        if len(paths) == 1 and paths[0].suffix.lower() == PROJECT_SUFFIX:
            self.files.open(paths[0])
        elif paths:
            self.sources.import_paths(paths)

    def choose_and_open(self) -> None:
        self.open_paths(prompts.choose_files(self, "Open", f"{PROJECT_FILES};;{LOG_FILES}"))

    def start_typing(self) -> None:
        self.files.new(then=self.data.start_typing)

    def run(self, name: str) -> None:
        self.questions.choose(name)
        self.runner.run(name)

    def show_help(self, page: str = "") -> None:
        self.help = self.help or HelpWindow(self)
        self.help.show_page(page or f"questions/{self.questions.name}")

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        # Later, so that a prompt does not hold up the program that the file was dragged from.
        QTimer.singleShot(0, self, lambda: self.open_paths(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._may_close:
            self.files.after_saving(self._allow_closing)
        if not self._may_close:
            event.ignore()
            return
        self.layout_keeper.save()
        self.hide()
        self.threads_ended = self.jobs.shut_down()
        self.autosave.close()

    def close_without_saving(self) -> None:
        self._may_close = True
        self.close()

    def _allow_closing(self) -> None:
        self._may_close = True
        QTimer.singleShot(0, self, self._close_if_still_open)

    def _close_if_still_open(self) -> None:
        if self.isVisible():
            self.close()

    def _lay_out(self) -> None:
        invitation = label("Press Analyze to find out what matters in this log, or choose a question on the right.")
        invitation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        analyze = row(STRETCH, button("Analyze", lambda: self.menus.analyze.trigger(), role="primary"), STRETCH)
        self._results_area = QStackedWidget()
        self._results_area.addWidget(panel(column(STRETCH, invitation, analyze, STRETCH, margin=20)))
        self._results_area.addWidget(self.results)
        roomy = self.screen().availableSize().width() >= 1200
        centre = _splitter(
            Qt.Orientation.Vertical, (self.event_panel, 160 if roomy else 110, 0), (self._results_area, 500, 1)
        )
        work = _splitter(Qt.Orientation.Horizontal, (self.data, 335 if roomy else 200, 0), (centre, 770, 1))
        self._pages = QStackedWidget()
        self._pages.addWidget(work)
        whole = _splitter(Qt.Orientation.Horizontal, (self._pages, 1110, 1), (self.questions, 250, 0))
        self.setCentralWidget(whole)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self.resize(1366, 768)
        panels = {"&Data table": self.data, "Event &plot": self.event_panel, "&Questions": self.questions}
        self.layout_keeper = LayoutKeeper(self, {"centre": centre, "work": work, "whole": whole}, panels)

    def _connect(self) -> None:
        document, events = self.document, self.data.events
        for signal in (document.changed, document.options_changed, self.results.outcomes_changed):
            signal.connect(self._follow)
        document.replaced.connect(lambda: self._pages.setCurrentIndex(1))
        self.jobs.crashed.connect(lambda summary: prompts.tell_of_crash(self, summary))
        self.event_panel.plot.row_clicked.connect(self.data.show_row)
        events.selectionModel().selectionChanged.connect(
            lambda: self.event_panel.plot.select_rows(events.selected_rows())
        )
        events.table_pasted.connect(self.sources.import_clipboard)
        self.data.reading_requested.connect(self.sources.show_reading)
        self.data.assets_page.list_requested.connect(self.sources.import_asset_list)
        self.questions.run_requested.connect(self.run)
        self.questions.question_chosen.connect(self.results.show_question)
        self.questions.help_requested.connect(self.show_help)
        self.results.run_requested.connect(self.run)
        self.results.question_shown.connect(self.questions.choose)
        self.results.flaw_chosen.connect(self.data.show_flaw)
        self.results.dragged.connect(self._take_dragged)
        self.sources.example_opened.connect(lambda example: self.run(example.analysis))

    def _take_dragged(self, name: str, option: str, moments: tuple[object, ...]) -> None:
        self.document.set_options(name, self.document.options.get(name, {}) | {option: list(moments)})
        self.run(name)

    def _follow(self) -> None:
        self.setWindowTitle(f"{self.document.state.home.name.replace('[*]', '')}[*] – Repairscope")
        self.setWindowModified(self.document.is_modified)
        self._results_area.setCurrentIndex(int(self.results.count() > 0))
        if self.results.count():
            self._pages.setCurrentIndex(1)


def _splitter(orientation: Qt.Orientation, *parts: tuple[QWidget, int, int]) -> QSplitter:
    """Each part is a widget, its first size, and whether it takes spare room."""
    splitter = QSplitter(orientation)
    for index, (widget, _, stretch) in enumerate(parts):
        splitter.addWidget(widget)
        splitter.setStretchFactor(index, stretch)
    splitter.setSizes([size for _, size, _ in parts])
    return splitter
