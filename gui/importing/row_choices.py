"""Which rows count: the meaning of each work type, and a filter on any column."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QScrollArea, QWidget

from engine.importing.mapping import WORK_TYPE_LABELS
from engine.importing.preview import Preview, column_values
from engine.importing.work_types import UNKNOWN
from engine.jobs import JobRunner
from engine.log.names import fold
from engine.report import phrases
from gui.checklist import CheckList
from gui.widgets import Choice, column, label, panel

_MOST_TYPES = 60


class RowChoices(QWidget):
    type_chosen = Signal(str, str)  # the value, and its meaning
    filtered = Signal(str, tuple)  # the caption, and the values to leave out

    def __init__(self, jobs: JobRunner) -> None:
        super().__init__()
        self._jobs = jobs
        self._preview: Preview | None = None
        self.type_lists: dict[str, Choice] = {}
        self._types_note = label(role="muted")
        self._types = QScrollArea(widgetResizable=True)
        self._types.setFrameShape(QScrollArea.Shape.NoFrame)
        self._types.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.filter_column = Choice("Column to filter on")
        self.filter_values = CheckList("Values to keep", "Keep: ")
        self._filters = label(role="muted")
        self.filter_column.activated.connect(self.list_values)
        self.filter_values.changed.connect(self._report_filter)
        filtering = (label("Filter", "heading"), self.filter_column, self.filter_values, self._filters)
        self.setLayout(column(label("Work types", "heading"), self._types_note, self._types, *filtering))
        self.setFixedWidth(270)

    def show_preview(self, preview: Preview) -> None:
        if self._preview is None or preview.table is not self._preview.table:
            self.filter_column.set_choices(
                {"": "Choose a column…"} | {c: c for c in (preview.table.columns if preview.table else ())}
            )
            self.filter_values.set_names((), ())
            self.filter_values.setEnabled(False)
        self._preview, types = preview, preview.work_types[:_MOST_TYPES]
        if [each.value for each in types] != list(self.type_lists):
            self._make_type_lists(preview)
        for each in types:
            self.type_lists[each.value].value = each.meaning
        unknown = any(each.meaning == UNKNOWN for each in types)
        note = "Which of these are failures? Those marked ? count as failures until you say." if unknown else ""
        self._types_note.setText(note if types else "No column holds work types, so every row is a failure.")
        excluded = preview.mapping.excluded if preview.mapping else {}
        self._filters.setText(
            "\n".join(
                f"{caption}: without {phrases.listing([v or '(blank)' for v in values], 3)}"
                for caption, values in excluded.items()
            )
        )

    def list_values(self) -> None:
        preview, caption = self._preview, self.filter_column.value
        self.filter_values.setEnabled(False)
        if not (caption and preview and preview.table and preview.mapping):
            return
        table, excluded = preview.table, {fold(value) for value in preview.mapping.excluded.get(caption, ())}

        def show(values: list[tuple[str, int]]) -> None:
            labels = {value: f"{value or '(blank)'}  ({rows:,})" for value, rows in values}
            self.filter_values.set_names(
                list(labels), (value for value in labels if fold(value) not in excluded), labels
            )
            self.filter_values.setEnabled(True)

        self._jobs.start(lambda _: column_values(table, caption), lane="import filter").succeeded.connect(show)

    def _make_type_lists(self, preview: Preview) -> None:
        self.type_lists, form = {}, QFormLayout()
        form.setContentsMargins(0, 0, 2, 0)
        for each in preview.work_types[:_MOST_TYPES]:
            unsure = {UNKNOWN: "Failure ?"} if each.meaning == UNKNOWN else {}
            self.type_lists[each.value] = choice = Choice(f"Meaning of {each.value}", unsure | WORK_TYPE_LABELS, 8)
            choice.activated.connect(partial(self._report_type, each.value))
            name = self.fontMetrics().elidedText(each.value or "(blank)", Qt.TextElideMode.ElideRight, 95)
            form.addRow(label(f"{name} ({each.rows:,})", wrap=False), choice)
        self._types.setWidget(panel(form))

    def _report_type(self, value: str, _: int = 0) -> None:
        self.type_chosen.emit(value, self.type_lists[value].value)

    def _report_filter(self) -> None:
        kept = set(self.filter_values.ticked)
        self.filtered.emit(
            self.filter_column.value, tuple(value for value in self.filter_values.names if value not in kept)
        )
