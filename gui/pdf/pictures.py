"""Draws the charts that a PDF asks for."""

from collections.abc import Iterator

from PySide6.QtCore import QCoreApplication, QEvent, Qt
from PySide6.QtGui import QImage

from engine.report.palette import Palette
from engine.report.plots import Plot
from gui.exploring.requests import Setting
from gui.pdf.pages import Pages
from gui.plots.ranking_plot import ranking_picture
from gui.widgets.theme import LIGHT

SHARPNESS, _SMALL = 2.5, 150


def draw_pictures(pages: Pages, modes: tuple[str, ...]) -> Iterator[QImage]:
    """Widgets can only be drawn in the window's thread, so the caller takes one in each turn of the event loop."""
    from gui.plots.report_plot import ReportPlot

    setting, canvas = Setting(Palette(modes, LIGHT.text), LIGHT), ReportPlot()
    canvas.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    canvas.show()
    for chart, width, height in pages.charts:
        if not isinstance(chart, Plot):
            yield ranking_picture(chart, setting, canvas.font(), width, SHARPNESS)
            continue
        canvas.resize(width, height)
        canvas.show_chart(chart, setting, is_small=height < _SMALL)
        for _ in range(2):  # the legend learns its width in the first, and the axes their room in the second
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            canvas.grab()
        yield canvas.pictures.image(SHARPNESS)
    canvas.deleteLater()
