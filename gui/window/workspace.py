"""Creates the parts of the window and connects them. MainWindow adds the menus and lays the parts out."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMainWindow

from engine.analyses.catalog import QUESTIONS, TOPIC, load_everything
from engine.analyses.question import Tool
from engine.jobs import JobRunner
from engine.log.scope import Scope
from engine.project.file_format import PROJECT_SUFFIX
from gui.app.autosave import Autosave
from gui.app.document import Document
from gui.app.project_commands import PROJECT_FILE_FILTER, ProjectCommands
from gui.data.drawer import Drawer
from gui.exploring.explorer import Explorer
from gui.exploring.filter_bar import FilterBar
from gui.exploring.navigator import DATA_TAB, SUMMARY_TAB, Navigator
from gui.exploring.requests import Requests
from gui.exploring.search_box import SearchBox
from gui.importing.sources import LOG_FILES, DataSources
from gui.results.exporting import Exporter
from gui.results.outcomes import Outcomes
from gui.results.results_tabs import ResultsTabs
from gui.review.action_dialog import ActionDialog
from gui.review.targets_dialog import TargetsDialog
from gui.widgets import prompts
from gui.widgets.theme import Theme
from gui.window.help_window import HelpWindow
from gui.window.status_bar import StatusBar

_ACTIONS_TAB = next(question.name for question in QUESTIONS.values() if question.tool is Tool.NEW_ACTION)


class Workspace(QMainWindow):
    """The parts of the window, and the commands that involve more than one of them."""

    def __init__(self) -> None:
        super().__init__()
        self.theme = Theme(self)
        self.jobs = JobRunner(self)
        self.document = Document(self.jobs, self)
        self.requests = Requests(self)
        self.navigator = Navigator(self.document)
        self.outcomes = Outcomes(self.document, self.navigator)
        self.drawer = Drawer(self.document, self.theme, self.requests)
        self.data = self.drawer.data
        self.event_panel = self.drawer.event_panel
        self.results = ResultsTabs(self.document, self.navigator, self.outcomes, self.theme, self.requests)
        self.explorer = Explorer(self.document, self.navigator, self.requests, self.drawer)
        self.filters = FilterBar(self.document, self.navigator)
        self.search = SearchBox(self.document, self.requests)
        self.status = StatusBar(self.document)
        self.exporter = Exporter(self, self.document, self.navigator, self.outcomes)
        self.files = ProjectCommands(self, self.document)
        self.sources = DataSources(self, self.document, self.theme, self.files.after_saving)
        self.autosave = Autosave(self, self.document)
        self.help: HelpWindow | None = None  # made on first use
        self._connect_parts()

    def load_libraries(self) -> None:
        """Load the slow libraries. Call this once the window has been painted, so that it appears quickly."""
        _ = self.event_panel.plot  # making the plot loads pyqtgraph
        self.jobs.prepare(load_everything)
        self.document.refresh_digest()

    def open_paths(self, paths: Sequence[Path]) -> None:
        """Open a project, or import one or more logs."""
        if len(paths) == 1 and paths[0].suffix.lower() == PROJECT_SUFFIX:
            self.files.open(paths[0])
        elif paths:
            self.sources.import_paths(paths)

    def choose_and_open(self) -> None:
        """Ask for a project or for logs, and open them."""
        self.open_paths(prompts.choose_files(self, "Open", f"{PROJECT_FILE_FILTER};;{LOG_FILES}"))

    def start_typing(self) -> None:
        """Start an empty project, with the cursor in its table."""
        self.files.new(then=self.data.start_typing)

    def run(self, name: str = "") -> None:
        """Go to a tab, and run its question if that waits for the user to do so.

        Without a name it is the tab in view, or the summary if the data is in view.
        """
        if not name:
            tab = self.navigator.view.tab
            name = SUMMARY_TAB if tab == DATA_TAB else tab
        self.navigator.go(tab=name)
        if name != DATA_TAB and (self.outcomes.awaits_run(name) or self.outcomes.was_stopped(name)):
            self.outcomes.run(name)

    def show_help(self, page: str = "") -> None:
        """Show a page of the manual, by default the one about the tab in view."""
        if self.help is None:
            self.help = HelpWindow(self)
        self.help.show_page(page or _help_page_of(self.navigator.view.tab))

    def edit_action(self, number: int | None = None, scope: Scope | None = None) -> ActionDialog:
        """Return the opened dialog for the plan's action with this index, or for a new action.

        A new action is for `scope`, or by default for what is in view.
        """
        dialog = ActionDialog(self, self.document, number, scope or self._scope_in_view())
        dialog.accepted.connect(partial(self.navigator.go, tab=_ACTIONS_TAB))
        dialog.open()
        return dialog

    def edit_targets(self) -> TargetsDialog:
        """Return the opened dialog for the plant's name and its targets."""
        dialog = TargetsDialog(self, self.document)
        dialog.open()
        return dialog

    def _scope_in_view(self) -> Scope:
        """Return the window's scope. On the page of an asset or a mode, it is narrowed to that."""
        view = self.navigator.view
        if view.topic and view.tab == TOPIC.name:
            return self.document.scope.narrowed(view.topic.scope)
        return self.document.scope

    def _connect_parts(self) -> None:
        self.jobs.crashed.connect(lambda summary: prompts.show_crash_message(self, summary))
        self.data.events.table_pasted.connect(self.sources.import_clipboard)
        self.data.assets_page.list_requested.connect(self.sources.import_asset_list)
        self.data.reading_requested.connect(self.sources.show_reading)
        self.requests.show_reading.connect(self.sources.show_reading)
        self.requests.show_data_issue.connect(self.data.show_data_issue)
        self.requests.propose_modes.connect(self.data.propose_modes)
        self.requests.show_help.connect(self.show_help)
        self.requests.edit_targets.connect(self.edit_targets)
        self.requests.add_action.connect(lambda scope: self.edit_action(scope=scope))
        self.requests.edit_action.connect(self.edit_action)
        self.requests.set_dragged_option.connect(self._set_dragged_option)
        self.sources.analysis_wanted.connect(self.run)
        self.sources.modes_wanted.connect(self.data.propose_modes)
        self.files.opened.connect(lambda: self.run(DATA_TAB if self.document.is_empty else SUMMARY_TAB))

    def _set_dragged_option(self, option: str, moments: tuple[object, ...]) -> None:
        """Set an option of the question in view to the times to which its lines were dragged, and run it again."""
        name = self.navigator.view.tab
        values = self.document.options.get(name, {}) | {option: list(moments)}
        self.document.set_options(name, values)
        self.run(name)


def _help_page_of(tab: str) -> str:
    """Return the name of the manual's page about a tab."""
    if tab in QUESTIONS:
        return f"questions/{tab}"
    if tab == TOPIC.name:
        return "exploring"
    return "editing"
