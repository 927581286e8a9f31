"""Leaves rows out by the values of any column."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.importing.preview import ImportPreview, column_values
from engine.jobs import JobRunner
from engine.log.scope import BLANK
from engine.text import phrases
from engine.text.normalizing import fold_name
from gui.widgets.basic import ChoiceBox, label, row
from gui.widgets.checklist import TickListButton

FILTER_LANE = "import filter"


class RowFilter(QWidget):
    """A list to choose a column, a list to tick the values to keep, and a summary of all filters."""

    values_excluded = Signal(str, tuple)  # the column's header, and the values to leave out

    def __init__(self, jobs: JobRunner) -> None:
        super().__init__()
        self._jobs = jobs
        self._preview: ImportPreview | None = None
        self.column_choice = ChoiceBox("Column to filter on", characters=16)
        self.value_list = TickListButton("Values to keep", "Keep: ")
        self._summary = label(role="muted")
        self.column_choice.activated.connect(self._list_values)
        self.value_list.changed.connect(self._report_excluded)
        layout = row(label("Leave out rows by", wrap=False), self.column_choice, self.value_list, self._summary)
        layout.setStretchFactor(self._summary, 1)
        self.setLayout(layout)

    def show_preview(self, preview: ImportPreview) -> None:
        """Show the preview's filters. The chosen column stays, unless the table is a new one."""
        if self._preview is None or preview.table is not self._preview.table:
            headers = preview.table.columns if preview.table else ()
            self.column_choice.set_choices({"": "Choose a column…"} | {header: header for header in headers})
            self.value_list.set_names((), ())
            self.value_list.setEnabled(False)
        self._preview = preview
        excluded = preview.mapping.excluded if preview.mapping else {}
        self._summary.setText("; ".join(_describe_filter(header, values) for header, values in excluded.items()))

    def _list_values(self) -> None:
        """Count the values of the chosen column in a job, and then list them."""
        preview = self._preview
        header = self.column_choice.value
        self.value_list.setEnabled(False)
        if not (header and preview and preview.table and preview.mapping):
            return
        table = preview.table
        excluded = {fold_name(value) for value in preview.mapping.excluded.get(header, ())}

        def show_values(counted_values: list[tuple[str, int]]) -> None:
            labels = {value: f"{value or BLANK}  ({row_count:,})" for value, row_count in counted_values}
            kept_values = [value for value in labels if fold_name(value) not in excluded]
            self.value_list.set_names(list(labels), kept_values, labels)
            self.value_list.setEnabled(True)

        job = self._jobs.start(lambda _: column_values(table, header), lane=FILTER_LANE)
        job.succeeded.connect(show_values)

    def _report_excluded(self) -> None:
        kept_values = set(self.value_list.ticked)
        excluded = tuple(value for value in self.value_list.names if value not in kept_values)
        self.values_excluded.emit(self.column_choice.value, excluded)


def _describe_filter(header: str, excluded_values: tuple[str, ...]) -> str:
    """Return a text such as 'Shift: without Test'."""
    names = [value or BLANK for value in excluded_values]
    return f"{header}: without {phrases.listing(names, 3)}"
