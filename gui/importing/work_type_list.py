"""Each work type with its rows and its commonest descriptions, and whether it counts as a failure."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from engine.importing.guessing.questions.unsure_types import WorkType
from engine.importing.mapping import WORK_TYPE_LABELS
from engine.text import phrases
from gui.widgets.basic import ChoiceBox, ElidedLabel, button, column, label, panel, plain_tooltip

_AT_FIRST = 12
_OF_LIVES = {"failure": "Failed", "running": "Still running", "preventive": "Taken out unfailed"}


def _meanings(of_lives: bool, present: str) -> dict[str, str]:
    unsuited = {"start"} if of_lives else {"before", "between"}
    labels = _OF_LIVES | WORK_TYPE_LABELS | _OF_LIVES if of_lives else WORK_TYPE_LABELS
    return {meaning: text for meaning, text in labels.items() if meaning not in unsuited - {present}}


class WorkTypeList(QWidget):
    type_chosen = Signal(str, str)  # the value, and its meaning

    def __init__(self) -> None:
        super().__init__()
        self.lists: dict[str, ChoiceBox] = {}
        self._notes: dict[str, tuple[QLabel, ElidedLabel]] = {}
        self._types: Sequence[WorkType] = ()
        self._shown, self._of_lives = _AT_FIRST, False
        self._rows = QWidget()
        self.more = button("", self._show_more, role="link")
        self._layout = column(label("Which rows are failures", "heading"), self._rows, self.more)
        self.setLayout(self._layout)

    def show_types(self, types: Sequence[WorkType], of_lives: bool = False) -> None:
        self._types, self._of_lives, listed = types, of_lives, types[: self._shown]
        self.setVisible(bool(types))
        if [each.value for each in listed] != list(self.lists):
            self._make_rows(listed)
        for each in listed:
            self.lists[each.value].set_choices(_meanings(of_lives, each.meaning))
            self.lists[each.value].setMinimumContentsLength(14 if of_lives else 7)
            self.lists[each.value].value = each.meaning
            rows, descriptions = self._notes[each.value]
            rows.setText(phrases.counted(each.rows, "row") + "  ?" * (not each.is_sure))
            sign = f"Looks planned: {each.planned_sign}. " if each.planned_sign else ""
            descriptions.show_text(sign + ";  ".join(each.descriptions))
        self.more.setText(f"Show {min(len(types) - len(listed), 40)} more")
        self.more.setVisible(len(types) > len(listed))

    def _show_more(self) -> None:
        self._shown += 40
        self.show_types(self._types, self._of_lives)

    def _make_rows(self, types: Sequence[WorkType]) -> None:
        self.lists, self._notes, grid = {}, {}, QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        grid.setHorizontalSpacing(16)  # or the code 1 and its 11 rows read as one number
        grid.setColumnStretch(3, 1)
        for line, each in enumerate(types):
            self.lists[each.value] = choice = ChoiceBox(f"Meaning of {each.value}", WORK_TYPE_LABELS, 7)
            choice.activated.connect(partial(self._report, each.value))
            name = label(
                self.fontMetrics().elidedText(each.value or "(blank)", Qt.TextElideMode.ElideRight, 170), wrap=False
            )
            name.setToolTip(plain_tooltip(each.value))
            self._notes[each.value] = rows, descriptions = label(wrap=False), ElidedLabel()
            for place, widget in enumerate((name, rows, choice, descriptions)):
                grid.addWidget(widget, line, place)
        old, self._rows = self._rows, panel(grid)
        self._layout.replaceWidget(old, self._rows)
        old.hide()
        old.deleteLater()

    def _report(self, value: str, _: int = 0) -> None:
        self.type_chosen.emit(value, self.lists[value].value)
