"""Shows what a newer export would add, change and no longer have, before anything is applied."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QListWidget, QTabWidget, QWidget

from engine.importing.reading import totals
from engine.importing.updating.changes import CHANGE_TITLES
from engine.importing.updating.newer_export import Update
from engine.jobs import JobRunner
from engine.log.dataset import Dataset
from engine.progress import Progress
from gui.importing.totals_strip import TotalsStrip
from gui.widgets.basic import button, column, fit_to_screen, label, plain_list, row

Totals = list[tuple[str, str]]
Prepared = tuple[Update, Totals]


def compared(before: Dataset, update: Update) -> Prepared:
    old = dict(totals(before))
    figures = totals(update.imported.dataset)
    return update, [
        (name, own if old.get(name) == own or name in ("Period", "Ages") else f"{old.get(name, 0)} → {own}")
        for name, own in figures
    ]


class UpdateDialog(QDialog):
    applied = Signal(object)  # an Update

    def __init__(
        self, parent: QWidget, jobs: JobRunner, prepared: Prepared, redo: Callable[[bool, Progress], Prepared]
    ) -> None:
        """`redo` works the update out again, and takes whether missing rows still count."""
        super().__init__(parent)
        self._jobs, self._redo, self._update = jobs, redo, prepared[0]
        self.setWindowTitle(f"Update from {self._update.imported.source.files[-1]}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fit_to_screen(self, 900, 520)
        self.line, self._questions, self.totals = label(role="headline"), label(role="warning"), TotalsStrip()
        self.tabs = QTabWidget()
        self.lists: dict[str, QListWidget] = {name: plain_list(title) for name, title in CHANGE_TITLES.items()}
        for name, view in self.lists.items():
            view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
            self.tabs.addTab(view, CHANGE_TITLES[name])
        self.keep_missing = QCheckBox("Keep counting the rows that are no longer there")
        self.keep_missing.setVisible(self._update.changes.gone > 0)
        self.keep_missing.clicked.connect(self._work_out_again)
        self.apply_button = button("Update", self.accept, role="primary")
        self.apply_button.setDefault(True)
        note = label("Your edits and rules stay. A row that is no longer there is left out, not deleted.", "muted")
        footer = row(note, self.apply_button, button("Cancel", self.reject))
        footer.setStretch(0, 1)
        self.setLayout(
            whole := column(self.line, self.totals, self._questions, self.tabs, self.keep_missing, footer, margin=10)
        )
        whole.setStretch(3, 1)
        self._show(prepared)

    def accept(self) -> None:
        if self.apply_button.isEnabled():
            self.applied.emit(self._update)
            super().accept()

    def done(self, result: int) -> None:
        self._jobs.cancel("update")
        super().done(result)

    def _work_out_again(self) -> None:
        self.apply_button.setEnabled(False)
        redo, keeps = self._redo, self.keep_missing.isChecked()
        job = self._jobs.start(lambda progress: redo(keeps, progress), "Comparing", "update")
        job.succeeded.connect(self._show)
        job.refused.connect(lambda error: self.line.setText(str(error)))

    def _show(self, prepared: Prepared) -> None:
        self._update, figures = prepared
        changes, doubts = self._update.changes, self._update.imported.source.doubts
        self.line.setText(changes.text)
        self.totals.show_totals(figures)
        self._questions.setText(f"Still open, under File > How it was read: {doubts[0].text}" if doubts else "")
        self._questions.setVisible(bool(doubts))
        counts = [getattr(changes, name) for name in self.lists]
        for index, (name, view) in enumerate(self.lists.items()):
            view.clear()
            view.addItems(changes.lines[name])
            if (more := counts[index] - view.count()) > 0:
                view.addItem(f"… and {more:,} more")
            self.tabs.setTabText(index, f"{CHANGE_TITLES[name]} ({counts[index]:,})")
        self.tabs.setTabVisible(len(counts) - 1, counts[-1] > 0)
        self.tabs.setCurrentIndex(next((index for index, count in enumerate(counts) if count), 0))
        self.apply_button.setEnabled(True)
