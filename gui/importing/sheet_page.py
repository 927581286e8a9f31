"""The import dialog's view of the sheet itself, with the settings that are seldom needed."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QSpinBox, QWidget

from engine.importing.cells.dates import DATE_ORDERS
from engine.importing.files.encodings import ENCODINGS
from engine.importing.files.grid import Grid
from engine.importing.mapping import LAYOUT_LABELS, ROLE_LABELS, TIMING_LABELS, Layout, Mapping, Merge, Role
from engine.importing.preview import ImportChoices, ImportPreview
from engine.importing.table import sheet_labels
from engine.jobs import JobRunner
from engine.log.clock import NO_UNIT
from engine.log.dataset import AGE_UNITS
from gui.importing.preview_table import PreviewTable
from gui.importing.row_filter import RowFilter
from gui.widgets.basic import ChoiceBox, column, label, set_role
from gui.widgets.checklist import TickListButton
from gui.widgets.theme import ThemeColours

DECIMAL_MARKS = {".": "Point (1,234.5)", ",": "Comma (1.234,5)"}
_AUTOMATIC = {"": "Automatic"}
_AGE_UNITS = {unit: unit for unit in AGE_UNITS if unit != NO_UNIT}
DOWNTIME_UNITS = {unit: unit for unit in ("hours", "minutes", "days", "seconds")}
_MERGE_LABELS = {
    Merge.NONE: "Each row",
    Merge.IDENTICAL: "Rows that are identical",
    Merge.ORDER: "The rows of one order",
}
_CHOICE_WIDTH = 9  # characters
_SETTINGS_PER_ROW = 7


@dataclass(frozen=True)
class _Setting:
    """A field of the mapping that the user chooses from a list."""

    label: str
    choices: dict[Any, str]
    settles: str = ""  # the topic in Mapping.settled whose question a choice answers


# By the name of the field.
_SETTINGS = {
    "date_order": _Setting("Date order", _AUTOMATIC | DATE_ORDERS),
    "decimal_mark": _Setting("Decimal mark", _AUTOMATIC | DECIMAL_MARKS),
    "age_unit": _Setting("Ages are in", _AUTOMATIC | _AGE_UNITS),
    "downtime_unit": _Setting("Downtime is in", _AUTOMATIC | DOWNTIME_UNITS, Role.UNIT),
    "merge": _Setting("One failure is", _MERGE_LABELS, Role.ORDER),
    "needs_downtime": _Setting("Rows without downtime", {False: "Count", True: "Are no failures"}, "idle"),
    "timing": _Setting("Units failed", TIMING_LABELS, "timing"),
    "running_totals": _Setting(
        "Counts of failures are", {False: "Each its own", True: "Totals to date"}, "running_totals"
    ),
    "last_row_ends": _Setting("An asset's last row is", {False: "Like the others", True: "Its end"}, "last_row"),
}


class SheetPage(QWidget):
    """The settings, above the first rows of the sheet and a filter for its rows."""

    sheets_chosen = Signal(tuple)  # their grids
    setting_chosen = Signal(str, object, str)  # the field of the mapping, its value, and the topic that this settles

    def __init__(self, jobs: JobRunner, colours: ThemeColours, can_reread: bool) -> None:
        """`can_reread` says whether the files are at hand, to be read again with another encoding."""
        super().__init__()
        self._can_reread = can_reread
        self._grid_by_name: dict[str, Grid] = {}
        self._sheet_list = TickListButton("Sheets")
        self.header_row_box = QSpinBox(maximum=10_000)
        self.header_row_box.setSpecialValueText("None")
        self.header_row_box.setKeyboardTracking(False)
        self.layout_choice = ChoiceBox("Layout", LAYOUT_LABELS, _CHOICE_WIDTH)
        self.encoding_choice = ChoiceBox("Encoding", _AUTOMATIC | ENCODINGS, _CHOICE_WIDTH)
        self._setting_choices = {
            name: ChoiceBox(setting.label, setting.choices, _CHOICE_WIDTH) for name, setting in _SETTINGS.items()
        }
        self._hint = label("Columns with the same role are joined, or added up.", "muted")
        self.table = PreviewTable(colours)
        self.row_filter = RowFilter(jobs)
        self.setLayout(column(self._lay_out_settings(), self._hint, self.table, self.row_filter, margin=8))

        self._sheet_list.changed.connect(self._report_sheets)
        for name, choice in self._setting_choices.items():
            choice.activated.connect(partial(self._report_setting, name))

    def show_preview(self, preview: ImportPreview, choices: ImportChoices) -> None:
        """Show a preview, together with the choices that it was made from."""
        mapping = preview.mapping or Mapping()
        grids = choices.grids
        self._grid_by_name = {name or grid.name: grid for name, grid in zip(sheet_labels(grids), grids, strict=True)}
        chosen_sheets = [name for name, grid in self._grid_by_name.items() if grid in preview.sheets]
        self._sheet_list.set_names(list(self._grid_by_name), chosen_sheets)
        self.header_row_box.blockSignals(True)  # this is no choice of the user's
        self.header_row_box.setValue(preview.header_row)
        self.header_row_box.blockSignals(False)
        self.layout_choice.value = mapping.layout
        self.encoding_choice.value = choices.encoding
        may_be_text = any(grid.separator or grid.notes for grid in grids)
        self.encoding_choice.setEnabled(self._can_reread and may_be_text)
        for name, choice in self._setting_choices.items():
            choice.value = getattr(mapping, name)
            choice.setEnabled(_setting_applies(name, mapping))
        self.table.show_preview(preview)
        self.row_filter.show_preview(preview)

    def explain_several_columns(self, role: Role) -> None:
        """Tell the user how to give this role to several columns."""
        self._hint.setText(f"Choose '{ROLE_LABELS[role]}' above each of its columns. They are joined, or added up.")
        set_role(self._hint, "warning")

    def _lay_out_settings(self) -> QGridLayout:
        """Return a grid with each setting under its label."""
        widget_by_label: dict[str, QWidget] = {
            "Sheets": self._sheet_list,
            "Captions in row": self.header_row_box,
            "Layout": self.layout_choice,
            "Encoding": self.encoding_choice,
        }
        for name, choice in self._setting_choices.items():
            widget_by_label[_SETTINGS[name].label] = choice
        layout = QGridLayout()
        layout.setVerticalSpacing(2)
        for position, (text, widget) in enumerate(widget_by_label.items()):
            settings_row, grid_column = divmod(position, _SETTINGS_PER_ROW)
            widget.setAccessibleName(text)
            layout.addWidget(label(text, "muted", wrap=False), 2 * settings_row, grid_column)
            layout.addWidget(widget, 2 * settings_row + 1, grid_column)
        return layout

    def _report_sheets(self) -> None:
        self.sheets_chosen.emit(tuple(self._grid_by_name[name] for name in self._sheet_list.ticked))

    def _report_setting(self, name: str, _index: int = 0) -> None:
        self.setting_chosen.emit(name, self._setting_choices[name].value, _SETTINGS[name].settles)


def _setting_applies(name: str, mapping: Mapping) -> bool:
    """Return whether a setting means anything for this mapping."""
    match name:
        case "age_unit":
            return bool(mapping.headers(Role.AGE))
        case "downtime_unit" | "needs_downtime":
            is_set = bool(getattr(mapping, name))  # then the user must be able to take it back
            return bool(mapping.headers(Role.DOWNTIME)) or is_set
        case "timing":
            return mapping.layout == Layout.LIVES and not mapping.headers(Role.LAST_GOOD)
        case "running_totals":
            return mapping.layout in (Layout.LIVES, Layout.RETURNS)
        case "last_row_ends":
            return mapping.layout in (Layout.EVENTS, Layout.GAPS)
    return True
