"""The rules of the guess that are no cues: candidates of several columns, limits, and the lesser roles."""

import pytest

from tests.importing.cues.tables import (
    COSTS,
    DATES,
    ENDS,
    FAULTS,
    HOURS,
    LOG,
    MINUTES,
    TAGS,
    Case,
    Workbook,
    cycle,
    days,
    drawn,
    faults_in_reading,
    later,
    partly,
    per_tag,
    read,
)

YEARS, MONTHS, DAYS = ([getattr(date, part) for date in DATES] for part in ("year", "month", "day"))
PARTS_OF_THE_COST = {"Labour cost": COSTS, "Material cost": MINUTES}
LARGE_NUMBERS = [minutes // 10 + 11 for minutes in MINUTES]
EVERY_DAY = [date for day in range(20) for date in later(DATES[:1], days=day) * 2]

CASES = {
    "a date in three named columns": Case({"Day": DAYS, "Month": MONTHS, "Year": YEARS}, start="Year + Month + Day"),
    "a date in three neighbouring columns": Case(
        {"Vuosi": YEARS, "Kk": MONTHS, "Pv": DAYS, "Machine": TAGS}, start="Vuosi + Kk + Pv"
    ),
    "a second date fills the blanks of the first": Case(
        {"Failure date": partly(DATES, 0.9), "Reported": ENDS}, start="Failure date + Reported"
    ),
    "an end dates the failures where nothing else does": Case({"Planned finish": ENDS}, start="Planned finish"),
    "the date of purchase dates no failure": Case({"Purchase date": days(DATES), "Age": MINUTES}, start="", age="Age"),
    "a sheet for each machine": Case(
        Workbook({"Oven": {"Date": DATES[:20]}, "Mixer": {"Date": DATES[20:]}}), asset="Sheet name"
    ),
    "a sheet for each month": Case(Workbook({"May": {"Date": DATES[:20]}, "June": {"Date": DATES[20:]}}), asset=""),
    "a hidden sheet gives way": Case(
        Workbook(
            {"Old": LOG | {"Downtime": HOURS, "Cause": FAULTS}, "Log": {"Reported": DATES, "Asset": TAGS}}, ("Old",)
        ),
        sheets="Log",
    ),
    "the longer of two logs": Case(
        Workbook({"Top": {"Date": DATES[:5], "Asset": TAGS[:5], "Cost": COSTS[:5]}, "Log": LOG}), sheets="Log"
    ),
    "a location for the rows without a machine": Case(
        {"Date": DATES, "Equipment": partly(TAGS, 0.8), "Functional location": per_tag("A-1", "A-2")},
        asset="Functional location + Equipment",
    ),
    "the parts of a cost are added": Case(LOG | PARTS_OF_THE_COST, cost="Labour cost + Material cost"),
    "a total is not added to its parts": Case(LOG | PARTS_OF_THE_COST | {"Total cost": COSTS}, cost="Total cost"),
    "a column for each cause": Case(
        LOG | {"Doffer": cycle("x", "", ""), "Creel": cycle("", "x", ""), "Flyer": cycle("", "", "x")},
        mode="Doffer + Creel + Flyer",
    ),
    "a column of units": Case(LOG | {"Downtime": MINUTES, "Yksikkö": cycle("min", "h")}, unit="Yksikkö"),
    "a count of failures": Case(LOG | {"Number of failures": drawn(1, 2, 3)}, count="Number of failures"),
    "a quantity of parts is no count": Case(LOG | {"Quantity": drawn(1, 2, 3)}, count=""),
    "an interval is no count": Case(LOG | {"Frequency": drawn(7, 30, 90)}, count=""),
    "a group keeps to its assets": Case(LOG | {"Site": per_tag("North", "South")}, group="Site"),
    "a place that changes is no group": Case(LOG | {"Site": drawn("North", "South")}, group=""),
    "a date of service lies before the failures": Case(
        LOG | {"Installed": per_tag("2019-03-01", "2021-07-15")}, since="Installed"
    ),
    "a later date is no start of service": Case(LOG | {"Installed": per_tag("2025-03-01", "2025-07-15")}, since=""),
    "a number beside its name is no field": Case(
        LOG | {"Supplier": cycle("Acme", "Bolt"), "Supplier no": cycle(71, 94)}, keeps="Supplier", drops="Supplier no"
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_table_is_read_right(name):
    assert faults_in_reading(CASES[name]) == {}


@pytest.mark.parametrize(
    ("dates", "numbers", "unit"),
    [
        pytest.param(DATES, LARGE_NUMBERS, "", id="plausible hours"),
        pytest.param(DATES, [5 * number for number in LARGE_NUMBERS], "minutes", id="round numbers"),
        pytest.param(EVERY_DAY, [3 * number + 1 for number in LARGE_NUMBERS], "minutes", id="too many for hours"),
    ],
)
def test_the_unit_of_bare_numbers(dates, numbers, unit):
    assert read({"Date": dates, "Machine": TAGS, "Downtime": numbers}).mapping.downtime_unit == unit
