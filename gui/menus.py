"""The menu bar and the toolbar."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox, QSizePolicy, QToolBar, QWidget

from engine import __version__
from engine.analyses.catalog import QUESTIONS
from engine.examples import list_examples
from gui import prompts
from gui.storage import data_folder, recent_files
from gui.theme import THEME_NAMES
from gui.widgets import action, no_mnemonic, set_role

if TYPE_CHECKING:
    from gui.main_window import MainWindow

Keys = QKeySequence.StandardKey


class Menus:
    def __init__(self, window: MainWindow) -> None:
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
            partial(window.run, "summary"),
            "F5",
            "Run every analysis that suits the log, and rank the findings",
        )
        self.export = make("&Export to Excel…", exporter.export_all, "Ctrl+E", "Write all results to a workbook")
        self.undo, self.redo = (
            make("&Undo", window.document.undo, Keys.Undo),
            make("&Redo", window.document.redo, "Ctrl+Y Ctrl+Shift+Z"),
        )
        self._need_data = [self.save, self.analyze]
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
        window.addToolBar(self._toolbar())
        window.document.changed.connect(self._enable)
        window.results.outcomes_changed.connect(self._enable)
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
                no_mnemonic(example.title),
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
        menu.addAction(self.export)
        self._add(
            menu, self._need_results, "Export &this result to Excel…", window.exporter.export_current, "Ctrl+Shift+E"
        )
        self._add(menu, self._need_results, "Save this result as &PDF…", window.exporter.export_pdf, "Ctrl+P")
        menu.addSeparator()
        self._add(menu, None, "&Quit", window.close, "Ctrl+Q")

    def _edit(self, menu: QMenu) -> None:
        data = self._window.data
        menu.addActions([self.undo, self.redo])
        menu.addSeparator()
        menu.addActions(data.events.edit_actions + data.assets.edit_actions)
        menu.addSeparator()
        self._add(menu, self._need_data, "&Find…", data.find_bar.begin, Keys.Find)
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
        data.tabs.currentChanged.connect(self._enable)

    def _analyze(self, menu: QMenu) -> None:
        window = self._window
        menu.addAction(self.analyze)
        self._add(menu, None, "&Run the chosen question", window.questions.run, "Ctrl+R")
        self._add(menu, None, "&Cancel", window.status.cancel, "Ctrl+.")
        menu.addSeparator()
        for name, question in list(QUESTIONS.items())[1:]:
            self._add(menu, None, question.question, partial(window.run, name), "", question.method)

    def _view(self, menu: QMenu) -> None:
        window = self._window
        for number, (title, widget) in enumerate(window.layout_keeper.panels.items(), 1):
            item = QAction(title, window, checkable=True, checked=not widget.isHidden())
            item.setShortcut(f"Ctrl+{number}")
            item.toggled.connect(widget.setVisible)
            menu.addAction(item)
        menu.addSeparator()
        menu.addMenu("&Event plot").addActions(window.event_panel.plot.plot_actions)
        themes, group = menu.addMenu("&Theme"), QActionGroup(window)
        for choice, title in THEME_NAMES.items():
            item = action(window, title, partial(window.theme.choose, choice))
            item.setCheckable(True)
            item.setChecked(choice == window.theme.choice)
            themes.addAction(group.addAction(item))

    def _help(self, menu: QMenu) -> None:
        window = self._window
        self._add(menu, None, "Help on this &question", window.show_help, "F1")
        self._add(menu, None, "&Getting started", partial(window.show_help, "getting-started"))
        menu.addMenu(self.examples)
        about = f"Repairscope {__version__}\n\nIt works offline. Settings and the error log are in\n{data_folder()}"
        self._add(menu, None, "&About", lambda: prompts.tell(window, about, QMessageBox.Icon.Information))

    def _toolbar(self) -> QToolBar:
        window, bar, spacer = self._window, QToolBar("Toolbar", movable=False), QWidget()
        bar.toggleViewAction().setVisible(False)
        spacer.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.import_file.setIconText("Import")
        bar.addActions([self.import_file, self.save])
        bar.addSeparator()
        for widget in (window.selection_bar, window.event_panel.lanes, spacer):
            bar.addWidget(widget)
        self.export.setIconText("Export to Excel")
        bar.addActions([self.analyze, self.export])
        set_role(bar.widgetForAction(self.analyze), "primary")
        return bar

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in recent_files():
            menu.addAction(no_mnemonic(str(path)), partial(self._window.open_paths, [path]))
        if menu.isEmpty():
            menu.addAction("None yet").setEnabled(False)

    def _enable(self) -> None:
        window, document = self._window, self._window.document
        for items, enabled in (
            (self._need_data, not document.is_empty),
            (self._need_source, document.state.source is not None),
            (self._need_results, window.results.count() > 0),
        ):
            for item in items:
                item.setEnabled(enabled)
        self.undo.setEnabled(bool(document.earlier))
        self.redo.setEnabled(bool(document.later))
        self.undo.setText(f"&Undo: {document.state.change}" if document.earlier else "&Undo")
        self.redo.setText(f"&Redo: {document.later[-1].change}" if document.later else "&Redo")
        for view in (window.data.events, window.data.assets):
            for item in view.edit_actions:
                item.setVisible(view is window.data.current_view)
