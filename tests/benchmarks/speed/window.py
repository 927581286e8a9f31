"""First paint, the longest stall of the event loop, and how soon results and Cancel show. Use a real display."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from engine.log.scope import EVERYTHING, Noun, Scope
from engine.report.drill_down import Topic
from gui.app.application import make_application
from gui.app.driving import open_import_dialog, pause, report_in_view, settle
from gui.window.main_window import MainWindow
from tests.benchmarks.speed import Measurement, best_seconds
from tests.benchmarks.speed.importing import write_large_workbook
from tests.logs import ROOT

ROWS = 100_000
MOST_TIMES_BARE_WINDOW = 1.5
STALL_LIMIT_MS = 100
CLICK_LIMIT_MS = 100
NARROWING_LIMIT_MS = 300
CANCEL_LIMIT_SECONDS = 0.5

BARE_WINDOW_SCRIPT = """
from PySide6.QtWidgets import QApplication
import pyqtgraph
application = QApplication([])
window = pyqtgraph.PlotWidget()
window.resize(1366, 768)
"""
OUR_WINDOW_SCRIPT = """
import main, gui.app.launch
from gui.app.application import make_application, MainWindow
application = make_application()
window = MainWindow()
"""
PAINT_AND_EXIT_SCRIPT = """
import os
window.show()
application.processEvents()
window.repaint()
os._exit(0)
"""


@contextmanager
def temporary_home():
    """Keep the program's settings and recovery files apart from the user's, here and in child processes."""
    previous_home = os.environ.get("REPAIRSCOPE_HOME", "")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["REPAIRSCOPE_HOME"] = folder
        try:
            yield
        finally:
            os.environ["REPAIRSCOPE_HOME"] = previous_home


@contextmanager
def fresh_window() -> Iterator[MainWindow]:
    """Yield an empty window that has loaded its libraries, and close it afterwards."""
    with temporary_home():
        make_application()
        window = MainWindow()
        window.show()
        window.load_libraries()
        settle(window)
        yield window
        window.close_without_saving()


def time_first_paint():
    """Return the time from the start of Python to the painted window, beside that of a bare pyqtgraph window."""

    def seconds_to_paint(script):
        command = [sys.executable, "-c", script + PAINT_AND_EXIT_SCRIPT]
        return best_seconds(lambda: subprocess.run(command, cwd=ROOT, check=True), 5)

    # An installation has bytecode, but this environment may be set never to write it.
    for folder in ("engine", "gui"):
        compileall.compile_dir(ROOT / folder, quiet=1)
    with temporary_home():
        bare_seconds = seconds_to_paint(BARE_WINDOW_SCRIPT)
        our_seconds = seconds_to_paint(OUR_WINDOW_SCRIPT)
    ratio = our_seconds / bare_seconds
    return Measurement(
        "First paint",
        f"{our_seconds:.2f} s, {ratio:.2f} times a bare pyqtgraph window",
        f"at most {MOST_TIMES_BARE_WINDOW} times",
        ratio <= MOST_TIMES_BARE_WINDOW,
    )


def longest_stall_ms(window: MainWindow, action):
    """Return the longest time for which the event loop stood still, until the action and its jobs had ended."""
    tick_times = [time.perf_counter()]
    timer = QTimer(interval=2)
    timer.timeout.connect(lambda: tick_times.append(time.perf_counter()))
    timer.start()
    action()
    settle(window)
    timer.stop()
    return 1000 * np.diff(tick_times).max()


def scroll_table(window: MainWindow):
    """Jump through the table of events, from its top to its end."""
    for row in range(0, ROWS, 2500):
        window.data.events.go_to(row)
        pause(5)


def edit_table(window: MainWindow):
    """Make one edit of each kind in the table of events."""
    table = window.data.events
    steps = (
        lambda: table.records.setData(table.records.index(5, 0), "P-7"),
        table.delete_rows,
        table.insert_rows,
        window.document.undo,
        table.selectAll,
        lambda: table.sort_by(0, True),
    )
    for step in steps:
        step()
        pause(150)


def explore_results(window: MainWindow):
    """Show some rows, narrow the log, go back, and open an asset's page and the other tabs."""
    log = window.document.digest.whole
    steps = (
        lambda: window.requests.show_rows.emit(Scope(modes=log.modes[:1])),
        lambda: window.navigator.go(scope=Scope(start=log.span[1] - 365)),
        window.navigator.back,
        lambda: window.requests.open_page.emit(Topic(Noun.ASSET, log.assets[0])),
        *(partial(window.run, name) for name in ("month", "losses", "overview", "data")),
    )
    for step in steps:
        QTimer.singleShot(0, step)
        settle(window)


def time_stalls(window: MainWindow, folder):
    """Yield the longest stall in each activity. The first imports the log that all later timings use."""
    log_path = write_large_workbook(folder, ROWS)
    export_path = Path(folder) / "out.xlsx"
    activities = {
        "importing": lambda: open_import_dialog(window, log_path).import_button.click(),
        "scrolling": lambda: scroll_table(window),
        "editing": lambda: edit_table(window),
        "analysing": lambda: window.run("summary"),
        "exploring": lambda: explore_results(window),
        "exporting": lambda: window.exporter.export_all(export_path),
    }
    for name, activity in activities.items():
        stall_ms = longest_stall_ms(window, activity)
        job = f"Longest stall at {ROWS:,} rows, {name}"
        yield Measurement(job, f"{stall_ms:.0f} ms", f"at most {STALL_LIMIT_MS} ms", stall_ms <= STALL_LIMIT_MS)
    assert export_path.exists()


def response_ms(window: MainWindow, action, is_done):
    """Return the time from the start of an action until it is done and the window has been painted."""
    started = time.perf_counter()
    action()
    while not is_done():
        pause(1)
    QApplication.processEvents()
    seconds = time.perf_counter() - started
    settle(window)
    return 1000 * seconds


def range_against_limit(job, times_ms, limit_ms):
    """Return the range of some times, whose longest must be within the limit."""
    measured = f"{min(times_ms):.0f} to {max(times_ms):.0f} ms"
    return Measurement(f"{job}, of {ROWS:,}", measured, f"at most {limit_ms} ms", max(times_ms) <= limit_ms)


def time_responses(window: MainWindow):
    """Yield how soon a click shows its rows, and how soon the dashboard is narrowed, for scopes of many sizes."""
    window.run("summary")
    view = report_in_view(window)
    log = window.document.digest.whole
    first_day, last_day = log.span
    scopes = (
        Scope(log.assets[:1]),
        Scope(modes=log.modes[:1]),
        Scope(start=last_day - 365),
        Scope(log.assets[::2]),
        Scope(start=first_day + 30),
    )

    def shows_charts_of(scope):
        return view.report.scope == scope and view.charts[-1].charts[0] in view.report.plots

    clicks_ms = []
    narrowings_ms = []
    for scope in scopes:
        click = partial(window.requests.show_rows.emit, scope)
        clicks_ms.append(response_ms(window, click, lambda: window.drawer.pick))
        window.drawer.set_open(False)
        narrow = partial(window.navigator.go, scope=scope)
        narrowings_ms.append(response_ms(window, narrow, partial(shows_charts_of, scope)))
        window.navigator.go(scope=EVERYTHING)
        settle(window)
    yield range_against_limit("A click shows its rows", clicks_ms, CLICK_LIMIT_MS)
    yield range_against_limit("A narrowed dashboard", narrowings_ms, NARROWING_LIMIT_MS)


def time_cancelling(window: MainWindow):
    """Return the longest wait for the summary's thread to stop, when it is cancelled at different stages."""
    waits = []
    for delay_ms in (50, 100, 200, 400, 800):
        window.outcomes.run("summary")
        pause(delay_ms)
        waits.append(best_seconds(lambda: window.jobs.shut_down(30), 1))
    return Measurement(
        f"Cancel stops the thread, `summary` on {ROWS:,} rows",
        f"{max(waits):.2f} s at worst of {len(waits)}",
        f"under {CANCEL_LIMIT_SECONDS} s",
        max(waits) < CANCEL_LIMIT_SECONDS,
    )


def measure():
    """Yield the first paint, and then the timings of one window with a large log."""
    yield time_first_paint()
    with tempfile.TemporaryDirectory() as folder, fresh_window() as window:
        yield from time_stalls(window, folder)
        yield from time_responses(window)
        yield time_cancelling(window)
