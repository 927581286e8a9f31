"""The event plot with its choice of lanes."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from gui.document import Document
from gui.plots.event_plot import EventPlot
from gui.theme import Theme
from gui.widgets import Choice, column, plain_tip


class EventPanel(QWidget):
    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__()
        self._document, self._theme = document, theme
        self.plot = EventPlot()
        self.lanes = Choice("Lanes of the event plot", {False: "Lanes: assets", True: "Lanes: modes"}, 11)
        self.lanes.setToolTip(plain_tip("In the event plot: wheel to zoom, drag to move, double-click to show all."))
        self.setLayout(column(self.plot))
        self.setMinimumHeight(110)
        # Apart from the table's repaint, so that the two do not add up to one long stall.
        redraw_soon = QTimer(self, singleShot=True, interval=20)
        redraw_soon.timeout.connect(self._redraw)
        document.digested.connect(redraw_soon.start)
        for signal in (document.replaced, theme.changed, self.lanes.currentIndexChanged):
            signal.connect(self._redraw)
        self._redraw()

    def _redraw(self) -> None:
        self.plot.show_events(self._document.digest, self.lanes.value, self._theme.colours)
