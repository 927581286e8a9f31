"""A table that works like Excel: blocks, fill down, insert and delete, sort, find and completion."""

import csv
import io
from typing import Any

import numpy as np
from PySide6.QtCore import QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QAction, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QTableView, QWidget

from engine.arrays import Ints
from engine.importing.cells.typed import cell_text
from engine.importing.files.clipboard import escape_formula, pasted_rows
from engine.log.dataset import LEFT_OUT_BY_USER
from engine.progress import SILENT, Progress
from engine.report.leads import Topic
from gui.data.cell_editor import CellEditor
from gui.data.records_model import QUICK_CELLS, RecordsModel
from gui.widgets.basic import action, selected_ranges

Keys = QKeySequence.StandardKey
Hint = QAbstractItemDelegate.EndEditHint
_WIDTHS = {
    "asset": 9,
    "time": 15,
    "start": 10,
    "end": 10,
    "mode": 12,
    "description": 24,
    "downtime": 13,
    "hours_per_week": 11,
}


class RecordsView(QTableView):
    table_pasted = Signal(str)  # into an empty log: it goes through the import dialog
    topic_clicked = Signal(object)

    def __init__(self, model: RecordsModel) -> None:
        super().__init__()
        self.records = model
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
        self.horizontalHeader().setSectionsClickable(False)
        self.horizontalHeader().viewport().installEventFilter(self)
        for index, name in enumerate(model.columns):
            self.setColumnWidth(index, self.usual_width(name))
        self._sorted: tuple[int, bool] = (-1, False)
        self._row_began_in: int | None = None
        self.edit_actions = self._make_actions()
        self.addActions(self.edit_actions)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        model.modelAboutToBeReset.connect(self.clearSelection)  # unlike the reset, this tells the event plot
        model.document.typing_must_end.connect(self.finish_typing)
        model.document.replaced.connect(self._start_over)
        model.document.changed.connect(self.verticalHeader().viewport().update)

    def usual_width(self, column: str) -> int:
        return _WIDTHS.get(column, 9) * self.fontMetrics().horizontalAdvance("0") + 6

    def selected_rows(self, with_last: bool = False) -> Ints:
        spans = [np.arange(span.top(), span.bottom() + 1) for span in selected_ranges(self)]
        rows = spans[0] if len(spans) == 1 else np.unique(np.concatenate([np.empty(0, dtype=int), *spans]))
        rows = self.records.lines.records(rows)
        return rows if with_last else rows[rows < len(self.records.records)]

    def selected_columns(self) -> list[int]:
        return sorted({column for span in selected_ranges(self) for column in range(span.left(), span.right() + 1)})

    def go_to(self, row: int, column: int | None = None) -> None:
        """With no column, the whole row is selected. A row that is out of view comes into it."""
        model = self.records
        if row < len(model.records) and not model.visible[row]:
            model.show_only(model.visible | (np.arange(len(model.records)) == row))
        self._go_to_line(model.lines.line(row), column)

    def _go_to_line(self, line: int, column: int | None) -> None:
        flags = QItemSelectionModel.SelectionFlag
        index = self.records.index(line, column or 0)
        self.selectionModel().setCurrentIndex(
            index, flags.ClearAndSelect | flags.Rows if column is None else flags.ClearAndSelect
        )
        self.scrollTo(index)

    def finish_typing(self) -> None:
        editor = self.indexWidget(self.currentIndex()) if self.state() == QTableView.State.EditingState else None
        if editor:
            self.commitData(editor)
            self.closeEditor(editor, Hint.NoHint)

    def copy(self) -> None:
        rows, model = self.selected_rows().tolist(), self.records
        records, dated, names = (
            model.records,
            model.document.dataset.dated,
            [model.columns[c] for c in self.selected_columns()],
        )

        def as_text(progress: Progress) -> str:
            lines = io.StringIO()
            writer = csv.writer(lines, "excel-tab", lineterminator="\n")
            for row in rows:
                progress.check()
                writer.writerow(
                    [escape_formula(cell_text(records, row, name, dated, model.conventions)) for name in names]
                )
            return lines.getvalue()

        if len(rows) * len(names) > QUICK_CELLS:
            model.document.jobs.start(as_text, "Copying", "copy").succeeded.connect(QGuiApplication.clipboard().setText)
        elif rows:
            QGuiApplication.clipboard().setText(as_text(SILENT))

    def cut(self) -> None:
        self.copy()
        self.clear_cells()

    def paste(self) -> None:
        text, model = QGuiApplication.clipboard().text(), self.records
        if not text.strip("\r\n"):
            return
        if model.table == "events" and model.document.is_empty and "\n" in text.strip():
            self.table_pasted.emit(text)
            return
        rows, columns = (
            self.selected_rows(with_last=True).tolist() or [len(model.records)],
            self.selected_columns() or [0],
        )
        if len(text) > 20 * QUICK_CELLS:
            job = model.document.jobs.start(lambda _: _pasted_columns(text), "Pasting", "edit")
            job.succeeded.connect(lambda block: self._paste_block(block, rows, columns))
        else:
            self._paste_block(_pasted_columns(text), rows, columns)

    def clear_cells(self) -> None:
        model = self.records
        for span in selected_ranges(self):
            rows = model.lines.records(np.arange(span.top(), min(span.bottom() + 1, len(model.lines)))).tolist()
            model.type_into(
                rows, {name: [""] * len(rows) for name in model.columns[span.left() : span.right() + 1]}, "Clear"
            )

    def fill_down(self) -> None:
        """From the top of the selection, or from the row above a single one."""
        rows, model = self.selected_rows(with_last=True).tolist(), self.records
        if len(rows) > 1 or (rows and model.lines.line(rows[0])):
            source, targets = (
                (rows[0], rows[1:]) if len(rows) > 1 else (model.lines.record(model.lines.line(rows[0]) - 1), rows)
            )
            texts = {model.columns[c]: [model.text(source, c)] * len(targets) for c in self.selected_columns()}
            model.type_into(targets, dict(texts), "Fill down")

    def insert_rows(self) -> None:
        rows = self.selected_rows(with_last=True)
        self.records.insert_rows(int(rows[0]) if len(rows) else 0, max(len(rows), 1))

    def delete_rows(self) -> None:
        rows = self.selected_rows()
        if self.records.table == "assets" and self.records.records["implied"][rows].any():
            self.records.document.message.emit(
                "An asset stays listed while events name it. To leave it out, filter by asset."
            )
        if len(rows):
            line = self.records.lines.line(int(rows[0]))
            self.records.delete_rows(rows)
            self._go_to_line(min(line, len(self.records.lines)), None)

    def toggle_left_out(self) -> None:
        rows, records = self.selected_rows(), self.records.records
        if len(rows):
            leaving = records.is_blank("left_out")[rows].any()
            rows = rows[records.is_blank("left_out")[rows] == leaving]
            changed = records.changed(rows, left_out=LEFT_OUT_BY_USER if leaving else "")
            changed = changed.changed(rows[records["merge"][rows] < 0], merge=0)
            self.records.replace_records("Leave out" if leaving else "Include", changed)

    def sort_by(self, column: int, descending: bool) -> None:
        if column >= 0:
            self._sorted = (column, descending)
            self.records.sort(column, Qt.SortOrder.DescendingOrder if descending else Qt.SortOrder.AscendingOrder)

    def eventFilter(self, watched: Any, event: Any) -> bool:
        """A click on a caption sorts. Qt's own handling would select the whole column first, which is slow."""
        header = self.horizontalHeader()
        if watched is header.viewport() and event.type() == event.Type.MouseButtonRelease:
            resizing = header.cursor().shape() == Qt.CursorShape.SplitHCursor
            if event.button() == Qt.MouseButton.LeftButton and not resizing:
                column = header.logicalIndexAt(event.position().toPoint())
                self.sort_by(column, self._sorted == (column, False))
        return super().eventFilter(watched, event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_editing = self.state() == QTableView.State.EditingState
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not is_editing:
            self._next_row()
        elif event.key() == Qt.Key.Key_Tab and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.setTabKeyNavigation(False)
            self.focusNextChild()
            self.setTabKeyNavigation(True)
        else:
            super().keyPressEvent(event)

    def moveCursor(self, move: QTableView.CursorAction, modifiers: Qt.KeyboardModifier) -> QModelIndex:
        if move != QTableView.CursorAction.MoveNext:
            self._row_began_in = None
        elif self._row_began_in is None:
            self._row_began_in = self.currentIndex().column()
        return super().moveCursor(move, modifiers)

    def mousePressEvent(self, event: Any) -> None:
        self._row_began_in = None
        if event.button() == Qt.MouseButton.LeftButton and not event.modifiers() and (topic := self._topic_at(event)):
            self.topic_clicked.emit(topic)
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: Any) -> None:
        self.viewport().setCursor(
            Qt.CursorShape.PointingHandCursor if self._topic_at(event) else Qt.CursorShape.ArrowCursor
        )
        super().mouseMoveEvent(event)

    def _topic_at(self, event: Any) -> Topic | None:
        """Only the name itself is a link, so that its cell can still be selected."""
        if not (index := self.indexAt(event.position().toPoint())).isValid():
            return None
        row, cell = self.records.lines.record(index.row()), self.visualRect(index)
        width = min(self.fontMetrics().horizontalAdvance(self.records.text(row, index.column())) + 4, cell.width() - 10)
        return self.records.topic(row, index.column()) if event.position().x() < cell.left() + width else None

    def closeEditor(self, editor: QWidget, hint: Hint) -> None:
        # After Tab, Qt would open the next cell with its text selected; Excel only moves there.
        super().closeEditor(editor, Hint.NoHint)
        if hint == Hint.SubmitModelCache:
            self._next_row()
        elif hint in (Hint.EditNextItem, Hint.EditPreviousItem):
            moves = QTableView.CursorAction
            target = self.moveCursor(
                moves.MoveNext if hint == Hint.EditNextItem else moves.MovePrevious, Qt.KeyboardModifier.NoModifier
            )
            self._go_to_line(target.row(), target.column())

    def _next_row(self) -> None:
        """Back to the column in which the run of Tabs began."""
        current, began, self._row_began_in = self.currentIndex(), self._row_began_in, None
        self._go_to_line(
            min(current.row() + 1, self.records.rowCount() - 1), max(current.column() if began is None else began, 0)
        )

    def _paste_block(self, block: list[list[str]], rows: list[int], columns: list[int]) -> None:
        model = self.records
        if len(block) == len(block[0]) == 1:
            model.type_into(rows, {model.columns[column]: block[0] * len(rows) for column in columns}, "Paste")
        elif columns[0] + len(block) > len(model.columns):
            model.document.message.emit(
                f"Nothing was pasted: the block has {len(block)} columns, and they do not fit here."
            )
        else:
            model.type_into(
                model.lines.records(model.lines.line(rows[0]) + np.arange(len(block[0]))).tolist(),
                dict(zip(model.columns[columns[0] :], block, strict=False)),
                "Paste",
            )

    def _start_over(self) -> None:
        self.scrollToTop()
        self.horizontalScrollBar().setValue(0)

    def _make_actions(self) -> list[QAction]:
        actions = [
            action(self, "Cu&t", self.cut, Keys.Cut),
            action(self, "&Copy", self.copy, Keys.Copy),
            action(self, "&Paste", self.paste, Keys.Paste),
            action(self, "Cle&ar cells", self.clear_cells, "Del"),
            action(self, "Fill do&wn", self.fill_down, "Ctrl+D"),
            action(self, "&Insert rows", self.insert_rows, "Ctrl++ Ins"),
            action(self, "&Delete rows", self.delete_rows, "Ctrl+-"),
            action(self, "Sort &ascending", lambda: self.sort_by(self.currentIndex().column(), False)),
            action(self, "Sort de&scending", lambda: self.sort_by(self.currentIndex().column(), True)),
        ]
        if self.records.table == "events":
            actions.append(
                action(
                    self,
                    "&Leave out or include",
                    self.toggle_left_out,
                    "Ctrl+L",
                    "Keep the rows, but do not analyse them",
                )
            )
        for each in actions:
            each.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        return actions


def _pasted_columns(text: str) -> list[list[str]]:
    rows = list(pasted_rows(text))
    return [[row[index] if index < len(row) else "" for row in rows] for index in range(max(map(len, rows)))]
