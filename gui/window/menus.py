"""The menu bar, and the commands that it shares with the top bar and the start page."""

from collections.abc import Callable
from enum import Enum, auto
from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from engine import __version__
from engine.analyses.catalog import QUESTIONS
from engine.analyses.question import Group
from engine.examples import list_examples
from engine.log.scope import EVERYTHING
from gui.app.storage import data_folder, recent_files
from gui.exploring.navigator import DATA_TAB, SUMMARY_TAB
from gui.widgets import prompts
from gui.widgets.basic import action, escape_ampersands
from gui.widgets.theme import THEME_NAMES
from gui.window.workspace import Workspace

StandardKey = QKeySequence.StandardKey


class _Need(Enum):
    """What must be there for a command to be enabled."""

    DATA = auto()  # some rows
    SOURCE = auto()  # a log that was imported, and not typed in
    RESULTS = auto()  # some rows, or the tab of a question, which may need no log


class Menus:
    """Fills the window's menu bar, and enables each command only while it can be used."""

    def __init__(self, window: Workspace) -> None:
        self._window = window
        self._need_of_command: dict[QAction, _Need] = {}
        menu_bar = window.menuBar()
        self._fill_file_menu(menu_bar.addMenu("&File"))
        self._fill_edit_menu(menu_bar.addMenu("&Edit"))
        self._fill_analyze_menu(menu_bar.addMenu("&Analyze"))
        self._fill_view_menu(menu_bar.addMenu("&View"))
        self._fill_help_menu(menu_bar.addMenu("&Help"))
        window.data.tabs.currentChanged.connect(self._update_commands)
        window.document.changed.connect(self._update_commands)
        window.navigator.moved.connect(self._update_commands)
        self._update_commands()

    @property
    def top_bar_commands(self) -> dict[str, QAction]:
        """Return the commands that also have a button on the top bar, by the names of their icons."""
        return {
            "import": self.import_file,
            "save": self.save,
            "back": self.back,
            "forward": self.forward,
            "analyze": self.analyze,
            "report": self.report,
            "excel": self.export,
        }

    def _add(
        self,
        menu: QMenu,
        text: str,
        on_trigger: Callable[[], object],
        keys: str | StandardKey = "",
        *,
        tip: str = "",
        needs: _Need | None = None,
    ) -> QAction:
        """Return a new command, which has been added to the end of the menu."""
        command = action(self._window, text, on_trigger, keys, tip)
        menu.addAction(command)
        if needs:
            self._need_of_command[command] = needs
        return command

    def _fill_file_menu(self, menu: QMenu) -> None:
        self._add_opening_commands(menu)
        menu.addSeparator()
        self._add_importing_commands(menu)
        menu.addSeparator()
        self._add_saving_commands(menu)
        menu.addSeparator()
        self._add_exporting_commands(menu)
        menu.addSeparator()
        self._add(menu, "&Quit", self._window.close, "Ctrl+Q")

    def _add_opening_commands(self, menu: QMenu) -> None:
        window = self._window
        add = partial(self._add, menu)
        self.new = add("&New, to type a log", window.start_typing, StandardKey.New, tip="Start an empty table")
        self.open = add(
            "&Open a project…", window.choose_and_open, StandardKey.Open, tip="Open a saved project, or a log"
        )
        recent_menu = menu.addMenu("&Recent files")
        recent_menu.aboutToShow.connect(partial(self._fill_recent_menu, recent_menu))
        self.examples = menu.addMenu("E&xamples")
        for example in list_examples():
            open_example = partial(window.sources.open_example, example)
            self._add(self.examples, escape_ampersands(example.title), open_example, tip=example.credit)

    def _fill_recent_menu(self, menu: QMenu) -> None:
        menu.clear()
        for path in recent_files():
            menu.addAction(escape_ampersands(str(path)), partial(self._window.open_paths, [path]))
        if menu.isEmpty():
            menu.addAction("None yet").setEnabled(False)

    def _add_importing_commands(self, menu: QMenu) -> None:
        sources = self._window.sources
        add = partial(self._add, menu)
        self.import_file = add("&Import a file…", sources.choose_and_import, "Ctrl+I", tip="Read an Excel or CSV log")
        self.paste = add(
            "Import from the clip&board",
            sources.import_clipboard,
            "Ctrl+Shift+V",
            tip="Read cells that were copied in Excel",
        )
        self.reading = add(
            "&How it was read…",
            sources.show_reading,
            "Ctrl+H",
            tip="See and change how the file was read. Your edits stay",
            needs=_Need.SOURCE,
        )
        add(
            "&Update from a newer export…",
            sources.update_from_export,
            tip="Take over what is new or changed, and keep your edits",
            needs=_Need.SOURCE,
        )
        mapping_menu = menu.addMenu("&Mapping")
        self._add(
            mapping_menu,
            "&Save the mapping and rules…",
            sources.save_mapping,
            tip="For the command line, or a colleague",
            needs=_Need.SOURCE,
        )
        self._add(mapping_menu, "&Use a saved mapping…", sources.apply_saved_mapping, needs=_Need.SOURCE)

    def _add_saving_commands(self, menu: QMenu) -> None:
        files = self._window.files
        add = partial(self._add, menu, needs=_Need.DATA)
        self.save = add("&Save", files.save, StandardKey.Save, tip="Save the data, rules and options as a project")
        add("Save &as…", files.save_as, "Ctrl+Shift+S")

    def _add_exporting_commands(self, menu: QMenu) -> None:
        exporter = self._window.exporter
        add = partial(self._add, menu)
        self.report = add(
            "Make the re&port…",
            exporter.export_review,
            "Ctrl+P",
            tip="A PDF of at most four pages for a manager",
            needs=_Need.DATA,
        )
        self.export = add(
            "&Export to Excel…",
            exporter.export_all,
            "Ctrl+E",
            tip="Write all results to a workbook",
            needs=_Need.RESULTS,
        )
        add("Export &this result to Excel…", exporter.export_current, "Ctrl+Shift+E", needs=_Need.RESULTS)
        add("Save this result as P&DF…", exporter.export_current_pdf, "Ctrl+Shift+P", needs=_Need.RESULTS)

    def _fill_edit_menu(self, menu: QMenu) -> None:
        window = self._window
        data = window.data
        add = partial(self._add, menu)
        self.undo = add("&Undo", window.document.undo, StandardKey.Undo)
        self.redo = add("&Redo", window.document.redo, "Ctrl+Y Ctrl+Shift+Z")
        menu.addSeparator()
        menu.addActions(data.events.edit_actions + data.assets.edit_actions)
        menu.addSeparator()
        add("&Find…", data.begin_finding, StandardKey.Find, needs=_Need.DATA)
        add("Find &next", data.find_bar.find_next, "F3", needs=_Need.DATA)
        menu.addSeparator()
        add(
            "Failure &modes…",
            data.edit_modes,
            "Ctrl+M",
            tip="Merge and rename modes, or make them from descriptions",
            needs=_Need.DATA,
        )
        add("Data chec&ks…", data.show_checks, "Ctrl+K", needs=_Need.DATA)
        menu.addSeparator()
        add("Add an acti&on…", window.edit_action, needs=_Need.DATA)
        add("Plant and tar&gets…", window.edit_targets, needs=_Need.DATA)

    def _fill_analyze_menu(self, menu: QMenu) -> None:
        window = self._window
        add = partial(self._add, menu)
        run_summary = partial(window.run, SUMMARY_TAB)
        self.analyze = add("&Analyze", run_summary, "F5", tip="Find out what matters in this log", needs=_Need.DATA)
        add("&Run this question", window.run, "Ctrl+R")
        add("&Cancel", window.status.cancel, "Ctrl+.")
        for group in Group:
            menu.addSeparator()
            for question in QUESTIONS.values():
                if question.group == group:
                    add(question.question, partial(window.run, question.name), tip=question.method)

    def _fill_view_menu(self, menu: QMenu) -> None:
        window = self._window
        add = partial(self._add, menu)
        self.back = add("&Back", window.navigator.back, "Alt+Left", tip="Back")
        self.forward = add("&Forward", window.navigator.forward, "Alt+Right", tip="Forward")
        add("&Search", window.search.setFocus, "Ctrl+G", tip="Find an asset, a mode or an order", needs=_Need.DATA)
        add("Remove all fi&lters", partial(window.navigator.go, scope=EVERYTHING), "Ctrl+0", needs=_Need.DATA)
        add("Show or hide the &rows", window.drawer.handle.click, "Ctrl+1", needs=_Need.DATA)
        menu.addSeparator()
        plot_menu = menu.addMenu("&Event plot")
        # It is filled late, because the plot is made only after the window has been painted.
        plot_menu.aboutToShow.connect(lambda: plot_menu.addActions(window.event_panel.plot.plot_actions))
        self._fill_theme_menu(menu.addMenu("&Theme"))

    def _fill_theme_menu(self, menu: QMenu) -> None:
        theme = self._window.theme
        exclusive_group = QActionGroup(self._window)
        for choice, title in THEME_NAMES.items():
            command = self._add(menu, title, partial(theme.choose, choice))
            command.setCheckable(True)
            command.setChecked(choice == theme.choice)
            exclusive_group.addAction(command)

    def _fill_help_menu(self, menu: QMenu) -> None:
        window = self._window
        add = partial(self._add, menu)
        add("Help on this &tab", window.show_help, "F1")
        add("&Getting started", partial(window.show_help, "getting-started"))
        menu.addMenu(self.examples)
        about = f"Repairscope {__version__}\n\nIt works offline. Settings and the error log are in\n{data_folder()}"
        add("&About", lambda: prompts.show_message(window, about, QMessageBox.Icon.Information))

    def _update_commands(self) -> None:
        """Enable the commands that can be used now, name the steps of Undo and Redo, and hide those of other tables."""
        document = self._window.document
        navigator = self._window.navigator
        is_met = {
            _Need.DATA: not document.is_empty,
            _Need.SOURCE: document.state.source is not None,
            _Need.RESULTS: not document.is_empty or navigator.view.tab != DATA_TAB,
        }
        for command, need in self._need_of_command.items():
            command.setEnabled(is_met[need])
        self.back.setEnabled(bool(navigator.back_history))
        self.forward.setEnabled(bool(navigator.forward_history))
        self.undo.setEnabled(bool(document.undo_history))
        self.redo.setEnabled(bool(document.redo_history))
        self.undo.setText(f"&Undo: {document.state.change}" if document.undo_history else "&Undo")
        self.redo.setText(f"&Redo: {document.redo_history[-1].change}" if document.redo_history else "&Redo")
        data = self._window.data
        for table_view in (data.events, data.assets):
            for command in table_view.edit_actions:
                command.setVisible(table_view is data.current_view)
