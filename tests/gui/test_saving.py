"""Saving, exporting and updating from the window never cost the user any work."""

import threading
import weakref
from dataclasses import replace

import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

from engine.log.quality import stoppages
from engine.project.project import load_project, save_project
from gui.app.driving import SelfTestError, open_import_dialog, settle
from gui.importing.update_dialog import UpdateDialog
from gui.widgets import prompts
from tests.gui.driving import figures
from tests.sheets import HEADERS, ROWS, as_text, write_text, write_workbook


@pytest.fixture
def saved(loaded, tmp_path):
    loaded.files.save(path := tmp_path / "plant.repairscope")
    settle(loaded)
    return path


def type_mode(window, text):
    window.data.events.records.type_into([0], {"mode": [text]}, "Typing")


def save_elsewhere(path):
    save_project(replace(load_project(path), options={"trend": {"confidence": 0.9}}), path)
    return path.read_bytes()


def test_an_update_is_shown_first_and_is_one_undo_step(loaded, tmp_path):
    type_mode(loaded, "Gasket")
    before = loaded.document.dataset
    rows = [HEADERS, ROWS[0], [*ROWS[1][:4], 999.0], *ROWS[3:], ["P-2", ROWS[4][1], "Belt", 1.0, 1.0]]
    loaded.sources.update_from_export([write_text(tmp_path, as_text(rows), "newer.csv")])
    settle(loaded)
    dialog = loaded.findChild(UpdateDialog)
    assert (dialog.line.text(), loaded.document.dataset) == ("1 row added, 1 changed and 1 no longer there.", before)
    assert "310 → 999" in dialog.lists["changed"].item(0).text()
    dialog.keep_missing.click()
    settle(loaded)
    assert dialog.totals.figures["Failures"] == "5 → 6"
    dialog.apply_button.click()
    assert (figures(loaded, "overview")["failures"], "Gasket" in loaded.document.dataset.events["mode"]) == (6, True)
    loaded.menus.undo.trigger()
    assert loaded.document.dataset is before


@pytest.mark.parametrize("answer", ["", "Save under another name…", "Replace it"])
def test_save_asks_before_it_erases_newer_work(loaded, saved, answers, monkeypatch, answer):
    newer, copy = save_elsewhere(saved), saved.with_stem("copy")
    monkeypatch.setattr(prompts, "choose_save_path", lambda *_: copy)
    answers.append(answer)
    type_mode(loaded, "Mine")
    loaded.menus.save.trigger()
    settle(loaded)
    assert (saved.read_bytes() == newer, copy.exists()) == (answer != "Replace it", "another" in answer)
    assert loaded.document.is_modified == (not answer)


def abandon(window, qtbot, lock=""):
    """Leaves a recovery copy behind, as a crash does."""
    type_mode(window, "Recovered")
    note = window.autosave.path.with_suffix(".json")
    window.autosave._timer.start(0)
    qtbot.waitUntil(note.exists)
    for own in (note, window.autosave.path):
        own.with_stem("left").write_bytes(own.read_bytes())
    if lock:
        note.with_name("left.lock").write_text(lock)
    window.document.undo()


def test_a_postponed_recovery_does_not_erase_what_was_saved_since(loaded, saved, answers, qtbot):
    abandon(loaded, qtbot)
    newer = save_elsewhere(saved)
    answers += ["Recover", ""]
    assert loaded.autosave.offer_recovery()
    settle(loaded)
    loaded.menus.save.trigger()
    settle(loaded)
    assert (saved.read_bytes(), answers) == (newer, [])


def test_recovery_is_offered_when_the_lock_names_another_pc(loaded, saved, answers, qtbot):
    abandon(loaded, qtbot, "4242\nrepairscope\nWORKSHOP-PC\n0123456789abcdef\nfedcba\n")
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
    (taken := tmp_path / "Plant v1.2.repairscope").touch()
    monkeypatch.setattr(QFileDialog, "exec", lambda _: 1)
    monkeypatch.setattr(QFileDialog, "selectedFiles", lambda _: [str(tmp_path / "Plant v1.2")])
    answers.append(answer)
    assert prompts.choose_save_path(window, "Save", "x.repairscope", "Project") == (taken if answer else None)


def test_saving_takes_the_cell_that_is_being_typed(loaded, saved, qtbot):
    view = loaded.data.events
    view.go_to(0, view.records.columns.index("mode"))
    view.edit(view.currentIndex())
    qtbot.keyClicks(view.indexWidget(view.currentIndex()), "Half typed")
    loaded.menus.save.trigger()
    settle(loaded)
    assert load_project(saved).dataset.events["mode"][0] == "Half typed"


def test_undoing_an_import_brings_the_options_back(loaded, saved, tmp_path):
    loaded.document.set_options("trend", {"confidence": 0.9})
    open_import_dialog(loaded, write_text(tmp_path, "Age\n1\n2\n", "other.csv")).import_button.click()
    loaded.menus.undo.trigger()
    loaded.menus.save.trigger()
    settle(loaded)
    assert load_project(saved).options == {"trend": {"confidence": 0.9}}


def test_including_a_merged_row_again_brings_its_cost_and_downtime_back(window, tmp_path):
    text = "Asset,Date,Downtime (h),Cost\nA,2024-01-01 08:00,2,10\nA,2024-01-01 09:00,2,5\nA,2024-01-09 08:00,1,1\n"
    open_import_dialog(window, write_text(tmp_path, text)).import_button.click()
    dataset, keys = window.document.dataset, ("failures", "downtime_hours", "cost")
    window.document.edit("Merge", dataset=stoppages.merged(dataset, stoppages.same_day(dataset)))
    assert [figures(window, "overview")[key] for key in keys] == [2, 4, 16]
    window.data.events.go_to(1)
    window.data.events.toggle_left_out()
    assert [figures(window, "overview")[key] for key in keys] == [3, 5, 16]
    assert window.document.digest.log.failures.cost.tolist() == [10, 5, 1]


def test_copied_text_is_no_formula_and_pastes_back_as_it_was(loaded):
    view, texts = loaded.data.events, {"mode": ["=1+1", "- seal leak"], "cost": ["-5", "7"]}
    view.records.type_into([0, 1], texts, "Typing")
    view.selectAll()
    view.copy()
    cells = [line.split("\t") for line in QGuiApplication.clipboard().text().splitlines()]
    assert (cells[0][2], cells[1][2], cells[0][4]) == ("'=1+1", "'- seal leak", "-5")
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
    assert (len(events), events["mode"][4], events["description"][4]) == (5, '"3 hose', "split at the end")


def test_a_cancelled_job_is_destroyed_in_the_windows_thread(window, qtbot):
    began, release, destroyed_in = threading.Event(), threading.Event(), []
    job = window.jobs.start(lambda _: began.set() or release.wait(30))
    weakref.finalize(job, lambda: destroyed_in.append(threading.current_thread()))
    qtbot.waitUntil(began.is_set)
    job.cancel()
    del job
    release.set()
    qtbot.waitUntil(lambda: bool(destroyed_in))
    assert destroyed_in == [threading.main_thread()]
