"""A panel that drops down from a button. Unlike a menu, it lets Tab move between its fields."""

from typing import Any

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QFrame, QWidget

from gui.widgets.basic import column


class Popup(QFrame):
    closed = Signal()

    def __init__(self, anchor: QWidget, content: QWidget) -> None:
        super().__init__(anchor, Qt.WindowType.Popup)
        self._anchor, self._content = anchor, content
        self.setProperty("role", "popup")
        self.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)
        self.setLayout(column(content, margin=8))

    def drop_down(self) -> None:
        self.adjustSize()
        corner, screen = (
            self._anchor.mapToGlobal(QPoint(0, self._anchor.height() + 2)),
            self.screen().availableGeometry(),
        )
        self.move(
            max(min(corner.x(), screen.right() - self.width()), screen.left()),
            max(min(corner.y(), screen.bottom() - self.height()), screen.top()),
        )
        self.show()
        self._content.setFocus()

    def hideEvent(self, event: Any) -> None:
        self.closed.emit()
