"""The time to the summary of three real logs, which are not in the repository. Use a real display."""

import time

import pandas as pd

from gui.app.driving import open_import_dialog, settle, wait_until
from gui.window.main_window import MainWindow
from tests.benchmarks.speed import Measurement, best_seconds
from tests.benchmarks.speed.summary import seconds_to_summary
from tests.benchmarks.speed.window import fresh_window
from tests.logs import SHARED

MINING = SHARED / "field" / "sap_iw39_mining.xlsx"
EXCAVATORS = SHARED / "logs" / "excavators.csv"
COMPUTERS = SHARED / "logs" / "lanl_computers.csv"
PATHS = (MINING, EXCAVATORS, COMPUTERS)

MOST_TIMES_PANDAS = 2.5
FIRST_FINDING_LIMIT_SECONDS = 1


def time_from_workbook(path):
    """Return the time from a workbook to its summary, beside the time that pandas takes only to read it."""
    seconds = seconds_to_summary(path)
    ratio = seconds / best_seconds(lambda: pd.read_excel(path, engine="calamine"))
    return Measurement(
        f"From {path.name} to its summary",
        f"{seconds:.2f} s, {ratio:.1f} times pandas with calamine",
        f"at most {MOST_TIMES_PANDAS} times",
        ratio <= MOST_TIMES_PANDAS,
    )


def time_in_window(window: MainWindow, path, limit_seconds):
    """Return how soon the window has the summary's first finding, and how soon all of it."""
    window.document.state.session.saved = window.document.state  # so that the window does not ask about saving
    open_import_dialog(window, path).import_button.click()
    settle(window)

    def has_a_finding():
        outcome = window.outcomes.get("summary")
        return outcome and outcome.report.findings

    started = time.perf_counter()
    window.run("summary")
    wait_until(has_a_finding)
    first_seconds = time.perf_counter() - started
    wait_until(lambda: window.outcomes.get("summary").is_complete)
    total_seconds = time.perf_counter() - started
    return Measurement(
        f"`summary` on {path.name}, in the window",
        f"{total_seconds:.1f} s, first finding after {first_seconds:.2f} s",
        f"under {limit_seconds} s and {FIRST_FINDING_LIMIT_SECONDS} s",
        total_seconds < limit_seconds and first_seconds < FIRST_FINDING_LIMIT_SECONDS,
    )


def measure():
    """Yield the time for each log."""
    yield time_from_workbook(MINING)
    with fresh_window() as window:
        yield time_in_window(window, EXCAVATORS, 5)
        yield time_in_window(window, COMPUTERS, 20)
