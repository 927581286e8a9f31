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
from engine.project.project import Project, load_project, save_project
from tests.logs import ROOT, answer
from tests.sheets import HEADERS, ROWS, imported, write_text, write_workbook

SAVED = ROOT / "tests" / "saved"
RULES = ModeRules((("Überlast", "Overload"),), (KeywordRule(("hose", "leak"), "Hydraulics"),))
PLAN = Plan(
    "Mill 2",
    (Target(Figure.AVAILABILITY, 0.98, "Pumps"),),
    (
        Action(
            "New seals",
            date(2024, 2, 1),
            Scope(("P-1",), fields=(("Shift", ("Night",)),)),
            "Stores",
            120.0,
            "Both ends",
        ),
    ),
    date(2024, 1, 31),
)


def make_project(folder):
    rows = [
        HEADERS,
        *ROWS,
        ["P-1", "soon", "", timedelta(hours=30), True],
        ["P-1", date(2024, 5, 1), "", time(1, 30), 1],
    ]
    result = imported(write_workbook(folder, {"Log": rows}))
    dataset = replace(
        result.dataset, events=result.dataset.events.changed([0], left_out="left out by you"), rules=RULES
    )
    return Project(
        dataset,
        result.source,
        Scope(("P-1", "Mühle"), None, 19730.0),
        {"trend": {"model": "power-law"}},
        PLAN,
        ("trend",),
    )


def test_a_project_reopens_whole(tmp_path):
    project = make_project(tmp_path)
    save_project(project, tmp_path / "p.repairscope")
    again = load_project(tmp_path / "p.repairscope")
    for name, column in project.dataset.events.columns.items():
        np.testing.assert_array_equal(again.dataset.events[name], column, strict=True)
    assert again.source.grids[0].cells.tolist() == project.source.grids[0].cells.tolist()
    assert (again.source.mapping, again.scope, again.options) == (
        project.source.mapping,
        project.scope,
        project.options,
    )
    assert (again.plan, again.questions) == (PLAN, ("trend",))
    before, after = (answer("trend", build_log(each.dataset, each.scope)) for each in (project, again))
    assert (before.figures, before.warnings) == (after.figures, after.warnings)


def test_version_1_files_still_open():
    project = load_project(SAVED / "version-1.repairscope")
    events = project.dataset.events
    assert events["cost"][:5].tolist() == [row[4] for row in ROWS]
    assert (events["left_out"][0], events["faults"][5]["time"][0]) == ("left out by you", "soon")
    assert (project.dataset.rules, project.options) == (RULES, {"trend": {"model": "power-law"}})
    assert project.source.grids[0].cells[1, 1] == datetime(2024, 1, 5, 8, 30)
    log = build_log(project.dataset, project.scope)
    assert (log.failure_count, log.modes, log.groups) == (5, ("Other", "Overload", "Seal leak"), ("", "Pumps"))
    mapping = load_mapping(SAVED / "version-1-mapping.json")
    assert (mapping.layout, mapping.columns["start"], mapping.rules) == (Layout.EVENTS, ("Date",), RULES)


def test_version_2_files_open():
    project = load_project(SAVED / "version-2.repairscope")
    log = build_log(project.dataset, project.scope)
    assert (project.dataset.fields, project.scope.fields) == (("Type", "Shift"), (("Shift", ("Night",)),))
    assert (log.failure_count, log.assets[-1], np.nansum(log.failures.cost)) == (3, "(no asset)", 10 + 20 + 80 + 160)
    assert [doubt.role for doubt in project.source.doubts] == ["type"]
    assert (project.dataset.overruled, project.dataset.type_field) == (("gap:2024-02-01",), "Type")
    assert (project.plan, project.questions) == (PLAN, ("trend",))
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
    mapping = Mapping.from_json({"version": 1, "columns": columns})
    log = build_log(imported(write_text(tmp_path, text), mapping=Mapping.from_json(mapping.to_json())).dataset)
    assert (log.failure_count, log.rows_skipped, log.histories().exposures.tolist()) == (2, 1, [1481, 1481])


def test_a_newer_or_damaged_project_gets_a_clear_message(tmp_path):
    whole, path = (SAVED / "version-1.repairscope").read_bytes(), tmp_path / "p.repairscope"
    for content in (b"", whole[: len(whole) // 2], whole[:200] + bytes(50) + whole[250:]):
        path.write_bytes(content)
        with pytest.raises(InputError, match="damaged"):
            load_project(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("project.json", json.dumps({"format": "repairscope-project", "version": 99}))
    with pytest.raises(InputError, match="newer"):
        load_project(path)


def test_a_mapping_round_trips_and_a_bad_one_is_refused(tmp_path):
    mapping, path = (
        replace(make_project(tmp_path).source.mapping, rules=RULES, excluded={"A": ("x",)}),
        tmp_path / "m.json",
    )
    save_mapping(mapping, path)
    assert load_mapping(path) == mapping
    for content in ("[]", "{", '{"version": 1, "columns": {"colour": ["A"]}}'):
        path.write_text(content)
        with pytest.raises(InputError, match="not a Repairscope mapping"):
            load_mapping(path)
