"""The Assets tab: windows of observation, and how time is counted."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QMenu, QPushButton, QWidget

from engine.log.assets.listing import grouped_by_prefix
from engine.log.dataset import AGE_UNITS
from gui.app.document import Document
from gui.data.records_view import RecordsView
from gui.widgets.basic import STRETCH, ChoiceBox, button, column, label, plain_tooltip, row
from gui.widgets.line_choice import LineChoice


class AssetsPage(QWidget):
    list_requested = Signal()

    def __init__(self, document: Document, view: RecordsView) -> None:
        super().__init__()
        self._document = document
        self._hint = label(role="muted")
        self.unit = ChoiceBox("Unit of age", {unit: f"Ages in {unit}" for unit in AGE_UNITS})
        self.unit.activated.connect(lambda: self._set("Unit of age", unit=self.unit.value))
        self.flags = {
            "age_from_service": self._flag(
                "Count age from each asset's start",
                "For machines that entered service at different times. Results then speak in ages.",
            ),
            "downtime_off_clock": self._flag("Take downtime off the clock", "An asset does not age while it is down."),
            "lives": self._flag(
                "Each row is the life of one unit", "For parts that are not repaired. Mark survivors as 'running'."
            ),
        }
        for name, box in self.flags.items():
            box.clicked.connect(partial(self._toggle, name))
        self.lines = LineChoice()
        self.lines.line_chosen.connect(lambda fields, one: self._set("Lines", line_fields=fields, one_line=one))
        grouping = QPushButton("Group by name")
        grouping.setMenu(menu := QMenu(grouping))
        for parts, text in enumerate(
            ("First part (AA-bb-cc-1)", "First two parts (AA-BB-cc-1)", "First three parts (AA-BB-CC-1)"), 1
        ):
            menu.addAction(text, partial(self._group, parts))
        import_list = button(
            "Import a list…",
            self.list_requested.emit,
            "A sheet with the columns Asset, Start, End, Group and Hours per week",
        )
        self.setLayout(
            column(
                view,
                column(
                    self._hint,
                    self.unit,
                    *self.flags.values(),
                    row(import_list, grouping, self.lines, STRETCH),
                    margin=4,
                ),
            )
        )
        document.changed.connect(self._follow)
        self._follow()

    def _flag(self, text: str, tip: str) -> QCheckBox:
        box = QCheckBox(text)
        box.setToolTip(plain_tooltip(tip))
        return box

    def _toggle(self, name: str) -> None:
        of_ages = {"dated": False} if name == "lives" else {}
        self._set(self.flags[name].text(), **{name: self.flags[name].isChecked()}, **of_ages)

    def _set(self, change: str, **settings: Any) -> None:
        self._document.edit(change, dataset=replace(self._document.dataset, **settings))

    def _group(self, parts: int) -> None:
        dataset = self._document.dataset
        self._document.edit_slowly("Group by name", lambda _: grouped_by_prefix(dataset, parts))

    def _follow(self) -> None:
        dataset = self._document.dataset
        self.unit.value = dataset.unit
        for name, box in self.flags.items():
            box.setChecked(getattr(dataset, name))
        self.lines.show_lines(dataset.fields, dataset.line_fields, dataset.one_line)
        self.lines.setVisible(dataset.dated)
        self.unit.setVisible(not dataset.dated)
        self.flags["lives"].setVisible(not dataset.dated or bool(dataset.events.is_blank("time").all()))
        self.flags["age_from_service"].setVisible(dataset.dated)
        default = "the log's first and last day" if dataset.dated else "age 0 and the asset's last event"
        hint = (
            f"An empty start and end mean {default}. Add a row for a second window, or for an asset that never failed."
        )
        of_lives = "Each row under Events is a unit. If it was in service before the records began, give its age then."
        self._hint.setText(of_lives if dataset.lives else hint)
