"""A row of large figures, each under its name."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from gui.widgets.basic import clear_layout, column, label, panel
from gui.widgets.flow_layout import FlowLayout


class TotalsStrip(QWidget):
    """The totals of an import or an update, by which the user can see whether the file was read well."""

    def __init__(self) -> None:
        super().__init__()
        self.figures: dict[str, str] = {}  # the text of each total, by its name
        self._layout = FlowLayout()
        self.setLayout(self._layout)
        self.setAccessibleName("Totals")

    def show_totals(self, totals: Sequence[tuple[str, str]], role: str = "headline") -> None:
        """Show these pairs of a name and a text, in place of the earlier ones. `role` is the style of the texts."""
        if dict(totals) == self.figures:
            return
        self.figures = dict(totals)
        clear_layout(self._layout)
        for name, text in totals:
            layout = column(label(name, "muted", wrap=False), label(text, role, wrap=False))
            layout.setSpacing(0)
            layout.setContentsMargins(2, 0, 20, 2)
            self._layout.addWidget(panel(layout))
        self.updateGeometry()
