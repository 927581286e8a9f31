"""The panel that holds the event plot and keeps it up to date."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from engine.arrays import Bools
from gui.app.document import Document
from gui.widgets.basic import ChoiceBox, column, plain_tooltip
from gui.widgets.theme import Theme

if TYPE_CHECKING:
    from gui.plots.event_plot import EventPlot

_REDRAW_DELAY_MS = 120  # lets the table repaint first, so that the two do not add up to one long stall


class EventPanel(QWidget):
    """Draws the event plot again after a change, but only while it can be seen."""

    row_clicked = Signal(int)  # a row of the dataset
    topic_clicked = Signal(object)  # the Topic of a lane

    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__()
        self._document = document
        self._theme = theme
        self._picked_rows: Bools | None = None
        # Its value says whether the lanes are modes. The drawer shows it in its header.
        self.lane_choice = ChoiceBox(
            "Lanes of the event plot", {False: "Lanes: assets", True: "Lanes: modes"}, characters=11
        )
        self.lane_choice.setToolTip(
            plain_tooltip("In the event plot: wheel to zoom, drag to move, double-click to show all.")
        )
        self._layout = column()
        self.setLayout(self._layout)
        self.setMinimumSize(200, 110)
        self.redraw_timer = QTimer(self, singleShot=True, interval=_REDRAW_DELAY_MS)
        self.redraw_timer.timeout.connect(self._redraw)
        for signal in (document.replaced, theme.changed, self.lane_choice.currentIndexChanged):
            signal.connect(lambda *_: self.redraw_timer.start())
        document.replaced.connect(lambda: self.plot.show_events(None, by_mode=False, colours=theme.colours))

    @cached_property
    def plot(self) -> EventPlot:
        """Return the plot. It is made on first use, so that the window opens before pyqtgraph has loaded."""
        from gui.plots.event_plot import EventPlot

        plot = EventPlot()
        self._layout.addWidget(plot)
        plot.row_clicked.connect(self.row_clicked)
        plot.topic_clicked.connect(self.topic_clicked)
        return plot

    def show_rows(self, rows: Bools | None) -> None:
        """Show only these rows of the dataset. With None, show those in the scope."""
        self._picked_rows = rows
        self.redraw_timer.start()

    def showEvent(self, event: Any) -> None:
        self.redraw_timer.start()

    def resizeEvent(self, event: Any) -> None:
        self.redraw_timer.start()

    def _redraw(self) -> None:
        if not self.isVisible():
            return
        digest = self._document.digest
        rows = self._picked_rows
        if rows is not None and (not digest or len(rows) != len(digest.dataset.events)):
            rows = None  # they were picked from another version of the data
        self.plot.show_events(
            digest, self.lane_choice.value, self._theme.colours, rows, self._document.state.plan.actions
        )
