"""A row of large figures, each under its name."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from gui.widgets.basic import column, label, panel
from gui.widgets.flow_layout import FlowLayout


class TotalsStrip(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.figures: dict[str, str] = {}
        self._layout = FlowLayout()
        self.setLayout(self._layout)
        self.setAccessibleName("Totals")

    def show_totals(self, totals: Sequence[tuple[str, str]]) -> None:
        if dict(totals) == self.figures:
            return
        self.figures = dict(totals)
        while item := self._layout.takeAt(0):
            item.widget().hide()
            item.widget().deleteLater()
        for name, value in totals:
            layout = column(label(name, "muted", wrap=False), label(value, "headline", wrap=False))
            layout.setSpacing(0)
            layout.setContentsMargins(2, 0, 20, 2)
            self._layout.addWidget(panel(layout))
        self.updateGeometry()
