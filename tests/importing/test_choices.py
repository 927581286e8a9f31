"""The choices that are offered for each role, and the questions that point to them. All logs are made up."""

import pytest

from engine.importing.guessing.choices import best_choices
from engine.importing.guessing.filling.whole_table import guess_mapping
from engine.importing.guessing.roles.end_dates import ORDER_STAYED_OPEN
from engine.importing.guessing.survey import Survey
from engine.importing.mapping import Role
from engine.importing.table import make_table
from tests.importing.cues.tables import (
    COSTS,
    COUNTER,
    DATES,
    ENDS,
    FAULTS,
    HOURS,
    JARGON,
    LOG,
    MINUTES,
    NAMES,
    SENTENCES,
    TAGS,
    TICKETS,
    as_grid,
    cycle,
    drawn,
    later,
    per_tag,
    read,
)


def choices(columns, role):
    return best_choices(guess_mapping(Survey(make_table([as_grid("Log", columns)]))), role)


def offered(columns, role):
    return [" + ".join(choice.headers) for choice in choices(columns, role)]


def asked(columns):
    return [question.role for question in read(columns).open_questions]


def test_the_coarser_asset_is_offered_but_no_second_name_and_no_person():
    others = {"Machine name": per_tag(*NAMES), "Area": per_tag("North", "South"), "Technician": drawn("Ann", "Bo")}
    assert offered(LOG | others, Role.ASSET) == ["Machine", "Area"]


def test_a_machine_that_each_line_has_is_offered_with_its_line_and_asked_about():
    columns = {"Date": DATES, "ID": drawn("L1", "L2", "L3"), "Machine": drawn(*NAMES[:4])}
    assert "ID + Machine" in offered(columns, Role.ASSET)
    assert "asset" in asked(columns)


def test_the_open_time_of_an_order_is_offered_with_its_objection():
    (choice,) = choices({"Created": DATES, "Machine": TAGS, "Closed": later(DATES, days=5)}, Role.DOWNTIME)
    assert (choice.role, choice.headers, choice.objection) == (Role.END, ("Closed",), ORDER_STAYED_OPEN)


def test_other_hours_come_before_the_same_hours_in_another_unit():
    hours = {"Downtime (min)": MINUTES, "Downtime (h)": HOURS, "Repair time (h)": HOURS[::-1]}
    assert offered(LOG | hours | {"Finish": ENDS}, Role.DOWNTIME)[1] == "Repair time (h)"


@pytest.mark.parametrize(("texts", "expected"), [(cycle(*SENTENCES[:8]), ["Description"]), (SENTENCES, [])])
def test_a_description_is_offered_as_the_mode_only_if_it_repeats(texts, expected):
    assert offered(LOG | {"Description": texts}, Role.MODE) == expected


@pytest.mark.parametrize("role", [Role.ASSET, Role.COST, Role.MODE, Role.DOWNTIME, Role.TYPE])
@pytest.mark.parametrize("tickets", [TICKETS, COUNTER, [48210 + 7 * row for row in COUNTER]])
def test_a_ticket_number_is_never_offered(role, tickets):
    assert "Tunnus" not in offered({"Aika": DATES, "Kone": TAGS, "Tunnus": tickets}, role)


def test_under_unknown_headers_the_values_decide():
    columns = {"Aika": DATES, "Kone": TAGS, "Kesto": HOURS, "Hinta": COSTS, "Osa": drawn(*JARGON)}
    assert offered(columns, Role.DOWNTIME) == ["Kesto", "Hinta"]
    assert offered(columns, Role.COST) == ["Hinta", "Kesto"]
    assert "Osa" in offered(columns, Role.MODE)


def test_months_people_and_plain_faults_are_no_work_types():
    others = {"Period": drawn("Mar-2024", "Apr-2024"), "Technician": drawn("AB", "CD"), "Fault": FAULTS}
    assert offered(LOG | others, Role.TYPE) == []


@pytest.mark.parametrize(
    "others",
    [
        {"Code": drawn("XBRK", "QSEC", "QPAX")},
        {"Reason": cycle("Jam", "Leak", "Bearing", "Cleaning")},
        {"Notes": cycle("500 hr service", *SENTENCES[:3])},
    ],
    ids=["bare codes", "causes that may be work", "services in the notes"],
)
def test_the_work_type_is_asked_about_where_the_site_must_decide(others):
    assert "type" in asked(LOG | others)


def test_the_mode_is_asked_about_when_none_was_found():
    assert asked(LOG | {"Description": SENTENCES}) == ["mode"]


def test_a_question_about_choices_does_not_hide_another_about_the_same_role():
    questions = read(LOG | {"Downtime": MINUTES, "Stoppage": [*MINUTES[1:], 900]}).open_questions
    assert [(question.role, question.is_about_choices) for question in questions] == [
        ("downtime", True),
        ("downtime", False),
    ]
