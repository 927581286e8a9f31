"""What the import dialog offers: cards with their effects, groups of rows, and sheets."""

import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from engine.importing.conversion.described_work import described_work_of
from engine.importing.importer import read_files
from engine.importing.mapping import DescribedWork, Mapping, Role
from engine.importing.offers.cards import card_for_columns
from engine.importing.offers.row_groups import with_group_marked, with_only_breakdown
from engine.importing.preview import ImportChoices, choices_after, make_preview
from engine.importing.updating.memory import MappingMemory
from engine.progress import SILENT
from tests.sheets import write_text

TYPED_LOG = """Date,Machine,Order type,Status,Downtime (h)
2024-01-05,M1,Z1,Closed,1
2024-01-15,M1,Z1,Closed,2
2024-03-20,M2,Z1,Closed,4
2024-03-21,M2,Z2,Closed,8
2024-03-22,M3,Z2,Cancelled,16
2024-03-23,M3,Z3,Closed,32
"""
NOTES_LOG = """Date,Machine,Description,Downtime (h)
2024-01-05,M1,500 hr service,1
2024-01-15,M1,Hose burst,2
2024-01-20,M2,NIL,4
2024-01-21,M2,Purchase of gloves,8
2024-01-22,M3,Service,16
2024-01-23,M3,Will not start,32
"""
TYPED_MAPPING = Mapping(
    columns={
        Role.START: ("Date",),
        Role.ASSET: ("Machine",),
        Role.TYPE: ("Order type",),
        Role.DOWNTIME: ("Downtime (h)",),
    },
    work_types={"Z1": "failure", "Z2": "failure", "Z3": "ignore"},
    excluded={"Status": ("Cancelled",)},
)
NOTES_MAPPING = Mapping(
    columns={
        Role.START: ("Date",),
        Role.ASSET: ("Machine",),
        Role.DESCRIPTION: ("Description",),
        Role.DOWNTIME: ("Downtime (h)",),
    }
)


@pytest.fixture
def preview_of(tmp_path):
    def preview(text, mapping):
        choices = ImportChoices(tuple(read_files([write_text(tmp_path, text)])), mapping=mapping)
        return make_preview(choices, MappingMemory(tmp_path), SILENT)

    return preview


def test_the_months_include_those_without_a_failure(preview_of):
    months = preview_of(TYPED_LOG, TYPED_MAPPING).totals.failures_by_month
    assert months == ((date(2024, 1, 1), 2), (date(2024, 2, 1), 0), (date(2024, 3, 1), 2))


def test_a_group_has_its_hours_whatever_its_mark_but_no_cancelled_row(preview_of):
    groups = preview_of(TYPED_LOG, TYPED_MAPPING).row_groups
    assert [(group.work_type, group.rows, group.hours) for group in groups] == [
        ("Z1", 3, 7),
        ("Z2", 1, 8),
        ("Z3", 1, 32),
    ]


def test_a_row_that_only_starts_an_observation_does_not_shift_the_groups(preview_of):
    text = TYPED_LOG.replace("2024-01-05", "2024-01-01,M1,start,Closed,\n2024-01-05")
    hours = {group.work_type: group.hours for group in preview_of(text, TYPED_MAPPING).row_groups}
    assert hours == {"Z1": 7, "Z2": 8, "Z3": 32, "start": 0}


def test_only_this_one_also_holds_against_a_type_that_appears_next_month(preview_of):
    groups = preview_of(TYPED_LOG, TYPED_MAPPING).row_groups
    mapping = with_only_breakdown(TYPED_MAPPING, groups[1], groups)
    assert preview_of(TYPED_LOG + "2024-04-01,M1,Z9,Closed,64\n", mapping).totals.sums.downtime == 8


def test_the_only_one_can_be_joined_by_another_and_be_unmarked(preview_of):
    groups = preview_of(TYPED_LOG, TYPED_MAPPING).row_groups
    mapping = with_group_marked(with_only_breakdown(TYPED_MAPPING, groups[1], groups), groups[2], "failure")
    assert preview_of(TYPED_LOG, mapping).totals.sums.downtime == 8 + 32
    mapping = with_group_marked(mapping, groups[1], "preventive")
    assert preview_of(TYPED_LOG, mapping).totals.sums.downtime == 32


def test_the_column_of_the_only_type_can_take_another_role(preview_of):
    mapping = replace(TYPED_MAPPING, failure_types=("Z1",)).with_role(Role.ASSET, ("Order type",))
    assert preview_of(TYPED_LOG, mapping).totals.sums.failures == 5


def test_a_card_for_the_machine_does_not_change_which_rows_count(preview_of):
    mapping = card_for_columns(Role.ASSET, Role.ASSET, ("Order type",)).applied_to(TYPED_MAPPING)
    assert preview_of(TYPED_LOG, mapping).totals.sums.failures == 4


@pytest.mark.parametrize(
    ("description", "group"),
    [
        ("500 hr service", "service"),
        ("Monthly inspection", "service"),
        ("NIL", "nothing"),
        ("Compra de guantes", "purchase"),
        ("Out of service", ""),
        ("Service brake not working", ""),
        ("Nil pressure at the pump", ""),
        ("", ""),
    ],
)
def test_a_description_that_names_a_fault_is_in_no_group(description, group):
    assert described_work_of(np.array([description], dtype=object), SILENT).tolist() == [group]


def test_described_work_counts_until_the_user_says_otherwise(preview_of):
    preview = preview_of(NOTES_LOG, NOTES_MAPPING)
    listed = [(group.described_as, group.rows, group.hours) for group in preview.row_groups]
    assert listed == [(None, 2, 34), ("service", 2, 17), ("nothing", 1, 4), ("purchase", 1, 8)]
    assert preview.totals.sums.failures == 6

    mapping = with_only_breakdown(NOTES_MAPPING, preview.row_groups[0], preview.row_groups)
    marked = preview_of(NOTES_LOG, mapping)
    assert marked.totals.sums.downtime == 34
    assert marked.totals.planned_rows == 2
    assert marked.totals.left_out_rows == 2
    assert [(group.described_as, group.rows, group.hours) for group in marked.row_groups] == listed


def test_described_work_is_saved_with_the_mapping():
    mapping = replace(NOTES_MAPPING, described_work={DescribedWork.SERVICE: "preventive"})
    saved = json.loads(json.dumps(mapping.to_json()))
    assert Mapping.from_json(saved) == mapping
    with pytest.raises(ValueError, match="running"):
        Mapping.from_json(saved | {"described_work": {"service": "running"}})


def test_a_column_from_elsewhere_gets_a_card_and_the_first_stays(tmp_path):
    memory = MappingMemory(tmp_path)
    choices = ImportChoices(tuple(read_files([write_text(tmp_path, TYPED_LOG)])), mapping=TYPED_MAPPING)
    choices = choices_after(choices, make_preview(choices, memory, SILENT))
    joined = card_for_columns(Role.ASSET, Role.ASSET, ("Machine", "Status"))
    preview = make_preview(replace(choices, mapping=joined.applied_to(choices.mapping)), memory, SILENT)
    offered = [card.headers for card in preview.cards if card.question is Role.ASSET]
    assert offered[0] == ("Machine",)
    assert offered[-2:] == [("Machine", "Status"), ()]


def test_a_machine_with_only_planned_work_is_counted_apart(preview_of):
    mapping = replace(TYPED_MAPPING, work_types=TYPED_MAPPING.work_types | {"Z3": "preventive"})
    totals = preview_of(TYPED_LOG, mapping).totals
    assert (totals.assets, totals.failed_assets) == (3, 2)
