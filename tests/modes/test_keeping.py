"""What was learned stays in the project and the mapping, and serves the command line."""

import json
from dataclasses import replace

import pytest

from engine.cli.modes import run_modes_command
from engine.errors import InputError
from engine.importing.failure_texts import failure_texts_of
from engine.importing.importer import ImportHints, import_files, read_files
from engine.importing.mapping import load_mapping, save_mapping
from engine.importing.updating.newer_export import update_from
from engine.modes.learning import logistic
from engine.modes.proposal import ModeBasis
from engine.modes.proposing import propose_modes
from engine.project.file_format import load_project, save_project
from engine.project.project import Project
from tests.logs import EXAMPLES
from tests.modes.texts import PLANT, ZORBLERS, as_csv

NEXT_MONTH = ["gearbox dripping", "zorbler gone wonky again", "paint the canteen"]


def write_file(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def modes_of(dataset):
    codes, names = dataset.named_modes
    return [names[code] for code in codes]


def printed_rows(capsys, *words):
    assert run_modes_command([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)["rows"]


@pytest.fixture
def project(tmp_path):
    imported = import_files([write_file(tmp_path / "log.csv", as_csv(PLANT))], ImportHints())
    corrected = imported.dataset.rules.with_confirmed(ZORBLERS, "Zorbler")
    rules = propose_modes(failure_texts_of(imported.dataset), corrected, ModeBasis.PROBLEM)
    source = replace(imported.source, mapping=replace(imported.source.mapping, rules=rules))
    return Project(replace(imported.dataset, rules=rules), source)


def test_a_saved_project_labels_the_rows_of_an_update(project, tmp_path):
    save_project(project, tmp_path / "plant.repairscope")
    opened = load_project(tmp_path / "plant.repairscope")
    assert opened.dataset.rules == project.dataset.rules
    grids = read_files([write_file(tmp_path / "next.csv", as_csv(PLANT + NEXT_MONTH))])
    updated = update_from(opened.dataset, opened.source, grids).imported.dataset
    assert modes_of(updated)[-3:] == ["Leak", "Zorbler", "Other"]


def test_a_saved_mapping_labels_another_file(project, tmp_path, capsys):
    mapping = tmp_path / "mapping.json"
    save_mapping(project.source.mapping, mapping)
    path = write_file(tmp_path / "next.csv", as_csv(NEXT_MONTH))
    dataset = import_files([path], ImportHints(mapping=load_mapping(mapping))).dataset
    assert modes_of(dataset) == ["Leak", "Zorbler", "Other"]
    assert [row["source"] for row in printed_rows(capsys, path, "--mapping", mapping)[:2]] == ["vocabulary", "learned"]


@pytest.mark.parametrize(
    "damage", [{"languages": ["xx"]}, {"languages": []}, {"basis": "colour"}, {"examples": ["ab"]}, {"modes": [1]}]
)
def test_a_damaged_proposal_is_refused(project, tmp_path, damage):
    saved = project.source.mapping.to_json()
    saved["rules"]["proposal"] |= damage
    with pytest.raises(InputError, match="damaged"):
        load_mapping(write_file(tmp_path / "mapping.json", json.dumps(saved)))


def test_an_edit_is_labelled_without_fitting_again(project, monkeypatch):
    dataset = project.dataset
    assert modes_of(dataset)[0] == "Leak"
    monkeypatch.delattr(logistic, "fit")
    edited = replace(dataset, events=dataset.events.changed([0], description="zorbler gone wonky today"))
    assert modes_of(edited)[0] == "Zorbler"


def test_the_offer_and_the_count_of_suggestions(project, tmp_path):
    bare = import_files([tmp_path / "log.csv"], ImportHints()).dataset
    assert bare.wants_modes
    assert bare.has_suggested_mode.sum() == 0
    assert not project.dataset.wants_modes
    assert project.dataset.has_suggested_mode.sum() == 20
    assert not replace(bare, events=bare.events.changed(slice(None), description="")).wants_modes
    assert replace(bare, events=bare.events.changed(slice(None), mode="Unknown")).wants_modes
    assert not import_files([EXAMPLES / "pump_station.csv"], ImportHints()).dataset.wants_modes


def test_the_command_gives_every_row_its_mode(project, tmp_path, capsys):
    rows = printed_rows(capsys, tmp_path / "log.csv", "--by", "problem")
    assert [row["row"] for row in rows] == list(range(2, 30))
    assert [row["mode"] for row in rows if row["sure"]] == ["Leak"] * 12 + ["Crack"] * 8
    assert all(0 <= row["confidence"] <= 1 for row in rows)
    assert run_modes_command([str(tmp_path / "log.csv"), "--by", "part"]) == 0
    assert "2\tHose or pipe\t0.90\tvocabulary\those leaking north\n" in capsys.readouterr().out


def test_the_command_needs_no_dates(tmp_path, capsys):
    text = "Description,Failure mode\noil leak,ELP\nleaking,ELP\ncracked,STD\ncrack in arm,STD\nhose leaks,\n"
    rows = printed_rows(capsys, write_file(tmp_path / "phrases.csv", text))
    assert [(row["mode"], row["source"]) for row in rows[3:]] == [("STD", "log"), ("ELP", "learned")]
    rows = printed_rows(capsys, write_file(tmp_path / "bare.txt", "oil leak\nworn tyre\n"), "--header-row", 0)
    assert [(row["row"], row["mode"]) for row in rows] == [(1, "Leak"), (2, "Wear")]


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("Date,Asset\n2024-01-01,A\n2024-01-20,B\n", [], "no descriptions"),
        ("Description\noil leak\n", ["--column", "description=Text"], "no column 'Text'"),
    ],
)
def test_the_command_says_what_is_missing(tmp_path, capsys, text, flags, message):
    assert run_modes_command([str(write_file(tmp_path / "log.csv", text)), *flags]) == 2
    assert message in capsys.readouterr().err
