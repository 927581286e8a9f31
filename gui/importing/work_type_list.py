"""Each work type with its rows and its commonest descriptions, and any of the meanings that it can have."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from engine.importing.guessing.questions.unsure_types import WorkType
from engine.importing.mapping import WORK_TYPE_LABELS
from engine.text import phrases
from gui.importing.question_box import QuestionBox
from gui.widgets.basic import ChoiceBox, ElidedLabel, button, label, panel, plain_tooltip

_TYPES_AT_FIRST = 12
_TYPES_PER_CLICK = 40  # on "Show more"
_MAX_NAME_WIDTH = 170  # pixels

# The keys are meanings of a work type, as in WORK_TYPE_LABELS.
_LIFE_TABLE_LABELS = {"failure": "Failed", "running": "Still running", "preventive": "Taken out unfailed"}
_REPAIR_LOG_LABELS = {"failure": "Breakdown", "preventive": "Planned", "ignore": "Other"}  # as the marks are called
_MEANINGS_ONLY_FOR_LOGS = {"start"}
_MEANINGS_ONLY_FOR_LIFE_TABLES = {"before", "between"}


class WorkTypeList(QuestionBox):
    """A row for each value in the column of work types, with a list to choose what the value means."""

    meaning_chosen = Signal(str, str)  # the value, and its meaning

    def __init__(self) -> None:
        super().__init__("Which rows are failures?")
        # These three are by the work type's value.
        self.meaning_choices: dict[str, ChoiceBox] = {}
        self._count_labels: dict[str, QLabel] = {}
        self._description_labels: dict[str, ElidedLabel] = {}
        self._work_types: Sequence[WorkType] = ()
        self._is_life_table = False
        self._max_listed = _TYPES_AT_FIRST
        self._rows_panel = QWidget()
        self._more_button = button("", self._show_more, role="link")
        self.body.addWidget(self._rows_panel)
        self.body.addWidget(self._more_button)

    def show_types(self, work_types: Sequence[WorkType], is_life_table: bool) -> None:
        """List the first of these work types, and offer to show more."""
        self._work_types = work_types
        self._is_life_table = is_life_table
        self.setVisible(bool(work_types))
        listed_types = work_types[: self._max_listed]
        if [work_type.value for work_type in listed_types] != list(self.meaning_choices):
            self._create_rows(listed_types)
        for work_type in listed_types:
            self._fill_row(work_type)
        hidden_count = len(work_types) - len(listed_types)
        self._more_button.setText(f"Show {min(hidden_count, _TYPES_PER_CLICK)} more")
        self._more_button.setVisible(hidden_count > 0)

    def _show_more(self) -> None:
        self._max_listed += _TYPES_PER_CLICK
        self.show_types(self._work_types, self._is_life_table)

    def _create_rows(self, work_types: Sequence[WorkType]) -> None:
        """Replace all rows by empty ones for these work types."""
        self.meaning_choices = {}
        self._count_labels = {}
        self._description_labels = {}
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        grid.setHorizontalSpacing(16)  # or the code 1 and its 11 rows read as one number
        grid.setColumnStretch(3, 1)
        for grid_row, work_type in enumerate(work_types):
            for grid_column, widget in enumerate(self._create_row(work_type.value)):
                grid.addWidget(widget, grid_row, grid_column)
        old_panel = self._rows_panel
        self._rows_panel = panel(grid)
        self.body.replaceWidget(old_panel, self._rows_panel)
        old_panel.hide()
        old_panel.deleteLater()

    def _create_row(self, value: str) -> list[QWidget]:
        """Return the widgets for one work type, from left to right."""
        short_name = self.fontMetrics().elidedText(value or "(blank)", Qt.TextElideMode.ElideRight, _MAX_NAME_WIDTH)
        name_label = label(short_name, wrap=False)
        name_label.setToolTip(plain_tooltip(value))
        meaning_choice = ChoiceBox(f"Meaning of {value}", WORK_TYPE_LABELS, characters=7)
        meaning_choice.activated.connect(partial(self._report_meaning, value))
        self.meaning_choices[value] = meaning_choice
        self._count_labels[value] = label(wrap=False)
        self._description_labels[value] = ElidedLabel()
        return [name_label, self._count_labels[value], meaning_choice, self._description_labels[value]]

    def _fill_row(self, work_type: WorkType) -> None:
        meaning_choice = self.meaning_choices[work_type.value]
        meaning_choice.set_choices(_meanings_to_offer(self._is_life_table, work_type.meaning))
        meaning_choice.setMinimumContentsLength(14 if self._is_life_table or work_type.meaning == "running" else 7)
        meaning_choice.value = work_type.meaning

        count = phrases.counted(work_type.rows, "row")
        self._count_labels[work_type.value].setText(count if work_type.is_sure else f"{count}  ?")
        descriptions = ";  ".join(work_type.descriptions)
        if work_type.planned_sign:
            descriptions = f"Looks planned: {work_type.planned_sign}. {descriptions}"
        self._description_labels[work_type.value].show_text(descriptions)

    def _report_meaning(self, value: str, _index: int = 0) -> None:
        self.meaning_chosen.emit(value, self.meaning_choices[value].value)


def _meanings_to_offer(is_life_table: bool, present_meaning: str) -> dict[str, str]:
    """Return the meanings that suit this kind of table, with their labels. The present one is always among them."""
    if is_life_table:
        others = {meaning: text for meaning, text in WORK_TYPE_LABELS.items() if meaning not in _LIFE_TABLE_LABELS}
        labels = _LIFE_TABLE_LABELS | others
        unsuitable = _MEANINGS_ONLY_FOR_LOGS
    else:
        labels = WORK_TYPE_LABELS | _REPAIR_LOG_LABELS
        unsuitable = _MEANINGS_ONLY_FOR_LIFE_TABLES
    return {
        meaning: text for meaning, text in labels.items() if meaning not in unsuitable or meaning == present_meaning
    }
