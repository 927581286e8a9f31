"""Lays the parts out, and looks after the window itself."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QSplitter, QStackedWidget

from gui.app.menus import Menus
from gui.app.start_page import StartPage
from gui.app.storage import settings
from gui.app.top_bar import TopBar
from gui.app.workspace import Workspace
from gui.exploring.navigator import DATA_TAB
from gui.widgets.basic import column, fit_to_screen, panel

_FIRST_SIZE = (1500, 900)
_DRAWER_SHARE = 0.42


class MainWindow(Workspace):
    def __init__(self) -> None:
        super().__init__()
        self.threads_ended = True
        self._may_close = self._has_log = False
        self.menus = Menus(self)
        self.top_bar = TopBar(self.menus.on_top_bar, self.filters, self.search, self.theme)
        self._halves = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=3)
        for part in (self.results, self.drawer):
            self._halves.addWidget(part)
        self._halves.setStretchFactor(0, 1)
        ways_in = [self.menus.import_file, self.menus.paste, self.menus.new, self.menus.open]
        self._pages = QStackedWidget()
        self._pages.addWidget(StartPage(ways_in, lambda path: self.open_paths([path]), self.sources.open_example))
        self._pages.addWidget(self._halves)
        self.setCentralWidget(panel(whole := column(self.top_bar, self.results.strip, self._pages)))
        whole.setSpacing(0)
        whole.setStretch(2, 1)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self._take_size()
        self.document.replaced.connect(self._leave_start_page)
        for signal in (self.document.changed, self.document.options_changed, self.navigator.moved):
            signal.connect(self._follow)
        self.drawer.toggled.connect(self._share_room)
        self._follow()

    def showEvent(self, event: Any) -> None:
        self.windowHandle().installEventFilter(self.explorer.mouse_watcher)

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
        settings().setValue("layout/window", self.saveGeometry())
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

    def _take_size(self) -> None:
        """On a small screen it first opens maximised: only the desktop knows how much room the frame takes."""
        if isinstance(geometry := settings().value("layout/window"), QByteArray) and self.restoreGeometry(geometry):
            return
        fit_to_screen(self, *_FIRST_SIZE)
        if self.height() < _FIRST_SIZE[1]:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _leave_start_page(self) -> None:
        self._has_log = True
        self._follow()

    def _share_room(self) -> None:
        height = self._halves.height()
        drawer = round(_DRAWER_SHARE * height) if self.drawer.is_open else 1
        self._halves.setSizes([height - drawer, drawer])

    def _follow(self) -> None:
        self.setWindowTitle(f"{self.document.state.home.name.replace('[*]', '')}[*] – Repairscope")
        self.setWindowModified(self.document.is_modified)
        shows_data = self.navigator.view.tab == DATA_TAB
        self.results.setVisible(not shows_data)
        self.drawer.set_fills(shows_data)
        self._pages.setCurrentIndex(int(self._has_log or not shows_data))
        self.results.strip.setVisible(self._has_log or not shows_data)
