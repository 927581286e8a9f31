"""Adds, changes or deletes an action."""

import math
from dataclasses import replace
from datetime import date

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from engine.importing.cells.dates import read_date
from engine.importing.cells.typed import value_text
from engine.importing.cells.values import CellError, read_number
from engine.log.periods import as_date
from engine.log.plan import Action
from engine.log.scope import EVERYTHING, Scope
from engine.log.selecting import scope_name
from gui.app.document import Document
from gui.widgets.basic import STRETCH, button, column, label, no_mnemonic, row, user_conventions
from gui.widgets.checklist import CheckList


class ActionDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document, number: int | None, scope: Scope) -> None:
        """`scope` is that of a new action."""
        super().__init__(parent)
        self._document, self._number = document, number
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Add an action" if number is None else "Edit the action")
        self.setMinimumWidth(520)
        labels, conventions = document.digest.labels if document.digest else {}, user_conventions()
        name = scope_name(scope.at_any_time, True, labels)
        fresh = Action(f"Fix for {name}" if name else "Fix", date.today(), scope.at_any_time)
        action = fresh if number is None else document.state.plan.actions[number]
        self.title, self.owner = QLineEdit(action.title), QLineEdit(action.owner)
        self.title.selectAll()
        self.day = QLineEdit(action.day.isoformat(), placeholderText="Such as 2024-03-31")
        self.cost = QLineEdit("" if action.cost is None else value_text(action.cost, False, conventions))
        self.note = QPlainTextEdit(action.note, tabChangesFocus=True)
        self.note.setFixedHeight(64)
        self.parts = {QCheckBox(no_mnemonic(scope_name(own, True, labels))): own for own in _parts(action.scope)}
        for box in self.parts:
            box.setChecked(True)
        log = document.digest.whole if document.digest else None
        self.assets, self.modes = CheckList("Assets", none_text="Any asset"), CheckList("Modes", none_text="Any mode")
        pickers = []
        for picker, names, given in (
            (self.assets, log.assets if log else (), action.scope.assets),
            (self.modes, log.modes if log else (), action.scope.modes),
        ):
            if given is None and len(names) > 1:
                picker.set_names(names, ())
                pickers.append(picker)
        hint = "It is judged on the failures of what is ticked, or else of the whole plant."
        form = QFormLayout()
        form.addRow("&What is done", self.title)
        form.addRow("For", column(*self.parts, row(*pickers), label(hint, "muted")))
        for caption, field in (
            ("In place &from", self.day),
            ("&Owner", self.owner),
            ("&Cost", self.cost),
            ("&Note", self.note),
        ):
            form.addRow(caption, field)
        self.problem = label(role="alert")
        self.save_button = button("Save", self.accept, role="primary")
        self.save_button.setDefault(True)
        self.delete_button = button("Delete", self._delete, "Edit > Undo brings it back", "link")
        footer = row(self.delete_button, STRETCH, self.save_button, button("Cancel", self.reject))
        self.setLayout(column(form, self.problem, footer, margin=14))
        self.delete_button.setVisible(number is not None)

    def accept(self) -> None:
        try:
            cost = read_number(self.cost.text(), user_conventions().decimal_mark) if self.cost.text().strip() else None
        except CellError as error:
            self.problem.setText(f"Cost: {error}.")
            return
        if not self.title.text().strip() or (cost is not None and not 0 <= cost < math.inf):
            self.problem.setText("The cost cannot be negative." if self.title.text().strip() else "Say what is done.")
            return
        try:
            if math.isnan(day := read_date(self.day.text(), user_conventions().date_order)):
                raise CellError("give a date, such as 2024-03-31")
        except CellError as error:
            self.problem.setText(f"In place from: {error}.")
            return
        when = as_date(day)
        scope = Scope.of(self.assets.ticked, self.modes.ticked)
        for box, part in self.parts.items():
            scope = scope.narrowed(part) if box.isChecked() else scope
        self._store(
            Action(
                self.title.text().strip(), when, scope, self.owner.text().strip(), cost, self.note.toPlainText().strip()
            )
        )

    def _delete(self) -> None:
        self._store()

    def _store(self, *action: Action) -> None:
        plan = self._document.state.plan
        at = len(plan.actions) if self._number is None else self._number
        change = "Add an action" if self._number is None else "Edit an action" if action else "Delete an action"
        self._document.edit(change, plan=replace(plan, actions=(*plan.actions[:at], *action, *plan.actions[at + 1 :])))
        super().accept()


def _parts(scope: Scope) -> list[Scope]:
    parts = [Scope(scope.assets), Scope(modes=scope.modes), *(Scope(fields=(own,)) for own in scope.fields)]
    return [own for own in parts if own != EVERYTHING]
