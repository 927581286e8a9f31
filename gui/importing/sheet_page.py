"""The dialog's second tab: the grid, with the settings that are seldom needed."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QSpinBox, QWidget

from engine.importing.cells.dates import DATE_ORDERS
from engine.importing.files.encodings import ENCODINGS
from engine.importing.files.grid import Grid
from engine.importing.mapping import LAYOUT_LABELS, TIMING_LABELS, Layout, Mapping, Merge
from engine.importing.preview import Choices, Preview
from engine.importing.table import sheet_labels
from engine.jobs import JobRunner
from engine.log.dataset import AGE_UNITS
from gui.importing.preview_table import PreviewTable
from gui.importing.row_filter import RowFilter
from gui.widgets.basic import ChoiceBox, column, label
from gui.widgets.checklist import TickListButton
from gui.widgets.theme import ThemeColours

_AUTOMATIC = {"": "Automatic"}
DECIMAL_MARKS = {".": "Point (1,234.5)", ",": "Comma (1.234,5)"}
# By the field of the mapping: its caption, its choices, and the doubt that choosing settles.
_SETTINGS: dict[str, tuple[str, dict, str]] = {
    "date_order": ("Date order", _AUTOMATIC | DATE_ORDERS, ""),
    "decimal_mark": ("Decimal mark", _AUTOMATIC | DECIMAL_MARKS, ""),
    "age_unit": ("Ages are in", _AUTOMATIC | {unit: unit for unit in AGE_UNITS[1:]}, ""),
    "downtime_unit": ("Downtime is in", _AUTOMATIC | {u: u for u in ("hours", "minutes", "days", "seconds")}, "unit"),
    "merge": (
        "One failure is",
        {Merge.NONE: "Each row", Merge.IDENTICAL: "Rows that are identical", Merge.ORDER: "The rows of one order"},
        "order",
    ),
    "needs_downtime": ("Rows without downtime", {False: "Count", True: "Are no failures"}, "idle"),
    "timing": ("Units failed", TIMING_LABELS, "timing"),
    "running_totals": ("Counts of failures are", {False: "Each its own", True: "Totals to date"}, "running_totals"),
    "last_row_ends": ("An asset's last row is", {False: "Like the others", True: "Its end"}, "last_row"),
}
_LAYOUTS_OF = {
    "timing": (Layout.LIVES,),
    "running_totals": (Layout.LIVES, Layout.RETURNS),
    "last_row_ends": (Layout.EVENTS, Layout.GAPS),
}


class SheetPage(QWidget):
    sheets_chosen = Signal(tuple)
    setting_chosen = Signal(str, object, str)  # the field, its value, and what that settles

    def __init__(self, jobs: JobRunner, colours: ThemeColours, can_reread: bool) -> None:
        super().__init__()
        self._grids: dict[str, Grid] = {}
        self._can_reread = can_reread
        self.sheets = TickListButton("Sheets")
        self.header_row = QSpinBox(maximum=10_000)
        self.header_row.setSpecialValueText("None")
        self.header_row.setKeyboardTracking(False)
        self.layout_choice = ChoiceBox("Layout", LAYOUT_LABELS, 9)
        self.encoding = ChoiceBox("Encoding", _AUTOMATIC | ENCODINGS, 9)
        self.settings = {name: ChoiceBox(caption, values, 9) for name, (caption, values, _) in _SETTINGS.items()}
        self.hint = label("Columns with the same role are joined, or added up.", "muted")
        self.table, self.filter = PreviewTable(colours), RowFilter(jobs)
        self.setLayout(column(self._settings_grid(), self.hint, self.table, self.filter, margin=8))
        self.sheets.changed.connect(lambda: self.sheets_chosen.emit(tuple(self._grids[n] for n in self.sheets.ticked)))
        for name, choice in self.settings.items():
            choice.activated.connect(partial(self._report, name))

    def show_preview(self, preview: Preview, choices: Choices) -> None:
        mapping, grids = preview.mapping or Mapping(), choices.grids
        self._grids = {own or grid.name: grid for own, grid in zip(sheet_labels(grids), grids, strict=True)}
        self.sheets.set_names(list(self._grids), (name for name, grid in self._grids.items() if grid in preview.sheets))
        self.header_row.blockSignals(True)
        self.header_row.setValue(preview.header_row)
        self.header_row.blockSignals(False)
        self.layout_choice.value, self.encoding.value = mapping.layout, choices.encoding
        self.encoding.setEnabled(self._can_reread and any(grid.separator or grid.notes for grid in grids))
        for name, choice in self.settings.items():
            choice.value = getattr(mapping, name)
        self.settings["age_unit"].setEnabled(bool(mapping.captions("age")))
        for name in ("downtime_unit", "needs_downtime"):
            self.settings[name].setEnabled(bool(mapping.captions("downtime")) or bool(getattr(mapping, name)))
        for name, layouts in _LAYOUTS_OF.items():
            self.settings[name].setEnabled(mapping.layout in layouts)
        if mapping.captions("last_good"):
            self.settings["timing"].setEnabled(False)
        self.table.show_preview(preview)
        self.filter.show_preview(preview)

    def _settings_grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        fields: list[tuple[str, QWidget]] = [
            ("Sheets", self.sheets),
            ("Captions in row", self.header_row),
            ("Layout", self.layout_choice),
            ("Encoding", self.encoding),
            *((_SETTINGS[name][0], choice) for name, choice in self.settings.items()),
        ]
        for index, (caption, widget) in enumerate(fields):
            line, place = divmod(index, 7)
            widget.setAccessibleName(caption)
            grid.addWidget(label(caption, "muted", wrap=False), 2 * line, place)
            grid.addWidget(widget, 2 * line + 1, place)
        return grid

    def _report(self, name: str, _: int = 0) -> None:
        self.setting_chosen.emit(name, self.settings[name].value, _SETTINGS[name][2])
