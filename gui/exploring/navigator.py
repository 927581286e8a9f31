"""Where the user is, and the way back."""

from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from engine.log.scope import EVERYTHING, Scope
from engine.report.leads import Topic
from gui.app.document import Document

DATA = "data"  # the tab on which the table and the event plot fill the window
_MOST_STEPS = 100


@dataclass(frozen=True)
class View:
    tab: str = DATA
    scope: Scope = EVERYTHING
    topic: Topic | None = None


class Navigator(QObject):
    moved = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._view = View()
        self.earlier: list[View] = []
        self.later: list[View] = []
        document.replaced.connect(self._start_over)

    @property
    def view(self) -> View:
        return replace(self._view, scope=self._document.scope)

    def go(self, **parts: Any) -> None:
        """`parts` are fields of View."""
        if (view := replace(self.view, **parts)) != self.view:
            self.earlier, self.later = [*self.earlier, self.view][-_MOST_STEPS:], []
            self._show(view)

    def back(self) -> None:
        if self.earlier:
            self.later.append(self.view)
            self._show(self.earlier.pop())

    def forward(self) -> None:
        if self.later:
            self.earlier.append(self.view)
            self._show(self.later.pop())

    def _show(self, view: View) -> None:
        self._document.typing_must_end.emit()
        self._view = view
        self._document.narrow(view.scope)
        self.moved.emit()

    def _start_over(self) -> None:
        self._view, self.earlier, self.later = View(), [], []
        self.moved.emit()
