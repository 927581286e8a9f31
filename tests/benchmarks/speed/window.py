"""First paint, the longest stall of the event loop, and how soon results and Cancel show. Use a real display."""

import os
import subprocess
import sys
import tempfile
import time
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
import main, gui.launch
from gui.application import make_application, MainWindow
application = make_application(); window = MainWindow()
"""
PAINT = "window.show(); application.processEvents(); window.repaint(); import os; os._exit(0)"


def first_paint():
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

    from gui.self_test import settle

    ticks, timer = [time.perf_counter()], QTimer(interval=2)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    act()
    settle(window)
    timer.stop()
    return max(later - earlier for earlier, later in zip(ticks, ticks[1:], strict=False))  # noqa: RUF007


def stalls(window, folder):
    from gui.self_test import open_import_dialog, pause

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

    steps = {
        "importing": lambda: open_import_dialog(window, path).import_button.click(),
        "scrolling": scroll,
        "editing": edit,
        "analysing": lambda: window.run("summary"),
        "exporting": lambda: window.exporter.export_all(Path(folder) / "out.xlsx"),
    }
    for name, act in steps.items():
        stall = longest_stall(window, act)
        yield Result(f"Longest stall at 100,000 rows, {name}", f"{1000 * stall:.0f} ms", "at most 100 ms", stall <= 0.1)
    assert (Path(folder) / "out.xlsx").exists()


def cancelling(window):
    from gui.self_test import pause

    slowest = 0.0
    for delay in (100, 400, 1000, 2000, 3500):
        window.run("summary")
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
    from gui.self_test import open_import_dialog, settle, wait_until

    for name, limit in (("excavators.csv", 5), ("lanl_computers.csv", 20)):
        if (path := ROOT.parent / "shared" / "data" / "logs" / name).exists():
            window.document.state.home.saved = window.document.state
            open_import_dialog(window, path).import_button.click()
            settle(window)
            started = time.perf_counter()
            window.run("summary")
            wait_until(lambda: window.results.outcome("summary").report)
            first = time.perf_counter() - started
            wait_until(lambda: window.results.outcome("summary").is_complete)
            whole = time.perf_counter() - started
            yield Result(
                f"`summary` on {name}, in the window",
                f"{whole:.1f} s, first finding after {first:.2f} s",
                f"under {limit} s and 1 s",
                whole < limit and first < 1,
            )


def measure():
    from gui.application import MainWindow, make_application
    from gui.self_test import settle

    with tempfile.TemporaryDirectory() as folder:
        os.environ["REPAIRSCOPE_HOME"] = folder
        yield first_paint()
        make_application()
        window = MainWindow()
        window.show()
        window.load_libraries()
        settle(window)
        yield from stalls(window, folder)
        yield cancelling(window)
        yield from real_logs(window)
        window.close_without_saving()
