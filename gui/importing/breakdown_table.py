"""A table of groups of rows, each to be marked Breakdown, Planned or Other. It paints only the groups in view."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPointF, QRect, Qt, Signal
from PySide6.QtGui import QColor, QFont, QKeyEvent, QMouseEvent, QPainter, QPen
from PySide6.QtWidgets import QHeaderView, QStyle, QStyledItemDelegate, QTableView

from engine.importing.mapping import DESCRIBED_WORK_LABELS, WORK_TYPE_LABELS
from engine.importing.offers.row_groups import RowGroup
from engine.text import phrases
from gui.widgets.basic import plain_tooltip, set_role
from gui.widgets.checklist import Index
from gui.widgets.theme import ThemeColours

_HEADERS = ("", "Rows", "Hours", "Breakdown", "Planned", "Other", "")
NAME, ROWS, HOURS, BREAKDOWN, PLANNED, OTHER, ONLY = range(len(_HEADERS))
_MEANING_OF_COLUMN = {BREAKDOWN: "failure", PLANNED: "preventive", OTHER: "ignore"}
_ONLY_TEXT = "Only this"
_NO_PARENT = QModelIndex()
_RADIO_RADIUS = 6.5  # pixels
_CELL_PADDING = 12  # pixels


class _GroupModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.groups: list[RowGroup] = []

    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.groups)

    def columnCount(self, parent: Index = _NO_PARENT) -> int:
        return len(_HEADERS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation is not Qt.Orientation.Horizontal:
            return None
        if role == Qt.ItemDataRole.TextAlignmentRole and section in (ROWS, HOURS):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return _HEADERS[section] if role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        group = self.groups[index.row()]
        if role == Qt.ItemDataRole.ToolTipRole:
            if index.column() == ONLY and self.can_click(index):
                return "Count these rows as breakdowns, and no others"
            return plain_tooltip(f"{self.name_of(group)}\n{_details(group)}".strip())
        if role == Qt.ItemDataRole.AccessibleTextRole and index.column() in _MEANING_OF_COLUMN:
            state = "marked" if group.meaning == _MEANING_OF_COLUMN[index.column()] else "not marked"
            return f"{self.name_of(group)}: {_HEADERS[index.column()]}, {state}"
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        texts = {
            NAME: self.name_of(group),
            ROWS: f"{group.rows:,}",
            HOURS: phrases.number(group.hours if group.hours >= 1 else round(group.hours, 2)),
            ONLY: _ONLY_TEXT if self.can_click(index) else "",
        }
        return texts.get(index.column(), "")

    def name_of(self, group: RowGroup) -> str:
        """Return the first line of a group."""
        if group.described_as:
            name = DESCRIBED_WORK_LABELS[group.described_as]
            return name.capitalize() if self.groups[0].is_the_rest else f"Among them: {name}"
        if group.is_the_rest:
            return "Every row" if len(self.groups) == 1 else "All but the rows below"
        return " ".join((group.work_type or "(blank)").split())

    def can_click(self, index: Index) -> bool:
        """Return whether a cell does anything. The rest of the rows can only be breakdowns."""
        group = self.groups[index.row()]
        if index.column() == ONLY:
            return group.described_as is None and len(self.groups) > 1
        return index.column() in _MEANING_OF_COLUMN and (not group.is_the_rest or index.column() == BREAKDOWN)


def _details(group: RowGroup) -> str:
    """Return the second line of a group: its commonest descriptions, after anything else that is known of it."""
    descriptions = ";  ".join(group.descriptions)
    if group.meaning not in _MEANING_OF_COLUMN.values():
        return f"{WORK_TYPE_LABELS[group.meaning]}. {descriptions}"
    return f"Looks planned: {group.planned_sign}. {descriptions}" if group.planned_sign else descriptions


class _FirstLineDelegate(QStyledItemDelegate):
    """Paints the first line of a group. The table paints the second, which runs across the columns."""

    def __init__(self, table: QTableView, model: _GroupModel, colours: ThemeColours) -> None:
        super().__init__(table)
        self._model = model
        self._colours = colours

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        group = self._model.groups[index.row()]
        column = index.column()
        box = option.rect.adjusted(0, 3, -4 if column in (ROWS, HOURS) else 0, 0)
        box.setHeight(option.fontMetrics.height() + 4)
        painter.save()
        if column in _MEANING_OF_COLUMN:
            if self._model.can_click(index):
                self._paint_radio(painter, box, group.meaning == _MEANING_OF_COLUMN[column])
        else:
            font = QFont(option.font)
            font.setBold(column == NAME and group.meaning == "failure")
            painter.setFont(font)
            painter.setPen(QColor(self._colours.accent if column == ONLY else self._colours.text))
            side = {NAME: Qt.AlignmentFlag.AlignLeft, ONLY: Qt.AlignmentFlag.AlignHCenter}
            alignment = side.get(column, Qt.AlignmentFlag.AlignRight) | Qt.AlignmentFlag.AlignVCenter
            text = painter.fontMetrics().elidedText(index.data(), Qt.TextElideMode.ElideMiddle, box.width())
            painter.drawText(box, alignment, text)
        if option.state & QStyle.StateFlag.State_HasFocus:
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.setPen(QPen(QColor(self._colours.text), 1, Qt.PenStyle.DotLine))
            painter.drawRect(box.adjusted(0, 0, -1, -1))
        painter.restore()

    def _paint_radio(self, painter: QPainter, box: QRect, is_marked: bool) -> None:
        centre = QPointF(box.center()) + QPointF(0.5, 0.5)
        colour = QColor(self._colours.accent if is_marked else self._colours.muted)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(colour)
        painter.drawEllipse(centre, _RADIO_RADIUS, _RADIO_RADIUS)
        if is_marked:
            painter.setBrush(colour)
            painter.drawEllipse(centre, _RADIO_RADIUS - 3, _RADIO_RADIUS - 3)


class BreakdownTable(QTableView):
    """A click marks a group. So does the space bar, after the arrow keys have moved to a mark."""

    marked = Signal(object, str)  # a RowGroup, and its new meaning
    only_chosen = Signal(object)  # the RowGroup that alone holds the breakdowns

    def __init__(self, colours: ThemeColours) -> None:
        super().__init__()
        self._colours = colours
        self._model = _GroupModel()
        self.setModel(self._model)
        self.setItemDelegate(_FirstLineDelegate(self, self._model, colours))
        self.setProperty("role", "plain")
        self.setAccessibleName("Groups of rows")
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        set_role(header, "plain")
        header.setSectionsClickable(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)

    @property
    def groups(self) -> Sequence[RowGroup]:
        """Return the groups, from top to bottom."""
        return self._model.groups

    def show_groups(self, groups: Sequence[RowGroup]) -> None:
        """List these groups. If only their marks and sums have changed, the list stays where it is."""
        model = self._model
        if [group.work_type for group in groups] == [group.work_type for group in model.groups]:
            model.groups = list(groups)
        else:
            model.beginResetModel()
            model.groups = list(groups)
            model.endResetModel()
            self.setCurrentIndex(model.index(0, BREAKDOWN))
        line_count = 2 if any(map(_details, groups)) else 1
        self.verticalHeader().setDefaultSectionSize(line_count * self.fontMetrics().height() + 16)
        self.setColumnHidden(HOURS, not any(group.hours for group in groups))
        for column in range(ROWS, len(_HEADERS)):
            texts = [_HEADERS[column], *(model.data(model.index(row, column)) for row in range(len(groups)))]
            self.setColumnWidth(column, max(map(self.fontMetrics().horizontalAdvance, texts)) + _CELL_PADDING)
        self.viewport().update()

    def paintEvent(self, event: Any) -> None:
        super().paintEvent(event)
        painter = QPainter(self.viewport())
        painter.setPen(QColor(self._colours.muted))
        metrics = self.fontMetrics()
        width = self.viewport().width()
        for row in range(max(self.rowAt(0), 0), len(self.groups)):
            top = self.rowViewportPosition(row) + metrics.height() + 7
            if top > self.viewport().height():
                break
            text = metrics.elidedText(_details(self.groups[row]), Qt.TextElideMode.ElideRight, width)
            painter.drawText(QRect(0, top, width, metrics.height()), Qt.AlignmentFlag.AlignLeft, text)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if event.button() == Qt.MouseButton.LeftButton:
            self._click(self.indexAt(event.position().toPoint()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space:
            self._click(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _click(self, index: QModelIndex) -> None:
        if not index.isValid() or not self._model.can_click(index):
            return
        group = self.groups[index.row()]
        if index.column() == ONLY:
            self.only_chosen.emit(group)
            return
        meaning = _MEANING_OF_COLUMN[index.column()]
        self._model.groups[index.row()] = replace(group, meaning=meaning)  # the totals may take a moment longer
        self.viewport().update()
        self.marked.emit(group, meaning)
