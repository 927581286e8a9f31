"""Operates the real window as a user does. The self-test, the tests and the benchmarks use it."""

import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox, QWidget

from engine.report.plots import Series
from gui.importing.import_dialog import ImportDialog
from gui.plots.ranking_plot import RankingPlot
from gui.plots.report_plot import ReportPlot
from gui.results.report_view import ReportView
from gui.window.main_window import MainWindow

_TIMEOUT_SECONDS = 180
_REPAINT_MS = 60  # time for the window to lay itself out after the last job


class SelfTestError(Exception):
    """The window did not do what a user would expect."""


def pause(milliseconds: int = 20) -> None:
    """Wait, while the window goes on handling its events."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_until(condition: Callable[[], object]) -> None:
    """Wait until the condition holds. Raise SelfTestError if that takes too long."""
    deadline = time.monotonic() + _TIMEOUT_SECONDS
    pause()
    while not condition():
        if time.monotonic() > deadline:
            raise SelfTestError("it did not finish in time")
        pause()


def settle(window: MainWindow) -> None:
    """Wait for all work to end. If the window then shows a warning or an error, raise SelfTestError with its text."""

    def is_idle() -> bool:
        is_building = any(tab.view.is_building for tab in window.results.tabs.values())
        is_waiting = window.outcomes.typing_pause_timer.isActive() or window.event_panel.redraw_timer.isActive()
        return not (window.jobs.running or window.exporter.is_drawing or is_building or is_waiting)

    wait_until(is_idle)
    pause(_REPAINT_MS)
    for box in window.findChildren(QMessageBox):
        if box.isVisible() and box.icon() != QMessageBox.Icon.Information:
            box.close()
            raise SelfTestError(box.text())


def open_import_dialog(window: MainWindow, *paths: Path) -> ImportDialog:
    """Return the import dialog that appears when these files are opened."""
    window.open_paths(paths)
    settle(window)
    return next(dialog for dialog in window.findChildren(ImportDialog) if dialog.isVisible())


def report_in_view(window: MainWindow) -> ReportView:
    """Return the report that is in view once all work has ended. Raise SelfTestError if there is none."""
    settle(window)
    tab = window.results.current
    if not tab:
        raise SelfTestError("no result is in view: the data is")
    if not tab.view.isVisible():
        raise SelfTestError(f"no result is in view: {tab.message.text()}")
    return tab.view


def click(window: MainWindow, widget: QWidget, at: QPoint | None = None, *, twice: bool = False) -> None:
    """Click on a point of the widget, by default its centre, and wait for all work to end.

    The click is sent to the window, as the desktop sends it. So whatever lies on top at that point gets it.
    """
    at = at or widget.rect().center()
    tab = window.results.current
    if tab and tab.view.isAncestorOf(widget):
        point_in_report = widget.mapTo(tab.view.widget(), at)
        tab.view.ensureVisible(point_in_report.x(), point_in_report.y(), 0, 30)
    send_click = QTest.mouseDClick if twice else QTest.mouseClick
    send_click(window.windowHandle(), Qt.MouseButton.LeftButton, pos=widget.mapTo(window, at))
    settle(window)


def point_on_ranking_bar(ranking: RankingPlot, index: int, *, on_name: bool = False) -> QPoint:
    """Return the point to click for one bar of a ranking, or for its name."""
    layout = ranking.bar_layouts[index]
    box = layout.name_box if on_name else layout.track
    return box.center().toPoint()


def point_on_series_bar(plot: ReportPlot, series: Series, index: int) -> QPoint:
    """Return the point to click for one bar of a plot's series, which is halfway up the bar."""
    point_in_data = QPointF(series.x[index], series.y[index] / 2)
    return plot.mapFromScene(plot.view.mapViewToScene(point_in_data))
