"""A panel that drops down from a button."""

from typing import Any

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QFrame, QWidget

from gui.widgets.basic import column


class Popup(QFrame):
    """Shows `content` under the widget `anchor`. Unlike a menu, it lets the Tab key move between its fields."""

    closed = Signal()

    def __init__(self, anchor: QWidget, content: QWidget) -> None:
        super().__init__(anchor, Qt.WindowType.Popup)
        self._anchor = anchor
        self._content = content
        self.setProperty("role", "popup")
        self.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)  # or a click on the anchor would open it again
        self.setLayout(column(content, margin=8))

    def drop_down(self) -> None:
        """Open the panel under its anchor, and keep it on the screen."""
        self.adjustSize()
        corner = self._anchor.mapToGlobal(QPoint(0, self._anchor.height() + 2))
        screen = self.screen().availableGeometry()
        left = max(min(corner.x(), screen.right() - self.width()), screen.left())
        top = max(min(corner.y(), screen.bottom() - self.height()), screen.top())
        self.move(left, top)
        self.show()
        self._content.setFocus()

    def hideEvent(self, event: Any) -> None:
        self.closed.emit()
