"""Lays widgets out like words: in a row, and on the next when the row is full."""

from PySide6.QtCore import QPoint, QRect, QSize, Qt
from PySide6.QtWidgets import QLayout, QLayoutItem, QWidget

_GAP = 5


class FlowLayout(QLayout):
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
        return max((place.bottom() + 1 for place in self._places(QRect(0, 0, width, 0))), default=0)

    def sizeHint(self) -> QSize:
        return QSize(100, self.heightForWidth(10_000))

    def setGeometry(self, area: QRect) -> None:
        super().setGeometry(area)
        for item, place in zip(self._items, self._places(area), strict=True):
            item.setGeometry(place)

    def _places(self, area: QRect) -> list[QRect]:
        places, corner = list[QRect](), area.topLeft()
        for item in self._items:
            size = item.sizeHint().boundedTo(QSize(area.width(), 10_000))
            if places and corner.x() + size.width() > area.right() + 1:
                corner = QPoint(area.left(), max(place.bottom() for place in places) + 1 + _GAP)
            places.append(QRect(corner, size))
            corner = corner + QPoint(size.width() + self._gap, 0)
        return places


def flow(*widgets: QWidget, gap: int = _GAP) -> FlowLayout:
    layout = FlowLayout(gap)
    for widget in widgets:
        layout.addWidget(widget)
    return layout
