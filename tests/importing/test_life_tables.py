"""Life tables, Nevada charts and start and stop rows are imported as they are meant."""

import random
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from engine.errors import InputError
from engine.importing.conversion.asset_list import with_asset_list
from engine.importing.conversion.converting import convert_table
from engine.importing.files.opening import read_file
from engine.importing.importer import ImportHints
from engine.importing.mapping import Layout, Mapping
from engine.importing.reading import describe_totals
from engine.importing.table import make_table
from engine.importing.updating.newer_export import update_from
from engine.log.building import build_log
from engine.progress import SILENT
from engine.project.file_format import load_project, save_project
from engine.project.project import Project
from tests.importing.life_tables import (
    CHART,
    CHARTS,
    GROUPED,
    LATE,
    LIVES,
    NOT_LIVES,
    REPAIRS,
    USUAL,
    import_table,
    lives_of,
    question_roles,
)
from tests.sheets import imported, lives_in, write_text, write_workbook


def lives_after_answer(result, label):
    answers = [answer for question in result.source.open_questions for answer in question.answers]
    chosen = next(answer for answer in answers if label in answer.label)
    return lives_in(build_log(convert_table(make_table(result.source.grids), chosen.mapping)))


@pytest.mark.parametrize("name", LIVES)
def test_life_tables_are_read_as_they_are_meant(tmp_path, name):
    table, expected, *questions = LIVES[name]
    result = import_table(tmp_path, table)
    assert lives_of(result) == sorted(expected.split())
    assert question_roles(result) == questions


@pytest.mark.parametrize("name", sorted(LIVES.keys() - {"no_headers", "readouts_to_date"}))
def test_a_workbook_with_the_rows_in_another_order_means_the_same(tmp_path, name):
    table, expected, *_ = LIVES[name]
    headers, *rows = read_file(write_text(tmp_path, table.replace("|", "\n")))[0].cells.tolist()
    rows = [[float(cell) if cell.isdigit() else cell or None for cell in row] for row in rows]
    random.Random(1).shuffle(rows)
    result = imported(write_workbook(tmp_path, {"Notes": [["Made up"]], "Data": [headers, *rows]}))
    assert lives_of(result) == sorted(expected.split())


@pytest.mark.parametrize("name", CHARTS)
def test_a_chart_of_returns_becomes_lives(tmp_path, name):
    result = import_table(tmp_path, CHARTS[name])
    assert lives_of(result) == sorted(CHART.split())
    assert result.dataset.unit == "months"
    assert not question_roles(result)


def test_a_chart_may_be_headed_by_excel_dates(tmp_path):
    june, july, august, september = (datetime(2021, month, 1) for month in range(6, 10))
    rows = [["Returns"], [], [None, "Shipped", july, august, september], [june, 100, 3, 3, 5]]
    rows += [[july, 140, None, 2, 4], [august, 150, None, None, 4]]
    assert lives_of(imported(write_workbook(tmp_path, {"Chart": rows}))) == sorted(CHART.split())


def test_a_chart_that_begins_late_or_has_returns_in_the_month_of_shipment(tmp_path):
    result = import_table(tmp_path, "Month,Shipped,Jul 2021,Aug 2021|Mar 2021,50,1,2|Jul 2021,40,1,0|Sep 2021,9,,")
    assert lives_of(result) == sorted(["3>4", "3>5x2", "3>5+x47", "0.5", "1+x39"])
    assert "9 units with no time in service" in " ".join(result.dataset.notes)


@pytest.mark.parametrize("name", REPAIRS)
def test_rows_that_end_a_system(tmp_path, name):
    result = import_table(tmp_path, REPAIRS[name])
    log = build_log(result.dataset)
    assert not question_roles(result)
    assert not log.is_life_data
    assert log.assets == ("A", "B", "C")
    assert log.failures.asset.tolist() == [0, 0, 1]
    assert log.failures.age.tolist() == [120, 410, 250]
    assert log.windows.start.tolist() == [0, 0, 0]
    assert log.windows.end.tolist() == [600, 700, 500]


@pytest.mark.parametrize(("table", "layout"), NOT_LIVES.items())
def test_repair_logs_stay_repair_logs(tmp_path, table, layout):
    assert import_table(tmp_path, table).source.mapping.layout == layout


def test_stretches_keep_their_gaps_and_the_numbers_of_assets_without_events(tmp_path):
    table = "id,load,start,stop,event|A,1.5,10,20,1|A,1.5,20,30,0|A,1.5,50,60,1|B,2.25,0,40,0"
    log = build_log(import_table(tmp_path, table).dataset)
    assert list(zip(log.windows.start, log.windows.end, strict=True)) == [(10, 30), (50, 60), (0, 40)]
    assert dict(zip(log.records["asset"], log.records["field:load"], strict=True)) == {"A": "1.5", "B": "2.25"}


def test_the_reading_says_which_value_meant_which(tmp_path):
    reading = dict(describe_totals(import_table(tmp_path, LIVES["minitab_censor"][0]).dataset))
    assert reading["Units"] == "3 failed, 2 still running"
    assert reading["Read as"] == "F = failed, C = still running"


def test_codes_are_swapped_by_an_answer_or_by_a_flag(tmp_path):
    table = LIVES["jmp_censor_code"][0]
    swapped = sorted(["30+", "10+", "50", "20+", "40"])
    assert lives_after_answer(import_table(tmp_path, table), "No, 1 is failed") == swapped
    flagged = import_table(tmp_path, table, failure_types=["1"])
    assert lives_of(flagged) == swapped
    assert not question_roles(flagged)


def test_a_first_age_gets_another_role_by_an_answer_or_by_a_flag(tmp_path):
    table = LIVES["r_counting"][0]
    assert lives_after_answer(import_table(tmp_path, table), "meter") == sorted(["25", "10", "30+", "20", "28+"])
    flagged = import_table(tmp_path, table, columns={"last_good": "start"})
    assert lives_of(flagged) == sorted(["5-30", "0-10", "50+", "0-20", "40+"])
    assert not question_roles(flagged)


def test_a_flag_says_that_readouts_are_exact_ages(tmp_path):
    flagged = import_table(tmp_path, LIVES["readouts"][0], timing="exact")
    assert lives_of(flagged) == sorted(["100x2", "200x5", "300x3", "300+x9"])
    assert not question_roles(flagged)


RISING_AGES = "Hours|10|20|30"


@pytest.mark.parametrize(
    ("hints", "is_life_data", "questions"),
    [
        (ImportHints(), False, ["layout"]),
        (ImportHints(layout_guess=Layout.LIVES), True, ["layout"]),
        (ImportHints(layout="lives"), True, []),
    ],
)
def test_rising_ages_are_repairs_unless_the_analysis_or_the_user_wants_lives(tmp_path, hints, is_life_data, questions):
    result = import_table(tmp_path, RISING_AGES, **vars(hints))
    assert result.dataset.lives == is_life_data
    assert question_roles(result) == questions


def test_an_answer_turns_rising_ages_into_lives(tmp_path):
    assert lives_after_answer(import_table(tmp_path, RISING_AGES), "life of its own") == ["10", "20", "30"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Lower,Upper|1,2|9,5|3,", "last seen working after it had failed in row 3"),
        ("time,event,entry|5,1,0|4,0,6|3,1,7", "Observation begins after the age at which it ends in rows 3 and 4"),
        ("time,event,entry|5,1,-2|4,0,1", "observation began is negative in row 2"),
        ("Hours,Status|5,interval censored|4,failed", "Row 2 failed within an interval, but has only one age"),
        ("Hours,Inspected,Failed|10,5,1|20,4,6", "More units failed than were inspected in row 3"),
        ("Month,Shipped,Jul 2021,Aug 2021|Jun 2021,5,3,3|Jul 2021,9,,1", "More units are returned .* in row 2"),
        ("Month,Shipped,Jul 2021,Aug 2021|Jun 2021,9,3,3|Aug 2021,9,1,1", "before they were shipped in row 3"),
        ("Month,Shipped,Jul 2021,Aug 2021|Jun 2021,9,3,3|Jul 2021,9,,-1", "Row 3: the count '-1'"),
        (REPAIRS["start_and_stop"].replace("A,120,410", "A,100,410"), "Row 3: it starts before another row"),
    ],
)
def test_contradictions_name_their_rows(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        lives_of(import_table(tmp_path, table))


def test_an_unreadable_bound_or_entry_leaves_its_row_out_and_says_so(tmp_path):
    for table in ("Lower,Upper|1,2|3,4|5,6|soon,5|3,", "time,event,entry|2,1,1|4,1,3|6,0,1|5,1,soon|3,0,0"):
        log = build_log(import_table(tmp_path, table).dataset)
        assert log.unit_count == 4
        assert "row 5 ('soon' is not a number" in log.warnings[0]


def test_an_asset_list_gives_entries_and_survivors(tmp_path):
    dataset = import_table(tmp_path, "Serial,Hours|A,30|B,10|D,20").dataset
    listed = read_file(write_text(tmp_path, "Serial,Entry age,Current hours\nA,5,\nC,20,50\nE,12,40\n", "list.csv"))
    assert lives_in(build_log(with_asset_list(dataset, listed, "", SILENT))) == sorted(LATE.split())


@pytest.mark.parametrize("table", [LIVES["readouts_to_date"][0], LIVES["entry_and_interval"][0], CHARTS["nevada"]])
def test_projects_and_mappings_keep_the_reading(tmp_path, table):
    result = import_table(tmp_path, table)
    save_project(Project(result.dataset, result.source), tmp_path / "lives.repairscope")
    project = load_project(tmp_path / "lives.repairscope")
    again = import_table(tmp_path, table, mapping=Mapping.from_json(project.source.mapping.to_json()))
    assert lives_of(project) == lives_of(again) == lives_of(result)
    assert describe_totals(project.dataset) == describe_totals(result.dataset)


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (
            "Month,Shipped,Jul 2021,Aug 2021|Jun 2021,100,3,3|Jul 2021,140,,2",
            CHARTS["nevada"],
            CHART,
        ),
        ("Start,End,Freq|*,100,2|100,200,5|200,*,13", LIVES["minitab_arbitrary"][0], GROUPED),
        ("Unit,Entry age,Exit age,Failed|A,5,22,0|B,0,10,1|C,20,42,0", LIVES["entry_age"][0], LATE),
        ("failures,right censored|10,25|20,30|,22", LIVES["reliability_fr"][0], USUAL),
    ],
)
def test_a_newer_export_is_read_in_the_same_way(tmp_path, before, after, expected):
    first = import_table(tmp_path, before)
    grids = read_file(write_text(tmp_path, after.replace("|", "\n"), "newer.csv"))
    assert lives_of(update_from(first.dataset, first.source, grids).imported) == sorted(expected.split())


def test_an_update_keeps_an_answer_and_an_entry_that_was_typed(tmp_path):
    first = import_table(tmp_path, "Serial,Hours,Censor|A,25,0|B,10,1|C,45,0", failure_types=["1"])
    edited = first.dataset.events.changed(np.array([0]), entry=5.0)
    grids = read_file(write_text(tmp_path, "Serial,Hours,Censor\nA,30,1\nB,10,1\nC,50,0\n", "newer.csv"))
    update = update_from(replace(first.dataset, events=edited), first.source, grids).imported
    assert lives_of(update) == ["10", "50+", "5>30"]
    assert not question_roles(update)
