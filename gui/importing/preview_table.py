"""The first rows of the sheet, with a role to choose above each column."""

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTableView

from engine.importing.header_rows import SHEET_NAME_HEADER
from engine.importing.mapping import ROLE_LABELS
from engine.importing.preview import ImportPreview
from engine.text.normalizing import fold_name
from gui.widgets.basic import ChoiceBox
from gui.widgets.theme import ThemeColours

Index = QModelIndex | QPersistentModelIndex
DataRole = Qt.ItemDataRole  # what Qt asks about a cell; it has nothing to do with a column's role

_NO_PARENT = QModelIndex()
_MAX_COLUMNS = 300  # each one gets a drop-down list, and those are slow to create
_MAX_MARKED_ROWS = 1000  # more than the preview shows
_ROWS_TO_MEASURE = 20  # these decide the widths of the columns
_MAX_COLUMN_WIDTH = 230  # pixels


class _PreviewModel(QAbstractTableModel):
    """The cells of a preview. Row 0 is left free for the lists of roles."""

    def __init__(self, preview: ImportPreview, colours: ThemeColours) -> None:
        super().__init__()
        self.preview = preview
        self._colours = colours
        headers = list(preview.table.columns)[:_MAX_COLUMNS] if preview.table else []
        has_several_sheets = len(preview.sheets) > 1
        self.headers = [header for header in headers if header != SHEET_NAME_HEADER or has_several_sheets]
        self.roles = [""] * len(self.headers)  # of each column; an empty text is no role
        self.unreadable_rows: set[tuple[str, int]] = set()  # each as its sheet and its number in that sheet

    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.preview.rows) + 1

    def columnCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.headers)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DataRole.DisplayRole) -> Any:
        if role != DataRole.DisplayRole or not self.preview.table:
            return None
        if orientation == Qt.Orientation.Horizontal:
            return self.headers[section]
        return "Use as" if section == 0 else str(self.preview.table.row_numbers[section - 1])

    def data(self, index: Index, role: int = DataRole.DisplayRole) -> Any:
        """Return a cell's text or colour. A column without a role is muted, and an unreadable row is marked."""
        row = index.row() - 1
        table = self.preview.table
        if row < 0 or not table:
            return None
        if role == DataRole.DisplayRole:
            return self.preview.rows[row][index.column()]
        if role == DataRole.ForegroundRole and not self.roles[index.column()]:
            return QColor(self._colours.muted)
        if role == DataRole.BackgroundRole and (table.sheets[row], int(table.row_numbers[row])) in self.unreadable_rows:
            return QColor(self._colours.error)
        return None


class PreviewTable(QTableView):
    """Shows the sheet as it is written, and lets the user give each column a role."""

    role_chosen = Signal(str, str)  # the column's header, and its role or an empty text

    def __init__(self, colours: ThemeColours) -> None:
        super().__init__()
        self._colours = colours
        self._model: _PreviewModel | None = None
        self.role_choices: dict[str, ChoiceBox] = {}  # by header
        self.setAccessibleName("Preview of the sheet")
        self.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)

    def show_preview(self, preview: ImportPreview) -> None:
        """Show the preview's roles and unreadable rows. The cells and the lists are replaced only for a new table."""
        if self._model is None or self._model.preview.table is not preview.table:
            self._model = _PreviewModel(preview, self._colours)
            self.setModel(self._model)
            self._create_role_choices(self._model)
        model = self._model
        model.roles = _roles_of_columns(model.headers, preview)
        for role_choice, role in zip(self.role_choices.values(), model.roles, strict=True):
            role_choice.value = role
            font = role_choice.font()
            font.setBold(bool(role))
            role_choice.setFont(font)
        model.unreadable_rows = _unreadable_rows(preview)
        self.viewport().update()

    def _create_role_choices(self, model: _PreviewModel) -> None:
        self.role_choices = {}
        for column, header in enumerate(model.headers):
            role_choice = ChoiceBox(f"Role of {header}", {"": "–", **ROLE_LABELS}, characters=6)
            role_choice.activated.connect(partial(self._report_role, header))
            self.role_choices[header] = role_choice
            self.setIndexWidget(model.index(0, column), role_choice)
            cells = [row[column] for row in model.preview.rows[:_ROWS_TO_MEASURE]]
            self.setColumnWidth(column, self._column_width([header, *cells]))
        self.setRowHeight(0, self.fontMetrics().height() + 12)

    def _column_width(self, texts: list[str]) -> int:
        """Return the width in pixels for a column with these texts, and with a list of roles above them."""
        metrics = self.fontMetrics()
        width_for_texts = max(map(metrics.horizontalAdvance, texts)) + 16
        width_for_role = metrics.horizontalAdvance("Repair finished") + 44  # a long label, and the list's arrow
        return min(max(width_for_texts, width_for_role), _MAX_COLUMN_WIDTH)

    def _report_role(self, header: str, _index: int = 0) -> None:
        self.role_chosen.emit(header, self.role_choices[header].value)


def _roles_of_columns(headers: list[str], preview: ImportPreview) -> list[str]:
    """Return the role of each column, or an empty text for none.

    A saved mapping may spell the headers a little differently from the file. Then they are compared loosely.
    """
    headers_by_role = preview.mapping.columns if preview.mapping else {}
    pairs = [(header, role) for role, role_headers in headers_by_role.items() for header in role_headers]
    role_by_header = dict(pairs)
    if role_by_header.keys() <= set(headers):
        return [role_by_header.get(header, "") for header in headers]
    role_by_folded_header = {fold_name(header): role for header, role in pairs}
    return [role_by_folded_header.get(fold_name(header), "") for header in headers]


def _unreadable_rows(preview: ImportPreview) -> set[tuple[str, int]]:
    """Return the sheet and the number of the first rows that cannot be read."""
    if not preview.imported:
        return set()
    dataset = preview.imported.dataset
    events = dataset.events.take(np.flatnonzero(dataset.unreadable)[:_MAX_MARKED_ROWS])
    return set(zip(events["sheet"], events["row"].tolist(), strict=True))
