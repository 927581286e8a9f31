"""Shows a Table of a Report. The user can sort it, copy it, and click through to pages and rows."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from engine.report.drill_down import DrillDown, Topic
from engine.report.report import Cell, CellFormat, Table
from engine.text.normalizing import natural_sort_key
from gui.exploring.requests import ReportContext
from gui.results.table_clipboard import copy_table
from gui.widgets.basic import action, plain_tooltip, selected_ranges

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_NO_PARENT = QModelIndex()
_UNSORTED = -1  # Qt's sort column for "in the original order"
_MAX_VISIBLE_ROWS = 12  # a longer table scrolls
_MAX_ROWS_MEASURED = 40  # measuring text is slow, so widths come from these first rows, and longer tables never wrap
_MAX_CHARACTERS_WITHOUT_TOOLTIP = 30  # a longer text may be cut off
_MAX_ONE_LINE_HEADER_CHARACTERS = 11
_MIN_SHRUNK_COLUMN_WIDTH = 170  # pixels; only wider columns give up room
_SCROLL_BAR_WIDTH = 20  # pixels


class ReportTableModel(QAbstractTableModel):
    """Gives Qt the cells of a Table in sorted order. `labels` has the text to show for each asset's code."""

    def __init__(self, table: Table, context: ReportContext, labels: Mapping[str, str]) -> None:
        super().__init__()
        self.table = table
        self._context = context
        self.cells = [table.labelled_row(row, labels) for row in range(len(table.rows))] if labels else table.rows
        self.row_order = list(range(len(table.rows)))  # the table's row for each row on the screen

    def topic_at(self, index: Index) -> Topic | None:
        """Return the asset or mode that the cell names, if it has a page."""
        topic = self.table.topic(self.row_order[index.row()], index.column())
        return topic if topic in self._context.topics else None

    def drill_down_at(self, index: Index) -> DrillDown | None:
        """Return the log's rows behind the cell's row. A name that is not in the log, such as "Total", has none."""
        table = self.table
        row = self.row_order[index.row()]
        names_a_topic = any(table.topic(row, column) in self._context.topics for column in range(len(table.columns)))
        return table.drill_down(row) if table.drill_downs or names_a_topic else None

    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.row_order)

    def columnCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return self._text_at(index)
        if role == Role.ToolTipRole:
            text = self._text_at(index)
            return plain_tooltip(text) if len(text) > _MAX_CHARACTERS_WITHOUT_TOOLTIP else None
        if role == Role.TextAlignmentRole:
            return self._alignment(index.column())
        if role == Role.ForegroundRole and self.topic_at(index):
            return QColor(self._context.colours.accent)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        if role == Role.DisplayRole:
            return _wrap_header(self.table.columns[section].label)
        return self._alignment(section) if role == Role.TextAlignmentRole else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """Sort by a column. Equal cells keep the report's order, and empty cells always come last."""
        self.beginResetModel()
        self.row_order.sort()
        if column > _UNSORTED:
            is_descending = order == Qt.SortOrder.DescendingOrder
            self.row_order.sort(key=lambda row: _sort_key(self.cells[row][column]), reverse=is_descending)
            self.row_order.sort(key=lambda row: self.cells[row][column] is None)
        self.endResetModel()

    def _text_at(self, index: Index) -> str:
        cell = self.cells[self.row_order[index.row()]][index.column()]
        return self.table.columns[index.column()].show(cell)

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        is_text = self.table.columns[column].format is CellFormat.TEXT
        side = Qt.AlignmentFlag.AlignLeft if is_text else Qt.AlignmentFlag.AlignRight
        return side | Qt.AlignmentFlag.AlignVCenter


class ReportTableView(QTableView):
    """A table as high as its rows. A click on a name opens its page, and a click elsewhere shows the log's rows."""

    def __init__(self, table: Table, context: ReportContext, labels: Mapping[str, str]) -> None:
        super().__init__()
        self.table_model = ReportTableModel(table, context, labels)
        self._context = context
        self.pressed.connect(self._open_cell)
        self.setModel(self.table_model)
        self.setAccessibleName(f"Table: {table.title}")
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setStyleSheet("QTableView::item { padding: 0 3px; }")
        self.setAlternatingRowColors(True)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setSortIndicator(_UNSORTED, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        header.setHighlightSections(False)
        self.setSortingEnabled(True)
        self._fit_columns()
        copy_action = action(self, "&Copy", self.copy, QKeySequence.StandardKey.Copy)
        copy_action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.addAction(copy_action)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._fit_height()

    def copy(self, all_rows: bool = False) -> None:
        """Copy the selected rows with the headers. Without a selection, copy all rows."""
        model = self.table_model
        selected_rows = []
        if not all_rows:
            for span in selected_ranges(self):
                selected_rows += model.row_order[span.top() : span.bottom() + 1]
        rows = selected_rows or model.row_order
        copy_table(Table("", model.table.columns, [model.cells[row] for row in rows]))

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self._open_cell(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_columns()
            self._fit_height()

    def _open_cell(self, index: Index) -> None:
        """Open the cell's page or its rows. With Shift, Ctrl or the right button, the user only wants to select."""
        if QGuiApplication.keyboardModifiers() or QGuiApplication.mouseButtons() == Qt.MouseButton.RightButton:
            return
        if topic := self.table_model.topic_at(index):
            self._context.open_page(topic)
        elif drill_down := self.table_model.drill_down_at(index):
            self._context.show_rows(drill_down)

    def _fit_columns(self) -> None:
        """Set the widths. If room is short, the wide columns shrink and wrap, so that the numbers stay in view."""
        row_count = self.table_model.rowCount()
        widths = [self._natural_width(column) for column in range(self.table_model.columnCount())]
        room = self.width() - 2 * self.frameWidth()
        if row_count > _MAX_VISIBLE_ROWS:
            room -= _SCROLL_BAR_WIDTH
        wide_total = sum(width for width in widths if width > _MIN_SHRUNK_COLUMN_WIDTH)
        narrow_total = sum(widths) - wide_total
        must_shrink = wide_total > 0 and sum(widths) > room
        for column, width in enumerate(widths):
            if must_shrink and width > _MIN_SHRUNK_COLUMN_WIDTH:
                shrink_factor = (room - narrow_total) / wide_total
                self.setColumnWidth(column, max(int(width * shrink_factor), _MIN_SHRUNK_COLUMN_WIDTH))
            else:
                self.setColumnWidth(column, width)
        wraps_text = must_shrink and row_count <= _MAX_ROWS_MEASURED
        self.verticalHeader().setSectionResizeMode(
            QHeaderView.ResizeMode.ResizeToContents if wraps_text else QHeaderView.ResizeMode.Fixed
        )

    def _natural_width(self, column_index: int) -> int:
        """Return the pixels that the column's header and cells need, with their padding."""
        text_width = self.fontMetrics().horizontalAdvance
        column = self.table_model.table.columns[column_index]
        header_width = max(text_width(line) for line in _wrap_header(column.label).split("\n"))
        rows = self.table_model.cells[:_MAX_ROWS_MEASURED]
        cell_width = max((text_width(column.show(row[column_index])) for row in rows), default=0)
        return max(header_width + 22, cell_width + 18)

    def _fit_height(self) -> None:
        visible_rows = range(min(self.table_model.rowCount(), _MAX_VISIBLE_ROWS))
        height = self.horizontalHeader().sizeHint().height() + sum(self.rowHeight(row) for row in visible_rows)
        if self.horizontalHeader().length() > self.viewport().width():
            height += self.horizontalScrollBar().sizeHint().height()
        self.setFixedHeight(height + 2 * self.frameWidth() + 1)


def _wrap_header(header: str) -> str:
    """Return a long header on two lines, broken at the space nearest its middle."""
    spaces = [index for index, character in enumerate(header) if character == " "]
    if len(header) <= _MAX_ONE_LINE_HEADER_CHARACTERS or not spaces:
        return header
    middle = min(spaces, key=lambda index: abs(index - len(header) / 2))
    return f"{header[:middle]}\n{header[middle + 1 :]}"


def _sort_key(cell: Cell) -> tuple[int, Any]:
    """Return a key that puts numbers first, then dates, then text. One column can hold all three."""
    if isinstance(cell, str):
        return 2, natural_sort_key(cell)
    if isinstance(cell, date):
        return 1, cell.isoformat()
    return 0, cell or 0
