"""The mouse as the whole window sees it: its side buttons, and the second half of a double-click."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QGuiApplication

from gui.exploring.navigator import Navigator

_PRESS_EVENTS = (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick)
_DOUBLE_CLICK_PIXELS = 6  # how far the hand may slip between the two clicks


class MouseWatcher(QObject):
    """An event filter for the window, which sees every click before the widgets do.

    A first click opens the drawer at once, and the drawer may cover what was clicked. The second click would then
    reach another widget. So it is caught here.
    """

    def __init__(self, navigator: Navigator) -> None:
        super().__init__(navigator)
        self._navigator = navigator
        self._last_press_time = 0.0  # milliseconds
        self._last_press_position = QPointF()
        self._second_click_handler: Callable[[], object] | None = None
        self._is_handling_click = False  # from a press that was handled here until its release

    def on_second_click(self, handler: Callable[[], object]) -> None:
        """Call the handler if the current click turns out to be the first half of a double-click."""
        self._second_click_handler = handler

    def eventFilter(self, watched: Any, event: Any) -> bool:
        """Return True for the press and the release of a click that is handled here, so that no widget gets them."""
        if event.type() == QEvent.Type.MouseButtonRelease:
            was_handled = self._is_handling_click
            self._is_handling_click = False
            return was_handled
        if event.type() not in _PRESS_EVENTS:
            return False
        if self._is_handling_click:
            return True
        handler = self._handler_for(event)
        self._last_press_time = event.timestamp()
        self._last_press_position = event.position()
        self._second_click_handler = None
        if handler:
            self._is_handling_click = True
            handler()
        return self._is_handling_click

    def _handler_for(self, press: Any) -> Callable[[], object] | None:
        """Return what the press should do, or None if it is left to the widget under the mouse."""
        if press.button() == Qt.MouseButton.BackButton:
            return self._navigator.back
        if press.button() == Qt.MouseButton.ForwardButton:
            return self._navigator.forward
        return self._second_click_handler if self._is_second_click(press) else None

    def _is_second_click(self, press: Any) -> bool:
        is_soon = press.timestamp() - self._last_press_time <= QGuiApplication.styleHints().mouseDoubleClickInterval()
        is_near = (press.position() - self._last_press_position).manhattanLength() <= _DOUBLE_CLICK_PIXELS
        return is_soon and is_near and press.button() == Qt.MouseButton.LeftButton
