"""The small tables in which rules and names are typed."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem


def typing_table(name: str, *captions: str) -> QTableWidget:
    table = QTableWidget(0, len(captions))
    table.setAccessibleName(name)
    table.setHorizontalHeaderLabels(captions)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 8)
    table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    table.setColumnWidth(1, 150)
    table.setColumnWidth(2, 60)
    return table


def cell_text(table: QTableWidget, position: int, column: int) -> str:
    return item.text().strip() if (item := table.item(position, column)) else ""


def fill(table: QTableWidget, rows: list[tuple[str, str, str]], editable: tuple[int, ...]) -> None:
    table.blockSignals(True)
    table.setRowCount(len(rows))
    for position, texts in enumerate(rows):
        for index, text in enumerate(texts):
            if not (item := table.item(position, index)):
                table.setItem(position, index, item := QTableWidgetItem())
            item.setText(text)
            if index not in editable:
                item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
    table.blockSignals(False)
