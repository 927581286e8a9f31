"""Where the user is in the window, and the history for Back and Forward."""

from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from engine.log.scope import EVERYTHING, Scope
from engine.report.drill_down import Topic
from gui.app.document import Document

DATA_TAB = "data"  # the tab on which the table and the event plot fill the window
SUMMARY_TAB = "summary"  # where the user lands when no other result is asked for
_MAX_HISTORY_STEPS = 100


@dataclass(frozen=True)
class ViewState:
    """One step of the history: what the window shows."""

    tab: str = DATA_TAB  # or the name of a question
    scope: Scope = EVERYTHING
    topic: Topic | None = None  # the asset or mode whose page is open, even behind another tab


class Navigator(QObject):
    """Holds the current view, and the views before and after it, as a web browser does."""

    moved = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._view = ViewState()
        self.back_history: list[ViewState] = []  # Back goes to the last of these
        self.forward_history: list[ViewState] = []  # Forward goes to the last of these
        document.replaced.connect(self._reset)

    @property
    def view(self) -> ViewState:
        """Return the current view. Its scope comes from the document, which saves it with the project."""
        return replace(self._view, scope=self._document.scope)

    def go(self, **changes: Any) -> None:
        """Change the `tab`, the `scope` or the `topic`, as one step of the history."""
        new_view = replace(self.view, **changes)
        if new_view != self.view:
            self.back_history = [*self.back_history, self.view][-_MAX_HISTORY_STEPS:]
            self.forward_history = []
            self._show(new_view)

    def back(self) -> None:
        """Go one step back, if there is one."""
        if self.back_history:
            self.forward_history.append(self.view)
            self._show(self.back_history.pop())

    def forward(self) -> None:
        """Go one step forward, if there is one."""
        if self.forward_history:
            self.back_history.append(self.view)
            self._show(self.forward_history.pop())

    def _show(self, view: ViewState) -> None:
        self._document.typing_must_end.emit()
        self._view = view
        self._document.narrow(view.scope)
        self.moved.emit()

    def _reset(self) -> None:
        self._view = ViewState()
        self.back_history = []
        self.forward_history = []
        self.moved.emit()
