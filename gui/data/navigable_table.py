"""Moving about in a table as in Excel: the cursor, the selection, and names that are links."""

from typing import Any

import numpy as np
from PySide6.QtCore import QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QTableView, QWidget

from engine.arrays import Ints
from engine.report.drill_down import Topic
from gui.data.cell_editor import CellEditor
from gui.data.records_model import RecordsModel
from gui.data.table_columns import default_width
from gui.widgets.basic import selected_ranges

EndEditHint = QAbstractItemDelegate.EndEditHint
CursorAction = QTableView.CursorAction

_TEXT_INDENT = 4  # pixels between a cell's left edge and its text
_PLAIN_MARGIN = 10  # pixels at the right of a cell that are never a link, so that the cell can be selected


class NavigableTable(QTableView):
    """A view of a RecordsModel in which Tab and Enter move as in Excel. RecordsView adds the editing commands."""

    topic_clicked = Signal(object)  # the Topic of a name that is a link

    def __init__(self, model: RecordsModel) -> None:
        super().__init__()
        self.records = model  # the same as model(), but with its exact type
        self._first_tab_column: int | None = None  # where the present run of Tab keys began
        self.setModel(model)
        self.setAccessibleName(model.table.capitalize())
        self.setAccessibleDescription("Ctrl+Tab leaves the table")
        self.setItemDelegate(CellEditor(self))
        self.setWordWrap(False)
        self.setMouseTracking(True)
        self.setCornerButtonEnabled(True)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            # A header that knows the selection asks for the flags of every selected cell whenever it paints.
            header.setSelectionModel(QItemSelectionModel(model, self))
        for column, name in enumerate(model.columns):
            self.setColumnWidth(column, default_width(name, self.fontMetrics()))

        model.modelAboutToBeReset.connect(self.clearSelection)  # unlike the reset, this tells the event plot
        model.document.typing_must_end.connect(self.finish_typing)
        model.document.replaced.connect(self._scroll_to_first_cell)
        model.document.changed.connect(self.verticalHeader().viewport().update)

    def selected_rows(self, with_empty_row: bool = False) -> Ints:
        """Return the rows that have a selected cell, in order. The empty last row counts only on request."""
        model = self.records
        spans = [np.arange(block.top(), block.bottom() + 1) for block in selected_ranges(self)]
        # One block needs no sorting, which would be slow when a whole large log is selected.
        view_rows = spans[0] if len(spans) == 1 else np.unique(np.concatenate([np.empty(0, dtype=int), *spans]))
        rows = model.visible_rows.rows_at(view_rows)
        return rows if with_empty_row else rows[rows < len(model.records)]

    def selected_columns(self) -> list[int]:
        """Return the columns that have a selected cell, in order."""
        columns: set[int] = set()
        for block in selected_ranges(self):
            columns.update(range(block.left(), block.right() + 1))
        return sorted(columns)

    def go_to(self, row: int, column: int | None = None) -> None:
        """Select a cell, or the whole row if no column is given. A hidden row comes into view."""
        model = self.records
        is_visible = model.visible_rows.mask
        if row < len(model.records) and not is_visible[row]:
            model.show_only(is_visible | (np.arange(len(model.records)) == row))
        self._go_to_view_row(model.visible_rows.view_row_of(row), column)

    def finish_typing(self) -> None:
        """Store the text of the cell that is being typed, if there is one."""
        if self._is_typing and (editor := self.indexWidget(self.currentIndex())):
            self.commitData(editor)
            self.closeEditor(editor, EndEditHint.NoHint)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Move down on Enter, and leave the table on Ctrl+Tab."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not self._is_typing:
            self._go_to_next_row()
        elif event.key() == Qt.Key.Key_Tab and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.setTabKeyNavigation(False)
            self.focusNextChild()
            self.setTabKeyNavigation(True)
        else:
            super().keyPressEvent(event)

    def moveCursor(self, move: QTableView.CursorAction, modifiers: Qt.KeyboardModifier) -> QModelIndex:
        """Return the cell that a key moves to, and remember the column in which a run of Tab keys began."""
        if move != CursorAction.MoveNext:
            self._first_tab_column = None
        elif self._first_tab_column is None:
            self._first_tab_column = self.currentIndex().column()
        return super().moveCursor(move, modifiers)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Close the editor and move on. After Tab, Qt would also open the next cell, which Excel does not."""
        super().closeEditor(editor, EndEditHint.NoHint)
        if hint == EndEditHint.SubmitModelCache:  # Enter
            self._go_to_next_row()
        elif hint in (EndEditHint.EditNextItem, EndEditHint.EditPreviousItem):  # Tab, or Shift+Tab
            move = CursorAction.MoveNext if hint == EndEditHint.EditNextItem else CursorAction.MovePrevious
            target = self.moveCursor(move, Qt.KeyboardModifier.NoModifier)
            self._go_to_view_row(target.row(), target.column())

    def mousePressEvent(self, event: Any) -> None:
        self._first_tab_column = None
        is_plain_click = event.button() == Qt.MouseButton.LeftButton and not event.modifiers()
        if is_plain_click and (topic := self._topic_under_mouse(event)):
            self.topic_clicked.emit(topic)
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: Any) -> None:
        is_over_link = self._topic_under_mouse(event) is not None
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if is_over_link else Qt.CursorShape.ArrowCursor)
        super().mouseMoveEvent(event)

    @property
    def _is_typing(self) -> bool:
        return self.state() == QTableView.State.EditingState

    def _topic_under_mouse(self, event: Any) -> Topic | None:
        """Return the topic of the link under the mouse, or None. Only the name is a link, not its whole cell."""
        index = self.indexAt(event.position().toPoint())
        if not index.isValid():
            return None
        model = self.records
        row = model.visible_rows.row_at(index.row())
        cell = self.visualRect(index)
        text_width = self.fontMetrics().horizontalAdvance(model.text(row, index.column()))
        link_width = min(text_width + _TEXT_INDENT, cell.width() - _PLAIN_MARGIN)
        if event.position().x() < cell.left() + link_width:
            return model.linked_topic(row, index.column())
        return None

    def _go_to_view_row(self, view_row: int, column: int | None) -> None:
        selection = QItemSelectionModel.SelectionFlag.ClearAndSelect
        if column is None:
            selection |= QItemSelectionModel.SelectionFlag.Rows
        index = self.records.index(view_row, column or 0)
        self.selectionModel().setCurrentIndex(index, selection)
        self.scrollTo(index)

    def _go_to_next_row(self) -> None:
        """Move down, and back to the column in which the run of Tab keys began."""
        current = self.currentIndex()
        column = current.column() if self._first_tab_column is None else self._first_tab_column
        self._first_tab_column = None
        view_row = min(current.row() + 1, self.records.rowCount() - 1)
        self._go_to_view_row(view_row, max(column, 0))  # with no current cell, the column is -1

    def _scroll_to_first_cell(self) -> None:
        self.scrollToTop()
        self.horizontalScrollBar().setValue(0)
