from dataclasses import replace
from datetime import datetime

import numpy as np

from engine.importing.files.opening import read_file
from engine.importing.updating import update_from, with_asset_list
from engine.log.building import build_log
from engine.log.mode_rules import ModeRules
from engine.progress import SILENT
from tests.sheets import CAPTIONS, ROWS, as_text, imported, write_text


def sheets(folder, text):
    return read_file(write_text(folder, text, "newer.csv"))


def test_a_newer_export_adds_only_its_new_rows_and_keeps_the_edits(tmp_path):
    first = imported(write_text(tmp_path, as_text([CAPTIONS, *ROWS[:3]])))
    rules = ModeRules(renames=(("Überlast", "Overload"),))
    edited = replace(first.dataset, events=first.dataset.events.changed([1], asset="Mill").without([0]), rules=rules)
    closed_out = [*ROWS[2][:4], 99.0]
    newer = sheets(tmp_path, as_text([CAPTIONS, ROWS[4], ROWS[4], closed_out, *ROWS[:2]]))
    updated = update_from(edited, first.source, newer, SILENT)
    assert updated.dataset.events["asset"].tolist() == ["Mill", "P-1", "P-1", "P-1"]
    assert updated.dataset.events["cost"].tolist() == [310, 15400.25, 2000, 2000]
    assert updated.dataset.rules == rules

    again = update_from(updated.dataset, updated.source, sheets(tmp_path, as_text([CAPTIONS, *ROWS, ROWS[4]])), SILENT)
    assert again.dataset.events["cost"].tolist() == [310, 15400.25, 2000, 2000, 88]


def test_a_newer_export_moves_the_ends_that_the_user_left_alone(tmp_path):
    first = imported(write_text(tmp_path, "system,time,event\nA,5,failure\nA,10,end\nB,10,end\n"))
    edited = replace(first.dataset, assets=first.dataset.assets.changed([1], end=12.0))
    newer = sheets(tmp_path, "system,time,event\nA,5,failure\nA,15,failure\nA,20,end\nB,20,end\n")
    log = build_log(update_from(edited, first.source, newer, SILENT).dataset)
    assert (log.events.age.tolist(), log.windows.end.tolist()) == ([5, 15], [20, 12])


def test_an_asset_list_gives_dates_and_groups_and_adds_those_that_never_failed(tmp_path):
    dataset = imported(write_text(tmp_path, as_text([CAPTIONS, *ROWS]))).dataset
    listed = sheets(tmp_path, "Asset,Start,End,Group\np-1,2024-01-01,,Pumps\nP-2,2024-02-01,2024-02-29,Pumps\n")
    log = build_log(with_asset_list(dataset, listed, "", SILENT))
    assert (log.assets, log.groups) == (("Mühle", "P-1", "P-2"), ("", "Pumps", "Pumps"))
    assert np.array_equal(log.windows.end - log.windows.start, [117, 121, 29])  # Mühle from the first row, on 5 January
    assert log.clock.cell(0) == datetime(2024, 1, 1).date()
