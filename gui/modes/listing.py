"""A read-only table of any number of items, each column a function of the item."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtWidgets import QHeaderView, QTableView

from gui.widgets.basic import plain_tip, selected_spans

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


@dataclass(frozen=True)
class Column:
    caption: str
    text: Callable[[Any], str]
    letters: int = 0  # its width; with 0 it shares the room that is left
    is_number: bool = False


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.columns: Sequence[Column] = ()
        self.items: Sequence[Any] = ()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.items)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return self._alignment(index.column(), role)
        text = self.columns[index.column()].text(self.items[index.row()])
        return plain_tip(text) if role == Qt.ItemDataRole.ToolTipRole else " ".join(text.split())

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        return self.columns[section].caption if role == Qt.ItemDataRole.DisplayRole else self._alignment(section, role)

    def _alignment(self, column: int, role: int) -> Qt.AlignmentFlag | None:
        if role != Qt.ItemDataRole.TextAlignmentRole:
            return None
        side = Qt.AlignmentFlag.AlignRight if self.columns[column].is_number else Qt.AlignmentFlag.AlignLeft
        return side | Qt.AlignmentFlag.AlignVCenter


class Listing(QTableView):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._model = _Model(self)
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)

    @property
    def items(self) -> Sequence[Any]:
        return self._model.items

    @property
    def current(self) -> Any:
        position = self.currentIndex().row()
        return self.items[position] if position >= 0 else None

    @property
    def selected(self) -> list[Any]:
        return [item for span in selected_spans(self) for item in self.items[span.top() : span.bottom() + 1]]

    def select(self, items: Collection[Any]) -> None:
        selection = QItemSelection()
        for position in (place for place, item in enumerate(self.items) if item in items) if items else ():
            selection.select(self._model.index(position, 0), self._model.index(position, len(self._model.columns) - 1))
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.Select)

    def show_items(self, columns: Sequence[Column], items: Sequence[Any]) -> None:
        self._model.beginResetModel()
        self._model.columns, self._model.items = columns, items
        self._model.endResetModel()
        for position, column in enumerate(columns):
            mode = QHeaderView.ResizeMode.Interactive if column.letters else QHeaderView.ResizeMode.Stretch
            self.horizontalHeader().setSectionResizeMode(position, mode)
            if column.letters:
                self.setColumnWidth(position, self.fontMetrics().horizontalAdvance("0" * column.letters) + 10)
