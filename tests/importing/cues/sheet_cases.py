"""For each cue of the sheets: a workbook of which the wrong sheet is read without it."""

from tests.importing.cues.tables import (
    COSTS,
    DATES,
    FAULTS,
    HOURS,
    LOG,
    NAMES,
    SENTENCES,
    TAGS,
    TICKETS,
    Case,
    Workbook,
    cycle,
    dates_of_a_year,
    drawn,
    partly,
)

AGES = [round(10 * cost) for cost in COSTS]
VISITS = {"Date": dates_of_a_year(60), "Visitor": drawn("Ann", "Bo", "Cy", rows=60)}


def beside(other, log=LOG, hidden=()):
    return Case(Workbook({"Other": other, "Log": log}, hidden), sheets="Log")


SHEET = {
    "roles_named_by_headers": beside(VISITS, {"Reported": DATES, "Machine": TAGS, "Cause": FAULTS}),
    "has_no_time": beside(
        {"Machine": NAMES, "Description": SENTENCES[:10], "Component": FAULTS[:10], "Work type": FAULTS[10:20]},
        hidden=("Log",),
    ),
    "points_of_time_column": beside({"Approved": DATES, "Entered": DATES, "Asset": TAGS, "Notes": SENTENCES}),
    "has_dates": beside({"Asset": TICKETS, "Operating hours": AGES, "Cost": COSTS}),
    "has_times_in_another_layout": beside(
        {"Asset": NAMES[:5], "Hours": AGES[:5], "Stopped by": NAMES[5:], "Description": SENTENCES[:5]},
        {"Machine": NAMES, "Failure 1": AGES[:10], "Failure 2": [age + 900 for age in AGES[:10]]},
    ),
    "share_of_rows_with_a_time": beside(
        {"Start date": partly(DATES, 0.5), "Asset": TAGS, "Notes": SENTENCES, "Cost": COSTS}
    ),
    "has_only_the_date_of_the_export": beside({"Start date": cycle(DATES[-1]), "Asset": TAGS, "Notes": SENTENCES}),
    "names_each_asset_once": beside({"Asset": TICKETS, "Start date": DATES, "Description": SENTENCES}),
    "has_only_dates_and_numbers": beside({"Day": DATES, "Duration": HOURS, "Cost": COSTS, "Timestamp": DATES}),
    "speaks_of_failures": beside(
        {
            "Date": dates_of_a_year(200),
            "Truck": cycle(*TAGS, rows=200),
            "Fuel cost": cycle(*COSTS, rows=200),
            "To": cycle(*NAMES, rows=200),
        },
        LOG | {"Fault": FAULTS},
    ),
}
