"""The editor of the period filter."""

import math
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QPushButton, QWidget

from engine.importing.cells.typed import read_typed_cell, value_text
from engine.importing.cells.values import CellError
from engine.log.periods import period_name, preset_periods
from engine.log.scope import EVERYTHING, Scope
from gui.app.document import Document
from gui.widgets.basic import STRETCH, button, clear_layout, column, label, locale_conventions, row


class PeriodForm(QWidget):
    """Lets the user choose a preset such as "Last month", or type a start and an end."""

    chosen = Signal(object)  # a Scope with a period and nothing else

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.preset_buttons: dict[str, QPushButton] = {}  # by the preset's name
        self.start_edit = QLineEdit()
        self.end_edit = QLineEdit()
        self.problem = label(role="alert")
        self._preset_layout = column()
        form = QFormLayout()
        for title, edit in (("From", self.start_edit), ("To", self.end_edit)):
            edit.setAccessibleName(f"Period: {title}")
            edit.returnPressed.connect(self.apply)
            form.addRow(title, edit)
        buttons = row(
            button("Whole log", partial(self.chosen.emit, EVERYTHING)),
            STRETCH,
            button("OK", self.apply, role="primary"),
        )
        self.setLayout(column(self._preset_layout, form, self.problem, buttons))
        self.setFocusProxy(self.start_edit)
        self.setMinimumWidth(250)

    def fill(self) -> None:
        """Show the presets for this log, and the start and end of the current period."""
        clear_layout(self._preset_layout)
        self.preset_buttons = {}
        for name, period in self._presets().items():
            preset_button = button(f"{name}: {period_name(period)}", partial(self.chosen.emit, period), role="link")
            self.preset_buttons[name] = preset_button
            self._preset_layout.addWidget(preset_button)
        dataset = self._document.dataset
        scope = self._document.scope
        for edit, time in ((self.start_edit, scope.start), (self.end_edit, scope.end)):
            edit.setText("" if time is None else value_text(time, dataset.dated, locale_conventions()))
            edit.setPlaceholderText("such as 2024-03-31" if dataset.dated else f"an age in {dataset.unit}")
        self._show_problem("")

    def apply(self) -> None:
        """Emit `chosen` with the typed period, or say what is wrong with it."""
        dataset = self._document.dataset
        try:
            start = read_typed_cell(self.start_edit.text(), "time", dataset, locale_conventions())
            end = read_typed_cell(self.end_edit.text(), "time", dataset, locale_conventions())
        except CellError as error:
            self._show_problem(f"{error}.")
            return
        if end < start:
            self._show_problem("It ends before it starts.")
            return
        self.chosen.emit(Scope(start=_period_limit(start, dataset.dated), end=_period_limit(end, dataset.dated)))

    def _presets(self) -> dict[str, Scope]:
        """Return the usual periods by name, without those that end before the log starts. An undated log has none."""
        log = self._document.digest.whole if self._document.digest else None
        if not log or not log.dates:
            return {}
        first_day, last_day = log.span
        periods = preset_periods(first_day, last_day)
        return {name: period for name, period in periods.items() if (period.end or 0) >= first_day}

    def _show_problem(self, text: str) -> None:
        self.problem.setText(text)
        self.problem.setVisible(bool(text))


def _period_limit(time: float, is_dated: bool) -> float | None:
    """Return a typed time as a Scope holds it: a whole day in a dated log, and None for an empty box (NaN)."""
    if math.isnan(time):
        return None
    return float(math.floor(time)) if is_dated else time
