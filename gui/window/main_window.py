"""The main window: where its parts stand, its size and title, dropped files, and closing."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QSplitter, QStackedWidget

from gui.app.storage import settings
from gui.exploring.navigator import DATA_TAB
from gui.widgets.basic import column, fit_to_screen, panel
from gui.window.menus import Menus
from gui.window.start_page import StartPage
from gui.window.top_bar import TopBar
from gui.window.workspace import Workspace

_GEOMETRY_SETTING = "layout/window"
_FIRST_WIDTH = 1500  # pixels, until the user has chosen a size
_FIRST_HEIGHT = 900
_DRAWER_SHARE = 0.42  # of the height that the open drawer shares with the results


class MainWindow(Workspace):
    """From top to bottom: the menus, the top bar, the tabs, the results, the drawer with the rows, and the status bar.

    Until a log is open, the start page stands in place of the tabs, the results and the drawer.
    """

    def __init__(self) -> None:
        super().__init__()
        self.threads_ended = True  # after closing: whether all worker threads have stopped
        self._may_close = False
        self._has_log = False
        self.menus = Menus(self)
        self.top_bar = TopBar(self.menus.top_bar_commands, self.filters, self.search, self.theme)
        self._lay_out()
        self.setAcceptDrops(True)
        self._restore_size()
        self.document.replaced.connect(self._leave_start_page)
        for signal in (self.document.changed, self.document.options_changed, self.navigator.moved):
            signal.connect(self._update_title_and_page)
        self.drawer.toggled.connect(self._resize_drawer)
        self._update_title_and_page()

    def showEvent(self, event: Any) -> None:
        """Let the explorer see every click. The window has its handle only once it is shown."""
        self.windowHandle().installEventFilter(self.explorer.mouse_watcher)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        # Later, so that a prompt does not hold up the program that the file was dragged from.
        QTimer.singleShot(0, self, lambda: self.open_paths(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        """Close at once if there is nothing to save. Otherwise stay open, and close again when the saving is done."""
        if not self._may_close:
            self.files.after_saving(self._allow_closing)  # calls it at once, later, or never
        if not self._may_close:
            event.ignore()
            return
        settings().setValue(_GEOMETRY_SETTING, self.saveGeometry())
        self.hide()
        self.threads_ended = self.jobs.shut_down()
        self.autosave.close()

    def close_without_saving(self) -> None:
        """Close the window, and drop any unsaved work without asking."""
        self._may_close = True
        self.close()

    def _allow_closing(self) -> None:
        self._may_close = True
        QTimer.singleShot(0, self, self._close_if_still_open)

    def _close_if_still_open(self) -> None:
        if self.isVisible():
            self.close()

    def _lay_out(self) -> None:
        self._results_and_drawer = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=3)
        self._results_and_drawer.addWidget(self.results)
        self._results_and_drawer.addWidget(self.drawer)
        self._results_and_drawer.setStretchFactor(0, 1)  # the results take any extra height

        start_commands = [self.menus.import_file, self.menus.paste, self.menus.new, self.menus.open]
        self._start_page = StartPage(start_commands, lambda path: self.open_paths([path]), self.sources.open_example)
        self._pages = QStackedWidget()
        self._pages.addWidget(self._start_page)
        self._pages.addWidget(self._results_and_drawer)

        layout = column(self.top_bar, self.results.strip, self._pages)
        layout.setSpacing(0)
        layout.setStretchFactor(self._pages, 1)
        self.setCentralWidget(panel(layout))
        self.setStatusBar(self.status)

    def _restore_size(self) -> None:
        """Take the size and position that the window had last time.

        At the first start on a small screen it is maximised, because only the desktop knows the size of the frame.
        """
        geometry = settings().value(_GEOMETRY_SETTING)
        if isinstance(geometry, QByteArray) and self.restoreGeometry(geometry):
            return
        fit_to_screen(self, _FIRST_WIDTH, _FIRST_HEIGHT)
        if self.height() < _FIRST_HEIGHT:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _leave_start_page(self) -> None:
        self._has_log = True
        self._update_title_and_page()

    def _resize_drawer(self) -> None:
        height = self._results_and_drawer.height()
        drawer_height = round(_DRAWER_SHARE * height) if self.drawer.is_open else 1  # 1 gives its smallest height
        self._results_and_drawer.setSizes([height - drawer_height, drawer_height])

    def _update_title_and_page(self) -> None:
        name = self.document.state.session.name.replace("[*]", "")  # Qt shows a star at [*] while there is unsaved work
        self.setWindowTitle(f"{name}[*] – Repairscope")
        self.setWindowModified(self.document.is_modified)
        shows_data = self.navigator.view.tab == DATA_TAB
        shows_start_page = shows_data and not self._has_log
        self.results.setVisible(not shows_data)
        self.drawer.set_fills_window(shows_data)
        self._pages.setCurrentWidget(self._start_page if shows_start_page else self._results_and_drawer)
        self.results.strip.setVisible(not shows_start_page)
