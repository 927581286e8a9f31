"""Chooses a period: one of the usual ones, or two typed edges."""

import math
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QPushButton, QWidget

from engine.importing.cells.typed import read_typed, value_text
from engine.importing.cells.values import CellError
from engine.log.periods import period_name, usual_periods
from engine.log.scope import EVERYTHING, Scope
from gui.app.document import Document
from gui.widgets.basic import STRETCH, button, clear, column, label, row, user_conventions


class PeriodForm(QWidget):
    chosen = Signal(object)  # a Scope with a period and nothing else

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.usual: dict[str, QPushButton] = {}
        self.edges = {"start": QLineEdit(), "end": QLineEdit()}
        self.problem, self._list, form = label(role="alert"), column(), QFormLayout()
        for caption, edge in zip(("From", "To"), self.edges.values(), strict=True):
            edge.setAccessibleName(f"Period: {caption}")
            edge.returnPressed.connect(self.apply)
            form.addRow(caption, edge)
        buttons = row(
            button("Whole log", partial(self.chosen.emit, EVERYTHING)),
            STRETCH,
            button("OK", self.apply, role="primary"),
        )
        self.setLayout(column(self._list, form, self.problem, buttons))
        self.setFocusProxy(self.edges["start"])
        self.setMinimumWidth(250)

    def fill(self) -> None:
        dataset, digest = self._document.dataset, self._document.digest
        clear(self._list)
        span = digest.whole.span if digest and digest.whole and digest.whole.dates else None
        self.usual = {
            name: button(f"{name}: {period_name(period)}", partial(self.chosen.emit, period), role="link")
            for name, period in (usual_periods(*span) if span else {}).items()
            if span and (period.end or 0) >= span[0]
        }
        for each in self.usual.values():
            self._list.addWidget(each)
        for name, edge in self.edges.items():
            time = getattr(self._document.scope, name)
            edge.setText("" if time is None else value_text(time, dataset.dated, user_conventions()))
            edge.setPlaceholderText("such as 2024-03-31" if dataset.dated else f"an age in {dataset.unit}")
        self._complain("")

    def apply(self) -> None:
        dataset = self._document.dataset
        try:
            times = [read_typed(edge.text(), "time", dataset, user_conventions()) for edge in self.edges.values()]
        except CellError as error:
            self._complain(f"{error}.")
            return
        if times[1] < times[0]:
            self._complain("It ends before it starts.")
            return
        start, end = (None if math.isnan(t) else float(math.floor(t)) if dataset.dated else t for t in times)
        self.chosen.emit(Scope(start=start, end=end))

    def _complain(self, text: str) -> None:
        self.problem.setText(text)
        self.problem.setVisible(bool(text))
