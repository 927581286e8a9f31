"""The table of events or assets, with Excel's editing commands: copy, paste, fill down, insert, delete and sort."""

import csv
import io
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence

from engine.importing.cells.typed import cell_text
from engine.importing.files.clipboard import escape_formula, pasted_rows
from engine.log.dataset import LEFT_OUT_BY_USER
from engine.progress import SILENT, Progress
from gui.data.navigable_table import NavigableTable
from gui.data.records_model import MAX_QUICK_CELLS, RecordsModel
from gui.widgets.basic import action, selected_ranges

_MAX_QUICK_CHARACTERS = 20 * MAX_QUICK_CELLS  # a longer text is split into cells in a job


class RecordsView(NavigableTable):
    """A table whose commands work on the selected cells. Each edit can be undone."""

    table_pasted = Signal(str)  # a table for an empty log, which has to go through the import dialog

    def __init__(self, model: RecordsModel) -> None:
        super().__init__(model)
        self._ascending_column: int | None = None  # the column of the last sort, if that was ascending
        self.horizontalHeader().setSectionsClickable(False)
        self.horizontalHeader().viewport().installEventFilter(self)
        self.edit_actions = self._create_actions()
        self.addActions(self.edit_actions)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def copy(self) -> None:
        """Put the selected cells on the clipboard, separated by tabs."""
        model = self.records
        records = model.records
        is_dated = model.document.dataset.dated
        rows = self.selected_rows().tolist()
        names = [model.columns[column] for column in self.selected_columns()]

        def selection_as_text(progress: Progress) -> str:
            stream = io.StringIO()
            writer = csv.writer(stream, "excel-tab", lineterminator="\n")
            for row in rows:
                progress.check()
                cells = [cell_text(records, row, name, is_dated, model.conventions) for name in names]
                writer.writerow(map(escape_formula, cells))
            return stream.getvalue()

        if len(rows) * len(names) > MAX_QUICK_CELLS:
            job = model.document.jobs.start(selection_as_text, "Copying", "copy")
            job.succeeded.connect(QGuiApplication.clipboard().setText)
        elif rows:
            QGuiApplication.clipboard().setText(selection_as_text(SILENT))

    def cut(self) -> None:
        """Copy the selected cells, and clear them."""
        self.copy()
        self.clear_cells()

    def paste(self) -> None:
        """Enter the clipboard's cells at the selection, or at the end of the table if nothing is selected."""
        model = self.records
        text = QGuiApplication.clipboard().text()
        if not text.strip("\r\n"):
            return
        has_several_rows = "\n" in text.strip()
        if model.table == "events" and model.document.is_empty and has_several_rows:
            self.table_pasted.emit(text)
            return
        rows = self.selected_rows(with_empty_row=True).tolist() or [len(model.records)]
        columns = self.selected_columns() or [0]
        if len(text) > _MAX_QUICK_CHARACTERS:
            job = model.document.jobs.start(lambda _: _split_into_columns(text), "Pasting", "edit")
            job.succeeded.connect(lambda block: self._paste_block(block, rows, columns))
        else:
            self._paste_block(_split_into_columns(text), rows, columns)

    def clear_cells(self) -> None:
        """Empty the selected cells."""
        model = self.records
        for block in selected_ranges(self):
            end = min(block.bottom() + 1, len(model.visible_rows))  # without the empty last row
            rows = model.visible_rows.rows_at(np.arange(block.top(), end)).tolist()
            names = model.columns[block.left() : block.right() + 1]
            model.type_into(rows, {name: [""] * len(rows) for name in names}, "Clear")

    def fill_down(self) -> None:
        """Copy the top row of the selection into its other rows. A single row is filled from the row above it."""
        model = self.records
        rows = self.selected_rows(with_empty_row=True).tolist()
        if not rows:
            return
        top_view_row = model.visible_rows.view_row_of(rows[0])
        if len(rows) > 1:
            source_row, *target_rows = rows
        elif top_view_row > 0:
            source_row = model.visible_rows.row_at(top_view_row - 1)
            target_rows = rows
        else:
            return
        texts = {model.columns[column]: model.text(source_row, column) for column in self.selected_columns()}
        model.type_into(target_rows, {name: [text] * len(target_rows) for name, text in texts.items()}, "Fill down")

    def insert_rows(self) -> None:
        """Insert as many empty rows as are selected, above the selection. With no selection, insert one at the top."""
        rows = self.selected_rows(with_empty_row=True)
        if len(rows):
            self.records.insert_rows(int(rows[0]), len(rows))
        else:
            self.records.insert_rows(0, 1)

    def delete_rows(self) -> None:
        """Delete the selected rows, and select the row that takes their place."""
        model = self.records
        rows = self.selected_rows()
        if not len(rows):
            return
        if model.table == "assets" and model.records["implied"][rows].any():
            model.document.message.emit("An asset stays listed while events name it. To leave it out, filter by asset.")
        top_view_row = model.visible_rows.view_row_of(int(rows[0]))
        model.delete_rows(rows)
        self._go_to_view_row(min(top_view_row, len(model.visible_rows)), None)

    def toggle_left_out(self) -> None:
        """Leave the selected rows out of the analysis. If all of them are left out already, include them again."""
        model = self.records
        records = model.records
        rows = self.selected_rows()
        if not len(rows):
            return
        is_included = records.is_blank("left_out")[rows]
        if is_included.any():
            change = "Leave out"
            rows = rows[is_included]
            changed = records.changed(rows, left_out=LEFT_OUT_BY_USER)
        else:
            change = "Include"
            changed = records.changed(rows, left_out="")
        # A row that was merged into another row's stoppage stands by itself again.
        merged_rows = rows[records["merge"][rows] < 0]
        model.replace_records(change, changed.changed(merged_rows, merge=0))

    def sort_by(self, column: int, descending: bool) -> None:
        """Sort the table by this column. Qt gives -1 for no column, and then nothing happens."""
        if column >= 0:
            self._ascending_column = None if descending else column
            self.records.sort(column, Qt.SortOrder.DescendingOrder if descending else Qt.SortOrder.AscendingOrder)

    def eventFilter(self, watched: Any, event: Any) -> bool:
        """Sort on a click on a header. Qt's own handling would select the whole column first, which is slow."""
        header = self.horizontalHeader()
        if watched is header.viewport() and event.type() == event.Type.MouseButtonRelease:
            is_resizing = header.cursor().shape() == Qt.CursorShape.SplitHCursor
            if event.button() == Qt.MouseButton.LeftButton and not is_resizing:
                column = header.logicalIndexAt(event.position().toPoint())
                self.sort_by(column, descending=column == self._ascending_column)
        return super().eventFilter(watched, event)

    def _paste_block(self, block: list[list[str]], rows: list[int], columns: list[int]) -> None:
        """Paste a block, which is a list of columns.

        A single cell fills the whole selection. A larger block begins at the selection's top left cell.
        """
        model = self.records
        width = len(block)
        height = len(block[0])
        if width == 1 and height == 1:
            model.type_into(rows, {model.columns[column]: block[0] * len(rows) for column in columns}, "Paste")
        elif columns[0] + width > len(model.columns):
            model.document.message.emit(f"Nothing was pasted: the block has {width} columns, and they do not fit here.")
        else:
            view_rows = model.visible_rows.view_row_of(rows[0]) + np.arange(height)
            target_rows = model.visible_rows.rows_at(view_rows).tolist()
            names = model.columns[columns[0] : columns[0] + width]
            model.type_into(target_rows, dict(zip(names, block, strict=True)), "Paste")

    def _create_actions(self) -> list[QAction]:
        commands = [
            action(self, "Cu&t", self.cut, QKeySequence.StandardKey.Cut),
            action(self, "&Copy", self.copy, QKeySequence.StandardKey.Copy),
            action(self, "&Paste", self.paste, QKeySequence.StandardKey.Paste),
            action(self, "Cle&ar cells", self.clear_cells, "Del"),
            action(self, "Fill do&wn", self.fill_down, "Ctrl+D"),
            action(self, "&Insert rows", self.insert_rows, "Ctrl++ Ins"),
            action(self, "&Delete rows", self.delete_rows, "Ctrl+-"),
            action(self, "Sort &ascending", lambda: self.sort_by(self.currentIndex().column(), descending=False)),
            action(self, "Sort de&scending", lambda: self.sort_by(self.currentIndex().column(), descending=True)),
        ]
        if self.records.table == "events":
            tip = "Keep the rows, but do not analyse them"
            commands.append(action(self, "&Leave out or include", self.toggle_left_out, "Ctrl+L", tip))
        for command in commands:
            command.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        return commands


def _split_into_columns(text: str) -> list[list[str]]:
    """Return the cells of a pasted text, column by column. Short rows are filled up with empty cells."""
    rows = list(pasted_rows(text))
    width = max(map(len, rows))
    return [[row[column] if column < len(row) else "" for row in rows] for column in range(width)]
