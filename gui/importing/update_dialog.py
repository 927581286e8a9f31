"""Shows what a newer export would add, change and no longer have, before anything is applied."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QListWidget, QTabWidget, QWidget

from engine.importing.reading import describe_totals
from engine.importing.updating.changes import CHANGE_TITLES, Changes
from engine.importing.updating.newer_export import Update
from engine.jobs import JobRunner
from engine.log.dataset import Dataset
from engine.progress import Progress
from gui.importing.totals_strip import TotalsStrip
from gui.widgets.basic import button, column, fit_to_screen, label, plain_list, row

_UPDATE_LANE = "update"
_RANGE_TOTALS = ("Period", "Ages")  # the old and the new range would be too long to show together


@dataclass(frozen=True, eq=False)
class UpdatePreview:
    """An update that is not yet applied, and what it does to the totals."""

    update: Update
    totals: list[tuple[str, str]]  # each total's name and text, such as ("Failures", "5 → 6")


def preview_update(old_dataset: Dataset, update: Update) -> UpdatePreview:
    """Return the update with its totals. A total that changes has its old and its new value."""
    old_totals = dict(describe_totals(old_dataset))
    compared_totals = []
    for name, new_text in describe_totals(update.imported.dataset):
        if old_totals.get(name) == new_text or name in _RANGE_TOTALS:
            compared_totals.append((name, new_text))
        else:
            compared_totals.append((name, f"{old_totals.get(name, 0)} → {new_text}"))
    return UpdatePreview(update, compared_totals)


class UpdateDialog(QDialog):
    """The totals of an update, and a tab that lists the rows of each kind of change."""

    applied = Signal(object)  # an Update

    def __init__(
        self,
        parent: QWidget,
        jobs: JobRunner,
        preview: UpdatePreview,
        make_preview: Callable[[bool, Progress], UpdatePreview],
    ) -> None:
        """`make_preview` works the update out again. It takes whether the rows that are no longer there still count."""
        super().__init__(parent)
        self._jobs = jobs
        self._make_preview = make_preview
        self._update = preview.update
        self.setWindowTitle(f"Update from {self._update.imported.source.files[-1]}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fit_to_screen(self, 900, 520)

        self.headline = label(role="headline")  # what changes in one sentence, or why the update was refused
        self._caution = label(role="warning")
        self.totals = TotalsStrip()
        self._tabs = QTabWidget()
        self.lists: dict[str, QListWidget] = {}  # by the kind of change, which is a key of CHANGE_TITLES
        for kind, title in CHANGE_TITLES.items():
            self.lists[kind] = plain_list(title)
            self.lists[kind].setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
            self._tabs.addTab(self.lists[kind], title)
        self.keep_missing = QCheckBox("Keep counting the rows that are no longer there")
        self.keep_missing.setVisible(self._update.changes.gone > 0)
        self.keep_missing.clicked.connect(self._start_preview)
        self.apply_button = button("Update", self.accept, role="primary")
        self.apply_button.setDefault(True)

        note = label("Your edits and rules stay. A row that is no longer there is left out, not deleted.", "muted")
        footer = row(note, self.apply_button, button("Cancel", self.reject))
        footer.setStretchFactor(note, 1)
        layout = column(self.headline, self.totals, self._caution, self._tabs, self.keep_missing, footer, margin=10)
        layout.setStretchFactor(self._tabs, 1)
        self.setLayout(layout)
        self._show_preview(preview)

    def accept(self) -> None:
        """Hand the update over and close, unless it is still being worked out."""
        if self.apply_button.isEnabled():
            self.applied.emit(self._update)
            super().accept()

    def done(self, result: int) -> None:
        """Cancel the dialog's job, and close it."""
        self._jobs.cancel(_UPDATE_LANE)
        super().done(result)

    def _start_preview(self) -> None:
        self.apply_button.setEnabled(False)
        make_preview = self._make_preview  # the job must not hold the dialog
        keep_missing = self.keep_missing.isChecked()
        job = self._jobs.start(lambda progress: make_preview(keep_missing, progress), "Comparing", _UPDATE_LANE)
        job.succeeded.connect(self._show_preview)
        job.refused.connect(lambda error: self.headline.setText(str(error)))

    def _show_preview(self, preview: UpdatePreview) -> None:
        self._update = preview.update
        self.headline.setText(preview.update.changes.text)
        self.totals.show_totals(preview.totals)
        caution = preview.update.imported.source.caution
        self._caution.setText(f"Not confirmed: {caution} The results will have a link to change or confirm it.")
        self._caution.setVisible(bool(caution))
        self._list_changes(preview.update.changes)
        self.apply_button.setEnabled(True)

    def _list_changes(self, changes: Changes) -> None:
        """Fill the tabs, and turn to the first one that has rows."""
        lists_with_rows = []
        for kind, change_list in self.lists.items():
            row_count = getattr(changes, kind)
            change_list.clear()
            change_list.addItems(changes.lines[kind])
            if row_count > change_list.count():
                change_list.addItem(f"… and {row_count - change_list.count():,} more")
            self._tabs.setTabText(self._tabs.indexOf(change_list), f"{CHANGE_TITLES[kind]} ({row_count:,})")
            if row_count:
                lists_with_rows.append(change_list)
        self._tabs.setTabVisible(self._tabs.indexOf(self.lists["edits_kept"]), changes.edits_kept > 0)
        self._tabs.setCurrentWidget(lists_with_rows[0] if lists_with_rows else self.lists["added"])
