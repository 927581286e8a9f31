"""Finds text in the table of events or assets."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from engine.importing.cells.typed import cell_text
from engine.progress import Progress
from engine.text.normalizing import plain_letters
from gui.data.records_view import RecordsView
from gui.widgets.basic import action, button, label, row


class FindBar(QWidget):
    def __init__(self, current_view: Callable[[], RecordsView]) -> None:
        super().__init__()
        self._current_view = current_view
        self.text = QLineEdit(placeholderText="Find")
        self.text.setAccessibleName("Find")
        self.text.returnPressed.connect(self.find_next)
        self.outcome = label(role="muted", wrap=False)
        self.setLayout(
            row(
                self.text, self.outcome, button("Next", self.find_next, "F3"), button("Close", self._close, role="link")
            )
        )
        escape = action(self, "Close", self._close, "Esc")
        escape.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.addAction(escape)
        self.hide()

    def begin(self) -> None:
        self.show()
        self.text.setFocus()
        self.text.selectAll()

    def find_next(self) -> None:
        view, wanted = self._current_view(), plain_letters(self.text.text().strip())
        if not wanted:
            self.begin()
            return
        model, current = view.records, view.currentIndex()
        records, dated, width = model.records, model.document.dataset.dated, len(model.columns)
        first = model.lines.record(current.row()) * width + current.column() + 1 if current.isValid() else 0
        visible = model.visible

        def search(progress: Progress) -> tuple[int, int] | None:
            cells = len(records) * width
            for step in range(cells):
                if step % 5000 == 0:
                    progress.update(step / cells)
                row, column = divmod((first + step) % cells, width)
                if visible[row] and wanted in plain_letters(
                    cell_text(records, row, model.columns[column], dated, model.conventions)
                ):
                    return row, column
            return None

        def show(found: tuple[int, int] | None) -> None:
            self.outcome.setText("" if found else "Not found")
            if found:
                view.go_to(*found)

        model.document.jobs.start(search, "Searching", "find").succeeded.connect(show)

    def _close(self) -> None:
        self.hide()
        self._current_view().setFocus()
