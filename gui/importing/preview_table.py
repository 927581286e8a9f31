"""The first rows of the sheet, with a role to choose above each column."""

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTableView

from engine.importing.header_rows import SHEET_NAME_HEADER
from engine.importing.mapping import ROLE_LABELS
from engine.importing.preview import Preview
from engine.text.normalizing import fold_name
from gui.widgets.basic import ChoiceBox
from gui.widgets.theme import ThemeColours

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_NO_PARENT = QModelIndex()
_MOST_COLUMNS = 300


class _PreviewModel(QAbstractTableModel):
    """Row 0 is left free for the role lists."""

    def __init__(self, preview: Preview, colours: ThemeColours) -> None:
        super().__init__()
        self.preview, self._colours = preview, colours
        captions = list(preview.table.columns)[:_MOST_COLUMNS] if preview.table else []
        self.captions = [caption for caption in captions if caption != SHEET_NAME_HEADER or len(preview.sheets) > 1]
        self.roles: list[str] = []
        self.unreadable: set[tuple[str, int]] = set()

    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.preview.rows) + 1

    def columnCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.captions)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole or not self.preview.table:
            return None
        if orientation == Qt.Orientation.Horizontal:
            return self.captions[section]
        return str(self.preview.table.row_numbers[section - 1]) if section else "Use as"

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, table = index.row() - 1, self.preview.table
        if row < 0 or not table:
            return None
        if role == Role.DisplayRole:
            return self.preview.rows[row][index.column()]
        if role == Role.ForegroundRole and not self.roles[index.column()]:
            return QColor(self._colours.muted)
        if role == Role.BackgroundRole and (table.sheets[row], int(table.row_numbers[row])) in self.unreadable:
            return QColor(self._colours.error)
        return None


class PreviewTable(QTableView):
    role_chosen = Signal(str, str)  # caption, role

    def __init__(self, colours: ThemeColours) -> None:
        super().__init__()
        self._colours = colours
        self._model: _PreviewModel | None = None
        self.role_lists: dict[str, ChoiceBox] = {}
        self.setAccessibleName("Preview of the sheet")
        self.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)

    def show_preview(self, preview: Preview) -> None:
        model = self._model
        if model is None or model.preview.table is not preview.table:
            self._model = model = _PreviewModel(preview, self._colours)
            model.roles = [""] * len(model.captions)
            self.setModel(model)
            self._add_role_lists(model)
        columns = preview.mapping.columns if preview.mapping else {}
        role_of = {fold_name(caption): role for role, captions in columns.items() for caption in captions}
        exact = {caption: role for role, captions in columns.items() for caption in captions}
        is_exact = exact.keys() <= set(model.captions)
        model.roles = [
            exact.get(caption, "") if is_exact else role_of.get(fold_name(caption), "") for caption in model.captions
        ]
        for choice, role in zip(self.role_lists.values(), model.roles, strict=True):
            choice.value = role
            font = choice.font()
            font.setBold(bool(role))
            choice.setFont(font)
        model.unreadable = set()
        if preview.imported:
            dataset = preview.imported.dataset
            events = dataset.events.take(np.flatnonzero(dataset.unreadable)[:1000])
            model.unreadable = set(zip(events["sheet"], events["row"].tolist(), strict=True))
        self.viewport().update()

    def _add_role_lists(self, model: _PreviewModel) -> None:
        self.role_lists, metrics = {}, self.fontMetrics()
        for index, caption in enumerate(model.captions):
            self.role_lists[caption] = choice = ChoiceBox(f"Role of {caption}", {"": "–", **ROLE_LABELS}, 6)
            choice.activated.connect(partial(self._report, caption))
            self.setIndexWidget(model.index(0, index), choice)
            widest = max(map(metrics.horizontalAdvance, [caption, *(row[index] for row in model.preview.rows[:20])]))
            self.setColumnWidth(index, min(max(widest + 16, metrics.horizontalAdvance("Repair finished") + 44), 230))
        self.setRowHeight(0, metrics.height() + 12)

    def _report(self, caption: str, _: int = 0) -> None:
        self.role_chosen.emit(caption, self.role_lists[caption].value)
