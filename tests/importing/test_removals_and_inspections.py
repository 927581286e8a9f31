"""A unit that is inspected again counts once, and a unit that is taken out unfailed is no failure."""

import pytest

from engine.analyses.life.from_log.lives import censored_ages_and_weights, units_still_running
from engine.errors import InputError
from engine.importing.conversion.converting import convert_table
from engine.importing.reading import describe_totals
from engine.importing.table import make_table
from engine.log.building import build_log
from tests.importing.life_tables import import_table, lives_of, question_roles
from tests.importing.removals_and_inspections import BATCH, INSPECTIONS, REMOVALS, REMOVED, SEALS, aged, dated

TWO_OF_EACH = "2 failed, 2 still running, 2 taken out unfailed"


def units_in_words(dataset):
    return dict(describe_totals(dataset))["Units"]


@pytest.mark.parametrize("name", INSPECTIONS)
def test_a_unit_that_is_inspected_again_is_counted_once(tmp_path, name):
    table, expected = INSPECTIONS[name]
    result = import_table(tmp_path, table)
    assert lives_of(result) == sorted(expected.split())
    assert question_roles(result) == ["last_good"]


@pytest.mark.parametrize("rows", ["1,20,1|2,20,2|3,20,4", "3,17,4|1,20,1|2,12,2"])
def test_since_the_previous_inspection_allows_for_a_fixed_number_and_for_missed_units_in_words(tmp_path, rows):
    assert lives_of(import_table(tmp_path, f"Years,Inspected,Failed|{rows}", timing="between")) == sorted(BATCH.split())


def test_units_that_cannot_be_the_same_are_not_followed(tmp_path):
    table = INSPECTIONS["other_units"][0]
    question = import_table(tmp_path, table).source.open_questions[0]
    assert "Since the previous inspection" not in [answer.label for answer in question.answers]
    with pytest.raises(InputError, match="Row 3 has more units than the earlier inspections left"):
        import_table(tmp_path, table, timing="between")


def test_a_batch_can_be_said_to_be_other_units_each_time(tmp_path):
    result = import_table(tmp_path, INSPECTIONS["number_cracked"][0], timing="before")
    assert units_in_words(result.dataset) == "7 failed, 49 still running"


def test_years_of_the_calendar_are_no_ages(tmp_path):
    with pytest.raises(InputError, match="years of the calendar"):
        import_table(tmp_path, "Year,Inspected,Failed|2021,20,1|2022,19,2|2023,17,4")


@pytest.mark.parametrize("name", REMOVALS)
def test_a_planned_or_unrelated_removal_is_neither_a_failure_nor_in_service(tmp_path, name):
    result = import_table(tmp_path, REMOVALS[name])
    assert lives_of(result) == sorted(REMOVED.split())
    assert units_in_words(result.dataset) == TWO_OF_EACH
    assert "type" not in question_roles(result)
    log = build_log(result.dataset)
    assert log.windows.end[units_still_running(log) > 0].tolist() == [25, 45]
    assert censored_ages_and_weights(log)[0].tolist() == [20, 25, 40, 45]
    assert log.of_assets(log.windows.end > 22).taken_out.tolist() == [0, 1, 0, 0]


@pytest.mark.parametrize("hints", [{"columns": {"type": "Reason for removal"}}, {"failure_types": ["Leaking", "Worn"]}])
def test_rows_without_a_reason_or_a_removal_stay_survivors(tmp_path, hints):
    result = import_table(tmp_path, dated(SEALS, "Leaking", "Worn", "Planned change", "Pump overhaul"), **hints)
    assert units_in_words(result.dataset) == TWO_OF_EACH
    assert build_log(result.dataset).modes == ("Leaking", "Worn")


@pytest.mark.parametrize(("make", "headers"), [(dated, SEALS), (aged, "Serial,Hours,Reason for removal")])
def test_an_unfamiliar_reason_is_asked_about(tmp_path, make, headers):
    result = import_table(tmp_path, make(headers, "Leaking", "Worn", "Planned change", "Request by Smith"))
    question = next(question for question in result.source.open_questions if question.role == "type")
    assert units_in_words(result.dataset).startswith("3 failed")
    assert "work type" not in " ".join(result.dataset.notes)
    assert units_in_words(convert_table(make_table(result.source.grids), question.answers[1].mapping)) == TWO_OF_EACH


def test_a_date_of_failure_without_a_mode_is_a_failure(tmp_path):
    result = import_table(
        tmp_path, dated("Pump,Installed,Failure date,Failure mode", "Leak", "", "Leak", "Worn"), layout="lives"
    )
    assert units_in_words(result.dataset) == "4 failed, 2 still running"


def test_the_range_of_ages_includes_the_survivors(tmp_path):
    assert dict(describe_totals(import_table(tmp_path, REMOVALS["status"]).dataset))["Ages"] == "10 to 45"
