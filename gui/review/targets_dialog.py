"""The dialog for the plant's name, and for the targets of the plant and of each group of assets."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QTableWidget, QTableWidgetItem, QWidget

from engine.importing.cells.typed import value_text
from engine.importing.cells.values import CellError, read_number
from engine.log.figure import Figure
from engine.log.plan import Target
from gui.app.document import Document
from gui.widgets.basic import STRETCH, button, column, fit_to_screen, label, locale_conventions, row

_COLUMN_FIGURES = list(Figure)
_UNITS = {  # the MTBF has the log's unit of time
    Figure.FAILURES: "a month",
    Figure.DOWNTIME: "h a month",
    Figure.COST: "a month",
    Figure.MTTR: "h",
    Figure.AVAILABILITY: "%",
    Figure.LINE_AVAILABILITY: "%",
    Figure.PLANNED: "%",
}
_WHOLE_PLANT = ""  # in place of a group's name
_MIN_PERCENT = 1  # a smaller number is probably a fraction, such as 0.9 for 90%
_MAX_PERCENT = 100


class TargetsDialog(QDialog):
    """Shows the targets as a table, with a row for each group and a column for each figure."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self._document = document
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Plant and targets")
        fit_to_screen(self, 860, 360)
        plan = document.state.plan
        log = document.digest.whole if document.digest else None
        groups_in_log = log.groups if log else ()
        groups_with_targets = [target.group for target in plan.targets]
        self.groups = sorted({_WHOLE_PLANT, *groups_in_log, *groups_with_targets})
        self.plant = QLineEdit(plan.plant, placeholderText=document.state.session.name)
        self.table = self._make_table(plan.targets, log.clock.unit if log else "days")
        form = QFormLayout()
        form.addRow("&Plant's name, for the report", self.plant)
        hint = "Leave a cell empty for no target. Totals are scaled for a week, a quarter or a part of a month."
        self.problem = label(role="alert")
        self.save_button = button("Save", self.accept, role="primary")
        footer = row(self.problem, STRETCH, self.save_button, button("Cancel", self.reject))
        self.setLayout(column(form, self.table, label(hint, "muted"), footer, margin=14))

    def accept(self) -> None:
        """Save the name and the targets, and close. If a cell is wrong, say so and stay open."""
        self.save_button.setFocus()  # ends the typing in a cell
        try:
            targets = self._read_targets()
        except CellError as error:
            self.problem.setText(f"{error}.")
            return
        plan = replace(self._document.state.plan, plant=self.plant.text().strip(), targets=targets)
        if plan != self._document.state.plan:
            self._document.edit("Plant and targets", plan=plan)
        super().accept()

    def _make_table(self, targets: tuple[Target, ...], time_unit: str) -> QTableWidget:
        table = QTableWidget(len(self.groups), len(_COLUMN_FIGURES))
        table.setAccessibleName("Targets")
        table.setVerticalHeaderLabels([group or "The plant" for group in self.groups])
        table.setHorizontalHeaderLabels([_column_header(figure, time_unit) for figure in _COLUMN_FIGURES])
        for target in targets:
            value = round(target.value * _display_factor(target.figure), 9)  # 0.07 * 100 is not exactly 7
            item = QTableWidgetItem(value_text(value, False, locale_conventions()))
            table.setItem(self.groups.index(target.group), _COLUMN_FIGURES.index(target.figure), item)
        return table

    def _read_targets(self) -> tuple[Target, ...]:
        """Return the targets in the table. Raise CellError at the first wrong cell, and leave that cell selected."""
        targets = []
        for row_index, group in enumerate(self.groups):
            for column_index, figure in enumerate(_COLUMN_FIGURES):
                item = self.table.item(row_index, column_index)
                text = item.text().strip().removesuffix("%") if item else ""
                if text:
                    self.table.setCurrentCell(row_index, column_index)
                    targets.append(Target(figure, _read_target_value(text, figure), group))
        return tuple(targets)


def _column_header(figure: Figure, time_unit: str) -> str:
    direction = "at least" if figure.more_is_better else "at most"
    unit = time_unit if figure is Figure.MTBF else _UNITS[figure]
    return f"{figure.label}\n{direction}\n({unit})"


def _read_target_value(text: str, figure: Figure) -> float:
    """Return the typed value as the plan stores it. Raise CellError if it is no number, or out of range."""
    value = read_number(text, locale_conventions().decimal_mark)
    if figure.is_share and not _MIN_PERCENT <= value <= _MAX_PERCENT:
        raise CellError(f"{figure.label} must be from {_MIN_PERCENT} to {_MAX_PERCENT} per cent, not {text}")
    if value < 0:
        raise CellError(f"{figure.label} must be 0 or more, not {text}")
    return value / _display_factor(figure)


def _display_factor(figure: Figure) -> int:
    """Return 100 for a share, which is stored as a fraction and shown in per cent, and otherwise 1."""
    return 100 if figure.is_share else 1
