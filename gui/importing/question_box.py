"""The parts that the import dialog's questions share: a box with a heading and a mark, and a menu of columns."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QFrame, QLabel, QMenu, QPushButton

from engine.importing.preview import ImportPreview
from engine.text import phrases
from gui.widgets.basic import STRETCH, column, escape_ampersands, label, row
from gui.widgets.checklist import TickList
from gui.widgets.popup import Popup

_MAX_ENTRY_LENGTH = 45  # characters
_MAX_EXAMPLE_LENGTH = 30

ChooseColumns = Callable[[tuple[str, ...]], object]


def check_mark() -> QLabel:
    """Return a hidden mark for a choice that the guess is not sure of."""
    mark = label("Please check", "mark", wrap=False)
    mark.setToolTip("The file does not settle this. Click the right answer, or leave it if it is right already.")
    mark.hide()
    return mark


class QuestionBox(QFrame):
    """A box under a question. Links go into `heading_row`, and the answers into `body`."""

    def __init__(self, question: str) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setAccessibleName(question)
        self.mark = check_mark()
        self.heading_row = row(label(question, "headline", wrap=False), self.mark, STRETCH)
        self.heading_row.setSpacing(10)
        self.body = column(self.heading_row)
        self.body.setContentsMargins(10, 5, 10, 7)
        self.body.setSpacing(4)
        self.setLayout(self.body)


class MenuLink(QPushButton):
    """A link that drops a menu down. `fill` adds the entries each time, because a table may have many columns."""

    def __init__(self, text: str, fill: Callable[[QMenu], object]) -> None:
        super().__init__()
        self.setProperty("role", "link")
        self.setAutoDefault(False)
        self.show_text(text)
        self._fill = fill
        self.entries = QMenu(self)
        self.entries.setStyleSheet("QMenu { menu-scrollable: 1; }")
        self.tick_list: TickList | None = None  # the latest list of several columns
        self.clicked.connect(self.drop_down)

    def show_text(self, text: str) -> None:
        """Change the link's text."""
        self.setText(escape_ampersands(f"{phrases.shortened(text, _MAX_EXAMPLE_LENGTH)} ▾"))

    def drop_down(self) -> None:
        """Open the menu under the link."""
        self.entries.clear()
        self._fill(self.entries)
        self.entries.popup(self.mapToGlobal(QPoint(0, self.height())))

    def ask_for_several(self, headers: list[str], ticked: Iterable[str], choose: ChooseColumns) -> None:
        """Drop down a list in which to tick several columns."""
        tick_list = self.tick_list = TickList("Columns", "Names and dates are joined. Hours are added up.")
        tick_list.set_names(headers, ticked)
        popup = Popup(self, tick_list)
        tick_list.done.connect(popup.hide)
        tick_list.changed.connect(lambda: choose(tick_list.ticked))
        popup.closed.connect(tick_list.finish)
        popup.closed.connect(popup.deleteLater)
        popup.drop_down()


def add_entry(menu: QMenu, text: str, on_click: Callable[[], object], is_chosen: bool = False, note: str = "") -> None:
    """Add an entry to a menu. The note stands at its right."""
    parts = (phrases.shortened(text, _MAX_ENTRY_LENGTH), phrases.shortened(note, _MAX_EXAMPLE_LENGTH))
    entry = menu.addAction(escape_ampersands("\t".join(" ".join(part.split()) for part in parts if part)))
    entry.setCheckable(is_chosen)
    entry.setChecked(is_chosen)
    entry.triggered.connect(lambda: on_click())


def add_columns(
    menu: QMenu,
    preview: ImportPreview,
    choices: Iterable[tuple[str, ...]],
    in_use: tuple[str, ...],
    choose: ChooseColumns,
) -> None:
    """Add an entry for each choice of columns, with its first value."""
    position_of = {header: position for position, header in enumerate(preview.table.columns if preview.table else ())}
    for headers in choices:
        cells = (cells[position_of[headers[0]]] for cells in preview.rows)
        add_entry(menu, " + ".join(headers), partial(choose, headers), headers == in_use, next(filter(None, cells), ""))


def single_columns(preview: ImportPreview) -> list[tuple[str, ...]]:
    """Return each column of the table as a choice of its own."""
    return [(header,) for header in preview.headers]
