"""The dialog that adds, changes or deletes an action."""

import math
from dataclasses import replace
from datetime import date

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QLayout, QLineEdit, QPlainTextEdit, QWidget

from engine.importing.cells.dates import read_date
from engine.importing.cells.typed import value_text
from engine.importing.cells.values import CellError, read_number
from engine.log.periods import day_to_date
from engine.log.plan import Action
from engine.log.scope import EVERYTHING, Scope
from engine.log.selecting import scope_name
from gui.app.document import Document
from gui.widgets.basic import STRETCH, button, column, escape_ampersands, label, locale_conventions, row
from gui.widgets.checklist import TickListButton


class ActionDialog(QDialog):
    """Edits one action of the plan: something that the plant does against failures.

    `action_index` is its position in the plan, or None for a new action. `scope` is used only for a new action.
    """

    def __init__(self, parent: QWidget, document: Document, action_index: int | None, scope: Scope) -> None:
        super().__init__(parent)
        self._document = document
        self._action_index = action_index
        is_new = action_index is None
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Add an action" if is_new else "Edit the action")
        self.setMinimumWidth(520)
        action = self._new_action(scope) if action_index is None else document.state.plan.actions[action_index]

        self.title = QLineEdit(action.title)
        self.title.selectAll()
        self.owner = QLineEdit(action.owner)
        self.day = QLineEdit(action.day.isoformat(), placeholderText="Such as 2024-03-31")
        self.cost = QLineEdit("" if action.cost is None else value_text(action.cost, False, locale_conventions()))
        self.note = QPlainTextEdit(action.note, tabChangesFocus=True)
        self.note.setFixedHeight(64)
        self._filter_boxes: dict[QCheckBox, Scope] = {}
        self.assets = TickListButton("Assets", none_text="Any asset")
        self.modes = TickListButton("Modes", none_text="Any mode")
        form = QFormLayout()
        form.addRow("&What is done", self.title)
        form.addRow("For", self._make_scope_editor(action.scope))
        form.addRow("In place &from", self.day)
        form.addRow("&Owner", self.owner)
        form.addRow("&Cost", self.cost)
        form.addRow("&Note", self.note)

        self.problem = label(role="alert")
        self.save_button = button("Save", self.accept, role="primary")
        self.save_button.setDefault(True)
        self.delete_button = button("Delete", self._delete, "Edit > Undo brings it back", "link")
        footer = row(self.delete_button, STRETCH, self.save_button, button("Cancel", self.reject))
        self.setLayout(column(form, self.problem, footer, margin=14))
        self.delete_button.setVisible(not is_new)

    def accept(self) -> None:
        """Save the action and close. If an entry is wrong, say so and stay open."""
        try:
            cost = self._read_cost()
        except CellError as error:
            self.problem.setText(f"Cost: {error}.")
            return
        title = self.title.text().strip()
        if not title:
            self.problem.setText("Say what is done.")
            return
        if cost is not None and not 0 <= cost < math.inf:
            self.problem.setText("The cost cannot be negative.")
            return
        try:
            day = self._read_day()
        except CellError as error:
            self.problem.setText(f"In place from: {error}.")
            return
        owner = self.owner.text().strip()
        note = self.note.toPlainText().strip()
        self._save(Action(title, day, self._read_scope(), owner, cost, note))

    def _new_action(self, scope: Scope) -> Action:
        """Return the action that the dialog proposes for a scope. An action's scope has no period."""
        name = self._scope_name(scope.at_any_time)
        return Action(f"Fix for {name}" if name else "Fix", date.today(), scope.at_any_time)

    def _scope_name(self, scope: Scope) -> str:
        digest = self._document.digest
        return scope_name(scope, True, digest.labels if digest else {})

    def _make_scope_editor(self, scope: Scope) -> QLayout:
        """Return a check box for each filter of the scope, and lists for the assets and modes that it leaves open."""
        for single_filter in _single_filters(scope):
            box = QCheckBox(escape_ampersands(self._scope_name(single_filter)))
            box.setChecked(True)
            self._filter_boxes[box] = single_filter
        log = self._document.digest.whole if self._document.digest else None
        pickers = []
        if log and scope.assets is None and len(log.assets) > 1:
            self.assets.set_names(log.assets, ())
            pickers.append(self.assets)
        if log and scope.modes is None and len(log.modes) > 1:
            self.modes.set_names(log.modes, ())
            pickers.append(self.modes)
        hint = "It is judged on the failures of what is ticked, or else of the whole plant."
        return column(*self._filter_boxes, row(*pickers), label(hint, "muted"))

    def _read_cost(self) -> float | None:
        if not self.cost.text().strip():
            return None
        return read_number(self.cost.text(), locale_conventions().decimal_mark)

    def _read_day(self) -> date:
        day = read_date(self.day.text(), locale_conventions().date_order)
        if math.isnan(day):
            raise CellError("give a date, such as 2024-03-31")
        return day_to_date(day)

    def _read_scope(self) -> Scope:
        scope = Scope.of(self.assets.ticked, self.modes.ticked)
        for box, single_filter in self._filter_boxes.items():
            if box.isChecked():
                scope = scope.narrowed(single_filter)
        return scope

    def _save(self, action: Action) -> None:
        actions = list(self._document.state.plan.actions)
        if self._action_index is None:
            actions.append(action)
            self._close_with("Add an action", actions)
        else:
            actions[self._action_index] = action
            self._close_with("Edit an action", actions)

    def _delete(self) -> None:
        actions = self._document.state.plan.actions
        remaining = [action for index, action in enumerate(actions) if index != self._action_index]
        self._close_with("Delete an action", remaining)

    def _close_with(self, undo_text: str, actions: list[Action]) -> None:
        """Put these actions in the plan as one step that can be undone, and close."""
        self._document.edit(undo_text, plan=replace(self._document.state.plan, actions=tuple(actions)))
        super().accept()


def _single_filters(scope: Scope) -> list[Scope]:
    """Return one scope for each filter in this one: its assets, its modes, and each of its fields."""
    filters = [Scope(scope.assets), Scope(modes=scope.modes)]
    filters += [Scope(fields=(field,)) for field in scope.fields]
    return [single_filter for single_filter in filters if single_filter != EVERYTHING]
