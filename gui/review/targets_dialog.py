"""The plant's name, and the targets of the plant and of each group."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QTableWidget, QTableWidgetItem, QWidget

from engine.importing.cells.typed import value_text
from engine.importing.cells.values import CellError, read_number
from engine.log.figure import Figure
from engine.log.plan import Target
from gui.app.document import Document
from gui.widgets.basic import STRETCH, button, column, fit_to_screen, label, row, user_conventions

_UNITS = {
    Figure.FAILURES: "a month", Figure.DOWNTIME: "h a month", Figure.COST: "a month", Figure.MTTR: "h",
    Figure.AVAILABILITY: "%", Figure.LINE_AVAILABILITY: "%", Figure.PLANNED: "%",
}  # fmt: skip


class TargetsDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self._document, plan = document, document.state.plan
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Plant and targets")
        fit_to_screen(self, 860, 360)
        log = document.digest.whole if document.digest else None
        self.groups = sorted({"", *(log.groups if log else ()), *(own.group for own in plan.targets)})
        self.plant = QLineEdit(plan.plant, placeholderText=document.state.home.name)
        self.table = QTableWidget(len(self.groups), len(Figure))
        self.table.setAccessibleName("Targets")
        self.table.setVerticalHeaderLabels([own or "The plant" for own in self.groups])
        units = _UNITS | {Figure.MTBF: log.clock.unit if log else "days"}
        self.table.setHorizontalHeaderLabels(
            [f"{own.label}\nat {'least' if own.more_is_better else 'most'}\n({units[own]})" for own in Figure]
        )
        for target in plan.targets:
            text = value_text(round(target.value * _scale(target.figure), 9), False, user_conventions())
            self.table.setItem(
                self.groups.index(target.group), list(Figure).index(target.figure), QTableWidgetItem(text)
            )
        form = QFormLayout()
        form.addRow("&Plant's name, for the report", self.plant)
        hint = "Leave a cell empty for no target. Totals are scaled for a week, a quarter or a part of a month."
        self.problem = label(role="alert")
        self.save_button = button("Save", self.accept, role="primary")
        footer = row(self.problem, STRETCH, self.save_button, button("Cancel", self.reject))
        self.setLayout(column(form, self.table, label(hint, "muted"), footer, margin=14))

    def accept(self) -> None:
        self.save_button.setFocus()  # which ends the typing in a cell
        try:
            cells = ((line, place) for line in range(len(self.groups)) for place in range(len(Figure)))
            targets = tuple(filter(None, (self._target(*cell) for cell in cells)))
        except CellError as error:
            self.problem.setText(f"{error}.")
            return
        plan = replace(self._document.state.plan, plant=self.plant.text().strip(), targets=targets)
        if plan != self._document.state.plan:
            self._document.edit("Plant and targets", plan=plan)
        super().accept()

    def _target(self, line: int, place: int) -> Target | None:
        item, figure = self.table.item(line, place), list(Figure)[place]
        if not item or not (text := item.text().strip().removesuffix("%")):
            return None
        self.table.setCurrentCell(line, place)
        value = read_number(text, user_conventions().decimal_mark)
        if value < 0 or (figure.is_share and not 1 <= value <= 100):
            raise CellError(
                f"{figure.label} must be {'from 1 to 100 per cent' if figure.is_share else '0 or more'}, not {text}"
            )
        return Target(figure, value / _scale(figure), self.groups[line])


def _scale(figure: Figure) -> int:
    return 100 if figure.is_share else 1
