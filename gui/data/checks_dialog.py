"""Lists what the data checks noticed, with the rows concerned and a button for each remedy."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QWidget

from engine.log.quality.data_checks import DataCheck, Remedy
from gui.app.document import Document
from gui.widgets.basic import STRETCH, button, clear_layout, column, fit_to_screen, label, plain_list, row

_MAX_LISTED_ROWS = 1000  # a longer list is slow to fill, and nobody reads it


class ChecksDialog(QDialog):
    """The data checks. The dialog stays open beside the table, so that rows can be mended one after another."""

    row_chosen = Signal(int)  # a row of the dataset's events

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self._document = document
        self.checks: list[DataCheck] = []
        self.setWindowTitle("Data checks")
        fit_to_screen(self, 640, 480)

        self.titles = plain_list("What was noticed")  # one for each of the checks
        self.titles.setMaximumHeight(130)
        self.row_list = plain_list("The rows concerned")
        self._advice = label()
        self._remedy_buttons = row()
        hint = label("Click a row to see it in the table. Every remedy can be undone.", "muted")
        footer = row(hint, button("Close", self.close))
        footer.setStretchFactor(hint, 1)
        remedies = row(self._remedy_buttons, STRETCH)
        self.setLayout(column(self.titles, self._advice, remedies, self.row_list, footer, margin=10))

        self.titles.currentRowChanged.connect(self._show_check)
        self.row_list.currentRowChanged.connect(self._report_row)
        document.digested.connect(self._list_checks)

    def showEvent(self, event: object) -> None:
        self._list_checks()

    def apply(self, remedy: Remedy) -> None:
        """Apply a remedy, unless the data has changed since it was checked."""
        if self._document.current_digest:
            self._document.edit_in_background(remedy.label, lambda _: remedy.apply())

    def select_data_issue(self, key: str) -> None:
        """Select the check that shows this data issue, or the first check if none does."""
        self.titles.setCurrentRow(self._position_of_issue(key, default=0))

    def _position_of_issue(self, key: str, default: int) -> int:
        for position, check in enumerate(self.checks):
            if check.issue_key == key:
                return position
        return default

    def _list_checks(self) -> None:
        """List the latest checks. The selection stays on the same data issue, or else at the same position."""
        if not self.isVisible():
            return
        position = self.titles.currentRow()
        issue_key = self.checks[position].issue_key if 0 <= position < len(self.checks) else ""
        self.titles.clear()
        self.checks = self._document.digest.checks if self._document.digest else []
        self.titles.addItems([f"⚠ {check.title}" if check.needs_attention else check.title for check in self.checks])
        if issue_key:
            position = self._position_of_issue(issue_key, default=position)
        self.titles.setCurrentRow(min(max(position, 0), len(self.checks) - 1))
        self._show_check(self.titles.currentRow())

    def _show_check(self, position: int) -> None:
        """Show the advice, the remedies and the rows of one check."""
        self.row_list.clear()
        clear_layout(self._remedy_buttons)
        digest = self._document.digest
        if not 0 <= position < len(self.checks) or not digest:
            self._advice.setText("Nothing needs a look.")
            return
        check = self.checks[position]
        self._advice.setText(check.advice)
        for remedy in check.remedies:
            self._remedy_buttons.addWidget(button(remedy.label, partial(self.apply, remedy)))
        listed_rows = check.rows[:_MAX_LISTED_ROWS]
        self.row_list.addItems(
            [f"Row {digest.dataset.row_name(index)}: {check.reason(index)}" for index in listed_rows]
        )
        self.row_list.addItems(check.details)
        if len(check.rows) > _MAX_LISTED_ROWS:
            self.row_list.addItem(f"… and {len(check.rows) - _MAX_LISTED_ROWS:,} more")

    def _report_row(self, position: int) -> None:
        """Emit the row that an entry of the list stands for, unless the data has changed since it was checked."""
        if self.titles.currentRow() < 0:
            return
        rows = self.checks[self.titles.currentRow()].rows
        if 0 <= position < len(rows) and self._document.current_digest:
            self.row_chosen.emit(int(rows[position]))
