"""The parts of the window, and what they can be told to do. MainWindow adds the menus and lays them out."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMainWindow

from engine.analyses.catalog import QUESTIONS, REVIEW, TOPIC, load_everything
from engine.jobs import JobRunner
from engine.log.scope import Scope
from engine.project.project import PROJECT_SUFFIX
from gui.app.autosave import Autosave
from gui.app.document import Document
from gui.app.help_window import HelpWindow
from gui.app.project_files import PROJECT_FILES, ProjectFiles
from gui.app.status_bar import StatusBar
from gui.data.drawer import Drawer
from gui.exploring.explorer import Explorer
from gui.exploring.filter_bar import FilterBar
from gui.exploring.navigator import DATA_TAB, Navigator
from gui.exploring.requests import Requests
from gui.exploring.search_box import SearchBox
from gui.importing.sources import LOG_FILES, Sources
from gui.results.exporting import Exporter
from gui.results.outcomes import Outcomes
from gui.results.results_tabs import ResultsTabs
from gui.review.action_dialog import ActionDialog
from gui.review.targets_dialog import TargetsDialog
from gui.widgets import prompts
from gui.widgets.theme import Theme

SUMMARY, ACTIONS = REVIEW[0], REVIEW[-1]


class Workspace(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.theme = theme = Theme(self)
        self.jobs = JobRunner(self)
        self.document = document = Document(self.jobs, self)
        self.requests = requests = Requests(self)
        self.navigator = navigator = Navigator(document)
        self.outcomes = Outcomes(document, navigator)
        self.drawer = Drawer(document, theme, requests)
        self.data, self.event_panel = self.drawer.data, self.drawer.event_panel
        self.results = ResultsTabs(document, navigator, self.outcomes, theme, requests)
        self.explorer = Explorer(document, navigator, requests, self.drawer)
        self.filters, self.search = FilterBar(document, navigator), SearchBox(document, requests)
        self.status = StatusBar(document)
        self.exporter = Exporter(self, document, navigator, self.outcomes)
        self.files = ProjectFiles(self, document)
        self.sources = Sources(self, document, theme, self.files.after_saving)
        self.autosave = Autosave(self, document)
        self.help: HelpWindow | None = None
        self._connect()

    def load_libraries(self) -> None:
        """Call once the window has been painted."""
        _ = self.event_panel.plot
        self.jobs.prepare(load_everything)
        self.document.digest_anew()

    def open_paths(self, paths: Sequence[Path]) -> None:
        if len(paths) == 1 and paths[0].suffix.lower() == PROJECT_SUFFIX:
            self.files.open(paths[0])
        elif paths:
            self.sources.import_paths(paths)

    def choose_and_open(self) -> None:
        self.open_paths(prompts.choose_files(self, "Open", f"{PROJECT_FILES};;{LOG_FILES}"))

    def start_typing(self) -> None:
        self.files.new(then=self.data.start_typing)

    def run(self, name: str = "") -> None:
        """The question in view, if none is named."""
        name = name or self.navigator.view.tab.replace(DATA_TAB, SUMMARY)
        self.navigator.go(tab=name)
        if name != DATA_TAB and (self.outcomes.awaits_run(name) or self.outcomes.was_stopped(name)):
            self.outcomes.run(name)

    def show_help(self, page: str = "") -> None:
        tab = self.navigator.view.tab
        self.help = self.help or HelpWindow(self)
        self.help.show_page(
            page or (f"questions/{tab}" if tab in QUESTIONS else "exploring" if tab == TOPIC.name else "editing")
        )

    def edit_action(self, number: int | None = None, scope: Scope | None = None) -> ActionDialog:
        view, in_view = self.navigator.view, self.document.scope
        in_view = in_view.narrowed(view.topic.scope) if view.topic and view.tab == TOPIC.name else in_view
        dialog = ActionDialog(self, self.document, number, scope or in_view)
        dialog.accepted.connect(partial(self.navigator.go, tab=ACTIONS))
        dialog.open()
        return dialog

    def edit_targets(self) -> TargetsDialog:
        dialog = TargetsDialog(self, self.document)
        dialog.open()
        return dialog

    def _connect(self) -> None:
        requests, data = self.requests, self.data
        self.jobs.crashed.connect(lambda summary: prompts.show_crash_message(self, summary))
        data.events.table_pasted.connect(self.sources.import_clipboard)
        data.assets_page.list_requested.connect(self.sources.import_asset_list)
        for signal in (data.reading_requested, requests.show_reading):
            signal.connect(self.sources.show_reading)
        requests.show_data_issue.connect(data.show_flaw)
        requests.propose_modes.connect(data.propose_modes)
        requests.show_help.connect(self.show_help)
        requests.edit_targets.connect(self.edit_targets)
        requests.add_action.connect(lambda scope: self.edit_action(scope=scope))
        requests.edit_action.connect(self.edit_action)
        requests.set_dragged_option.connect(self._take_dragged)
        self.sources.analysis_wanted.connect(self.run)
        self.files.opened.connect(lambda: self.run(DATA_TAB if self.document.is_empty else SUMMARY))

    def _take_dragged(self, option: str, moments: tuple[object, ...]) -> None:
        name = self.navigator.view.tab
        self.document.set_options(name, self.document.options.get(name, {}) | {option: list(moments)})
        self.run(name)
