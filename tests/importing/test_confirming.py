"""A confirmed choice never comes back. An unconfirmed one that moves a total by more than a tenth is said once."""

import json
from dataclasses import replace
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from engine.importing.confirming import confirm_import
from engine.importing.effects import other_totals
from engine.importing.effects.effect import Total
from engine.importing.importer import read_files
from engine.importing.mapping import DescribedWork, Role
from engine.importing.preview import ImportChoices, make_preview
from engine.importing.reading import describe_totals
from engine.importing.updating.memory import MappingMemory
from engine.importing.updating.newer_export import update_from
from engine.progress import SILENT
from engine.project.file_format import load_project, save_project
from engine.project.project import Project
from tests.logs import run
from tests.sheets import imported, write_text, write_workbook

HEADERS = "Date,Machine,Work type,Downtime (h)"
TYPES = ["Breakdown"] * 30 + ["PM01"] * 10
LINE = "10 rows of type PM01 are counted as breakdowns. They make up 25% of the failures."


def rows_of(types, month=1):
    return [
        f"2024-{month:02}-{1 + row % 28:02} {row // 28 + 8}:00,M{row % 3},{name},2" for row, name in enumerate(types)
    ]


def write_log(folder, rows, headers=HEADERS, name="log.csv"):
    return write_text(folder, "\n".join([headers, *rows]), name)


def confirmed(path, **hints):
    return confirm_import(imported(path, **hints), SILENT)


def next_import(folder, first, path):
    """Return the import that the dialog offers for a file, after `first` was remembered."""
    memory = MappingMemory(folder / "memory")
    memory.remember(first.source.grids, first.source.header_row, first.source.mapping)
    memory.remember_sheets(first.source)
    grids = tuple(read_files([path]))
    return make_preview(ImportChoices(grids, *memory.recall_sheets(grids)), memory, SILENT).imported


@pytest.fixture
def log(tmp_path):
    return write_log(tmp_path, rows_of(TYPES))


def test_confirming_records_even_the_plain_work_types_and_ends_the_note_on_them(tmp_path):
    path = write_log(tmp_path, rows_of(["Breakdown"] * 30 + ["Preventive"] * 5 + ["Changeover"] * 5))
    assert "Changeover" in imported(path).dataset.notes[0]
    first = confirmed(path)
    assert first.source.mapping.work_types == {
        "Breakdown": "failure",
        "Preventive": "preventive",
        "Changeover": "ignore",
    }
    assert first.dataset.notes == ()
    assert imported(path, mapping=first.source.mapping).dataset.notes == ()


def test_a_confirmed_mapping_reads_the_same_and_says_nothing(log):
    first = confirmed(log)
    again = imported(log, mapping=first.source.mapping)
    assert describe_totals(again.dataset) == describe_totals(imported(log).dataset)
    assert again.source.open_questions == ()
    assert again.dataset.notes == ()
    assert first.dataset.notes == ()
    assert first.source.caution == ""


def test_confirming_settles_the_unit_and_what_its_question_hid(tmp_path):
    rows = [f"2024-01-{day:02},M{day % 3},{2 + day % 4},{'No' if day % 2 else 'Yes'}" for day in range(1, 29)]
    path = write_log(tmp_path, rows, "Date,Machine,Downtime,Machine stopped")
    assert Role.DOWNTIME in [question.role for question in imported(path).source.open_questions]
    first = confirmed(path)
    assert first.source.mapping.downtime_unit == "hours"
    assert first.dataset.notes == ()
    assert imported(path, mapping=first.source.mapping).source.open_questions == ()


def test_running_stays_a_state_once_confirmed(tmp_path):
    path = write_log(tmp_path, rows_of(["Running", "Breakdown"] * 10))
    assert confirmed(path, columns={"type": "Work type"}).source.mapping.work_types["Running"] == "ignore"


def test_a_fault_of_the_data_stays_a_note(tmp_path):
    rows = [f"2024-01-{day:02},M{day % 3},{day % 4 + 1},{day % 2}" for day in range(1, 21)]
    path = write_log(tmp_path, rows, "Date,Machine,Mechanical (h),Electrical (h)")
    causes = "Mechanical (h)+Electrical (h)"
    [note] = confirmed(path, columns={"downtime": causes, "mode": causes}).dataset.notes
    assert "several causes" in note


@pytest.mark.parametrize(
    "hints", [{"excluded": {"Machine": ("M1",)}}, {"merge": "identical"}, {"needs_downtime": True}, {}]
)
def test_a_choice_made_by_a_flag_is_no_warning(log, hints):
    assert imported(log, failure_types=["Breakdown"], **hints).dataset.notes == ()


def test_an_unsure_work_type_is_said_with_its_size(log):
    result = imported(log)
    assert result.source.caution == LINE
    assert not any("PM01" in note for note in result.dataset.notes)


def test_a_small_effect_has_no_line(tmp_path):
    result = imported(write_log(tmp_path, rows_of(["Breakdown"] * 46 + ["PM01"] * 4)))
    assert [(effect.now, effect.otherwise) for effect in result.source.effects] == [(50, 46)]
    assert result.source.caution == ""


def test_few_rows_with_much_downtime_have_a_line(tmp_path):
    rows = rows_of(["Breakdown"] * 46) + [f"2024-02-0{day},M1,PM01,23" for day in range(1, 5)]
    assert imported(write_log(tmp_path, rows)).source.caution.endswith("They make up 50% of the downtime.")


def test_repeated_orders_are_sized(tmp_path):
    rows = [f"2024-01-{1 + row // 2:02},M{row // 2 % 3},WO-{700 + row // 2 * 7},{row + 0.5}" for row in range(40)]
    path = write_log(tmp_path, rows, "Date,Machine,Work order,Downtime (h)")
    effects = imported(path).source.effects
    assert (Total.FAILURES, 40, 20) in [(effect.total, effect.now, effect.otherwise) for effect in effects]


def test_a_long_log_is_sized_from_a_sample(tmp_path, monkeypatch):
    monkeypatch.setattr(other_totals, "_MOST_ROWS_READ", 100)
    [effect] = imported(write_log(tmp_path, rows_of(["Breakdown"] * 150 + ["PM01"] * 50))).source.effects
    assert effect.otherwise == pytest.approx(150, abs=15)  # the standard error is 6


def test_the_line_and_the_choices_are_saved(log, tmp_path):
    result = imported(log)
    save_project(Project(result.dataset, result.source), tmp_path / "p.repairscope")
    source = load_project(tmp_path / "p.repairscope").source
    assert source.caution == LINE
    assert source.choices[Role.ASSET][0] == ("Machine",)


def test_a_question_saved_without_a_size_still_has_a_line(log, tmp_path):
    result = imported(log)
    save_project(Project(result.dataset, result.source), tmp_path / "new.repairscope")
    with ZipFile(tmp_path / "new.repairscope") as new, ZipFile(tmp_path / "old.repairscope", "w") as old:
        head = json.loads(new.read("project.json")) | {"version": 2}
        del head["source"]["effects"], head["source"]["choices"]
        for name in new.namelist():
            old.writestr(name, json.dumps(head) if name == "project.json" else new.read(name))
    assert "which rows are failures" in load_project(tmp_path / "old.repairscope").caution


def test_the_terminal_and_the_workbook_say_the_line_once(log, tmp_path, capsys):
    run(["overview", str(log), "--xlsx", str(tmp_path / "out.xlsx")])
    assert " ".join(capsys.readouterr().out.split()).count(LINE) == 1
    cells = [str(cell) for sheet in load_workbook(tmp_path / "out.xlsx") for row in sheet.values for cell in row]
    assert sum(LINE in cell for cell in cells) == 1


@pytest.mark.parametrize(("new_rows", "question_count"), [(0, 0), (1, 0), (20, 1)])
def test_next_month_asks_only_about_a_new_type_that_matters(log, tmp_path, new_rows, question_count):
    first = confirmed(log)
    newer = write_log(tmp_path, rows_of(TYPES + ["ZX9"] * new_rows, month=2), name="newer.csv")
    updated = update_from(first.dataset, first.source, read_files([newer])).imported
    for result in (next_import(tmp_path, first, newer), updated):
        assert len(result.source.open_questions) == question_count
        assert ("ZX9" in result.source.caution) == bool(question_count)
        assert not any("PM01" in text for text in (result.source.caution, *result.dataset.notes))


@pytest.mark.parametrize(
    ("dates", "period"),
    [
        (["02/03/2024", "05/03/2024"], "2 March 2024 to 5 March 2024"),
        (["03/02/2024", "03/25/2024"], "2 March 2024 to 25 March 2024"),
    ],
)
def test_next_month_keeps_the_order_of_dates_unless_it_proves_the_other(tmp_path, dates, period):
    first = confirmed(write_log(tmp_path, ["05/02/2024,M1", "25/02/2024,M2"], "Date,Machine"))
    newer = write_log(tmp_path, [f"{date},M1" for date in dates], "Date,Machine", "newer.csv")
    assert dict(describe_totals(next_import(tmp_path, first, newer).dataset))["Period"] == period


def test_next_month_reads_the_sheet_that_was_confirmed(tmp_path):
    def workbook(month):
        stops = [HEADERS.split(","), *(row.split(",") for row in rows_of(TYPES, month))]
        repairs = [["Date", "Vehicle"], *([f"2024-0{month}-0{day}", f"V{day % 2}"] for day in range(1, 7))]
        return write_workbook(tmp_path, {"Stops": stops, "Garage": repairs}, f"month{month}.xlsx")

    result = next_import(tmp_path, confirmed(workbook(1), sheets=["Garage"]), workbook(2))
    assert [grid.name for grid in result.source.grids] == ["Garage"]
    assert result.source.open_questions == ()


def test_an_update_reads_a_column_that_was_empty_when_confirmed(tmp_path):
    rows = rows_of(TYPES)
    first = confirmed(write_log(tmp_path, [f"{row}," for row in rows], f"{HEADERS},Cost"))
    with_costs = [f"{row},{100 + 7 * (number % 9)}.5" for number, row in enumerate(rows)]
    newer = write_log(tmp_path, with_costs, f"{HEADERS},Cost", "newer.csv")
    updated = update_from(first.dataset, first.source, read_files([newer])).imported
    assert updated.source.mapping.headers(Role.COST) == ("Cost",)


def test_services_in_the_descriptions_are_sized_and_do_not_come_back_once_marked(tmp_path):
    texts = [f"hose {row} burst" for row in range(30)] + [f"{row}00 hour service" for row in range(1, 11)]
    path = write_log(tmp_path, rows_of(texts), "Date,Machine,Description,Downtime (h)")
    source = imported(path).source
    assert "there would be about 30 failures, not 40" in source.caution

    mapping = replace(source.mapping, described_work={DescribedWork.SERVICE: "preventive"})
    marked = confirmed(path, mapping=mapping)
    assert dict(describe_totals(marked.dataset))["Failures"] == "30"
    assert marked.dataset.notes == ()
    assert imported(path, mapping=marked.source.mapping).dataset.notes == ()
