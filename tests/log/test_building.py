from dataclasses import replace
from datetime import date

import pytest

from engine.errors import InputError
from engine.log.assets.listing import grouped_by_prefix
from engine.log.building import build_log
from engine.log.dataset import ASSET_SCHEMA
from engine.log.records import Records
from engine.log.scope import Scope
from engine.modes.rules import KeywordRule, ModeRules
from tests.sheets import dataset_of, log_of

DATED = """Asset,Date,Mode,Downtime (h)
A,2024-01-01,Seal,24
A,2024-01-02 06:00,seal ,24
B,2024-01-05,Belt,
A,2024-01-10,Belt,
"""
FIRST_DAY = float((date(2024, 1, 1) - date(1970, 1, 1)).days)


def with_assets(dataset, **columns):
    return replace(dataset, assets=Records.of(ASSET_SCHEMA, len(columns["asset"]), **columns))


def test_a_dated_log_runs_from_its_first_morning_to_its_last_night(tmp_path):
    log = log_of(tmp_path, DATED)
    assert log.events.age.tolist() == [0.5, 1.25, 9.5, 4.5]
    assert log.windows.start.tolist() == [0, 0]
    assert log.windows.end.tolist() == [10, 10]
    assert log.extent() == "4 failures on 2 assets, January 2024"


def test_spellings_are_one_name(tmp_path):
    text = "Asset,Age,Mode\nMühle 2,1,Seal leak\nMUHLE  2,2,SEAL LEAK\nmühle2,3,Seal leak\nMühle 10,4,\n"
    log = log_of(tmp_path, text)
    assert log.assets == ("Mühle 2", "Mühle 10")
    assert log.modes == ("Seal leak", "Unspecified")


def test_ages_without_an_end_are_failure_truncated_with_a_warning(tmp_path):
    log = log_of(tmp_path, "Hours\n5\n9\n")
    assert log.modes == ("All",)
    assert log.clock.unit == "hours"
    assert log.histories().failure_truncated.tolist() == [True]
    assert "No end of observation" in log.warnings[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,5,failure\nA,4,end", "Row 2: the failure at 5 is after the end"),
        ("A,3,failure\nA,-5,failure", "Row 3: the age -5 is negative"),
        ("A,3,start\nA,2,failure\nA,9,end", "Row 3.*before the start"),
        ("A,0,start\nA,2,end\nA,5,start\nA,9,end\nA,3,failure", "Row 6.*gap"),
        ("A,4,end\nA,2,pm", "no failures"),
    ],
)
def test_impossible_logs_are_refused_with_the_row(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        log_of(tmp_path, f"system,time,event\n{rows}\n")


def test_a_scope_names_an_asset_in_any_spelling(tmp_path):
    log = build_log(dataset_of(tmp_path, DATED), Scope(assets=("b",)))
    assert log.assets == ("B",)


def test_a_scope_of_one_mode_keeps_all_assets_under_observation(tmp_path):
    log = build_log(dataset_of(tmp_path, DATED), Scope(modes=("Belt",)))
    assert log.modes == ("Belt",)
    assert log.failure_count == 2
    assert log.windows.end.tolist() == [10, 10]


def test_a_period_starts_the_clock_and_includes_its_last_day(tmp_path):
    log = build_log(dataset_of(tmp_path, DATED), Scope(start=FIRST_DAY + 1, end=FIRST_DAY + 4))
    assert log.events.age.tolist() == [0.25, 3.5]
    assert log.windows.end.tolist() == [4, 4]


def test_a_scope_without_failures_is_refused(tmp_path):
    dataset = dataset_of(tmp_path, DATED)
    with pytest.raises(InputError, match="no failures among"):
        build_log(dataset, Scope(assets=("B",), modes=("Seal",)))


def test_overlapping_downtime_comes_off_the_clock_once(tmp_path):
    log = build_log(replace(dataset_of(tmp_path, DATED), downtime_off_clock=True))
    assert log.events.age == pytest.approx([0.5, 0.5, 9.5 - 1.75, 4.5])
    assert log.windows.end == pytest.approx([10 - 1.75, 10])


def test_operating_hours_count_from_each_assets_start(tmp_path):
    dataset = with_assets(dataset_of(tmp_path, DATED), asset=["B"], start=FIRST_DAY + 3, hours_per_week=70.0)
    log = build_log(dataset)
    assert log.clock.unit == "hours"
    assert not log.clock.dated
    assert log.events.age == pytest.approx([12, 30, 228, 15])
    assert log.windows.end == pytest.approx([240, 70])


@pytest.mark.parametrize(("override", "mode_of_hose_row"), [(False, "Tyre"), (True, "Hydraulics")])
def test_keyword_rules_go_in_order_and_renames_merge(tmp_path, override, mode_of_hose_row):
    text = "Age,Description,Mode\n1,Leaking,\n2,ENGINE leak,\n3,Engine,\n4,Bleak cab,\n5,hose,Tyre\n6,,Tire\n"
    renames = (("tire", "Tyre"),)
    keywords = (KeywordRule(("hose", "leak"), "Hydraulics"), KeywordRule(("engine",), "Engine"))
    rules = ModeRules(renames, keywords, override=override)
    log = build_log(replace(dataset_of(tmp_path, text, layout="events"), rules=rules))
    modes = [log.modes[mode] for mode in log.events.mode]
    assert modes == ["Hydraulics", "Hydraulics", "Engine", "Other", mode_of_hose_row, "Tyre"]


def test_groups_from_the_start_of_the_name(tmp_path):
    dataset = dataset_of(tmp_path, "Asset,Age\nN-PU-1,1\nN-FA-1,2\nS-PU-1,3\nK7,4\nK7,5\n")
    assert build_log(grouped_by_prefix(dataset, 1)).groups == ("K", "N", "N", "S")
    assert build_log(grouped_by_prefix(dataset, 2)).groups == ("K", "N-FA", "N-PU", "S-PU")
