"""Draws the charts that a PDF asks for."""

from collections.abc import Iterator

from PySide6.QtCore import QCoreApplication, QEvent, Qt
from PySide6.QtGui import QImage

from engine.report.palette import Palette
from engine.report.plots import Plot
from gui.exploring.requests import ReportContext
from gui.pdf.pages import PdfContent
from gui.plots.ranking_plot import ranking_picture
from gui.widgets.theme import LIGHT

_PIXEL_RATIO = 2.5  # pixels of a picture for each pixel of the page, so that it is sharp in print
_SMALL_CHART_HEIGHT = 150  # pixels: a lower chart, such as that of a story, has no legend


def draw_pictures(content: PdfContent, modes: tuple[str, ...]) -> Iterator[QImage]:
    """Yield a picture of each chart. `modes` are the log's failure modes, which keep their usual colours.

    Only the window's thread can draw widgets. So the caller takes one picture in each turn of the event loop.
    """
    from gui.plots.report_plot import ReportPlot

    setting = ReportContext(Palette(modes, LIGHT.text), LIGHT)
    canvas = ReportPlot()
    canvas.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    canvas.show()
    for chart, width, height in content.charts:
        if not isinstance(chart, Plot):
            yield ranking_picture(chart, setting, canvas.font(), width, _PIXEL_RATIO)
            continue
        canvas.resize(width, height)
        canvas.show_chart(chart, setting, is_small=height < _SMALL_CHART_HEIGHT)
        for _ in range(2):  # the first layout gives the legend its width, and the second gives the axes their room
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            canvas.grab()
        yield canvas.pictures.image(_PIXEL_RATIO)
    canvas.deleteLater()
