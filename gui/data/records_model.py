"""The events or the assets as a Qt table model, with an empty last row to type into."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont

from engine.arrays import Bools, Ints, sample_evenly
from engine.importing.cells import typed as typed_cells
from engine.log.assets.listing import listed_assets, without_implied_rows
from engine.log.dataset import Dataset, field_column
from engine.log.records import FAULTS, Records
from engine.log.scope import Noun
from engine.progress import SILENT, Progress
from engine.report.drill_down import Topic
from engine.views.timeline import with_modes_in_use
from gui.app.document import Document
from gui.data import table_columns
from gui.data.visible_rows import VisibleRows
from gui.widgets.basic import locale_conventions, plain_tooltip
from gui.widgets.theme import Theme

Index = QModelIndex | QPersistentModelIndex
DataRole = Qt.ItemDataRole  # what Qt asks about a cell, such as its text or its colour

MAX_QUICK_CELLS = 2000  # more cells are handled in a job, so that the window does not freeze
_MAX_LENGTH_WITHOUT_TOOLTIP = 20  # characters; a longer text may not fit into its cell
_COMPLETION_SAMPLE_ROWS = 5000  # a sample lets the editor open at once on a large log

_NO_PARENT = QModelIndex()
_EDITABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable
_TEXT_ROLES = (int(DataRole.DisplayRole), int(DataRole.EditRole))
_MARKING_ROLES = (
    int(DataRole.BackgroundRole),
    int(DataRole.ForegroundRole),
    int(DataRole.FontRole),
    int(DataRole.ToolTipRole),
)
_ALIGNMENT_ROLE = int(DataRole.TextAlignmentRole)
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class _RowProblems(NamedTuple):
    """The reasons for which a row is drawn differently."""

    left_out_reason: str
    faults: dict[str, tuple[str, str]]  # by column: the text that cannot be read, and why
    is_unusable: bool  # it must be mended before it can be analysed


class RecordsModel(QAbstractTableModel):
    """Shows one table of the document's dataset, and turns each change into an edit that can be undone.

    Qt's own methods count view rows. All other methods count rows as the dataset does, whichever rows are in view.
    """

    def __init__(self, document: Document, theme: Theme, table: str) -> None:
        """`table` is "events" or "assets"."""
        super().__init__()
        self.document = document
        self.table = table
        self._theme = theme
        self.conventions = locale_conventions()
        self.has_links = False  # whether the names of assets and modes lead to their pages
        self._load_dataset()
        document.replaced.connect(self._reset)
        document.changed.connect(self._follow_document)
        document.digested.connect(self._follow_document)

    # What Qt asks for

    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else self._view_row_count

    def columnCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DataRole.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return self._row_header(self.visible_rows.row_at(section)) if role in _TEXT_ROLES else None
        name = self.columns[section]
        if role == DataRole.DisplayRole:
            return self.headers[name]
        if role == DataRole.ToolTipRole:
            return table_columns.header_tooltip(name, self._dataset)
        return None

    def data(self, index: Index, role: int = DataRole.DisplayRole) -> Any:
        row = self.visible_rows.row_at(index.row())
        if role == DataRole.DisplayRole:
            return self.text(row, index.column())
        if role == DataRole.EditRole:
            return self._text_to_edit(row, index.column())
        if role == _ALIGNMENT_ROLE:
            return self.alignment(index.column())
        if role in _MARKING_ROLES and row < len(self.records):
            return self._marking(row, self.columns[index.column()], role)
        return None

    def setData(self, index: Index, value: Any, role: int = DataRole.EditRole) -> bool:
        row = self.visible_rows.row_at(index.row())
        if str(value) != self._text_to_edit(row, index.column()):
            self.type_into([row], {self.columns[index.column()]: [str(value)]}, "Typing")
        return True

    # What a cell shows

    def text(self, row: int, column: int) -> str:
        """Return the text of a cell. A failure's mode is the one that the analyses use, whatever the file wrote."""
        if row >= len(self.records):
            return ""
        name = self.columns[column]
        if name == "mode" and (mode := self._mode_after_rules(row)):
            return mode
        return typed_cells.cell_text(self.records, row, name, self._dataset.dated, self.conventions)

    def alignment(self, column: int) -> Qt.AlignmentFlag:
        """Return the alignment of a column: right for numbers, and left for all else."""
        return _RIGHT if typed_cells.is_numeric(self.columns[column], self._dataset) else _LEFT

    def is_marked(self, row: int) -> bool:
        """Return whether the row has a problem, which gives its cells another colour or font."""
        return row < len(self.records) and any(self._problems(row))

    def linked_topic(self, row: int, column: int) -> Topic | None:
        """Return the asset or mode to whose page this cell leads, or None if the cell is no link."""
        name = self.columns[column]
        digest = self.document.digest
        if not self.has_links or not digest or not digest.whole or digest.dataset is not self._dataset:
            return None
        if name == "asset" and not digest.whole.is_life_data:
            codes = digest.timeline.asset
            names = digest.timeline.assets
        elif name == "mode" and len(digest.whole.modes) > 1:
            codes = digest.timeline.mode
            names = digest.timeline.modes
        else:
            return None
        if row >= len(codes) or codes[row] < 0:
            return None
        return Topic(Noun(name), names[codes[row]])

    def link_colour(self) -> QColor:
        """Return the colour of a name that leads to a page."""
        return QColor(self._theme.colours.accent)

    def completions(self, column: int) -> Sequence[str]:
        """Return the texts to offer while the user types into this column."""
        name = self.columns[column]
        digest = self.document.digest
        if name == "kind":
            return ["failure", "preventive", "running"]
        if name == "group":
            return np.unique(self.records["group"]).tolist()
        if name in map(field_column, self._dataset.fields):
            return sorted(set(sample_evenly(self.records[name], _COMPLETION_SAMPLE_ROWS)) - {""})
        if digest and name == "asset":
            return digest.timeline.assets
        if digest and name == "mode":
            return digest.timeline.modes
        return ()

    def _row_header(self, row: int) -> str:
        """Return the number beside a row. An event has the number that it had in its sheet."""
        if row >= len(self.records):
            return "+"
        return str(self.records["row"][row] if self.table == "events" else row + 1)

    def _text_to_edit(self, row: int, column: int) -> str:
        """Return the text with which a cell's editor opens. For a mode, that is what the file wrote, if anything."""
        if self.columns[column] == "mode" and row < len(self.records) and self.records["mode"][row]:
            return self.records["mode"][row]
        return self.text(row, column)

    def _mode_after_rules(self, row: int) -> str:
        """Return the mode that a rule, a proposal or a new name gives a failure, or "" if none applies."""
        digest = self.document.digest
        rules = self._dataset.rules
        has_rule = rules.assigns_modes or (rules.renames and self.records["mode"][row])
        if not has_rule or not digest or digest.dataset is not self._dataset:
            return ""
        code = digest.timeline.mode[row]
        return digest.timeline.modes[code] if code >= 0 else ""

    def _problems(self, row: int) -> _RowProblems:
        faults = self.records[FAULTS][row] or {}
        if self.table != "events":
            return _RowProblems("", faults, False)
        digest = self.document.current_digest
        is_unusable = digest is not None and bool(digest.unusable[row])
        return _RowProblems(self.records["left_out"][row], faults, is_unusable)

    def _marking(self, row: int, name: str, role: int) -> str | QFont | QColor | None:
        """Return the tooltip, font or colour that `role` asks for, or None for the usual one."""
        colours = self._theme.colours
        problems = self._problems(row)
        if role == DataRole.ToolTipRole:
            return plain_tooltip(self._tooltip(row, name, problems))
        if problems.left_out_reason:
            if role == DataRole.FontRole:
                font = QFont()
                font.setStrikeOut(True)
                return font
            if role == DataRole.ForegroundRole:
                return QColor(colours.muted)
        elif role == DataRole.BackgroundRole:
            if problems.faults.get(name):
                return QColor(colours.error)
            if problems.is_unusable:
                return QColor(colours.warning)
        return None

    def _tooltip(self, row: int, name: str, problems: _RowProblems) -> str:
        """Return what is wrong with the cell or its row. Otherwise return a mode as logged, or a long text."""
        if fault := problems.faults.get(name):
            _, reason = fault
            return f"Not readable: {reason}."
        digest = self.document.current_digest
        reason = digest.why_unusable(row) if digest and problems.is_unusable else problems.left_out_reason
        if reason:
            return f"Not analysed: {reason}."
        value = self.records[name][row]
        if name == "mode" and value and self._mode_after_rules(row) not in ("", value):
            return f"Logged as '{value}'. The rules for failure modes make it '{self._mode_after_rules(row)}'."
        return value if isinstance(value, str) and len(value) > _MAX_LENGTH_WITHOUT_TOOLTIP else ""

    # Editing. `change` is always the name of the edit in the Edit menu.

    def type_into(self, rows: Sequence[int], texts: dict[str, Sequence[str]], change: str) -> None:
        """Enter texts as if the user had typed them. `texts` has, for some columns, one text for each of the rows."""
        if not len(rows):
            return
        dataset = self.document.dataset
        records = self.records

        def with_texts(progress: Progress) -> Dataset:
            return typed_cells.with_typed_cells(dataset, self.table, records, rows, texts, self.conventions, progress)

        self._edit(change, with_texts, rows, is_slow=len(rows) * len(texts) > MAX_QUICK_CELLS)

    def insert_rows(self, first_row: int, count: int) -> None:
        """Insert empty rows."""
        records = self.records.inserted(first_row, typed_cells.new_rows(self.records, count))
        self.replace_records("Insert rows", records, range(first_row, first_row + count))

    def delete_rows(self, rows: Ints) -> None:
        """Delete these rows from the dataset."""
        if len(rows):
            self.replace_records("Delete rows", self.records.without(rows))

    def replace_records(self, change: str, records: Records, edited_rows: Sequence[int] = ()) -> None:
        """Put these records in place of the whole table."""
        dataset = typed_cells.with_records(self.document.dataset, self.table, records)
        self._edit(change, lambda _: dataset, edited_rows, is_slow=False)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """Sort the dataset itself, and not only the view."""
        dataset = self.document.dataset
        records = self.records
        name = self.columns[column]

        def sorted_dataset(_: Progress) -> Dataset:
            shown = with_modes_in_use(dataset) if name == "mode" else records
            positions = typed_cells.sort_order(shown, name, order == Qt.SortOrder.DescendingOrder)
            return typed_cells.with_records(dataset, self.table, records.take(positions))

        if len(records) > 1:
            self.document.edit_in_background(f"Sort by {self.headers[name]}", sorted_dataset)

    def _edit(
        self, change: str, make_dataset: Callable[[Progress], Dataset], edited_rows: Sequence[int], *, is_slow: bool
    ) -> None:
        """Give the document the new dataset, at once or through a job.

        The table of assets also lists those that only the events name. Such a row is stored only if it was edited.
        """

        def dataset_to_store(progress: Progress) -> Dataset:
            dataset = make_dataset(progress)
            return without_implied_rows(dataset, edited_rows) if self.table == "assets" else dataset

        if is_slow:
            self.document.edit_in_background(change, dataset_to_store)
        else:
            self.document.edit(change, dataset=dataset_to_store(SILENT))

    # Which rows and columns are in view

    def show_only(self, mask: Bools | None) -> None:
        """Hide the rows for which the mask is false. None shows all rows."""
        if mask is not None or self.visible_rows.is_filtered:
            self.beginResetModel()
            self._set_visible_rows(VisibleRows(self.records, mask))
            self.endResetModel()

    def _set_visible_rows(self, visible_rows: VisibleRows) -> None:
        self.visible_rows = visible_rows
        self._view_row_count = len(visible_rows) + 1  # with the empty row

    def _load_dataset(self) -> None:
        self._dataset = self.document.dataset
        self.records: Records = self._dataset.events if self.table == "events" else self._dataset.assets
        self._set_visible_rows(VisibleRows(self.records))
        self.headers = typed_cells.column_labels(self._dataset, self.table)  # by the column's name
        self.columns = list(self.headers)  # the names, from left to right

    def _reset(self) -> None:
        """Start again with all rows and new columns, for another log or another reading of it."""
        self.beginResetModel()
        self._load_dataset()
        if self.table == "events":
            self.columns = table_columns.unused_columns_last(self.columns, self._dataset)
        self.endResetModel()

    def _follow_document(self) -> None:
        """Show the document's present dataset.

        Qt is told that rows came or went at the end, and that all cells changed. Unlike a reset, this keeps the cursor
        and any open editor.
        """
        dataset = self.document.dataset
        if not table_columns.have_same_columns(dataset, self._dataset):
            self._reset()
        records = self._records_to_show(dataset)
        visible_rows = self.visible_rows.after_edit(records)
        old_count = self._view_row_count
        new_count = len(visible_rows) + 1

        if new_count > old_count:
            self.beginInsertRows(_NO_PARENT, old_count, new_count - 1)
        elif new_count < old_count:
            self.beginRemoveRows(_NO_PARENT, new_count, old_count - 1)
        self._dataset = dataset
        self.records = records
        self._set_visible_rows(visible_rows)
        self.headers = typed_cells.column_labels(dataset, self.table)
        if new_count > old_count:
            self.endInsertRows()
        elif new_count < old_count:
            self.endRemoveRows()

        last_column = len(self.columns) - 1
        self.dataChanged.emit(self.index(0, 0), self.index(new_count - 1, last_column))
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, last_column)

    def _records_to_show(self, dataset: Dataset) -> Records:
        """Return the events, or the assets together with those that only the events name."""
        if self.table == "events":
            return dataset.events
        digest = self.document.digest
        asset_names = digest.timeline.assets if digest and len(dataset.events) else ()
        return listed_assets(dataset, asset_names)
