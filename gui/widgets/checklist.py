"""A searchable list of names to tick, and a button that drops such a list down."""

from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QLineEdit, QListView, QPushButton, QWidget

from gui.widgets.basic import STRETCH, button, column, escape_ampersands, label, row
from gui.widgets.popup import Popup

Index = QModelIndex | QPersistentModelIndex
_NO_PARENT = QModelIndex()
_MAX_NAMES_MEASURED = 2000  # enough to choose the list's width; all names of a large log would be slow
_MAX_LIST_WIDTH = 520  # pixels
_MAX_BUTTON_TEXT_WIDTH = 130  # pixels


class _TickModel(QAbstractListModel):
    """The names that match the search. A name stays ticked while the search hides it."""

    def __init__(self) -> None:
        super().__init__()
        self.visible_names: Sequence[str] = ()
        self.labels: dict[str, str] = {}
        self.ticked: set[str] = set()

    def show_names(self, names: Sequence[str]) -> None:
        """Replace the visible names."""
        self.beginResetModel()
        self.visible_names = names
        self.endResetModel()

    def label_of(self, name: str) -> str:
        """Return the text that the list shows for a name."""
        return self.labels.get(name, name)

    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.visible_names)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsUserCheckable

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        name = self.visible_names[index.row()]
        if role == Qt.ItemDataRole.CheckStateRole:
            return Qt.CheckState.Checked if name in self.ticked else Qt.CheckState.Unchecked
        if role == Qt.ItemDataRole.DisplayRole:
            return self.label_of(name)
        return None

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        """Tick or untick the name, whatever the value is."""
        self.ticked ^= {self.visible_names[index.row()]}
        self.dataChanged.emit(index, index)
        return True


class _TickView(QListView):
    """A list in which a click anywhere on a line ticks it. Qt's list reacts only to a click on the box."""

    def mousePressEvent(self, event: Any) -> None:
        index = self.indexAt(event.position().toPoint())
        if index.isValid():
            self.model().setData(index, None)

    mouseDoubleClickEvent = mousePressEvent

    def mouseReleaseEvent(self, event: Any) -> None:
        """Do nothing. Qt would toggle the box a second time."""
        event.accept()


class TickList(QWidget):
    """A list of names to tick, with a search box and the buttons All, None and OK."""

    changed = Signal()  # once, from finish(), and not for every tick
    done = Signal()  # the user pressed OK

    def __init__(self, name: str, hint: str = "") -> None:
        super().__init__()
        self.names: Sequence[str] = ()
        self._model = _TickModel()
        self._last_reported: set[str] = set()
        self._search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self._search.setAccessibleName(f"Search in {name}")
        self._search.textChanged.connect(self._show_matches)
        self.view = _TickView()
        self.view.setAccessibleName(name)
        self.view.setUniformItemSizes(True)
        self.view.setModel(self._model)
        footer = row(
            button("All", self._tick_visible),
            button("None", self._untick_visible),
            STRETCH,
            button("OK", self.done.emit, role="primary"),
        )
        layout = column(self._search, self.view)
        if hint:
            layout.addWidget(label(hint, "muted"))
        layout.addLayout(footer)
        self.setLayout(layout)
        self.setFocusProxy(self._search)

    @property
    def ticked(self) -> tuple[str, ...]:
        """Return the ticked names, in the order of the list."""
        return tuple(name for name in self.names if name in self._model.ticked)

    def set_names(self, names: Sequence[str], ticked: Iterable[str], labels: dict[str, str] | None = None) -> None:
        """Fill the list, without emitting `changed`. `labels` has the text to show in place of a name."""
        self.names = names
        self._model.labels = labels or {}
        self._model.ticked = set(ticked) & set(names)
        self._last_reported = set(self._model.ticked)
        longest = max((self._model.label_of(name) for name in names[:_MAX_NAMES_MEASURED]), key=len, default="")
        self.view.setMinimumWidth(min(self.fontMetrics().horizontalAdvance(longest) + 60, _MAX_LIST_WIDTH))
        self._show_matches()

    def tick(self, names: Iterable[str]) -> None:
        """Tick exactly these names and press OK, as a user would."""
        self._model.ticked = set(names)
        self.done.emit()
        self.finish()

    def finish(self) -> None:
        """Clear the search, and emit `changed` if the ticks have changed. Call this when the list closes."""
        self._search.clear()
        if self._model.ticked != self._last_reported:
            self._last_reported = set(self._model.ticked)
            self.changed.emit()

    def _show_matches(self) -> None:
        query = self._search.text().casefold()
        if query:
            self._model.show_names([name for name in self.names if query in self._model.label_of(name).casefold()])
        else:
            self._model.show_names(self.names)

    def _tick_visible(self) -> None:
        self._model.ticked |= set(self._model.visible_names)
        self._show_matches()

    def _untick_visible(self) -> None:
        self._model.ticked -= set(self._model.visible_names)
        self._show_matches()


class TickListButton(QPushButton):
    """A button that drops a TickList down, and says what is ticked.

    `prefix` starts the button's text. `none_text` is shown while nothing is ticked.
    """

    changed = Signal()

    def __init__(self, name: str, prefix: str = "", none_text: str = "none") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAutoDefault(False)
        self._prefix = prefix
        self._none_text = none_text
        self._list = TickList(name)
        popup = Popup(self, self._list)
        self.clicked.connect(popup.drop_down)
        self._list.done.connect(popup.hide)
        popup.closed.connect(self._list.finish)
        self._list.changed.connect(self._update_text)
        self._list.changed.connect(self.changed)
        self._update_text()

    @property
    def names(self) -> Sequence[str]:
        """Return all the names on offer."""
        return self._list.names

    @property
    def ticked(self) -> tuple[str, ...]:
        """Return the ticked names, in the order of the list."""
        return self._list.ticked

    def set_names(self, names: Sequence[str], ticked: Iterable[str], labels: dict[str, str] | None = None) -> None:
        """Fill the list, without emitting `changed`. `labels` has the text to show in place of a name."""
        self._list.set_names(names, ticked, labels)
        self._update_text()

    def tick(self, names: Iterable[str]) -> None:
        """Tick exactly these names and press OK, as a user would."""
        self._list.tick(names)

    def _update_text(self) -> None:
        ticked = self.ticked
        total = len(self.names)
        if len(ticked) == 1 and (total > 1 or not self._prefix):
            name = ticked[0] or "(blank)"
            text = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, _MAX_BUTTON_TEXT_WIDTH)
        elif len(ticked) == total and (total or self._prefix):
            text = "all"
        elif ticked:
            text = f"{len(ticked):,} of {total:,}"
        else:
            text = self._none_text
        self.setText(escape_ampersands(f"{self._prefix}{text}  ▾"))
