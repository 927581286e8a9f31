"""The mouse as the whole window sees it: its side buttons, and the second half of a double-click."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QGuiApplication

from gui.exploring.navigator import Navigator

_PRESSES = (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick)
_NEAR_PIXELS = 6


class MouseWatcher(QObject):
    """A first click opens the drawer at once, which may cover what was clicked. So the second is caught here."""

    def __init__(self, navigator: Navigator) -> None:
        super().__init__(navigator)
        self._navigator = navigator
        self._press = (0.0, QPointF())
        self._on_second_click: Callable[[], object] | None = None
        self._is_swallowing = False

    def on_second_click(self, act: Callable[[], object]) -> None:
        self._on_second_click = act

    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.MouseButtonRelease:
            was_swallowing, self._is_swallowing = self._is_swallowing, False
            return was_swallowing
        if event.type() not in _PRESSES:
            return False
        if self._is_swallowing:
            return True
        moves = {Qt.MouseButton.BackButton: self._navigator.back, Qt.MouseButton.ForwardButton: self._navigator.forward}
        act = moves.get(event.button()) or (self._on_second_click if self._is_second(event) else None)
        self._press, self._on_second_click = (event.timestamp(), event.position()), None
        if act:
            self._is_swallowing = True
            act()
        return self._is_swallowing

    def _is_second(self, event: Any) -> bool:
        moment, place = self._press
        is_soon = event.timestamp() - moment <= QGuiApplication.styleHints().mouseDoubleClickInterval()
        is_near = (event.position() - place).manhattanLength() <= _NEAR_PIXELS
        return is_soon and is_near and event.button() == Qt.MouseButton.LeftButton
