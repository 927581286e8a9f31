"""The events or the assets as a Qt table model, with an empty last row to type into."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont

from engine.arrays import Bools, Ints, spread_over
from engine.importing.cells import typed as typed_cells
from engine.log.assets.listing import listed_assets, without_implied_rows
from engine.log.dataset import Dataset, field_column
from engine.log.records import FAULTS, Records
from engine.log.scope import Noun
from engine.progress import SILENT, Progress
from engine.report.leads import Topic
from gui.app.document import Document
from gui.data.lines import Lines
from gui.widgets.basic import locale_conventions, plain_tooltip
from gui.widgets.theme import Theme

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_NO_PARENT = QModelIndex()
_EDITABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable
_TEXT_ROLES = (int(Role.DisplayRole), int(Role.EditRole))
_MARKING_ROLES = tuple(map(int, (Role.BackgroundRole, Role.ForegroundRole, Role.FontRole, Role.ToolTipRole)))
_ALIGNMENT_ROLE = int(Role.TextAlignmentRole)
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
QUICK_CELLS = 2000  # more than this are handled in the background
_TIPS = {
    "time": "A date such as 2024-03-31 14:30, or an age",
    "kind": "failure, preventive, or running (seen still working)",
    "count": "How many failures this row stands for",
    "downtime": "In hours, or such as 45 min or 2h30",
    "start": "When observation began. If empty: age 0, or the first day of the log",
    "end": "When observation ended. If empty: the asset's last event, or the last day of the log",
    "hours_per_week": "If given, ages are counted in operating hours",
    "units": "How many identical machines this asset stands for",
}
_TIPS_FOR_LIVES = _TIPS | {
    "time": "The age at failure, or the present age of a survivor. You can also type 500+, <100 or 100-200",
    "count": "How many units this row stands for",
    "last_good": "For a failure found at an inspection: the age at the one before, or 0. Empty if the age is exact",
    "entry": "The age that the unit already had when the records began. Empty if it was observed from new",
    "start": "The age that the unit already had when the records began, unless its own row gives one",
}
_OF_EVERY_LIFE = {"time", "kind", "count", "last_good", "entry"}


class RecordsModel(QAbstractTableModel):
    def __init__(self, document: Document, theme: Theme, table: str) -> None:
        super().__init__()
        self.document, self.table, self._theme = document, table, theme
        self.conventions = locale_conventions()
        self._dataset = document.dataset
        self.records: Records = getattr(self._dataset, table)
        self._rows = len(self.records) + 1
        self.lines = Lines(self.records)
        self.has_links = False
        self.labels = typed_cells.column_labels(self._dataset, table)
        self.columns = list(self.labels)
        document.replaced.connect(self._lay_out_columns)
        document.changed.connect(self._follow)
        document.digested.connect(self._follow)

    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else self._rows

    def columnCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal:
            name, tips = self.columns[section], _TIPS_FOR_LIVES if self._dataset.lives else _TIPS
            return (
                self.labels[name] if role == Role.DisplayRole else tips.get(name) if role == Role.ToolTipRole else None
            )
        if role not in _TEXT_ROLES:
            return None
        if (section := self.lines.record(section)) >= len(self.records):
            return "+"
        return str(self.records["row"][section] if self.table == "events" else section + 1)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row = self.lines.record(index.row())
        if role in _TEXT_ROLES:
            return self.text(row, index.column())
        if role == _ALIGNMENT_ROLE:
            return self.alignment(index.column())
        if role in _MARKING_ROLES and row < len(self.records):
            return self._marking(row, self.columns[index.column()], role)
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if str(value) != self.text(row := self.lines.record(index.row()), index.column()):
            self.type_into([row], {self.columns[index.column()]: [str(value)]}, "Typing")
        return True

    @property
    def visible(self) -> Bools:
        return self.lines.visible

    def show_only(self, rows: Bools | None) -> None:
        """The methods below count rows as the dataset does, whichever are in view."""
        if rows is not None or self.lines.is_filtered:
            self.beginResetModel()
            self.lines = Lines(self.records, rows)
            self._rows = len(self.lines) + 1
            self.endResetModel()

    def topic(self, row: int, column: int) -> Topic | None:
        """Whose page this cell's name leads to."""
        digest, name = self.document.digest, self.columns[column]
        if (
            not self.has_links
            or name not in ("asset", "mode")
            or not digest
            or not digest.whole
            or digest.dataset is not self._dataset
        ):
            return None
        line = digest.timeline
        codes, names = (line.asset, line.assets) if name == "asset" else (line.mode, line.modes)
        has_pages = not digest.whole.is_life_data if name == "asset" else len(digest.whole.modes) > 1
        return Topic(Noun(name), names[codes[row]]) if has_pages and row < len(codes) and codes[row] >= 0 else None

    def link_colour(self) -> QColor:
        return QColor(self._theme.colours.accent)

    def text(self, row: int, column: int) -> str:
        if row >= len(self.records):
            return ""
        name = self.columns[column]
        own = typed_cells.cell_text(self.records, row, name, self._dataset.dated, self.conventions)
        return own or self._assigned_mode(row) if name == "mode" else own

    def _assigned_mode(self, row: int) -> str:
        """By a rule or a proposal."""
        digest = self.document.digest
        if not digest or digest.dataset is not self._dataset or not self._dataset.rules.assigns_modes:
            return ""
        return digest.timeline.modes[code] if (code := digest.timeline.mode[row]) >= 0 else ""

    def alignment(self, column: int) -> Qt.AlignmentFlag:
        return _RIGHT if typed_cells.is_numeric(self.columns[column], self._dataset) else _LEFT

    def is_marked(self, row: int) -> bool:
        """Whether any of the row's cells has a colour or a font of its own."""
        return row < len(self.records) and any(self._marks(row))

    def type_into(self, rows: Sequence[int], texts: dict[str, Sequence[str]], change: str) -> None:
        dataset, records = self.document.dataset, self.records

        def work(progress: Progress) -> Dataset:
            return typed_cells.with_typed_cells(dataset, self.table, records, rows, texts, self.conventions, progress)

        if len(rows):
            self._change(change, work, len(rows) * len(texts) > QUICK_CELLS, rows)

    def insert_rows(self, position: int, count: int) -> None:
        records = self.records.inserted(position, typed_cells.new_rows(self.records, count))
        self.replace_records("Insert rows", records, range(position, position + count))

    def delete_rows(self, rows: Ints) -> None:
        if len(rows):
            self.replace_records("Delete rows", self.records.without(rows))

    def replace_records(self, change: str, records: Records, touched: Sequence[int] = ()) -> None:
        dataset = typed_cells.with_records(self.document.dataset, self.table, records)
        self._change(change, lambda _: dataset, False, touched)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        dataset, records, name = self.document.dataset, self.records, self.columns[column]

        def work(_: Progress) -> Dataset:
            ordered = typed_cells.sorted_by(records, name, order == Qt.SortOrder.DescendingOrder)
            return typed_cells.with_records(dataset, self.table, ordered)

        if len(records) > 1:
            self.document.edit_slowly(f"Sort by {self.labels[name]}", work)

    def _change(self, change: str, work: Callable[[Progress], Dataset], slow: bool, touched: Sequence[int]) -> None:
        def finished(progress: Progress) -> Dataset:
            return without_implied_rows(work(progress), touched) if self.table == "assets" else work(progress)

        if slow:
            self.document.edit_slowly(change, finished)
        else:
            self.document.edit(change, dataset=finished(SILENT))

    def _marks(self, row: int) -> tuple[str, dict[str, Any], bool]:
        """Why the row is left out, its cells' faults, and whether it cannot be analysed."""
        faults, digest = self.records[FAULTS][row] or {}, self.document.current_digest
        if self.table != "events":
            return "", faults, False
        return self.records["left_out"][row], faults, digest is not None and bool(digest.unusable[row])

    def _marking(self, row: int, column: str, role: int) -> Any:
        colours, digest = self._theme.colours, self.document.current_digest
        left_out, faults, unusable = self._marks(row)
        fault = faults.get(column)
        if role == Role.ToolTipRole:
            why = digest.why_unusable(row) if digest and unusable else left_out
            problem = f"Not readable: {fault[1]}." if fault else f"Not analysed: {why}." if why else ""
            text = self.records[column][row]
            return plain_tooltip(problem or (text if isinstance(text, str) and len(text) > 20 else ""))
        if left_out and role == Role.FontRole:
            font = QFont()
            font.setStrikeOut(True)
            return font
        if left_out:
            return QColor(colours.muted) if role == Role.ForegroundRole else None
        if role == Role.BackgroundRole and (fault or unusable):
            return QColor(colours.error if fault else colours.warning)
        return None

    def _lay_out_columns(self) -> None:
        """For another log, or another reading of it. The columns that it does not use go last."""
        self.beginResetModel()
        self._dataset = dataset = self.document.dataset
        self.records = getattr(dataset, self.table)
        self._rows, self.lines = len(self.records) + 1, Lines(self.records)
        self.labels = typed_cells.column_labels(dataset, self.table)
        self.columns = list(self.labels)
        sample = dataset.events.take(slice(0, None, len(dataset.events) // 2000 + 1))
        if self.table == "events" and len(sample):
            usual = Records.of(sample.schema, 1)
            unused = {name for name in self.columns if (sample.is_blank(name) | (sample[name] == usual[name])).all()}
            unused -= {"mode"} if dataset.rules.assigns_modes else set()
            self.columns.sort(key=(unused - (_OF_EVERY_LIFE if dataset.lives else {"time"})).__contains__)
        self.endResetModel()

    def _follow(self) -> None:
        """Rows are added or removed at the end and the rest repainted, which keeps the cursor and any open editor."""
        dataset, digest = self.document.dataset, self.document.digest
        if _shape(dataset) != _shape(self._dataset):
            self._lay_out_columns()
        if self.table == "assets":
            names = digest.timeline.assets if digest and len(dataset.events) else ()
            records = listed_assets(dataset, names)
        else:
            records = dataset.events
        lines = self.lines.following(records)
        rows, before = len(lines) + 1, self._rows
        if rows > before:
            self.beginInsertRows(_NO_PARENT, before, rows - 1)
        elif rows < before:
            self.beginRemoveRows(_NO_PARENT, rows, before - 1)
        self._dataset, self.records, self._rows, self.lines = dataset, records, rows, lines
        self.labels = typed_cells.column_labels(dataset, self.table)
        if rows > before:
            self.endInsertRows()
        elif rows < before:
            self.endRemoveRows()
        self.dataChanged.emit(self.index(0, 0), self.index(rows - 1, len(self.columns) - 1))
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.columns) - 1)

    def completions(self, column: int) -> Sequence[str]:
        name, digest = self.columns[column], self.document.digest
        if name == "kind":
            return ["failure", "preventive", "running"]
        if name == "group":
            return np.unique(self.records["group"]).tolist()
        if name in map(field_column, self._dataset.fields):
            return sorted(set(spread_over(self.records[name], 5000)) - {""})
        if digest and name in ("asset", "mode"):
            return digest.timeline.assets if name == "asset" else digest.timeline.modes
        return ()


def _shape(dataset: Dataset) -> tuple[object, ...]:
    """What decides the columns and their order."""
    return dataset.fields, dataset.lives, bool(dataset.rules.assigns_modes)
