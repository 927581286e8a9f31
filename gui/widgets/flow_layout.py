"""A layout that wraps its widgets like the words of a paragraph."""

from PySide6.QtCore import QPoint, QRect, QSize, Qt
from PySide6.QtWidgets import QLayout, QLayoutItem, QWidget

_GAP = 5  # pixels between rows, and by default between the widgets of a row
_UNLIMITED = 10_000  # pixels; more than any screen has


class FlowLayout(QLayout):
    """Puts widgets from left to right, and starts a new row when one is full. Qt calls the methods."""

    def __init__(self, gap: int = _GAP) -> None:
        super().__init__()
        self._gap = gap
        self._items: list[QLayoutItem] = []

    def addItem(self, item: QLayoutItem) -> None:
        self._items.append(item)

    def count(self) -> int:
        return len(self._items)

    def itemAt(self, index: int) -> QLayoutItem | None:
        return self._items[index] if 0 <= index < len(self._items) else None

    def takeAt(self, index: int) -> QLayoutItem | None:  # type: ignore[override]
        return self._items.pop(index) if 0 <= index < len(self._items) else None

    def expandingDirections(self) -> Qt.Orientation:
        return Qt.Orientation(0)

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        boxes = self._item_boxes(QRect(0, 0, width, 0))
        return max((box.bottom() + 1 for box in boxes), default=0)

    def sizeHint(self) -> QSize:
        return QSize(100, self.heightForWidth(_UNLIMITED))

    def setGeometry(self, area: QRect) -> None:
        super().setGeometry(area)
        for item, box in zip(self._items, self._item_boxes(area), strict=True):
            item.setGeometry(box)

    def _item_boxes(self, area: QRect) -> list[QRect]:
        """Return the rectangle of each item, when the items are wrapped to the width of the area."""
        boxes: list[QRect] = []
        corner = area.topLeft()
        for item in self._items:
            size = item.sizeHint().boundedTo(QSize(area.width(), _UNLIMITED))
            is_row_full = corner.x() + size.width() > area.right() + 1
            if boxes and is_row_full:
                corner = QPoint(area.left(), max(box.bottom() for box in boxes) + 1 + _GAP)
            boxes.append(QRect(corner, size))
            corner = corner + QPoint(size.width() + self._gap, 0)
        return boxes


def flow(*widgets: QWidget, gap: int = _GAP) -> FlowLayout:
    """Return a FlowLayout that holds the widgets."""
    layout = FlowLayout(gap)
    for widget in widgets:
        layout.addWidget(widget)
    return layout
