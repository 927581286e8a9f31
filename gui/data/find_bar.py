"""Finds text in the table of events or assets."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from engine.importing.cells.typed import cell_text
from engine.progress import Progress
from engine.text.normalizing import plain_letters
from engine.views.timeline import with_modes_in_use
from gui.data.records_view import RecordsView
from gui.widgets.basic import action, button, label, row

_CELLS_PER_PROGRESS_UPDATE = 5000


class FindBar(QWidget):
    """A search box under the table. It is hidden until it is needed, and it ignores case and accents."""

    def __init__(self, current_view: Callable[[], RecordsView]) -> None:
        """`current_view` returns the table to search."""
        super().__init__()
        self._current_view = current_view
        self.search_box = QLineEdit(placeholderText="Find")
        self.search_box.setAccessibleName("Find")
        self.search_box.returnPressed.connect(self.find_next)
        self._message = label(role="muted", wrap=False)
        next_button = button("Next", self.find_next, "F3")
        close_button = button("Close", self._close, role="link")
        self.setLayout(row(self.search_box, self._message, next_button, close_button))
        escape = action(self, "Close", self._close, "Esc")
        escape.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.addAction(escape)
        self.hide()

    def begin(self) -> None:
        """Show the bar, ready for typing."""
        self.show()
        self.search_box.setFocus()
        self.search_box.selectAll()

    def find_next(self) -> None:
        """Go to the next visible cell that holds the text. After the last cell, the search goes on from the first."""
        view = self._current_view()
        wanted_text = plain_letters(self.search_box.text().strip())
        if not wanted_text:
            self.begin()
            return
        model = view.records
        records = model.records
        dataset = model.document.dataset
        has_modes = "mode" in model.columns and records is dataset.events
        is_visible = model.visible_rows.mask
        column_count = len(model.columns)
        first_cell = _cell_after_cursor(view)

        def search(progress: Progress) -> tuple[int, int] | None:
            """Return the row and the column of the next match, or None."""
            shown = with_modes_in_use(dataset) if has_modes else records
            cell_count = len(records) * column_count
            for step in range(cell_count):
                if step % _CELLS_PER_PROGRESS_UPDATE == 0:
                    progress.update(step / cell_count)
                table_row, column = divmod((first_cell + step) % cell_count, column_count)
                if is_visible[table_row]:
                    text = cell_text(shown, table_row, model.columns[column], dataset.dated, model.conventions)
                    if wanted_text in plain_letters(text):
                        return table_row, column
            return None

        def show_match(match: tuple[int, int] | None) -> None:
            self._message.setText("" if match else "Not found")
            if match:
                view.go_to(*match)

        model.document.jobs.start(search, "Searching", "find").succeeded.connect(show_match)

    def _close(self) -> None:
        self.hide()
        self._current_view().setFocus()


def _cell_after_cursor(view: RecordsView) -> int:
    """Return the number of the cell after the current one, or 0 if there is none. Cells are numbered row by row."""
    current = view.currentIndex()
    if not current.isValid():
        return 0
    model = view.records
    return model.visible_rows.row_at(current.row()) * len(model.columns) + current.column() + 1
