"""Projects and mappings come back as they were saved, also from the files of earlier versions."""

import json
import zipfile
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import numpy as np
import pytest

from engine.errors import InputError
from engine.importing.mapping import Layout, Mapping, load_mapping, save_mapping
from engine.importing.updating.edits import describe_edits
from engine.log.building import build_log
from engine.log.figure import Figure
from engine.log.plan import Action, Plan, Target
from engine.log.scope import Scope
from engine.modes.rules import KeywordRule, ModeRules
from engine.progress import SILENT
from engine.project.file_format import load_project, save_project
from engine.project.project import Project
from tests.logs import ROOT, answer
from tests.sheets import HEADERS, ROWS, imported, write_text, write_workbook

SAVED = ROOT / "tests" / "saved"
RULES = ModeRules((("Überlast", "Overload"),), (KeywordRule(("hose", "leak"), "Hydraulics"),))
ACTION_SCOPE = Scope(("P-1",), fields=(("Shift", ("Night",)),))
ACTION = Action("New seals", date(2024, 2, 1), ACTION_SCOPE, "Stores", 120.0, "Both ends")
PLAN = Plan("Mill 2", (Target(Figure.AVAILABILITY, 0.98, "Pumps"),), (ACTION,), date(2024, 1, 31))


def make_project(folder):
    """Return a project that uses every part of the file format, with every type of cell."""
    rows = [
        HEADERS,
        *ROWS,
        ["P-1", "soon", "", timedelta(hours=30), True],
        ["P-1", date(2024, 5, 1), "", time(1, 30), 1],
    ]
    result = imported(write_workbook(folder, {"Log": rows}))
    events = result.dataset.events.changed([0], left_out="left out by you")
    return Project(
        dataset=replace(result.dataset, events=events, rules=RULES),
        source=result.source,
        scope=Scope(("P-1", "Mühle"), None, 19730.0),
        options={"trend": {"model": "power-law"}},
        plan=PLAN,
        questions=("trend",),
    )


def test_a_project_reopens_whole(tmp_path):
    project = make_project(tmp_path)
    save_project(project, tmp_path / "p.repairscope")
    reopened = load_project(tmp_path / "p.repairscope")
    for name, column in project.dataset.events.columns.items():
        np.testing.assert_array_equal(reopened.dataset.events[name], column, strict=True)
    assert reopened.source.grids[0].cells.tolist() == project.source.grids[0].cells.tolist()
    assert reopened.source.mapping == project.source.mapping
    assert reopened.scope == project.scope
    assert reopened.options == project.options
    assert reopened.plan == PLAN
    assert reopened.questions == ("trend",)

    report_before = answer("trend", build_log(project.dataset, project.scope))
    report_after = answer("trend", build_log(reopened.dataset, reopened.scope))
    assert report_after.figures == report_before.figures
    assert report_after.warnings == report_before.warnings


def test_a_project_of_version_1_opens():
    project = load_project(SAVED / "version-1.repairscope")
    events = project.dataset.events
    assert events["cost"][:5].tolist() == [row[4] for row in ROWS]
    assert events["left_out"][0] == "left out by you"
    assert events["faults"][5]["time"][0] == "soon"
    assert project.dataset.rules == RULES
    assert project.options == {"trend": {"model": "power-law"}}
    assert project.source.grids[0].cells[1, 1] == datetime(2024, 1, 5, 8, 30)
    log = build_log(project.dataset, project.scope)
    assert log.failure_count == 5
    assert log.modes == ("Other", "Overload", "Seal leak")
    assert log.groups == ("", "Pumps")


def test_a_mapping_of_version_1_opens():
    mapping = load_mapping(SAVED / "version-1-mapping.json")
    assert mapping.layout == Layout.EVENTS
    assert mapping.columns["start"] == ("Date",)
    assert mapping.rules == RULES


def test_version_2_files_open():
    project = load_project(SAVED / "version-2.repairscope")
    log = build_log(project.dataset, project.scope)
    assert project.dataset.fields == ("Type", "Shift")
    assert project.scope.fields == (("Shift", ("Night",)),)
    assert log.failure_count == 3
    assert log.assets[-1] == "(no asset)"
    assert np.nansum(log.failures.cost) == 10 + 20 + 80 + 160
    assert [question.role for question in project.source.open_questions] == ["type"]
    assert project.dataset.overruled == ("gap:2024-02-01",)
    assert project.dataset.type_field == "Type"
    assert project.plan == PLAN
    assert project.questions == ("trend",)
    assert load_mapping(SAVED / "version-2-mapping.json") == project.source.mapping
    assert describe_edits(project.dataset, project.source, SILENT) == "2 rows changed"  # as that release said


def test_version_3_files_open():
    project = load_project(SAVED / "version-3.repairscope")
    figures = answer("overview", build_log(project.dataset)).figures
    # In three days, East is down for 3 hours. West is down for 1 hour, and then from noon on the last day.
    assert figures["line_availability"] == pytest.approx(1 - (3 + 1 + 12) / (2 * 72))
    assert load_mapping(SAVED / "version-3-mapping.json") == project.source.mapping
    assert project.source.mapping.line == ("Line",)


def test_a_mapping_of_version_1_keeps_its_figures(tmp_path):
    """That release refused a row without an asset, knew no changeovers, and opened every window at the first start."""
    text = (
        "Asset,Date,Type,Since\nA,2024-01-11,Changeover,2020-01-01\n,2024-01-12,Breakdown,\nB,2024-01-20,Breakdown,\n"
    )
    columns = {"asset": ["Asset"], "start": ["Date"], "type": ["Type"], "since": ["Since"]}
    old_mapping = Mapping.from_json({"version": 1, "columns": columns})
    saved_again = Mapping.from_json(old_mapping.to_json())
    log = build_log(imported(write_text(tmp_path, text), mapping=saved_again).dataset)
    assert log.failure_count == 2
    assert log.rows_skipped == 1
    assert log.histories().exposures.tolist() == [1481, 1481]


def test_a_damaged_project_gets_a_clear_message(tmp_path):
    path = tmp_path / "p.repairscope"
    whole = (SAVED / "version-1.repairscope").read_bytes()
    cut_short = whole[: len(whole) // 2]
    partly_erased = whole[:200] + bytes(50) + whole[250:]
    for content in (b"", cut_short, partly_erased):
        path.write_bytes(content)
        with pytest.raises(InputError, match="damaged"):
            load_project(path)


def test_a_newer_project_gets_a_clear_message(tmp_path):
    path = tmp_path / "p.repairscope"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("project.json", json.dumps({"format": "repairscope-project", "version": 99}))
    with pytest.raises(InputError, match="by a newer"):
        load_project(path)


def test_a_mapping_reopens_whole(tmp_path):
    path = tmp_path / "m.json"
    mapping = replace(make_project(tmp_path).source.mapping, rules=RULES, excluded={"A": ("x",)})
    save_mapping(mapping, path)
    assert load_mapping(path) == mapping


@pytest.mark.parametrize("content", ["[]", "{", '{"version": 1, "columns": {"colour": ["A"]}}'])
def test_a_bad_mapping_is_refused(tmp_path, content):
    path = tmp_path / "m.json"
    path.write_text(content)
    with pytest.raises(InputError, match="not a Repairscope mapping"):
        load_mapping(path)
