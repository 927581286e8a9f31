"""Shows a Table of a Report. It sorts, and copies into Word or Excel."""

import html
from collections.abc import Mapping
from datetime import date
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QMimeData, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from engine.importing.files.clipboard import guarded
from engine.report.leads import Lead, Topic
from engine.report.report import Cell, Format, Table
from engine.text.names import natural_order
from gui.exploring.requests import Setting
from gui.widgets.basic import action, plain_tip, selected_spans, user_conventions

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
NO_PARENT = QModelIndex()
_MOST_VISIBLE_ROWS = 12


class TableModel(QAbstractTableModel):
    def __init__(self, table: Table, setting: Setting, labels: Mapping[str, str]) -> None:
        super().__init__()
        self.table, self._setting = table, setting
        self.cells = [table.labelled(row, labels) for row in range(len(table.rows))] if labels else table.rows
        self.order = list(range(len(table.rows)))

    def topic(self, index: Index) -> Topic | None:
        topic = self.table.topic(self.order[index.row()], index.column())
        return topic if topic in self._setting.topics else None

    def lead(self, index: Index) -> Lead | None:
        """A name that the log does not have, such as that of a total, leads nowhere."""
        row, table = self.order[index.row()], self.table
        is_known = table.leads or any(
            table.topic(row, own) in self._setting.topics for own in range(len(table.columns))
        )
        return table.lead(row) if is_known else None

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.TextAlignmentRole:
            return self._alignment(index.column())
        if role == Role.ForegroundRole:
            return QColor(self._setting.colours.accent) if self.topic(index) else None
        if role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        text = self.table.columns[index.column()].show(self.cells[self.order[index.row()]][index.column()])
        return text if role == Role.DisplayRole else plain_tip(text) if len(text) > 30 else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        if role == Role.DisplayRole:
            return _two_lines(self.table.columns[section].label)
        return self._alignment(section) if role == Role.TextAlignmentRole else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self.order.sort()
        if column >= 0:
            self.order.sort(
                key=lambda row: _sort_key(self.cells[row][column]), reverse=order == Qt.SortOrder.DescendingOrder
            )
            self.order.sort(key=lambda row: self.cells[row][column] is None)
        self.endResetModel()

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        is_text = self.table.columns[column].format is Format.TEXT
        return (Qt.AlignmentFlag.AlignLeft if is_text else Qt.AlignmentFlag.AlignRight) | Qt.AlignmentFlag.AlignVCenter


class TableView(QTableView):
    def __init__(self, table: Table, setting: Setting, labels: Mapping[str, str]) -> None:
        super().__init__()
        self.table_model, self._setting = TableModel(table, setting, labels), setting
        self.pressed.connect(self._follow)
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
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        header.setHighlightSections(False)
        self.setSortingEnabled(True)
        self._fit_columns(table)
        copy = action(self, "&Copy", self.copy, QKeySequence.StandardKey.Copy)
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.addAction(copy)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._fit_height()

    def copy(self, everything: bool = False) -> None:
        """The selected rows, or all, under their captions."""
        model = self.table_model
        spans = [] if everything else selected_spans(self)
        order = [model.order[row] for span in spans for row in range(span.top(), span.bottom() + 1)] or model.order
        rows = [model.cells[row] for row in order]
        QGuiApplication.clipboard().setMimeData(_clipboard_data(Table("", model.table.columns, rows)))

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self._follow(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _follow(self, index: Index) -> None:
        if QGuiApplication.keyboardModifiers() or QGuiApplication.mouseButtons() == Qt.MouseButton.RightButton:
            return
        if topic := self.table_model.topic(index):
            self._setting.open_page(topic)
        elif lead := self.table_model.lead(index):
            self._setting.show_rows(lead)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_columns(self.table_model.table)
            self._fit_height()

    def _fit_columns(self, table: Table) -> None:
        """Long texts wrap, so that the numbers beside them stay in view."""
        metrics, sample = self.fontMetrics(), self.table_model.cells[:40]
        widths = [
            max(
                max(map(metrics.horizontalAdvance, _two_lines(column.label).split("\n"))) + 22,
                max((metrics.horizontalAdvance(column.show(row[index])) for row in sample), default=0) + 18,
            )
            for index, column in enumerate(table.columns)
        ]
        room = self.width() - 2 * self.frameWidth() - (20 if len(table.rows) > _MOST_VISIBLE_ROWS else 0)
        wide = [width for width in widths if width > 170]
        share = (room - sum(widths) + sum(wide)) / max(sum(wide), 1)
        for index, width in enumerate(widths):
            self.setColumnWidth(index, max(int(width * share), 170) if width > 170 and share < 1 else width)
        wraps = bool(wide) and share < 1 and len(table.rows) <= 40
        self.verticalHeader().setSectionResizeMode(
            QHeaderView.ResizeMode.ResizeToContents if wraps else QHeaderView.ResizeMode.Fixed
        )

    def _fit_height(self) -> None:
        rows = sum(self.rowHeight(row) for row in range(min(len(self.table_model.order), _MOST_VISIBLE_ROWS)))
        scrolls = self.horizontalHeader().length() > self.viewport().width()
        bar = self.horizontalScrollBar().sizeHint().height() if scrolls else 0
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows + bar + 2 * self.frameWidth() + 1)


def table_html(table: Table) -> str:
    def cell(tag: str, text: str, is_text: bool) -> str:
        # The style tells Excel to take it as text, even if it starts like a formula.
        style = 'align="left" style="mso-number-format:\'\\@\'"' if is_text else 'align="right"'
        return f"<{tag} {style}>{html.escape(text)}</{tag}>"

    lines = ["".join(cell("th", column.label, column.format is Format.TEXT) for column in table.columns)]
    for row, texts in zip(table.rows, _local_texts(table), strict=True):
        lines.append("".join(cell("td", text, isinstance(value, str)) for value, text in zip(row, texts, strict=True)))
    rows = "".join(f"<tr>{line}</tr>" for line in lines)
    return f'<table border="1" cellspacing="0" cellpadding="3" style="border-collapse:collapse">{rows}</table>'


def _local_texts(table: Table) -> list[list[str]]:
    """Excel reads pasted numbers by the user's locale."""
    marks = str.maketrans(",.", ".,") if user_conventions().decimal_mark == "," else {}
    return [
        [
            column.show(cell).translate(marks) if isinstance(cell, int | float) else column.show(cell)
            for column, cell in zip(table.columns, row, strict=True)
        ]
        for row in table.rows
    ]


def _clipboard_data(table: Table) -> QMimeData:
    lines = [[column.label for column in table.columns]]
    for row, texts in zip(table.rows, _local_texts(table), strict=True):
        lines.append([guarded(text) if isinstance(cell, str) else text for cell, text in zip(row, texts, strict=True)])
    data = QMimeData()
    data.setText("".join("\t".join(line) + "\n" for line in lines))
    data.setHtml(table_html(table))
    return data


def _two_lines(caption: str) -> str:
    spaces = [index for index, character in enumerate(caption) if character == " "]
    if len(caption) <= 11 or not spaces:
        return caption
    middle = min(spaces, key=lambda index: abs(index - len(caption) / 2))
    return f"{caption[:middle]}\n{caption[middle + 1 :]}"


def _sort_key(cell: Cell) -> tuple[int, Any]:
    if isinstance(cell, str):
        return 2, natural_order(cell)
    return (1, cell.isoformat()) if isinstance(cell, date) else (0, cell or 0)
