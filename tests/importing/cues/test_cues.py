"""Each cue has a small made-up table that is read right with it, and wrong without it."""

import importlib
import pkgutil

import pytest

from engine.importing import guessing
from engine.importing.guessing.cues import RULED_OUT, Cue, score
from tests.importing.cues import amount_cases, asset_cases, label_cases, sheet_cases, time_cases, work_cases
from tests.importing.cues.tables import faults_in_reading

# A table of cues belongs to the group that its name begins with: ASSET_COMPARISON_CUES to ASSET.
CASES = {
    "START": time_cases.START,
    "CLOCK": time_cases.TIME_OF_DAY,
    "END": time_cases.END,
    "TYPE": work_cases.TYPE,
    "MODE": work_cases.MODE,
    "ASSET": asset_cases.ASSET,
    "DOWNTIME": amount_cases.DOWNTIME,
    "COST": amount_cases.COST,
    "DESCRIPTION": label_cases.DESCRIPTION,
    "ORDER": label_cases.ORDER,
    "FIELD": label_cases.FIELD,
    "SHEET": sheet_cases.SHEET,
}
EVERY_CASE = [(group, name) for group, cases in CASES.items() for name in cases]


def find_cues():
    """Return each cue's module and the name of its table, by its group and its name."""
    places = {}
    for module_info in pkgutil.walk_packages(guessing.__path__, f"{guessing.__name__}."):
        module = importlib.import_module(module_info.name)
        for table_name, table in vars(module).items():
            if isinstance(table, tuple) and table and isinstance(table[0], Cue):
                group = table_name.split("_")[0]
                places |= {(group, cue.measure.__name__): (module, table_name) for cue in table}
    return places


CUES = find_cues()


def test_every_cue_has_a_case_and_every_case_a_cue():
    assert sorted(CUES) == sorted(EVERY_CASE)


def test_every_cue_gives_its_reason():
    cues = [cue for module, table_name in CUES.values() for cue in getattr(module, table_name)]
    assert [cue.measure.__name__ for cue in cues if not cue.measure.__doc__] == []


@pytest.mark.parametrize(("group", "name"), EVERY_CASE)
def test_the_table_is_read_right_only_with_its_cue(monkeypatch, group, name):
    case = CASES[group][name]
    assert faults_in_reading(case) == {}

    module, table_name = CUES[group, name]
    other_cues = tuple(cue for cue in getattr(module, table_name) if cue.measure.__name__ != name)
    monkeypatch.setattr(module, table_name, other_cues)
    assert faults_in_reading(case) != {}


def test_points_are_weighted_by_the_degree():
    assert score((Cue(lambda _: True, +2.0), Cue(lambda _: False, +5.0), Cue(lambda _: 0.5, -1.0)), None, 1.0) == 2.5


def test_a_cue_for_weak_columns_is_skipped_for_a_strong_one():
    cues = (Cue(lambda _: True, -1.0, only_below=4.0),)
    assert (score(cues, None, 3.0), score(cues, None, 4.0)) == (2.0, 4.0)


def test_nothing_is_measured_after_a_column_is_ruled_out():
    assert score((Cue(lambda _: True, RULED_OUT), Cue(pytest.fail, +9.0)), "measured") == RULED_OUT
