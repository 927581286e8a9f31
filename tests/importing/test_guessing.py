"""The guess weighs values, headers and common sense, and asks where it cannot know. All logs are made up."""

import random
from datetime import datetime, timedelta

import numpy as np
import pytest

from engine.errors import InputError
from engine.importing.guessing.filling.whole_table import guess_mapping
from engine.importing.guessing.questions.unsure_types import list_work_types
from engine.importing.guessing.survey import Survey
from engine.importing.table import make_table
from engine.log.building import build_log
from tests.sheets import as_text, imported, write_text, write_workbook

ROWS = 60
rng = random.Random(1)
DATES = sorted(datetime(2024, 1, 1) + timedelta(minutes=rng.randrange(500_000)) for _ in range(ROWS))
TAGS = [f"P-{rng.randrange(101, 109)}" for _ in range(ROWS)]
MINUTES = [rng.randrange(7, 200) for _ in range(ROWS)]
ENDS = [date + timedelta(minutes=minutes) for date, minutes in zip(DATES, MINUTES, strict=True)]
HOURS = sum(MINUTES) / 60
MAN_MINUTES = [minutes * (1 + row % 3) for row, minutes in enumerate(MINUTES)]


def cycle(*values):
    return [values[index % len(values)] for index in range(ROWS)]


def rows_of(columns):
    cells = ([cell if isinstance(cell, datetime) else str(cell) for cell in column] for column in columns.values())
    return [list(columns), *zip(*cells, strict=True)]


def read(folder, columns, **hints):
    """Return the headers by role, the roles that are asked about, and the log."""
    result = imported(write_text(folder, as_text(rows_of(columns))), **hints)
    return (
        result.source.mapping.columns,
        [question.role for question in result.source.open_questions],
        build_log(result.dataset),
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Date,Actual finish,Estimate\n"
            "2024-01-01 08:00,2024-01-01 09:10,2:00\n2024-01-02 09:00,2024-01-02 11:20,2:00",
            {"end": ("Actual finish",)},
        ),
        (
            "Date,Clock\n2024-01-01 00:00,08:00\n2024-01-02 00:00,09:00",
            {"start": ("Date", "Clock")},
        ),
        (
            "Timestamp start,Timestamp end\n2024-01-01,2024-01-02\n2024-02-01,2024-02-03",
            {"end": ("Timestamp end",), "until": None},
        ),
        ("Date;Heure;Durée\n2024-01-01;08h30;2h15\n2024-01-02;09h05;0h45", {"start": ("Date", "Heure")}),
        ("Host,Timestamp\nn1,1700000000\nn1,1700086400", {"start": ("Timestamp",), "age": None}),
        ("Vessel,System,Age\nV1,Engine,5\nV2,Engine,7", {"asset": ("Vessel",)}),
        ("Date,TotalPlnndCosts,Total act.costs\n2024-01-01,5,6\n2024-01-02,5,8", {"cost": ("Total act.costs",)}),
        ("Date,Repair reason\n2024-01-01,Breakdown\n2024-01-02,PM", {"type": ("Repair reason",), "mode": None}),
        ("Date,Failure mode\n2024-01-01,Seal failure\n2024-01-02,Lubrication", {"mode": ("Failure mode",)}),
    ],
)
def test_look_alikes(tmp_path, text, expected):
    columns = imported(write_text(tmp_path, text)).source.mapping.columns
    assert {role: columns.get(role) for role in expected} == expected


@pytest.mark.parametrize(
    ("others", "asset"),
    [
        ({"ID": range(1, ROWS + 1), "Serial no": TAGS}, ("Serial no",)),
        ({"Equipment": ["Pump" if tag < "P-105" else "Fan" for tag in TAGS], "Ref": TAGS}, ("Ref",)),
        ({"Machine": cycle("Press", "Saw"), "Line": cycle(1, 2, 3)}, ("Line", "Machine")),
        ({"Machine": TAGS, "Line": [tag[-1] for tag in TAGS]}, ("Machine",)),
        ({"Xyzzy": TAGS, "Plugh": cycle("TRUE", "FALSE")}, ("Xyzzy",)),
        ({"Asset Object ID": [tag[2:] for tag in TAGS], "Asset to work on": TAGS}, ("Asset to work on",)),
    ],
)
def test_the_asset(tmp_path, others, asset):
    assert read(tmp_path, {"Date": DATES, **others})[0]["asset"] == asset


@pytest.mark.parametrize(
    ("header", "values", "failures"),
    [
        ("x", ("CORR", "PREV", "CORR"), 40),
        ("P/NP", ("Programada", "No programada"), 30),
        ("Reason", ("Belt torn", "Changeover", "Lunch break", "No material", "Motor trip"), 24),
        ("Вид работ", ("Аварийный ремонт", "Плановое ТО", "Осмотр"), 20),
        ("区分", ("突発", "予防保全"), 30),
        ("Bakım türü", ("ARIZA", "Planlı bakım"), 30),
        ("Breakdown", ("X", "", ""), 20),
        ("Planned", ("Yes", "No", "No"), 40),
    ],
)
def test_only_breakdowns_are_failures(tmp_path, header, values, failures):
    columns, asked, log = read(tmp_path, {"Date": DATES, "Machine": TAGS, header: cycle(*values)})
    assert columns["type"] == (header,)
    assert log.failure_count == failures
    assert "type" not in asked


def test_causes_are_not_taken_for_kinds_of_work(tmp_path):
    causes = cycle("Seal failure", "Lubrication", "Operator error", "Worn bearing")
    columns, _, log = read(tmp_path, {"Date": DATES, "Machine": TAGS, "Failure mode": causes})
    assert "type" not in columns
    assert log.failure_count == ROWS
    assert len(log.modes) == 4


@pytest.mark.parametrize(
    "others",
    [
        {"Downtime Costs": [203.33 * minutes for minutes in MINUTES], "Duration": MINUTES, "UOM": cycle("minutes")},
        {"Finish": ENDS, "Zzz": MINUTES},
        {"Finish": ENDS, "Repair time (hours)": MINUTES},
        {"Time limit (h)": cycle(4, 24), "Süre (dakika)": MINUTES},
        {"Repair time": MAN_MINUTES, "Time (min)": MINUTES},
        {"Простой": [f"0 сут {minutes // 60} ч {minutes % 60} мин" for minutes in MINUTES]},
        {"Downtime b/d": [minutes / 60 for minutes in MINUTES]},
    ],
    ids=["a cost", "end minus start", "a wrong unit", "a limit", "times the crew", "in words", "b/d"],
)
def test_downtime(tmp_path, others):
    log = read(tmp_path, {"Start": DATES, "Machine": TAGS, **others})[2]
    assert np.nansum(log.failures.downtime) == pytest.approx(HOURS)


def test_more_downtime_than_the_calendar_holds_is_read_as_minutes_and_asked_about(tmp_path):
    long_stops = [31 * minutes for minutes in MINUTES]
    _, asked, log = read(tmp_path, {"Date": DATES, "Machine": TAGS, "Downtime": long_stops})
    assert np.nansum(log.failures.downtime) == pytest.approx(31 * HOURS)
    assert asked == ["downtime"]


def test_the_time_that_an_order_stayed_open_is_no_downtime(tmp_path):
    closed = [date + timedelta(days=3 + index % 9) for index, date in enumerate(DATES)]
    columns, _, log = read(tmp_path, {"Completed": closed, "Due": closed[::-1], "Created": DATES, "Asset": TAGS})
    assert columns["start"] == ("Created",)
    assert np.isnan(log.failures.downtime).all()


@pytest.mark.parametrize("values", [("08:10", "21:45"), ("TRUE", "FALSE"), ("Minor", "Major", "Critical")])
def test_a_clock_time_a_flag_or_a_grade_is_no_mode(tmp_path, values):
    assert "mode" not in read(tmp_path, {"Date": DATES, "Machine": TAGS, "Incident class": cycle(*values)})[0]


def test_hours_in_a_column_per_cause(tmp_path):
    causes = {
        "Mech b/d": cycle(2, "", "", "", "", 1),
        "Elec b/d": cycle("", 3, "", "", "", 4),
        "Planned": cycle("", "", 8),
    }
    log = read(tmp_path, {"Date": DATES, "Machine": TAGS, **causes})[2]
    hours = np.bincount(log.failures.mode, log.failures.downtime).tolist()
    assert log.failure_count == 30
    assert dict(zip(log.modes, hours, strict=True)) == {"Elec b/d": 80, "Mech b/d": 20}


@pytest.mark.parametrize(("hints", "questions", "failures"), [({}, ["order"], ROWS), ({"merge": "none"}, [], 2 * ROWS)])
def test_every_row_twice_counts_once_and_is_asked_about(tmp_path, hints, questions, failures):
    _, asked, log = read(tmp_path, {"Date": DATES * 2, "Machine": TAGS * 2, "Cost": MINUTES * 2}, **hints)
    assert asked == questions
    assert log.failure_count == failures


def test_rows_of_one_order_are_asked_about_and_can_be_merged(tmp_path):
    columns = {
        "Order": [9000 + n // 2 for n in range(ROWS)],
        "Date": DATES,
        "Machine": cycle("A1", "A1", "B2", "B2"),
        "Cost": MINUTES,
    }
    assert read(tmp_path, columns)[1] == ["order"]
    log = read(tmp_path, columns, merge="order")[2]
    assert log.failure_count == ROWS / 2
    assert log.failures.cost.sum() == sum(MINUTES)


@pytest.mark.parametrize(
    ("days", "text", "sign"),
    [
        (lambda n: 30 * n, "done", "regular"),
        (lambda n: 100, "done", "batches"),
        (lambda n: n**2, "monthly check", "descriptions"),
    ],
)
def test_a_site_code_that_looks_planned_says_why(tmp_path, days, text, sign):
    planned = [[datetime(2024, 1, 1) + timedelta(days=days(n)), "P-101", "Z1", text] for n in range(12)]
    rows = [
        ["Date", "Machine", "Order type", "Description"],
        *([*row, "Z2", f"noise heard on round {n}"] for n, row in enumerate(zip(DATES, TAGS, strict=True))),
        *planned,
    ]
    source = imported(write_text(tmp_path, as_text(rows))).source
    guess = guess_mapping(Survey(make_table(source.grids)))
    signs = {work_type.value: work_type.planned_sign for work_type in list_work_types(guess)}
    assert sign in signs["Z1"]
    assert signs["Z2"] == ""
    assert signs["Z1"] in source.open_questions[0].text


def test_the_log_is_chosen_over_a_longer_list_of_assets_and_a_copy(tmp_path):
    log = rows_of({"Date": DATES, "Machine": TAGS, "Downtime (min)": MINUTES})
    assets = [
        ["Machine", "Installed", "Description", "Cost"],
        *([f"P-{n}", DATES[n % ROWS], "Pump", n] for n in range(900)),
    ]
    source = imported(write_workbook(tmp_path, {"Assets": assets, "January": log[:9], "All": log})).source
    assert [grid.name for grid in source.grids] == ["All"]


def test_reworded_and_inserted_headers(tmp_path):
    first = [
        ["Date", "Machine", "Min Delay"],
        [DATES[0], "A1", 30],
        ["Date", "Line", "Machine", "Min Delay"],
        [DATES[1], "L", "B2", 60],
    ]
    path = write_workbook(tmp_path, {"Jan": first, "Feb": [["Date", "Machine", "Delay"], [DATES[2], "A1", 90]]})
    events = imported(path).dataset.events
    assert events["asset"].tolist() == ["A1", "B2", "A1"]
    assert events["downtime"].tolist() == [0.5, 1, 1.5]


def test_a_date_that_is_written_once_a_day_and_times_past_midnight(tmp_path):
    text = "Date,Machine,From,To\n2024-01-01,A,08:00,09:00\n,B,24:27,24:57\n"
    text += "2024-01-03,A,10:00,12:00\n2024-01-04,B,23:00,01:00\n"
    dataset = imported(write_text(tmp_path, text)).dataset
    assert dataset.show_time(dataset.events["time"][1]) == "2 January 2024"
    assert dataset.events["downtime"].tolist() == [1, 0.5, 2, 2]


def test_an_old_date_of_service_does_not_open_the_window_before_the_export(tmp_path):
    since = ["2015-01-01" if tag == "P-101" else "" for tag in TAGS]
    log = read(tmp_path, {"Date": DATES, "Machine": TAGS, "In service date": since})[2]
    assert set(log.histories().exposures) == {(DATES[-1].date() - DATES[0].date()).days + 1}


def test_a_refusal_names_the_sheet_the_columns_and_the_flag(tmp_path):
    with pytest.raises(InputError, match=r"Staff in log\.xlsx, among Name and Colour") as refusal:
        imported(write_workbook(tmp_path, {"Staff": [["Name", "Colour"], ["Ann", "red"]]}))
    assert "--column start" in refusal.value.flag


def test_hours_on_a_machine_that_kept_running_are_asked_about(tmp_path):
    rows = "".join(f"P-{n % 4},2024-03-{n + 1:02},{'yes' if n % 2 else 'no'},2\n" for n in range(24))
    result = imported(write_text(tmp_path, "Asset,Date,Line down?,Downtime (h)\n" + rows))
    (question,) = (question for question in result.source.open_questions if question.role == "downtime")
    assert "50%" in question.text
    assert question.flag == "--exclude Line down?=no"
