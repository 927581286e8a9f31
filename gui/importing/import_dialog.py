"""One screen to check and correct how a file is read, with a live preview."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QGridLayout, QPlainTextEdit, QProgressBar, QSpinBox, QWidget

from engine.errors import without_flags
from engine.importing.cells.columns import DecimalMarkError
from engine.importing.cells.dates import DATE_ORDERS, DateOrderError
from engine.importing.files.encodings import ENCODINGS
from engine.importing.files.grid import Grid
from engine.importing.mapping import LAYOUT_LABELS, Mapping
from engine.importing.memory import MappingMemory
from engine.importing.preview import Choices, Preview, make_preview
from engine.importing.source import Imported, Source
from engine.importing.table import sheet_label
from engine.importing.work_types import UNKNOWN
from engine.jobs import JobRunner
from engine.log.dataset import AGE_UNITS
from engine.progress import Progress
from engine.report import phrases
from gui.checklist import CheckList
from gui.importing.preview_table import PreviewTable
from gui.importing.row_choices import RowChoices
from gui.theme import Colours
from gui.widgets import Choice, button, column, fit_to_screen, label, row, set_role

_AUTOMATIC = {"": "Automatic"}
_SETTINGS = {
    "date_order": ("Date order", DATE_ORDERS),
    "decimal_mark": ("Decimal mark", {".": "Point (1,234.5)", ",": "Comma (1.234,5)"}),
    "age_unit": ("Ages are in", {unit: unit for unit in AGE_UNITS[1:]}),
    "downtime_unit": ("Downtime is in", {unit: unit for unit in ("hours", "minutes", "days", "seconds")}),
}
Reread = Callable[[str, Progress], list[Grid]]


class ImportDialog(QDialog):
    imported = Signal(object)  # an Imported
    previewed = Signal()

    def __init__(
        self,
        parent: QWidget,
        jobs: JobRunner,
        memory: MappingMemory,
        colours: Colours,
        choices: Choices,
        reread: Reread | None = None,
    ) -> None:
        super().__init__(parent)
        self._jobs, self._memory, self._choices, self._reread = jobs, memory, choices, reread
        self.preview: Preview | None = None
        self.setWindowTitle(f"Import {phrases.listing(dict.fromkeys(grid.file for grid in choices.grids), 3)}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fit_to_screen(self, 1150, 640)
        self.sheets = CheckList("Sheets")
        self.header_row = QSpinBox(maximum=10_000)
        self.header_row.setSpecialValueText("None")
        self.header_row.setKeyboardTracking(False)
        self.layout_choice = Choice("Layout", LAYOUT_LABELS, 22)
        self.settings = {name: Choice(caption, _AUTOMATIC | values, 9) for name, (caption, values) in _SETTINGS.items()}
        self.encoding = Choice("Encoding", _AUTOMATIC | ENCODINGS, 8)
        self.encoding.setEnabled(bool(reread) and any(grid.separator for grid in choices.grids))
        self.table, self.rows = PreviewTable(colours), RowChoices(jobs)
        self.remarks = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.remarks.setAccessibleName("Remarks, and rows that could not be read")
        self.remarks.setFixedHeight(4 * self.fontMetrics().lineSpacing() + 12)
        self.line = label(role="headline")
        self._busy = QProgressBar(textVisible=False)
        self._busy.setMaximumWidth(90)
        self._guess_again = button(
            "Guess afresh",
            self._change_layout,
            "The choices were remembered from an earlier file with these captions",
            "link",
        )
        self.import_button = button("Import", self.accept, role="primary")
        self.import_button.setDefault(True)
        self.answers = {
            button(text, partial(self._change, **{name: value}), role="primary"): question
            for question, name in ((DateOrderError, "date_order"), (DecimalMarkError, "decimal_mark"))
            for value, text in _SETTINGS[name][1].items()
        }
        footer = row(
            self.line, *self.answers, self._busy, self._guess_again, self.import_button, button("Cancel", self.reject)
        )
        footer.setStretch(0, 1)
        self.setLayout(
            column(self._settings_grid(), row(column(self.table, self.remarks), self.rows), footer, margin=10)
        )
        for widget in (self.remarks, self._guess_again, *self.answers):
            widget.hide()
        self._connect()
        self._refresh(choices)

    def accept(self) -> None:
        preview = self.preview
        if self.import_button.isEnabled() and preview and preview.dataset and preview.mapping:
            self.imported.emit(
                Imported(preview.dataset, Source(preview.sheets, preview.mapping, self._choices.header_row))
            )
            super().accept()

    def done(self, result: int) -> None:
        for lane in ("import preview", "import filter"):
            self._jobs.cancel(lane)
        super().done(result)

    def set_role(self, caption: str, role: str) -> None:
        """Columns with the same role are joined or added up. A log has either dates or ages."""
        if not (mapping := self._choices.mapping):
            return
        rival = {"start": "age", "age": "start"}.get(role)
        columns = {
            own: tuple(c for c in captions if c != caption) for own, captions in mapping.columns.items() if own != rival
        }
        if role:
            columns[role] = (*columns.get(role, ()), caption)
        self._change(columns={own: captions for own, captions in columns.items() if captions})

    def set_work_type(self, value: str, meaning: str) -> None:
        if mapping := self._choices.mapping:
            chosen = mapping.work_types | {value: meaning}
            self._change(work_types={own: each for own, each in chosen.items() if each != UNKNOWN}, failure_types=())

    def _settings_grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        settings = [(_SETTINGS[name][0], choice) for name, choice in self.settings.items()]
        fields: list[tuple[str, QWidget]] = [
            ("Sheets", self.sheets),
            ("Captions in row", self.header_row),
            ("Layout", self.layout_choice),
        ]
        for index, (caption, widget) in enumerate([*fields, *settings, ("Encoding", self.encoding)]):
            widget.setAccessibleName(caption)
            widget.setMinimumWidth(70)  # or the dialog would be wider than a small screen at 150%
            grid.addWidget(label(caption, "muted", wrap=False), 0, index)
            grid.addWidget(widget, 1, index)
        return grid

    def _connect(self) -> None:
        self.sheets.changed.connect(self._change_sheets)
        self.header_row.valueChanged.connect(
            lambda row: self._refresh(Choices(self._choices.grids, self._choices.sheets, row))
        )
        self.layout_choice.activated.connect(lambda: self._change_layout(self.layout_choice.value))
        self.encoding.activated.connect(self._change_encoding)
        for name, choice in self.settings.items():
            choice.activated.connect(partial(self._change_setting, name))
        self.table.role_chosen.connect(self.set_role)
        self.rows.type_chosen.connect(self.set_work_type)
        self.rows.filtered.connect(self._filter)

    def _sheet_names(self) -> dict[str, Grid]:
        grids = self._choices.grids
        names = [
            sheet_label(grid) if grid.file != grids[-1].file or grid.file != grids[0].file else grid.name
            for grid in grids
        ]
        return {
            name if names.count(name) == 1 else f"{name} ({n})": grid
            for n, (name, grid) in enumerate(zip(names, grids, strict=True), 1)
        }

    def _change_sheets(self) -> None:
        sheets = tuple(grid for name, grid in self._sheet_names().items() if name in self.sheets.ticked)
        self._refresh(Choices(self._choices.grids, sheets or None))

    def _change_layout(self, layout: Any = None) -> None:
        self._refresh(replace(self._choices, layout=layout, mapping=None, recall=False))

    def _change_setting(self, name: str, _: int = 0) -> None:
        self._change(**{name: self.settings[name].value})

    def _change_encoding(self) -> None:
        if self._reread:
            self.import_button.setEnabled(False)
            job = self._jobs.start(partial(self._reread, self.encoding.value), lane="import preview")
            job.succeeded.connect(lambda grids: self._refresh(Choices(tuple(grids))))
            job.refused.connect(lambda error: self._say(str(error), is_error=True))

    def _filter(self, caption: str, values: tuple[str, ...]) -> None:
        if mapping := self._choices.mapping:
            self._change(excluded={own: each for own, each in (mapping.excluded | {caption: values}).items() if each})

    def _change(self, **parts: Any) -> None:
        self._refresh(replace(self._choices, mapping=replace(self._choices.mapping or Mapping(), **parts)))

    def _refresh(self, choices: Choices) -> None:
        self._choices, memory = choices, self._memory
        self.import_button.setEnabled(False)
        self._busy.setValue(0)
        self._busy.show()
        job = self._jobs.start(lambda progress: make_preview(choices, memory, progress), lane="import preview")
        job.progressed.connect(self._show_progress)
        job.succeeded.connect(self._show_preview)

    def _show_progress(self, fraction: float, _: str) -> None:
        self._busy.setValue(round(100 * fraction))

    def _show_preview(self, preview: Preview) -> None:
        self.preview, mapping = preview, preview.mapping or Mapping()
        self._choices = replace(self._choices, sheets=preview.sheets, table=preview.table, mapping=preview.mapping)
        self._busy.hide()
        names = self._sheet_names()
        self.sheets.set_names(list(names), (name for name, grid in names.items() if grid in preview.sheets))
        self.header_row.blockSignals(True)
        self.header_row.setValue(preview.header_row)
        self.header_row.blockSignals(False)
        self.layout_choice.value = mapping.layout
        for name, choice in self.settings.items():
            choice.value = getattr(mapping, name)
        self.settings["age_unit"].setEnabled(bool(mapping.captions("age")))
        self.settings["downtime_unit"].setEnabled(bool(mapping.captions("downtime")))
        self.table.show_preview(preview)
        self.rows.show_preview(preview)
        self.remarks.setPlainText("\n".join(preview.remarks))
        self.remarks.setVisible(bool(preview.remarks))
        self._guess_again.setVisible(preview.remembered)
        self._say(str(preview.error or preview.line), bool(preview.error))
        self.import_button.setEnabled(preview.dataset is not None)
        for answer, question in self.answers.items():
            answer.setVisible(isinstance(preview.error, question))
        self.previewed.emit()

    def _say(self, text: str, is_error: bool) -> None:
        self.line.setText(without_flags(text)[:400])
        set_role(self.line, "error" if is_error else "headline")
