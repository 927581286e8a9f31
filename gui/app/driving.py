"""Works the real window as a user does, for the self-test, the tests and the benchmarks."""

import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox, QWidget

from engine.report.plots import Series
from gui.app.main_window import MainWindow
from gui.importing.import_dialog import ImportDialog
from gui.plots.ranking_plot import RankingPlot
from gui.plots.report_plot import ReportPlot
from gui.results.report_view import ReportView

_PATIENCE_SECONDS = 180


class SelfTestError(Exception):
    pass


def pause(milliseconds: int = 20) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    pause()
    while not condition():
        if time.monotonic() > deadline:
            raise SelfTestError("it did not finish in time")
        pause()


def settle(window: MainWindow) -> None:
    """Waits for all work to end. A message box means that something went wrong."""

    def is_idle() -> bool:
        is_building = any(tab.view.is_building for tab in window.results.tabs.values())
        is_waiting = window.outcomes.typing_pause_timer.isActive() or window.event_panel.redraw_timer.isActive()
        return not (window.jobs.running or window.exporter.is_drawing or is_building or is_waiting)

    wait_until(is_idle)
    pause(60)
    for box in window.findChildren(QMessageBox):
        if box.isVisible() and box.icon() != QMessageBox.Icon.Information:
            box.close()
            raise SelfTestError(box.text())


def open_import_dialog(window: MainWindow, *paths: Path) -> ImportDialog:
    window.open_paths(paths)
    settle(window)
    return next(dialog for dialog in window.findChildren(ImportDialog) if dialog.isVisible())


def view_of(window: MainWindow) -> ReportView:
    settle(window)
    if not (tab := window.results.current) or not tab.view.isVisible():
        raise SelfTestError(f"no result is in view: {tab.message.text() if tab else 'the data is'}")
    return tab.view


def click(window: MainWindow, widget: QWidget, at: QPoint | None = None, *, twice: bool = False) -> None:
    """Through the window, as the desktop sends it: whatever lies on top there gets the click."""
    at = at or widget.rect().center()
    if (tab := window.results.current) and tab.view.isAncestorOf(widget):
        inside = widget.mapTo(tab.view.widget(), at)
        tab.view.ensureVisible(inside.x(), inside.y(), 0, 30)
    press = QTest.mouseDClick if twice else QTest.mouseClick
    press(window.windowHandle(), Qt.MouseButton.LeftButton, pos=widget.mapTo(window, at))
    settle(window)


def on_bar(ranking: RankingPlot, index: int, *, on_name: bool = False) -> QPoint:
    line = ranking.bar_layouts[index]
    return line.name_box.center().toPoint() if on_name else (line.track.center()).toPoint()


def on_point(plot: ReportPlot, series: Series, index: int) -> QPoint:
    """Halfway up a bar."""
    return plot.mapFromScene(plot.view.mapViewToScene(QPointF(series.x[index], series.y[index] / 2)))
