"""Remembers the window's size, its splitters and which panels are hidden."""

from PySide6.QtCore import QByteArray
from PySide6.QtWidgets import QMainWindow, QSplitter, QWidget

from gui.storage import settings


class LayoutKeeper:
    def __init__(self, window: QMainWindow, splitters: dict[str, QSplitter], panels: dict[str, QWidget]) -> None:
        self._window, self._splitters, self.panels = window, splitters, panels
        saved = settings()
        if isinstance(geometry := saved.value("layout/window"), QByteArray):
            window.restoreGeometry(geometry)
        else:
            window.resize(window.screen().availableSize().boundedTo(window.size()))
        for name, splitter in splitters.items():
            splitter.setChildrenCollapsible(False)
            if isinstance(state := saved.value(f"layout/{name}"), QByteArray):
                splitter.restoreState(state)
        for index, widget in enumerate(panels.values()):
            if str(index) in str(saved.value("layout/hidden", "")):
                widget.hide()

    def save(self) -> None:
        saved = settings()
        saved.setValue("layout/window", self._window.saveGeometry())
        for name, splitter in self._splitters.items():
            if splitter.isVisible():
                saved.setValue(f"layout/{name}", splitter.saveState())
        saved.setValue(
            "layout/hidden", "".join(str(n) for n, widget in enumerate(self.panels.values()) if widget.isHidden())
        )
