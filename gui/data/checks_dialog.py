"""Lists what the data checks noticed, with the rows concerned and a button for each remedy."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QWidget

from engine.log.quality.remedies import Check, Remedy
from gui.app.document import Document
from gui.widgets.basic import STRETCH, button, clear_layout, column, fit_to_screen, label, plain_list, row

_MOST_LISTED_ROWS = 1000


class ChecksDialog(QDialog):
    """It stays open beside the table, so that rows can be mended one after another."""

    row_chosen = Signal(int)

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self._document = document
        self.checks: list[Check] = []
        self.setWindowTitle("Data checks")
        fit_to_screen(self, 640, 480)
        self.titles, self.rows = plain_list("What was noticed"), plain_list("The rows concerned")
        self.titles.setMaximumHeight(130)
        self._advice = label()
        self._remedies = row()
        self._hint = label("Click a row to see it in the table. Every remedy can be undone.", "muted")
        footer = row(self._hint, button("Close", self.close))
        footer.setStretch(0, 1)
        self.setLayout(column(self.titles, self._advice, row(self._remedies, STRETCH), self.rows, footer, margin=10))
        self.titles.currentRowChanged.connect(self._show_check)
        self.rows.currentRowChanged.connect(self._choose_row)
        document.digested.connect(self._refresh)

    def showEvent(self, event: object) -> None:
        self._refresh()

    def apply(self, remedy: Remedy) -> None:
        if self._document.current_digest:
            self._document.edit_slowly(remedy.label, lambda _: remedy.apply())

    def choose_flaw(self, key: str) -> None:
        self.titles.setCurrentRow(next((n for n, check in enumerate(self.checks) if check.flaw == key), 0))

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        position = self.titles.currentRow()
        flaw = self.checks[position].flaw if 0 <= position < len(self.checks) else ""
        self.titles.clear()
        self.checks = self._document.digest.checks if self._document.digest else []
        self.titles.addItems([f"{'⚠ ' * check.needs_attention}{check.title}" for check in self.checks])
        position = next((n for n, check in enumerate(self.checks) if flaw and check.flaw == flaw), position)
        self.titles.setCurrentRow(min(max(position, 0), len(self.checks) - 1))
        self._show_check(self.titles.currentRow())

    def _show_check(self, position: int) -> None:
        self.rows.clear()
        clear_layout(self._remedies)
        if not 0 <= position < len(self.checks) or not self._document.digest:
            self._advice.setText("Nothing needs a look.")
            return
        check, dataset = self.checks[position], self._document.digest.dataset
        self._advice.setText(check.advice)
        for remedy in check.remedies:
            self._remedies.addWidget(button(remedy.label, partial(self.apply, remedy)))
        self.rows.addItems(
            [f"Row {dataset.row_name(index)}: {check.reason(index)}" for index in check.rows[:_MOST_LISTED_ROWS]]
        )
        self.rows.addItems(check.details)
        if len(check.rows) > _MOST_LISTED_ROWS:
            self.rows.addItem(f"… and {len(check.rows) - _MOST_LISTED_ROWS:,} more")

    def _choose_row(self, position: int) -> None:
        rows = self.checks[self.titles.currentRow()].rows if self.titles.currentRow() >= 0 else ()
        if 0 <= position < len(rows) and self._document.current_digest:
            self.row_chosen.emit(int(rows[position]))
