"""Leaves rows out by the values of any column."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.importing.preview import Preview, column_values
from engine.jobs import JobRunner
from engine.log.scope import BLANK
from engine.text import phrases
from engine.text.normalizing import fold_name
from gui.widgets.basic import ChoiceBox, label, row
from gui.widgets.checklist import TickListButton


class RowFilter(QWidget):
    filtered = Signal(str, tuple)  # the caption, and the values to leave out

    def __init__(self, jobs: JobRunner) -> None:
        super().__init__()
        self._jobs = jobs
        self._preview: Preview | None = None
        self.column = ChoiceBox("Column to filter on", characters=16)
        self.values = TickListButton("Values to keep", "Keep: ")
        self._filters = label(role="muted")
        self.column.activated.connect(self.list_values)
        self.values.changed.connect(self._report)
        layout = row(label("Leave out rows by", wrap=False), self.column, self.values, self._filters)
        layout.setStretch(3, 1)
        self.setLayout(layout)

    def show_preview(self, preview: Preview) -> None:
        if self._preview is None or preview.table is not self._preview.table:
            captions = preview.table.columns if preview.table else ()
            self.column.set_choices({"": "Choose a column…"} | {caption: caption for caption in captions})
            self.values.set_names((), ())
            self.values.setEnabled(False)
        self._preview, excluded = preview, preview.mapping.excluded if preview.mapping else {}
        lines = (
            f"{own}: without {phrases.listing([v or BLANK for v in values], 3)}" for own, values in excluded.items()
        )
        self._filters.setText("; ".join(lines))

    def list_values(self) -> None:
        preview, caption = self._preview, self.column.value
        self.values.setEnabled(False)
        if not (caption and preview and preview.table and preview.mapping):
            return
        table, excluded = preview.table, {fold_name(value) for value in preview.mapping.excluded.get(caption, ())}

        def show(values: list[tuple[str, int]]) -> None:
            labels = {value: f"{value or BLANK}  ({rows:,})" for value, rows in values}
            self.values.set_names(list(labels), (value for value in labels if fold_name(value) not in excluded), labels)
            self.values.setEnabled(True)

        self._jobs.start(lambda _: column_values(table, caption), lane="import filter").succeeded.connect(show)

    def _report(self) -> None:
        kept = set(self.values.ticked)
        self.filtered.emit(self.column.value, tuple(value for value in self.values.names if value not in kept))
