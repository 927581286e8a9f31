"""A searchable list of names to tick, and a button that drops one down."""

from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QLineEdit, QListView, QPushButton, QWidget

from gui.widgets.basic import STRETCH, button, column, label, no_mnemonic, row
from gui.widgets.popup import Popup

Index = QModelIndex | QPersistentModelIndex
_NO_PARENT = QModelIndex()


class _TickModel(QAbstractListModel):
    def __init__(self) -> None:
        super().__init__()
        self.shown: Sequence[str] = ()
        self.labels: dict[str, str] = {}
        self.ticked: set[str] = set()

    def show(self, names: Sequence[str]) -> None:
        self.beginResetModel()
        self.shown = names
        self.endResetModel()

    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.shown)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsUserCheckable

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        name = self.shown[index.row()]
        if role == Qt.ItemDataRole.CheckStateRole:
            return Qt.CheckState.Checked if name in self.ticked else Qt.CheckState.Unchecked
        return self.labels.get(name, name) if role == Qt.ItemDataRole.DisplayRole else None

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        self.ticked ^= {self.shown[index.row()]}
        self.dataChanged.emit(index, index)
        return True


class TickList(QWidget):
    """`changed` comes once, with finish(). A click anywhere on a name ticks it."""

    changed = Signal()
    done = Signal()

    def __init__(self, name: str, hint: str = "") -> None:
        super().__init__()
        self.names: Sequence[str] = ()
        self._model, self._before = _TickModel(), set[str]()
        self._search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self._search.setAccessibleName(f"Search in {name}")
        self._search.textChanged.connect(self._filter)
        self.view = view = _TickView()
        view.setAccessibleName(name)
        view.setUniformItemSizes(True)
        view.setModel(self._model)
        every, none = button("All", lambda: self._tick_shown(True)), button("None", lambda: self._tick_shown(False))
        footer = row(every, none, STRETCH, button("OK", self.done.emit, role="primary"))
        self.setLayout(column(self._search, view, *([label(hint, "muted")] if hint else []), footer))
        self.setFocusProxy(self._search)

    @property
    def ticked(self) -> tuple[str, ...]:
        return tuple(name for name in self.names if name in self._model.ticked)

    def set_names(self, names: Sequence[str], ticked: Iterable[str], labels: dict[str, str] | None = None) -> None:
        self.names, self._model.labels = names, labels or {}
        self._model.ticked = set(ticked) & set(names)
        self._before = set(self._model.ticked)
        longest = max((self._model.labels.get(name, name) for name in names[:2000]), key=len, default="")
        self.view.setMinimumWidth(min(self.fontMetrics().horizontalAdvance(longest) + 60, 520))
        self._filter()

    def tick(self, names: Iterable[str]) -> None:
        """As if the user had."""
        self._model.ticked = set(names)
        self.done.emit()
        self.finish()

    def finish(self) -> None:
        self._search.clear()
        if self._model.ticked != self._before:
            self._before = set(self._model.ticked)
            self.changed.emit()

    def _filter(self) -> None:
        wanted, labels = self._search.text().casefold(), self._model.labels
        self._model.show(
            [name for name in self.names if wanted in labels.get(name, name).casefold()] if wanted else self.names
        )

    def _tick_shown(self, tick: bool) -> None:
        shown = set(self._model.shown)
        self._model.ticked = self._model.ticked | shown if tick else self._model.ticked - shown
        self._filter()


class _TickView(QListView):
    def mousePressEvent(self, event: Any) -> None:
        if (index := self.indexAt(event.position().toPoint())).isValid():
            self.model().setData(index, None)

    mouseDoubleClickEvent = mousePressEvent

    def mouseReleaseEvent(self, event: Any) -> None:
        event.accept()


class CheckList(QPushButton):
    """A button that drops a TickList down, and says what is ticked."""

    changed = Signal()

    def __init__(self, name: str, prefix: str = "", none_text: str = "none") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAutoDefault(False)
        self._prefix, self._none_text, self._list = prefix, none_text, TickList(name)
        popup = Popup(self, self._list)
        self.clicked.connect(popup.drop_down)
        self._list.done.connect(popup.hide)
        popup.closed.connect(self._list.finish)
        self._list.changed.connect(self._describe)
        self._list.changed.connect(self.changed)
        self._describe()

    @property
    def names(self) -> Sequence[str]:
        return self._list.names

    @property
    def ticked(self) -> tuple[str, ...]:
        return self._list.ticked

    def set_names(self, names: Sequence[str], ticked: Iterable[str], labels: dict[str, str] | None = None) -> None:
        self._list.set_names(names, ticked, labels)
        self._describe()

    def tick(self, names: Iterable[str]) -> None:
        self._list.tick(names)

    def _describe(self) -> None:
        ticked, total = self.ticked, len(self.names)
        if len(ticked) == 1 and (total > 1 or not self._prefix):
            text = self.fontMetrics().elidedText(ticked[0] or "(blank)", Qt.TextElideMode.ElideRight, 130)
        elif len(ticked) == total and (total or self._prefix):
            text = "all"
        else:
            text = f"{len(ticked):,} of {total:,}" if ticked else self._none_text
        self.setText(no_mnemonic(f"{self._prefix}{text}  ▾"))
