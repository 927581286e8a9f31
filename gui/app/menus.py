"""The menu bar, and the actions that the top bar shares with it."""

from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from engine import __version__
from engine.analyses.catalog import QUESTIONS
from engine.analyses.question import Group
from engine.examples import list_examples
from engine.log.scope import EVERYTHING
from gui.app.storage import data_folder, recent_files
from gui.app.workspace import SUMMARY, Workspace
from gui.exploring.navigator import DATA_TAB
from gui.widgets import prompts
from gui.widgets.basic import action, escape_ampersands
from gui.widgets.theme import THEME_NAMES

Keys = QKeySequence.StandardKey


class Menus:
    def __init__(self, window: Workspace) -> None:
        self._window = window
        make, sources, exporter = partial(action, window), window.sources, window.exporter
        self.new = make("&New, to type a log", window.start_typing, Keys.New, "Start an empty table")
        self.open = make("&Open a project…", window.choose_and_open, Keys.Open, "Open a saved project, or a log")
        self.import_file = make("&Import a file…", sources.choose_and_import, "Ctrl+I", "Read an Excel or CSV log")
        self.paste = make(
            "Import from the clip&board",
            sources.import_clipboard,
            "Ctrl+Shift+V",
            "Read cells that were copied in Excel",
        )
        self.reading = make(
            "&How it was read…", sources.show_reading, "Ctrl+H", "See and change how the file was read. Your edits stay"
        )
        self.save = make("&Save", window.files.save, Keys.Save, "Save the data, rules and options as a project")
        self.analyze = make(
            "&Analyze",
            partial(window.run, SUMMARY),
            "F5",
            "Find out what matters in this log",
        )
        self.export = make("&Export to Excel…", exporter.export_all, "Ctrl+E", "Write all results to a workbook")
        self.undo, self.redo = (
            make("&Undo", window.document.undo, Keys.Undo),
            make("&Redo", window.document.redo, "Ctrl+Y Ctrl+Shift+Z"),
        )
        self.report = make(
            "Make the re&port…", exporter.export_review, "Ctrl+P", "A PDF of at most four pages for a manager"
        )
        self.back = make("&Back", window.navigator.back, "Alt+Left", "Back")
        self.forward = make("&Forward", window.navigator.forward, "Alt+Right", "Forward")
        self.on_top_bar = {
            "import": self.import_file, "save": self.save, "back": self.back, "forward": self.forward,
            "analyze": self.analyze, "report": self.report, "excel": self.export,
        }  # fmt: skip
        self._need_data = [self.save, self.analyze, self.report]
        self._need_results = [self.export]
        self._need_source = [self.reading]
        for title, fill in (
            ("&File", self._file),
            ("&Edit", self._edit),
            ("&Analyze", self._analyze),
            ("&View", self._view),
            ("&Help", self._help),
        ):
            fill(window.menuBar().addMenu(title))
        window.document.changed.connect(self._enable)
        window.navigator.moved.connect(self._enable)
        self._enable()

    def _add(self, menu: QMenu, needs: list[QAction] | None, *details: object) -> None:
        item = action(self._window, *details)  # type: ignore[arg-type]
        menu.addAction(item)
        if needs is not None:
            needs.append(item)

    def _file(self, menu: QMenu) -> None:
        window, sources = self._window, self._window.sources
        menu.addActions([self.new, self.open])
        recent = menu.addMenu("&Recent files")
        recent.aboutToShow.connect(partial(self._list_recent, recent))
        self.examples = menu.addMenu("E&xamples")
        for example in list_examples():
            self._add(
                self.examples,
                None,
                escape_ampersands(example.title),
                partial(sources.open_example, example),
                "",
                example.credit,
            )
        menu.addSeparator()
        menu.addActions([self.import_file, self.paste, self.reading])
        self._add(
            menu,
            self._need_source,
            "&Update from a newer export…",
            sources.update_from_export,
            "",
            "Take over what is new or changed, and keep your edits",
        )
        mapping = menu.addMenu("&Mapping")
        self._add(
            mapping,
            self._need_source,
            "&Save the mapping and rules…",
            sources.save_mapping,
            "",
            "For the command line, or a colleague",
        )
        self._add(mapping, self._need_source, "&Use a saved mapping…", sources.apply_saved_mapping)
        menu.addSeparator()
        menu.addAction(self.save)
        self._add(menu, self._need_data, "Save &as…", window.files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        menu.addActions([self.report, self.export])
        self._add(
            menu, self._need_results, "Export &this result to Excel…", window.exporter.export_current, "Ctrl+Shift+E"
        )
        self._add(
            menu, self._need_results, "Save this result as P&DF…", window.exporter.export_current_pdf, "Ctrl+Shift+P"
        )
        menu.addSeparator()
        self._add(menu, None, "&Quit", window.close, "Ctrl+Q")

    def _edit(self, menu: QMenu) -> None:
        data = self._window.data
        menu.addActions([self.undo, self.redo])
        menu.addSeparator()
        menu.addActions(data.events.edit_actions + data.assets.edit_actions)
        menu.addSeparator()
        self._add(menu, self._need_data, "&Find…", data.begin_finding, Keys.Find)
        self._add(menu, self._need_data, "Find &next", data.find_bar.find_next, "F3")
        menu.addSeparator()
        self._add(
            menu,
            self._need_data,
            "Failure &modes…",
            data.edit_modes,
            "Ctrl+M",
            "Merge and rename modes, or make them from descriptions",
        )
        self._add(menu, self._need_data, "Data chec&ks…", data.show_checks, "Ctrl+K")
        menu.addSeparator()
        self._add(menu, self._need_data, "Add an acti&on…", self._window.edit_action)
        self._add(menu, self._need_data, "Plant and tar&gets…", self._window.edit_targets)
        data.tabs.currentChanged.connect(self._enable)

    def _analyze(self, menu: QMenu) -> None:
        window = self._window
        menu.addAction(self.analyze)
        self._add(menu, None, "&Run this question", window.run, "Ctrl+R")
        self._add(menu, None, "&Cancel", window.status.cancel, "Ctrl+.")
        for group in Group:
            menu.addSeparator()
            for own in (own for own in QUESTIONS.values() if own.group == group):
                self._add(menu, None, own.question, partial(window.run, own.name), "", own.method)

    def _view(self, menu: QMenu) -> None:
        window = self._window
        menu.addActions([self.back, self.forward])
        self._add(
            menu, self._need_data, "&Search", window.search.setFocus, "Ctrl+G", "Find an asset, a mode or an order"
        )
        self._add(
            menu, self._need_data, "Remove all fi&lters", partial(window.navigator.go, scope=EVERYTHING), "Ctrl+0"
        )
        self._add(menu, self._need_data, "Show or hide the &rows", window.drawer.handle.click, "Ctrl+1")
        menu.addSeparator()
        of_plot = menu.addMenu("&Event plot")
        of_plot.aboutToShow.connect(lambda: of_plot.addActions(window.event_panel.plot.plot_actions))
        themes, group = menu.addMenu("&Theme"), QActionGroup(window)
        for choice, title in THEME_NAMES.items():
            item = action(window, title, partial(window.theme.choose, choice))
            item.setCheckable(True)
            item.setChecked(choice == window.theme.choice)
            themes.addAction(group.addAction(item))

    def _help(self, menu: QMenu) -> None:
        window = self._window
        self._add(menu, None, "Help on this &tab", window.show_help, "F1")
        self._add(menu, None, "&Getting started", partial(window.show_help, "getting-started"))
        menu.addMenu(self.examples)
        about = f"Repairscope {__version__}\n\nIt works offline. Settings and the error log are in\n{data_folder()}"
        self._add(menu, None, "&About", lambda: prompts.show_message(window, about, QMessageBox.Icon.Information))

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in recent_files():
            menu.addAction(escape_ampersands(str(path)), partial(self._window.open_paths, [path]))
        if menu.isEmpty():
            menu.addAction("None yet").setEnabled(False)

    def _enable(self) -> None:
        window, document = self._window, self._window.document
        for items, enabled in (
            (self._need_data, not document.is_empty),
            (self._need_source, document.state.source is not None),
            (self._need_results, not document.is_empty or window.navigator.view.tab != DATA_TAB),
        ):
            for item in items:
                item.setEnabled(enabled)
        self.back.setEnabled(bool(window.navigator.back_history))
        self.forward.setEnabled(bool(window.navigator.forward_history))
        self.undo.setEnabled(bool(document.earlier))
        self.redo.setEnabled(bool(document.later))
        self.undo.setText(f"&Undo: {document.state.change}" if document.earlier else "&Undo")
        self.redo.setText(f"&Redo: {document.later[-1].change}" if document.later else "&Redo")
        for view in (window.data.events, window.data.assets):
            for item in view.edit_actions:
                item.setVisible(view is window.data.current_view)
