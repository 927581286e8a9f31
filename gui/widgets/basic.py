"""Labels, buttons, lists and layouts that the whole window uses.

Qt guesses whether a text is HTML. The helpers here make sure that text from the user's log is never read as HTML.
A `role` is the name of a style in the theme's style sheet, such as "heading" or "link".
"""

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

from engine.importing.cells.typed import LocaleConventions

STRETCH = None  # in row() and column(): empty space that takes up the spare room
_FRAME_WIDTH = 40  # pixels of the screen that are left for a window's frame
_FRAME_HEIGHT = 60  # the same, with the title bar


def plain_tooltip(text: str) -> str:
    """Return a tooltip that shows the text exactly as it is, even if it looks like HTML."""
    if not text:
        return ""
    escaped = html.escape(text).replace("\n", "<br>")
    return f"<qt>{escaped}</qt>"


def escape_ampersands(text: str) -> str:
    """Return the text for a button, tab or menu. Qt would take a single & as the mark of a shortcut key."""
    return text.replace("&", "&&")


def label(text: str = "", role: str = "", wrap: bool = True) -> QLabel:
    """Return a label that shows plain text."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    return widget


def selectable(widget: QLabel) -> QLabel:
    """Return the same label, whose text the user can now select and copy."""
    widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return widget


class ElidedLabel(QLabel):
    """One line of text, with dots for what does not fit. The tooltip has the whole text."""

    def __init__(self, role: str = "muted", cut: Qt.TextElideMode = Qt.TextElideMode.ElideRight) -> None:
        super().__init__()
        self._cut = cut
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.full_text = ""

    def show_text(self, text: str) -> None:
        """Show as much of the text as fits."""
        self.full_text = text
        self.setToolTip(plain_tooltip(text))
        self._elide()

    def resizeEvent(self, event: Any) -> None:
        self._elide()

    def _elide(self) -> None:
        self.setText(self.fontMetrics().elidedText(self.full_text, self._cut, self.width()))


class ClickableFrame(QFrame):
    """A frame that can act as a button, for the mouse and for the keyboard."""

    clicked = Signal()
    _is_clickable = False

    def set_clickable(self, is_clickable: bool) -> None:
        """Turn the clicks on or off, together with the hand cursor and the keyboard focus."""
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
    """Change the style of a widget that is already shown. Qt does not apply a new role by itself."""
    widget.setProperty("role", role)
    widget.style().unpolish(widget)
    widget.style().polish(widget)


def button(text: str, on_click: Callable[[], object], tip: str = "", role: str = "") -> QPushButton:
    """Return a button that calls `on_click` without arguments."""
    widget = QPushButton(text)
    widget.setAutoDefault(False)
    widget.setToolTip(plain_tooltip(tip))
    widget.setProperty("role", role)
    has_no_border = role.endswith("link") or role in ("choice", "handle", "bare")
    if has_no_border:
        widget.setCursor(Qt.CursorShape.PointingHandCursor)
    widget.clicked.connect(lambda: on_click())  # the lambda drops Qt's `checked` argument
    return widget


def action(
    parent: QWidget,
    text: str,
    on_trigger: Callable[[], object],
    keys: str | QKeySequence.StandardKey = "",
    tip: str = "",
) -> QAction:
    """Return a command for a menu or a tool bar, which calls `on_trigger` without arguments.

    `keys` is a standard key, or shortcuts with spaces between them, such as "Ctrl+Y Ctrl+Shift+Z".
    """
    command = QAction(text, parent)
    if isinstance(keys, str):
        command.setShortcuts([QKeySequence(key) for key in keys.split()])
    else:
        command.setShortcuts(keys)
    command.setStatusTip(tip)
    if tip:
        shortcut = command.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        command.setToolTip(f"{tip} ({shortcut})" if shortcut else tip)
    command.triggered.connect(lambda: on_trigger())
    return command


class ChoiceBox(QComboBox):
    """A drop-down list of values with labels. The mouse wheel scrolls the page, and does not change the value.

    `name` is for screen readers. `characters` is the smallest width of the closed list.
    """

    def __init__(self, name: str, choices: Mapping[Any, str] | None = None, characters: int = 10) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(characters)
        self.setMaxVisibleItems(20)
        self.set_choices(choices or {})

    def set_choices(self, choices: Mapping[Any, str]) -> None:
        """Replace the entries. `choices` maps each value to its label."""
        self._values = list(choices)
        self.clear()
        self.addItems(list(choices.values()))

    @property
    def value(self) -> Any:
        """Return the chosen value, or None if the list is empty."""
        return self._values[self.currentIndex()] if self._values else None

    @value.setter
    def value(self, value: Any) -> None:
        """Choose the value, or the first entry if the value is not in the list."""
        self.setCurrentIndex(self._values.index(value) if value in self._values else 0)

    def showPopup(self) -> None:
        """Open the list wide enough for its longest label."""
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
        super().showPopup()

    def wheelEvent(self, event: Any) -> None:
        event.ignore()


def row(*items: QWidget | QLayout | None, margin: int = 0) -> QHBoxLayout:
    """Return a layout with the items from left to right."""
    layout = QHBoxLayout()
    _fill_layout(layout, items, margin)
    return layout


def column(*items: QWidget | QLayout | None, margin: int = 0) -> QVBoxLayout:
    """Return a layout with the items from top to bottom."""
    layout = QVBoxLayout()
    _fill_layout(layout, items, margin)
    return layout


def _fill_layout(layout: QBoxLayout, items: tuple[QWidget | QLayout | None, ...], margin: int) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(6)
    for item in items:
        if isinstance(item, QLayout):
            layout.addLayout(item)
        elif item is None:  # STRETCH
            layout.addStretch(1)
        else:
            layout.addWidget(item)


def panel(layout: QLayout) -> QWidget:
    """Return a plain widget that holds the layout."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def clear_layout(layout: QLayout, keep_first: int = 0) -> None:
    """Delete the widgets of a layout, except the first `keep_first`."""
    while item := layout.takeAt(keep_first):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


def fit_to_screen(window: QWidget, width: int, height: int) -> None:
    """Give the window this size, or a smaller one if the screen has no room for it and its frame."""
    available = window.screen().availableSize()
    window.resize(min(width, available.width() - _FRAME_WIDTH), min(height, available.height() - _FRAME_HEIGHT))


def plain_list(name: str) -> QListWidget:
    """Return an empty list for lines of text. `name` is for screen readers."""
    view = QListWidget()
    view.setAccessibleName(name)
    view.setUniformItemSizes(True)
    view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return view


def selected_ranges(view: QAbstractItemView) -> list[QItemSelectionRange]:
    """Return the selected blocks of cells. On a large selection this is far quicker than selectedIndexes()."""
    selection = view.selectionModel().selection()
    return [selection.at(index) for index in range(selection.count())]


def locale_conventions() -> LocaleConventions:
    """Return the decimal mark and the order of day and month that the user's computer is set to."""
    locale = QLocale()
    decimal_mark = "," if locale.decimalPoint() == "," else "."
    is_month_first = locale.dateFormat(QLocale.FormatType.ShortFormat).lstrip().startswith("M")
    return LocaleConventions(decimal_mark, "mdy" if is_month_first else "dmy")
