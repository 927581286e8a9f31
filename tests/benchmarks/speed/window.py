"""First paint, the longest stall of the event loop, and how soon results and Cancel show. Use a real display."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from tests.benchmarks.speed import Result, seconds
from tests.benchmarks.speed.importing import write_large_workbook
from tests.logs import ROOT

BARE = """
from PySide6.QtWidgets import QApplication
import pyqtgraph
application = QApplication([]); window = pyqtgraph.PlotWidget(); window.resize(1366, 768)
"""
OURS = """
import main, gui.app.launch
from gui.app.application import make_application, MainWindow
application = make_application(); window = MainWindow()
"""
PAINT = "window.show(); application.processEvents(); window.repaint(); import os; os._exit(0)"


def first_paint():
    """With bytecode, as in any installation. An environment may be set never to write it."""
    for folder in ("engine", "gui"):
        compileall.compile_dir(ROOT / folder, quiet=1)
    bare, ours = (
        seconds(lambda code=code: subprocess.run([sys.executable, "-c", code + PAINT], cwd=ROOT, check=True), 5)
        for code in (BARE, OURS)
    )
    return Result(
        "First paint",
        f"{ours:.2f} s, {ours / bare:.2f} times a bare pyqtgraph window",
        "at most 1.5 times",
        ours <= 1.5 * bare,
    )


def longest_stall(window, act):
    from PySide6.QtCore import QTimer

    from gui.app.driving import settle

    ticks, timer = [time.perf_counter()], QTimer(interval=2)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    act()
    settle(window)
    timer.stop()
    return max(later - earlier for earlier, later in zip(ticks, ticks[1:], strict=False))  # noqa: RUF007


def stalls(window, folder):
    from PySide6.QtCore import QTimer

    from engine.log.scope import Noun, Scope
    from engine.report.drill_down import Topic
    from gui.app.driving import open_import_dialog, pause, settle

    path, table = write_large_workbook(folder, 100_000), window.data.events

    def scroll():
        for row in range(0, 100_000, 2500):
            table.go_to(row)
            pause(5)

    def edit():
        for step in (
            lambda: table.records.setData(table.records.index(5, 0), "P-7"),
            table.delete_rows,
            table.insert_rows,
            window.document.undo,
            table.selectAll,
            lambda: table.sort_by(0, True),
        ):
            step()
            pause(150)

    def explore():
        log = window.document.digest.whole
        for step in (
            lambda: window.requests.show_rows.emit(Scope(modes=log.modes[:1])),
            lambda: window.navigator.go(scope=Scope(start=log.span[1] - 365)),
            window.navigator.back,
            lambda: window.requests.open_page.emit(Topic(Noun.ASSET, log.assets[0])),
            *(partial(window.run, name) for name in ("month", "losses", "overview", "data")),
        ):
            QTimer.singleShot(0, step)
            settle(window)

    steps = {
        "importing": lambda: open_import_dialog(window, path).import_button.click(),
        "scrolling": scroll,
        "editing": edit,
        "analysing": lambda: window.run("summary"),
        "exploring": explore,
        "exporting": lambda: window.exporter.export_all(Path(folder) / "out.xlsx"),
    }
    for name, act in steps.items():
        stall = longest_stall(window, act)
        yield Result(f"Longest stall at 100,000 rows, {name}", f"{1000 * stall:.0f} ms", "at most 100 ms", stall <= 0.1)
    assert (Path(folder) / "out.xlsx").exists()


def exploring(window):
    """An asset, a mode, a year, half of the fleet and nearly all, from the request to the end of the repaint."""
    from PySide6.QtWidgets import QApplication

    from engine.log.scope import EVERYTHING, Scope
    from gui.app.driving import pause, report_in_view, settle

    def until(act, is_done):
        started = time.perf_counter()
        act()
        while not is_done():
            pause(1)
        QApplication.processEvents()
        seconds = time.perf_counter() - started
        settle(window)
        return seconds

    window.run("summary")
    view, log, clicks, narrowings = report_in_view(window), window.document.digest.whole, [], []
    scopes = [Scope(log.assets[:1]), Scope(modes=log.modes[:1]), Scope(start=log.span[1] - 365)]
    for scope in (*scopes, Scope(log.assets[::2]), Scope(start=log.span[0] + 30)):
        clicks.append(until(partial(window.requests.show_rows.emit, scope), lambda: window.drawer.pick))
        window.drawer.set_open(False)

        def has_charts(scope=scope):
            return view.report.scope == scope and view.charts[-1].charts[0] in view.report.plots

        narrowings.append(until(partial(window.navigator.go, scope=scope), has_charts))
        window.navigator.go(scope=EVERYTHING)
        settle(window)
    for name, times, limit in (("A click shows its rows", clicks, 0.1), ("A narrowed dashboard", narrowings, 0.3)):
        shown = f"{1000 * min(times):.0f} to {1000 * max(times):.0f} ms"
        yield Result(f"{name}, of 100,000", shown, f"at most {1000 * limit:.0f} ms", max(times) <= limit)


def cancelling(window):
    from gui.app.driving import pause

    slowest = 0.0
    for delay in (50, 100, 200, 400, 800):
        window.outcomes.run("summary")
        pause(delay)
        started = time.perf_counter()
        window.jobs.shut_down(30)
        slowest = max(slowest, time.perf_counter() - started)
    return Result(
        "Cancel stops the thread, `summary` on 100,000 rows",
        f"{slowest:.2f} s at worst of 5",
        "under 0.5 s",
        slowest < 0.5,
    )


def real_logs(window):
    from gui.app.driving import open_import_dialog, settle, wait_until

    for name, limit in (("excavators.csv", 5), ("lanl_computers.csv", 20)):
        if (path := ROOT.parent / "shared" / "data" / "logs" / name).exists():
            window.document.state.session.saved = window.document.state
            open_import_dialog(window, path).import_button.click()
            settle(window)
            started = time.perf_counter()
            window.run("summary")
            wait_until(lambda: (own := window.outcomes.get("summary")) and own.report.findings)
            first = time.perf_counter() - started
            wait_until(lambda: window.outcomes.get("summary").is_complete)
            whole = time.perf_counter() - started
            yield Result(
                f"`summary` on {name}, in the window",
                f"{whole:.1f} s, first finding after {first:.2f} s",
                f"under {limit} s and 1 s",
                whole < limit and first < 1,
            )


def measure():
    from gui.app.application import MainWindow, make_application
    from gui.app.driving import settle

    with tempfile.TemporaryDirectory() as folder:
        os.environ["REPAIRSCOPE_HOME"] = folder
        yield first_paint()
        make_application()
        window = MainWindow()
        window.show()
        window.load_libraries()
        settle(window)
        yield from stalls(window, folder)
        yield from exploring(window)
        yield cancelling(window)
        yield from real_logs(window)
        window.close_without_saving()
