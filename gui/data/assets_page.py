"""The Assets tab: windows of observation, and how time is counted."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QMenu, QPushButton, QWidget

from engine.log.assets.listing import grouped_by_prefix
from engine.log.dataset import AGE_UNITS, Dataset
from gui.app.document import Document
from gui.data.records_view import RecordsView
from gui.widgets.basic import STRETCH, ChoiceBox, button, column, label, plain_tooltip, row
from gui.widgets.line_choice import LineChoice

# By the number of parts of an asset's name that make its group.
_GROUPING_LABELS = {
    1: "First part (AA-bb-cc-1)",
    2: "First two parts (AA-BB-cc-1)",
    3: "First three parts (AA-BB-CC-1)",
}


class AssetsPage(QWidget):
    """The table of assets, above the settings that hold for all of them."""

    list_requested = Signal()  # the user wants to import a list of assets

    def __init__(self, document: Document, view: RecordsView) -> None:
        super().__init__()
        self._document = document
        self._hint = label(role="muted")
        self._unit_choice = ChoiceBox("Unit of age", {unit: f"Ages in {unit}" for unit in AGE_UNITS})
        self._service_age_box = _check_box(
            "Count age from each asset's start",
            "For machines that entered service at different times. Results then speak in ages.",
        )
        self._downtime_box = _check_box("Take downtime off the clock", "An asset does not age while it is down.")
        self._lives_box = _check_box(
            "Each row is the life of one unit", "For parts that are not repaired. Mark survivors as 'running'."
        )
        self._line_choice = LineChoice()
        import_button = button(
            "Import a list…",
            self.list_requested.emit,
            "A sheet with the columns Asset, Start, End, Group and Hours per week",
        )
        tools = row(import_button, self._create_grouping_button(), self._line_choice, STRETCH)
        settings = column(
            self._hint, self._unit_choice, self._service_age_box, self._downtime_box, self._lives_box, tools, margin=4
        )
        self.setLayout(column(view, settings))

        self._unit_choice.activated.connect(self._store_unit)
        self._service_age_box.clicked.connect(self._store_service_age)
        self._downtime_box.clicked.connect(self._store_downtime)
        self._lives_box.clicked.connect(self._store_lives)
        self._line_choice.line_chosen.connect(self._store_lines)
        document.changed.connect(self._show_settings)
        self._show_settings()

    def _create_grouping_button(self) -> QPushButton:
        grouping_button = QPushButton("Group by name")
        menu = QMenu(grouping_button)
        grouping_button.setMenu(menu)
        for part_count, text in _GROUPING_LABELS.items():
            menu.addAction(text, partial(self._group_by_name, part_count))
        return grouping_button

    def _group_by_name(self, part_count: int) -> None:
        dataset = self._document.dataset
        self._document.edit_in_background("Group by name", lambda _: grouped_by_prefix(dataset, part_count))

    def _store_unit(self) -> None:
        self._edit_dataset("Unit of age", unit=self._unit_choice.value)

    def _store_service_age(self) -> None:
        self._edit_dataset(self._service_age_box.text(), age_from_service=self._service_age_box.isChecked())

    def _store_downtime(self) -> None:
        self._edit_dataset(self._downtime_box.text(), downtime_off_clock=self._downtime_box.isChecked())

    def _store_lives(self) -> None:
        self._edit_dataset(self._lives_box.text(), lives=self._lives_box.isChecked(), dated=False)

    def _store_lines(self, line_fields: tuple[str, ...], one_line: bool) -> None:
        self._edit_dataset("Lines", line_fields=line_fields, one_line=one_line)

    def _edit_dataset(self, change: str, **settings: Any) -> None:
        """Change some fields of the dataset. `change` is the name of the edit in the Edit menu."""
        self._document.edit(change, dataset=replace(self._document.dataset, **settings))

    def _show_settings(self) -> None:
        """Show the dataset's settings, and hide those that do not apply to it."""
        dataset = self._document.dataset
        self._unit_choice.value = dataset.unit
        self._service_age_box.setChecked(dataset.age_from_service)
        self._downtime_box.setChecked(dataset.downtime_off_clock)
        self._lives_box.setChecked(dataset.lives)
        self._line_choice.show_lines(dataset.fields, dataset.line_fields, dataset.one_line)

        has_dates = dataset.dated and not dataset.events.is_blank("time").all()
        self._line_choice.setVisible(dataset.dated)
        self._unit_choice.setVisible(not dataset.dated)
        self._lives_box.setVisible(not has_dates)
        self._service_age_box.setVisible(dataset.dated)
        self._hint.setText(_table_hint(dataset))


def _check_box(text: str, tip: str) -> QCheckBox:
    box = QCheckBox(text)
    box.setToolTip(plain_tooltip(tip))
    return box


def _table_hint(dataset: Dataset) -> str:
    """Return the sentences that explain how to fill in the table of assets."""
    if dataset.lives:
        return "Each row under Events is a unit. If it was in service before the records began, give its age then."
    default = "the log's first and last day" if dataset.dated else "age 0 and the asset's last event"
    return f"An empty start and end mean {default}. Add a row for a second window, or for an asset that never failed."
