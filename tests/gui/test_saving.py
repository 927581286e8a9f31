"""Saving, exporting and updating from the window never cost the user any work."""

import threading
import weakref
from dataclasses import replace

import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

from engine.log.quality import stoppages
from engine.project.file_format import load_project, save_project
from gui.app.driving import SelfTestError, open_import_dialog, settle
from gui.importing.update_dialog import UpdateDialog
from gui.widgets import prompts
from tests.gui.driving import figures
from tests.sheets import HEADERS, ROWS, as_text, write_text, write_workbook


@pytest.fixture
def saved_path(loaded, tmp_path):
    path = tmp_path / "plant.repairscope"
    loaded.files.save(path)
    settle(loaded)
    return path


def type_mode(window, text):
    window.data.events.records.type_into([0], {"mode": [text]}, "Typing")


def save_elsewhere(path):
    """Change the project's file as a colleague would, and return its new content."""
    save_project(replace(load_project(path), options={"trend": {"confidence": 0.9}}), path)
    return path.read_bytes()


def test_an_update_is_shown_first_and_is_one_undo_step(loaded, tmp_path):
    type_mode(loaded, "Gasket")
    before = loaded.document.dataset
    rows = [HEADERS, ROWS[0], [*ROWS[1][:4], 999.0], *ROWS[3:], ["P-2", ROWS[4][1], "Belt", 1.0, 1.0]]
    loaded.sources.update_from_export([write_text(tmp_path, as_text(rows), "newer.csv")])
    settle(loaded)
    dialog = loaded.findChild(UpdateDialog)
    assert dialog.headline.text() == "1 row added, 1 changed and 1 no longer there."
    assert loaded.document.dataset is before
    assert "310 → 999" in dialog.lists["changed"].item(0).text()
    dialog.keep_missing.click()
    settle(loaded)
    assert dialog.totals.figures["Failures"] == "5 → 6"
    dialog.apply_button.click()
    assert figures(loaded, "overview")["failures"] == 6
    assert "Gasket" in loaded.document.dataset.events["mode"]
    loaded.menus.undo.trigger()
    assert loaded.document.dataset is before


@pytest.mark.parametrize(
    ("answer", "keeps_newer_work", "makes_a_copy", "stays_unsaved"),
    [
        ("", True, False, True),
        ("Save under another name…", True, True, False),
        ("Replace it", False, False, False),
    ],
)
def test_save_asks_before_it_erases_newer_work(
    loaded, saved_path, answers, monkeypatch, answer, keeps_newer_work, makes_a_copy, stays_unsaved
):
    newer_bytes = save_elsewhere(saved_path)
    copy_path = saved_path.with_stem("copy")
    monkeypatch.setattr(prompts, "choose_save_path", lambda *_: copy_path)
    answers.append(answer)
    type_mode(loaded, "Mine")
    loaded.menus.save.trigger()
    settle(loaded)
    assert (saved_path.read_bytes() == newer_bytes) == keeps_newer_work
    assert copy_path.exists() == makes_a_copy
    assert loaded.document.is_modified == stays_unsaved


def leave_recovery_copy(window, qtbot, lock_text=""):
    """Leave a recovery copy behind, as a crash does."""
    type_mode(window, "Recovered")
    note_path = window.autosave.path.with_suffix(".json")
    window.autosave._timer.start(0)
    qtbot.waitUntil(note_path.exists)
    for path in (note_path, window.autosave.path):
        path.with_stem("left").write_bytes(path.read_bytes())
    if lock_text:
        note_path.with_name("left.lock").write_text(lock_text)
    window.document.undo()


def test_a_postponed_recovery_does_not_erase_what_was_saved_since(loaded, saved_path, answers, qtbot):
    leave_recovery_copy(loaded, qtbot)
    newer_bytes = save_elsewhere(saved_path)
    answers += ["Recover", ""]
    assert loaded.autosave.offer_recovery()
    settle(loaded)
    loaded.menus.save.trigger()
    settle(loaded)
    assert saved_path.read_bytes() == newer_bytes
    assert answers == []  # both questions were asked


def test_recovery_is_offered_when_the_lock_names_another_pc(loaded, saved_path, answers, qtbot):
    leave_recovery_copy(loaded, qtbot, "4242\nrepairscope\nWORKSHOP-PC\n0123456789abcdef\nfedcba\n")
    answers.append("Recover")
    assert loaded.autosave.offer_recovery()
    settle(loaded)
    assert loaded.document.dataset.events["mode"][0] == "Recovered"


def test_an_export_never_replaces_the_log(window, tmp_path):
    log = write_workbook(tmp_path, {"Log": [HEADERS, *ROWS]})
    content = log.read_bytes()
    open_import_dialog(window, log).import_button.click()
    figures(window, "overview")
    window.exporter.export_all(log)
    with pytest.raises(SelfTestError, match="the log itself"):
        settle(window)
    assert log.read_bytes() == content


@pytest.mark.parametrize("answer", ["", "Replace"])
def test_a_name_with_a_dot_is_checked_with_its_suffix(window, tmp_path, answers, monkeypatch, answer):
    existing_path = tmp_path / "Plant v1.2.repairscope"
    existing_path.touch()
    monkeypatch.setattr(QFileDialog, "exec", lambda _: 1)
    monkeypatch.setattr(QFileDialog, "selectedFiles", lambda _: [str(tmp_path / "Plant v1.2")])
    answers.append(answer)
    assert prompts.choose_save_path(window, "Save", "x.repairscope", "Project") == (existing_path if answer else None)


def test_saving_takes_the_cell_that_is_being_typed(loaded, saved_path, qtbot):
    view = loaded.data.events
    view.go_to(0, view.records.columns.index("mode"))
    view.edit(view.currentIndex())
    qtbot.keyClicks(view.indexWidget(view.currentIndex()), "Half typed")
    loaded.menus.save.trigger()
    settle(loaded)
    assert load_project(saved_path).dataset.events["mode"][0] == "Half typed"


def test_undoing_an_import_brings_the_options_back(loaded, saved_path, tmp_path):
    loaded.document.set_options("trend", {"confidence": 0.9})
    open_import_dialog(loaded, write_text(tmp_path, "Age\n1\n2\n", "other.csv")).import_button.click()
    loaded.menus.undo.trigger()
    loaded.menus.save.trigger()
    settle(loaded)
    assert load_project(saved_path).options == {"trend": {"confidence": 0.9}}


def test_including_a_merged_row_again_brings_its_cost_and_downtime_back(window, tmp_path):
    text = "Asset,Date,Downtime (h),Cost\nA,2024-01-01 08:00,2,10\nA,2024-01-01 09:00,2,5\nA,2024-01-09 08:00,1,1\n"
    open_import_dialog(window, write_text(tmp_path, text)).import_button.click()
    dataset = window.document.dataset
    keys = ("failures", "downtime_hours", "cost")
    window.document.edit("Merge", dataset=stoppages.merge_into_leaders(dataset, stoppages.leaders_by_day(dataset)))
    assert [figures(window, "overview")[key] for key in keys] == [2, 4, 16]
    window.data.events.go_to(1)
    window.data.events.toggle_left_out()
    assert [figures(window, "overview")[key] for key in keys] == [3, 5, 16]
    assert window.document.digest.log.failures.cost.tolist() == [10, 5, 1]


def test_copied_text_is_no_formula_and_pastes_back_as_it_was(loaded):
    view = loaded.data.events
    texts = {"mode": ["=1+1", "- seal leak"], "cost": ["-5", "7"]}
    view.records.type_into([0, 1], texts, "Typing")
    view.selectAll()
    view.copy()
    cells = [line.split("\t") for line in QGuiApplication.clipboard().text().splitlines()]
    assert cells[0][2] == "'=1+1"
    assert cells[1][2] == "'- seal leak"
    assert cells[0][4] == "-5"
    view.go_to(5, 0)
    view.paste()
    assert loaded.document.dataset.events["mode"][5:7].tolist() == texts["mode"]


def test_pasting_a_line_break_beside_a_quote_adds_no_row(loaded):
    QGuiApplication.clipboard().setText('"3 hose\t"split\nat the end"\r\n')
    view = loaded.data.events
    view.go_to(4, 0)
    view.records.columns[:2] = ["mode", "description"]
    view.paste()
    events = loaded.document.dataset.events
    assert len(events) == 5
    assert events["mode"][4] == '"3 hose'
    assert events["description"][4] == "split at the end"


def test_a_cancelled_job_is_destroyed_in_the_windows_thread(window, qtbot):
    began = threading.Event()
    release = threading.Event()
    destroyed_in = []

    def wait_for_release(progress):
        began.set()
        release.wait(30)

    job = window.jobs.start(wait_for_release)
    weakref.finalize(job, lambda: destroyed_in.append(threading.current_thread()))
    qtbot.waitUntil(began.is_set)
    job.cancel()
    del job
    release.set()
    qtbot.waitUntil(lambda: bool(destroyed_in))
    assert destroyed_in == [threading.main_thread()]
