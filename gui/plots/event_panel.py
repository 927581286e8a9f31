"""The event plot with its choice of lanes. It is drawn only while it can be seen."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from engine.arrays import Bools
from gui.app.document import Document
from gui.widgets.basic import Choice, column, plain_tip
from gui.widgets.theme import Theme

if TYPE_CHECKING:
    from gui.plots.event_plot import EventPlot


class EventPanel(QWidget):
    row_clicked = Signal(int)
    topic_clicked = Signal(object)

    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__()
        self._document, self._theme = document, theme
        self._rows: Bools | None = None
        self.lanes = Choice("Lanes of the event plot", {False: "Lanes: assets", True: "Lanes: modes"}, 11)
        self.lanes.setToolTip(plain_tip("In the event plot: wheel to zoom, drag to move, double-click to show all."))
        self._box = column()
        self.setLayout(self._box)
        self.setMinimumSize(200, 110)
        # Apart from the table's repaint, so that the two do not add up to one long stall.
        self.redraw_soon = QTimer(self, singleShot=True, interval=120)
        self.redraw_soon.timeout.connect(self._redraw)
        for signal in (document.replaced, theme.changed, self.lanes.currentIndexChanged):
            signal.connect(lambda *_: self.redraw_soon.start())
        document.replaced.connect(lambda: self.plot.show_events(None, False, theme.colours))

    @cached_property
    def plot(self) -> EventPlot:
        """Made on first use, so that the window opens before pyqtgraph does."""
        from gui.plots.event_plot import EventPlot

        self._box.addWidget(plot := EventPlot())
        plot.row_clicked.connect(self.row_clicked)
        plot.topic_clicked.connect(self.topic_clicked)
        return plot

    def show_rows(self, rows: Bools | None) -> None:
        """None is those of the scope."""
        self._rows = rows
        self.redraw_soon.start()

    def showEvent(self, event: Any) -> None:
        self.redraw_soon.start()

    def resizeEvent(self, event: Any) -> None:
        self.redraw_soon.start()

    def _redraw(self) -> None:
        digest, rows = self._document.digest, self._rows
        if self.isVisible():
            rows = rows if digest and rows is not None and len(rows) == len(digest.dataset.events) else None
            self.plot.show_events(
                digest, self.lanes.value, self._theme.colours, rows, self._document.state.plan.actions
            )
