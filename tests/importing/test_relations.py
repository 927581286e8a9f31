"""Relations between columns outweigh headers, and odd dates and names are read for what they are."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from engine.importing.importer import ImportHints, import_files, import_grids
from engine.importing.mapping import Mapping
from tests.importing.cues.tables import (
    COUNTER,
    DATES,
    ENDS,
    FAULTS,
    JARGON,
    LOG,
    MINUTES,
    ROWS,
    TAGS,
    TICKETS,
    as_grid,
    cycle,
    days,
    drawn,
    later,
)
from tests.logs import answer, read_log
from tests.sheets import write_text


def imported(columns, mapping=None):
    return import_grids([as_grid("Log", columns)], ImportHints(mapping=mapping))


def failure_count(result):
    return np.count_nonzero(result.dataset.usable & result.dataset.is_failure)


def as_saved_by_version_2(mapping):
    saved = mapping.to_json() | {"version": 2}
    del saved["as_version_2"]
    return Mapping.from_json(saved)


def test_a_column_that_equals_end_minus_start_is_no_asset():
    seconds = cycle(600, 900, 1500, 2400, 3000, 4200)
    ends = [date + timedelta(seconds=length) for date, length in zip(DATES, seconds, strict=True)]
    columns = imported({"Start": DATES, "End": ends, "Unit": seconds}).source.mapping.columns
    assert "asset" not in columns
    assert columns["downtime"] == ("Unit",)


def test_the_start_is_the_one_that_the_end_and_the_duration_agree_with():
    result = imported(
        {"Date": days(DATES), "Start timestamp": DATES, "Finish": ENDS, "Kesto": MINUTES, "Machine": TAGS}
    )
    assert result.source.mapping.columns["start"] == ("Start timestamp",)
    assert np.nansum(result.dataset.events["downtime"]) == pytest.approx(sum(MINUTES) / 60)


def test_parts_of_a_count_are_no_hours_and_no_modes():
    cracked, burnt = cycle(0, 0, 12, 0, 31), cycle(0, 7, 0, 0, 0, 0, 18)
    pieces = {"Pieces rejected": np.add(cracked, burnt).tolist(), "Cracked": cracked, "Burnt": burnt}
    columns = imported(LOG | {"Downtime (min)": MINUTES} | pieces).source.mapping.columns
    assert columns["downtime"] == ("Downtime (min)",)
    assert "mode" not in columns


LONG_ORDERS = [end + timedelta(days=30 * (row % 4 == 0)) for row, end in enumerate(ENDS)]


@pytest.mark.parametrize(
    "columns",
    [
        {"Order": TICKETS, "Actual start": DATES, "Actual finish": LONG_ORDERS},
        {"Created": DATES, "Closed": ENDS},
        {"Created": DATES, "Closed": later(ENDS, days=3), "Duration (h)": [72 + length / 60 for length in MINUTES]},
    ],
    ids=["some stay open for weeks", "created to closed", "in a column"],
)
def test_the_open_time_of_an_order_is_asked_about_and_not_read(columns):
    result = imported({"Machine": TAGS} | columns)
    assert np.isnan(result.dataset.events["downtime"]).all()
    assert "downtime" in [question.role for question in result.source.open_questions]


def test_a_long_stop_that_is_called_one_is_downtime():
    columns = {"Machine": TAGS, "Order": TICKETS, "Malfunction start": DATES, "Malfunction end": LONG_ORDERS}
    assert imported(columns).source.mapping.columns["end"] == ("Malfunction end",)


@pytest.mark.parametrize(
    ("types", "failures"),
    [(("CM", "PM", "FSN", "Z9"), 10), (("CM", "FSN"), 40), (("Breakdown", "Leak", "Inspection", "Doffer"), 30)],
    ids=["both kinds", "no other work", "a list of faults"],
)
def test_unknown_types_are_no_failures_beside_plain_words_for_both_kinds(types, failures):
    assert failure_count(imported(LOG | {"Work type": cycle(*types)})) == failures


def test_a_mapping_of_version_2_keeps_its_failures_and_its_assets():
    columns = {"Date": DATES, "Vehicle": cycle(0, 5201), "Work type": cycle("CM", "PM", "FSN", "Z9")}
    saved = as_saved_by_version_2(imported(columns).source.mapping)
    result = imported(columns, Mapping.from_json(saved.to_json()))
    assert failure_count(result) == 30
    assert set(result.dataset.events["asset"]) == {"0", "5201"}


@pytest.mark.parametrize(
    ("names", "assets"),
    [((0, 5201, 5202), {"", "5201", "5202"}), (("?", "...", "P1"), {"", "P1"}), ((0, 1, 2), {"0", "1", "2"})],
)
def test_zero_and_punctuation_are_no_assets_unless_machines_count_from_zero(names, assets):
    assert set(imported({"Date": DATES, "Machine": drawn(*names)}).dataset.events["asset"]) == assets


def test_a_log_of_ages_keeps_its_unit_zero():
    columns = {"Machine": drawn(0, 7), "Age": [37 * row for row in COUNTER]}
    assert set(imported(columns).dataset.events["asset"]) == {"0", "7"}


def test_five_digit_tags_are_no_dates():
    columns = {"Date": DATES, "Machine tag": drawn("44791", "36942", "40572", "39003 bender")}
    assert imported(columns).source.mapping.columns["asset"] == ("Machine tag",)


def test_dates_with_backslashes():
    dataset = imported({"Date": ["13\\01\\2024", "02\\03\\2024"], "Machine": ["A", "B"]}).dataset
    assert list(map(dataset.show_time, dataset.events["time"])) == ["13 January 2024", "2 March 2024"]


@pytest.mark.parametrize(
    "months",
    [
        {"Month": ["March", "April"], "Year": [2024, 2024]},
        {"Year": [2024, 2024], "Month": [3, 4]},
        {"Month": ["Mar-2024", "Apr-2024"]},
        {"Date": ["03/2024", "2024-04"]},
    ],
)
def test_a_month_and_a_year_give_the_first_day_and_a_note(months):
    dataset = imported(months | {"Machine": ["A", "B"]}).dataset
    assert list(map(dataset.show_time, dataset.events["time"])) == ["1 March 2024", "1 April 2024"]
    assert sum("only the month" in note for note in dataset.notes) == 1


def test_a_log_by_month_is_found_beside_a_list():
    log = as_grid("Log", {"Machine": TAGS, "Month": cycle("Mar-2024", "Apr-2024"), "Fault": FAULTS})
    listing = as_grid("List", {"Machine": JARGON, "Description": JARGON, "Component": JARGON})
    assert [grid.name for grid in import_grids([listing, log], ImportHints()).source.grids] == ["Log"]


def test_side_tables_do_not_split_monthly_sheets():
    def sheet(name, side_headers, shift):
        log = as_grid(name, {"Date": later(DATES, days=shift), "Machine": TAGS, "Fault": FAULTS})
        side = np.full((ROWS + 1, 4), "", dtype=object)
        side[:3, 1:] = [side_headers, ["Leak", 5, 6], ["Jam", 7, 8]]
        return replace(log, cells=np.hstack([log.cells, side]))

    grids = [sheet("Jan", ["Why", "Sum", "Tally"], 0), sheet("Feb", ["Kind", "Ratio", "Slice"], 1)]
    assert failure_count(import_grids(grids, ImportHints())) == 2 * ROWS


def test_failures_that_share_a_month_are_no_repeats_within_a_week(tmp_path):
    rng = np.random.default_rng(1)
    rows = [f"{2023 + month // 12}-{month % 12 + 1:02},P-{rng.integers(8)}" for month in range(24) for _ in range(20)]
    log = read_log(write_text(tmp_path, "\n".join(["Month,Machine", *rows])))
    assert "repeats" not in answer("losses", log).figures


def test_a_short_code_for_a_cancelled_order_must_be_the_whole_status(tmp_path):
    statuses = ["Closed", "CAN", "Can conveyor", "Order cancelled"] * 5
    rows = [f"2024-01-{day + 1:02},P-{day % 3},{status}" for day, status in enumerate(statuses)]
    path = write_text(tmp_path, "\n".join(["Date,Machine,Status", *rows]))
    source = import_files([path], ImportHints()).source
    assert source.mapping.excluded == {"Status": ("CAN", "Order cancelled")}
