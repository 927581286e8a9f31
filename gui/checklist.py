"""A button that drops down a searchable list of names to tick."""

from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QLineEdit, QListView, QMenu, QPushButton, QWidgetAction

from gui.widgets import STRETCH, button, column, no_mnemonic, panel, row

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


class CheckList(QPushButton):
    """`changed` comes once, when the list closes."""

    changed = Signal()

    def __init__(self, name: str, prefix: str = "", none_text: str = "none") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAutoDefault(False)
        self._prefix, self._none_text = prefix, none_text
        self.names: Sequence[str] = ()
        self._model, self._before = _TickModel(), set[str]()
        self._search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self._search.setAccessibleName(f"Search in {name}")
        self._search.textChanged.connect(self._filter)
        view = QListView()
        view.setAccessibleName(name)
        view.setUniformItemSizes(True)
        view.setModel(self._model)
        every, none = button("All", lambda: self._tick_shown(True)), button("None", lambda: self._tick_shown(False))
        menu = QMenu(self)
        holder = QWidgetAction(menu)
        holder.setDefaultWidget(
            panel(column(self._search, view, row(every, none, STRETCH, button("OK", menu.hide)), margin=6))
        )
        menu.addAction(holder)
        menu.aboutToShow.connect(self._search.setFocus)
        menu.aboutToHide.connect(self._finish)
        self.setMenu(menu)
        self._describe()

    @property
    def ticked(self) -> tuple[str, ...]:
        return tuple(name for name in self.names if name in self._model.ticked)

    def set_names(self, names: Sequence[str], ticked: Iterable[str], labels: dict[str, str] | None = None) -> None:
        self.names, self._model.labels = names, labels or {}
        self._model.ticked = set(ticked) & set(names)
        self._before = set(self._model.ticked)
        self._filter()
        self._describe()

    def tick(self, names: Iterable[str]) -> None:
        """As if the user had."""
        self._model.ticked = set(names)
        self._finish()

    def _filter(self) -> None:
        wanted = self._search.text().casefold()
        self._model.show([name for name in self.names if wanted in name.casefold()] if wanted else self.names)

    def _tick_shown(self, tick: bool) -> None:
        shown = set(self._model.shown)
        self._model.ticked = self._model.ticked | shown if tick else self._model.ticked - shown
        self._filter()

    def _finish(self) -> None:
        self._search.clear()
        self._describe()
        if self._model.ticked != self._before:
            self._before = set(self._model.ticked)
            self.changed.emit()

    def _describe(self) -> None:
        ticked, total = self._model.ticked, len(self.names)
        if len(ticked) == 1 and (total > 1 or not self._prefix):
            text = self.fontMetrics().elidedText(next(iter(ticked)) or "(blank)", Qt.TextElideMode.ElideRight, 130)
        elif len(ticked) == total and (total or self._prefix):
            text = "all"
        else:
            text = f"{len(ticked):,} of {total:,}" if ticked else self._none_text
        self.setText(no_mnemonic(self._prefix + text))
