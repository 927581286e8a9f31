"""The two kinds of table in the editor: long ones for reading, and short ones for typing rules and names."""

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
from PySide6.QtWidgets import QHeaderView, QTableView, QTableWidget, QTableWidgetItem

from gui.widgets.basic import plain_tooltip, selected_ranges

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


@dataclass(frozen=True)
class ItemColumn:
    """A column of an ItemTable."""

    header: str
    text_of: Callable[[Any], str]  # gives the cell's text for an item
    width: int = 0  # in digits; with 0 the column shares the room that is left
    is_number: bool = False


class _ItemModel(QAbstractTableModel):
    """Works out the text of a cell only when Qt shows it."""

    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.columns: Sequence[ItemColumn] = ()
        self.items: Sequence[Any] = ()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.items)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return " ".join(self._text(index).split())
        if role == Qt.ItemDataRole.ToolTipRole:
            return plain_tooltip(self._text(index))
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return self._alignment(index.column())
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        if role == Qt.ItemDataRole.DisplayRole:
            return self.columns[section].header
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return self._alignment(section)
        return None

    def _text(self, index: _Index) -> str:
        return self.columns[index.column()].text_of(self.items[index.row()])

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignRight if self.columns[column].is_number else Qt.AlignmentFlag.AlignLeft
        return side | Qt.AlignmentFlag.AlignVCenter


class ItemTable(QTableView):
    """A read-only table with a row for each of any number of items."""

    def __init__(self, accessible_name: str) -> None:
        super().__init__()
        self._model = _ItemModel(self)
        self.setModel(self._model)
        self.setAccessibleName(accessible_name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)

    @property
    def items(self) -> Sequence[Any]:
        """All items, in the order of the rows."""
        return self._model.items

    @property
    def current_item(self) -> Any:
        """The item of the current row, or None."""
        row = self.currentIndex().row()
        return self.items[row] if row >= 0 else None

    @property
    def selected_items(self) -> list[Any]:
        """The items of the selected rows."""
        return [item for span in selected_ranges(self) for item in self.items[span.top() : span.bottom() + 1]]

    def select_items(self, items: Collection[Any]) -> None:
        """Add the rows of these items to the selection."""
        selection = QItemSelection()
        last_column = len(self._model.columns) - 1
        if items:  # saves going through a long table
            for row, item in enumerate(self.items):
                if item in items:
                    selection.select(self._model.index(row, 0), self._model.index(row, last_column))
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.Select)

    def show_items(self, columns: Sequence[ItemColumn], items: Sequence[Any]) -> None:
        """Replace all columns and rows."""
        self._model.beginResetModel()
        self._model.columns = columns
        self._model.items = items
        self._model.endResetModel()
        for index, column in enumerate(columns):
            if column.width:
                self.horizontalHeader().setSectionResizeMode(index, QHeaderView.ResizeMode.Interactive)
                self.setColumnWidth(index, self.fontMetrics().horizontalAdvance("0" * column.width) + 10)
            else:
                self.horizontalHeader().setSectionResizeMode(index, QHeaderView.ResizeMode.Stretch)


class TypingTable(QTableWidget):
    """A short table with three columns, in some of which the user types. Only typing emits `itemChanged`."""

    def __init__(self, accessible_name: str, headers: tuple[str, str, str], editable_columns: tuple[int, ...]) -> None:
        super().__init__(0, len(headers))
        self._editable_columns = editable_columns
        self.setAccessibleName(accessible_name)
        self.setHorizontalHeaderLabels(headers)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setColumnWidth(1, 150)
        self.setColumnWidth(2, 60)

    def cell_text(self, row: int, column: int) -> str:
        """Return the text of a cell, without spaces at its ends."""
        item = self.item(row, column)
        return item.text().strip() if item else ""

    def set_cell_text(self, row: int, column: int, text: str) -> None:
        """Put a text in a cell."""
        self.blockSignals(True)
        item = self.item(row, column)
        if not item:
            item = QTableWidgetItem()
            self.setItem(row, column, item)
        item.setText(text)
        if column not in self._editable_columns:
            item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
        self.blockSignals(False)

    def show_rows(self, rows: list[tuple[str, str, str]]) -> None:
        """Replace all rows."""
        self.blockSignals(True)
        self.setRowCount(len(rows))
        self.blockSignals(False)
        for row, texts in enumerate(rows):
            for column, text in enumerate(texts):
                self.set_cell_text(row, column, text)
