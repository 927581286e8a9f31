"""Work is never lost: not by a slow job, an unexpected error, closing, or a crash."""

import logging
import subprocess
import sys
import threading

import pytest

from engine.analyses.trend import analysis as trend
from engine.project.file_format import load_project
from gui.app.application import report_errors_to
from gui.app.driving import SelfTestError, open_import_dialog, settle
from gui.app.storage import log_file, recent_files
from gui.widgets import prompts
from gui.window.main_window import MainWindow
from tests.logs import ROOT
from tests.sheets import write_text


@pytest.fixture
def endless_trend(monkeypatch):
    """Make the trend analysis run until it is cancelled. Return the events of its beginning and its stopping."""
    began = threading.Event()
    stopped = threading.Event()

    def run(log, options, progress):
        began.set()
        try:
            while not stopped.wait(0.01):
                progress.update(0.5, "Busy")
        finally:
            stopped.set()

    monkeypatch.setattr(trend, "run", run)
    return began, stopped


def test_progress_shows_and_cancel_stops_the_thread(loaded, endless_trend, qtbot):
    _, stopped = endless_trend
    loaded.run("trend")
    qtbot.waitUntil(lambda: loaded.status.bar.value() == 50)
    loaded.status.cancel_button.click()
    assert not loaded.status.cancel_button.isVisible()
    assert "stopped" in loaded.outcomes.get("trend").message
    qtbot.waitUntil(stopped.is_set)


def test_closing_during_a_run_ends_its_thread(loaded, endless_trend, qtbot):
    began, stopped = endless_trend
    loaded.run("trend")
    qtbot.waitUntil(began.is_set)
    assert loaded.close()
    assert loaded.threads_ended
    assert stopped.is_set()


def test_a_late_result_never_replaces_a_newer_one(loaded, monkeypatch, qtbot):
    real_run = trend.run
    began = threading.Event()
    release = threading.Event()
    done = threading.Event()

    def run_slowly_by_default(log, options, progress):
        report = real_run(log, options, progress)
        if options.model == "best":
            began.set()
            release.wait(30)
            done.set()
        return report

    monkeypatch.setattr(trend, "run", run_slowly_by_default)
    loaded.run("trend")
    qtbot.waitUntil(began.is_set)
    loaded.document.set_options("trend", {"model": "log-linear"})
    loaded.run("trend")
    settle(loaded)
    release.set()
    qtbot.waitUntil(done.is_set)
    settle(loaded)
    assert loaded.outcomes.get("trend").report.figures["model"] == "log-linear"


def test_an_unexpected_error_is_shown_and_logged_and_the_data_stays(loaded, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(logging.getLogger(), "handlers", [])
    monkeypatch.setattr(trend, "run", lambda *_: 1 / 0)
    report_errors_to(loaded)
    loaded.run("trend")
    with pytest.raises(SelfTestError, match="ZeroDivisionError"):
        settle(loaded)
    logging.getLogger().handlers[-1].close()
    assert "Traceback" in log_file().read_text()
    assert len(loaded.document.dataset.events) == 5


def test_closing_asks_about_unsaved_work(loaded, answers, tmp_path, monkeypatch, qtbot):
    answers += ["", "Save"]  # Cancel the first time
    assert not loaded.close()
    path = tmp_path / "Werk Süd.repairscope"
    monkeypatch.setattr(prompts, "choose_save_path", lambda *_: path)
    loaded.close()
    qtbot.waitUntil(lambda: not loaded.isVisible())
    assert len(load_project(path).dataset.events) == 5
    assert recent_files()[0] == path


def test_an_import_never_saves_over_the_previous_project(loaded, tmp_path):
    loaded.files.save(tmp_path / "first.repairscope")
    settle(loaded)
    assert not loaded.isWindowModified()
    open_import_dialog(loaded, write_text(tmp_path, "Age\n1\n2\n", "other.csv")).import_button.click()
    assert loaded.document.state.session.path is None


def test_the_theme_is_remembered(window):
    window.theme.choose("dark")
    window.close()
    next_window = MainWindow()
    assert next_window.palette().window().color().lightness() < 80
    next_window.close()
    next_window.deleteLater()


# Opens a project and edits it. It then prints "now" and waits to be killed, in the middle of a save or of typing.
PROGRAM_TO_KILL = """
import os, sys, time
from pathlib import Path
from gui.app.application import make_application
from gui.window.main_window import MainWindow
from gui.app.driving import settle, wait_until

def wait_to_be_killed(*_):
    print("now", flush=True)
    time.sleep(60)

make_application()
window = MainWindow()
window.open_paths([Path(sys.argv[1])])
settle(window)
window.data.events.records.type_into([0], {"mode": ["Typed before the crash"]}, "Typing")
wait_until(window.autosave.path.with_suffix(".json").exists)
if sys.argv[2] == "save":
    os.fsync = wait_to_be_killed
    window.files.save()
    time.sleep(60)
window.data.events.edit(window.data.events.records.index(1, 0))
wait_to_be_killed()
"""


@pytest.mark.parametrize("moment", ["edit", "save"])
def test_work_survives_the_process_being_killed(loaded, tmp_path, answers, moment):
    path = tmp_path / "plant.repairscope"
    loaded.files.save(path)
    settle(loaded)
    saved_bytes = path.read_bytes()
    command = [sys.executable, "-c", PROGRAM_TO_KILL, path, moment]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"now"
        assert not loaded.autosave.offer_recovery()  # the copy's owner is still running
        process.kill()
    assert path.read_bytes() == saved_bytes
    answers.append("Recover")
    assert loaded.autosave.offer_recovery()
    settle(loaded)
    assert loaded.document.dataset.events["mode"][0] == "Typed before the crash"
    assert loaded.document.state.session.path == path
    assert loaded.document.is_modified
