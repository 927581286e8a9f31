"""Small building blocks. Qt guesses whether a text is HTML; these make sure that users' text never is."""

import html
from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QItemSelectionRange, QLocale, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemView,
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QListWidget,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from engine.importing.cells.typed import Conventions

STRETCH = None


def plain_tip(text: str) -> str:
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def no_mnemonic(text: str) -> str:
    return text.replace("&", "&&")


def label(text: str = "", role: str = "", wrap: bool = True) -> QLabel:
    """`role` picks a style from the theme."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    return widget


def selectable(text: QLabel) -> QLabel:
    text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return text


class ElidedLabel(QLabel):
    """Muted text on one line, which ends in dots where there is no more room, and is whole in its tooltip."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", "muted")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._whole = ""

    def show_text(self, text: str) -> None:
        self._whole = text
        self.setToolTip(plain_tip(text))
        self.resizeEvent(None)

    def resizeEvent(self, event: Any) -> None:
        self.setText(self.fontMetrics().elidedText(self._whole, Qt.TextElideMode.ElideRight, self.width()))


class ClickableFrame(QFrame):
    clicked = Signal()
    _is_clickable = False

    def set_clickable(self, is_clickable: bool) -> None:
        self._is_clickable = is_clickable
        self.setCursor(Qt.CursorShape.PointingHandCursor if is_clickable else Qt.CursorShape.ArrowCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus if is_clickable else Qt.FocusPolicy.NoFocus)

    def mousePressEvent(self, event: Any) -> None:
        if self._is_clickable and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit()

    def keyPressEvent(self, event: Any) -> None:
        if self._is_clickable and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            self.clicked.emit()
        else:
            event.ignore()


def set_role(widget: QWidget, role: str) -> None:
    widget.setProperty("role", role)
    widget.style().unpolish(widget)
    widget.style().polish(widget)


def button(text: str, on_click: Callable[[], object], tip: str = "", role: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setAutoDefault(False)
    widget.setToolTip(plain_tip(tip))
    widget.setProperty("role", role)
    if role.endswith("link") or role in ("choice", "handle", "bare"):
        widget.setCursor(Qt.CursorShape.PointingHandCursor)
    widget.clicked.connect(lambda: on_click())
    return widget


def action(
    parent: QWidget,
    text: str,
    on_trigger: Callable[[], object],
    keys: str | QKeySequence.StandardKey = "",
    tip: str = "",
) -> QAction:
    item = QAction(text, parent)
    item.setShortcuts([QKeySequence(key) for key in keys.split()] if isinstance(keys, str) else keys)
    item.setStatusTip(tip)
    if tip:
        shortcut = item.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        item.setToolTip(f"{tip} ({shortcut})" if shortcut else tip)
    item.triggered.connect(lambda: on_trigger())
    return item


class Choice(QComboBox):
    """A drop-down list of values with labels. The mouse wheel scrolls the page rather than changing it."""

    def __init__(self, name: str, choices: Mapping[Any, str] | None = None, characters: int = 10) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(characters)
        self.setMaxVisibleItems(20)
        self.set_choices(choices or {})

    def set_choices(self, choices: Mapping[Any, str]) -> None:
        self._values = list(choices)
        self.clear()
        self.addItems(list(choices.values()))

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()] if self._values else None

    @value.setter
    def value(self, value: Any) -> None:
        self.setCurrentIndex(self._values.index(value) if value in self._values else 0)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
        super().showPopup()

    def wheelEvent(self, event: Any) -> None:
        event.ignore()


def row(*items: QWidget | QLayout | None, margin: int = 0) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items, margin)


def column(*items: QWidget | QLayout | None, margin: int = 0) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, margin)


def panel(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def clear(layout: QLayout, kept: int = 0) -> None:
    """Deletes its widgets, apart from the first few."""
    while item := layout.takeAt(kept):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


def fit_to_screen(window: QWidget, width: int, height: int) -> None:
    """At most this size, leaving room for the frame."""
    available = window.screen().availableSize()
    window.resize(min(width, available.width() - 40), min(height, available.height() - 60))


def plain_list(name: str) -> QListWidget:
    view = QListWidget()
    view.setAccessibleName(name)
    view.setUniformItemSizes(True)
    view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return view


def selected_spans(view: QAbstractItemView) -> list[QItemSelectionRange]:
    """Far quicker than selectedIndexes() on a large selection."""
    selection = view.selectionModel().selection()
    return [selection.at(index) for index in range(selection.count())]


def user_conventions() -> Conventions:
    locale = QLocale()
    month_first = locale.dateFormat(QLocale.FormatType.ShortFormat).lstrip().startswith("M")
    return Conventions("," if locale.decimalPoint() == "," else ".", "mdy" if month_first else "dmy")


def _filled(layout: Any, items: tuple[QWidget | QLayout | None, ...], margin: int) -> Any:
    box: QBoxLayout = layout
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(6)
    for item in items:
        if item is STRETCH:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item)
        elif item is not None:
            box.addWidget(item)
    return box
