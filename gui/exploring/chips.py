"""The chips of the filter bar. A chip is a small rounded button that stands for one filter."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QWidget

from gui.widgets.basic import button, escape_ampersands, plain_tooltip, row, set_role
from gui.widgets.checklist import TickList
from gui.widgets.popup import Popup

_MAX_TEXT_WIDTH = 210  # pixels


class Chip(QFrame):
    """A filter that drops down the widget `editor`. While the filter narrows the log, a cross removes it."""

    opening = Signal()  # just before the editor is shown, so that it can be filled
    removed = Signal()

    def __init__(self, name: str, editor: QWidget) -> None:
        super().__init__()
        self.popup = Popup(self, editor)
        self.button = button("", self.open, role="bare")
        self.button.setAccessibleName(name)
        self.remove_button = button("✕", self.removed.emit, "Remove this filter", "bare")
        self.remove_button.setAccessibleName(f"Remove the filter: {name}")
        layout = row(self.button, self.remove_button)
        self.setLayout(layout)
        layout.setSpacing(0)
        layout.setContentsMargins(6, 1, 6, 1)
        self.text = ""

    def open(self) -> None:
        """Drop the editor down."""
        self.opening.emit()
        self.popup.drop_down()

    def show_text(self, text: str, is_active: bool) -> None:
        """Show what the filter lets through. `is_active` says whether it narrows the log."""
        if text == self.text:
            return
        self.text = text
        elided = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, _MAX_TEXT_WIDTH)
        self.button.setText(escape_ampersands(elided if is_active else f"{elided}  ▾"))
        self.button.setToolTip("" if elided == text else plain_tooltip(text))
        self.remove_button.setVisible(is_active)
        set_role(self, "chosen chip" if is_active else "chip")


class NamesChip(Chip):
    """A filter whose editor is a list of names to tick: assets, modes or the values of a field."""

    def __init__(self, name: str) -> None:
        self.tick_list = TickList(name, "Tick none to have all.")
        super().__init__(name, self.tick_list)
        self.tick_list.done.connect(self.popup.hide)
        self.popup.closed.connect(self.tick_list.finish)

    @property
    def chosen(self) -> tuple[str, ...] | None:
        """Return the ticked names, or None for no filter. Ticking none is the same as ticking all."""
        ticked = self.tick_list.ticked
        return ticked if 0 < len(ticked) < len(self.tick_list.names) else None
