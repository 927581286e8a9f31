"""A filter as a chip: it drops down its choices, and has a cross while it narrows the log."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QWidget

from gui.widgets.basic import button, no_mnemonic, plain_tip, row, set_role
from gui.widgets.popup import Popup

_WIDEST = 210


class Chip(QFrame):
    opening = Signal()
    removed = Signal()

    def __init__(self, name: str, choices: QWidget) -> None:
        super().__init__()
        self.popup = Popup(self, choices)
        self.button = button("", self.open, role="bare")
        self.button.setAccessibleName(name)
        self.cross = button("✕", self.removed.emit, "Remove this filter", "bare")
        self.cross.setAccessibleName(f"Remove the filter: {name}")
        self.setLayout(line := row(self.button, self.cross))
        line.setSpacing(0)
        line.setContentsMargins(6, 1, 6, 1)
        self.text = ""

    def open(self) -> None:
        self.opening.emit()
        self.popup.drop_down()

    def show_text(self, text: str, is_narrowing: bool) -> None:
        if text != self.text:
            self.text, shown = text, self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, _WIDEST)
            self.button.setText(no_mnemonic(shown) + "  ▾" * (not is_narrowing))
            self.button.setToolTip(plain_tip(text * (shown != text)))
            self.cross.setVisible(is_narrowing)
            set_role(self, "chosen chip" if is_narrowing else "chip")
