"""What is offered and asked where a header says nothing, or misleads. All logs are made up."""

from datetime import timedelta

from engine.importing.mapping import Role
from tests.importing.cues.tables import (
    DATES,
    FAULTS,
    JARGON,
    LOG,
    MINUTES,
    NAMES,
    ROWS,
    TAGS,
    clock,
    days,
    drawn,
    per_tag,
)
from tests.importing.test_choices import asked, offered

SKEWED = drawn(*(round(25 * 1.17**step) for step in range(ROWS)))
SUMS = [number + 0.37 for number in SKEWED]
FINNISH_LOG = {"Alkoi": DATES, "Laite": TAGS}


def test_sums_with_cents_are_asked_about_as_the_cost():
    columns = LOG | {"Net": SUMS}
    assert offered(columns, Role.COST) == ["Net"]
    assert "cost" in asked(columns)


def test_a_meter_with_two_decimals_is_not_offered_as_the_cost():
    assert offered(LOG | {"Odometer": SUMS}, Role.COST) == []


def test_a_second_amount_in_an_unknown_language_is_asked_about_as_the_cost():
    columns = FINNISH_LOG | {"Kesto": SKEWED, "Hinta": [1000 * number for number in reversed(SKEWED)]}
    assert "cost" in asked(columns)


def test_the_only_amount_in_an_unknown_language_is_asked_about_once():
    questions = asked(FINNISH_LOG | {"Kesto": SKEWED})
    assert "downtime" in questions
    assert "cost" not in questions


def test_one_unknown_header_among_known_ones_is_asked_about_as_the_downtime():
    assert "downtime" in asked(LOG | {"Fault": FAULTS, "Kesto": SKEWED})


def test_a_short_list_in_an_unknown_language_is_asked_about_as_the_work_type():
    assert "type" in asked(FINNISH_LOG | {"Laji": drawn("Korjaustyö", "Ennakkohuolto"), "Osa": drawn(*JARGON)})


def test_long_numbers_that_come_again_are_offered_as_assets_and_not_as_amounts():
    numbers = drawn(10231, 17345, 22871, 34119, 41007, 45513, 52964, 58122)
    columns = {"Alkoi": DATES, "Osa": drawn(*JARGON), "Laite": numbers}
    assert offered(columns, Role.ASSET)[0] == "Laite"
    assert offered(columns, Role.COST) == []


def test_people_and_kinds_of_machine_come_after_other_lists_for_the_mode():
    people = drawn(*(f"{letter}. Virtanen" for letter in "ABCDEFG"))
    columns = FINNISH_LOG | {"Asentaja": people, "Malli": per_tag(*NAMES[:5]), "Vika": drawn(*JARGON[:4])}
    assert offered(columns, Role.MODE)[0] == "Vika"


def test_rising_invoice_numbers_are_not_offered_as_assets():
    columns = {"Date": DATES, "Rego": TAGS, "Inv #": [40100 + 3 * row for row in range(ROWS)]}
    assert offered(columns, Role.ASSET) == ["Rego"]


def test_components_are_offered_as_assets_where_no_machine_is_named():
    columns = {"Date": DATES, "Component no": TAGS, "Component name": per_tag(*NAMES)}
    assert offered(columns, Role.ASSET)[0] == "Component no"
    assert "mode" in asked(columns)


def test_a_duration_that_ends_before_the_stop_does_is_asked_about():
    def after(factor):
        return [date + timedelta(minutes=factor * minutes) for date, minutes in zip(DATES, MINUTES, strict=True)]

    assert "downtime" in asked(LOG | {"On site": after(1), "Restored": after(3), "Minutes": MINUTES})


def test_the_codes_of_a_large_fleet_are_offered_though_few_come_again():
    codes = drawn(*(f"KX-{100 + 7 * number}" for number in range(33)))
    others = {"Osa": drawn(*JARGON), "Paikka": drawn(*NAMES), "Halli": drawn(*NAMES[:8])}
    assert "Laite" in offered({"Alkoi": DATES, "Laite": codes} | others, Role.ASSET)


def test_one_of_two_dates_in_an_unknown_language_is_asked_about():
    columns = {"Alkoi": days(DATES), "Laite": TAGS, "Kirjattu": days(DATES), "Kello": clock(DATES)}
    assert "start" in asked(columns)


def test_the_only_date_in_an_unknown_language_is_not_asked_about():
    assert "start" not in asked(FINNISH_LOG)
