"""A newer export is taken into a project, and the user's choices and edits stay."""

import random
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from engine.errors import InputError
from engine.importing.conversion.asset_list import with_asset_list
from engine.importing.files.opening import read_file
from engine.importing.updating.newer_export import update_from
from engine.log.building import build_log
from engine.log.quality import stoppages
from engine.modes.rules import ModeRules
from engine.progress import SILENT
from engine.project.file_format import load_project
from tests.logs import ROOT
from tests.sheets import HEADERS, ROWS, as_text, imported, write_text, write_workbook


def newer_export(folder, text):
    return read_file(write_text(folder, text, "newer.csv"))


def updated(first, grids, **options):
    return update_from(first.dataset, first.source, grids, **options)


def edited(first, **changes):
    return replace(first, dataset=replace(first.dataset, **changes))


def usable_rows(dataset):
    events = dataset.events.take(dataset.usable)
    names = ("asset", "time", "kind", "mode", "downtime", "cost", "order", "description", "count")
    return sorted(map(repr, zip(*(events[name].tolist() for name in names), strict=True)))


def all_cells(dataset):
    return {name: repr(column.tolist()) for name, column in dataset.events.columns.items()}


def two_exports(rng, with_orders, with_times):
    """Return a random export, and a later one in which rows were removed, changed, added and shuffled."""

    def order(number, day):
        minutes = rng.randrange(1, 1440)
        moment = datetime(2024, 1, 1) + timedelta(days=day, minutes=minutes if with_times else 0)
        return {
            "Order": str(4000 + number),
            "Equipment": rng.choice(["P-1", "P-2", "P-3"]),
            "Date": moment,
            "Work type": rng.choice(["Corrective"] * 4 + ["Preventive"]),
            "Status": rng.choice(["Closed"] * 9 + ["Open"]),
            "Failure mode": rng.choice(["Seal", "Bearing"]),
            "Downtime (h)": float(rng.randrange(1, 4)),
            "Cost": rng.choice(["", float(rng.randrange(1, 900))]),
        }

    earlier = [order(number, rng.randrange(40)) for number in range(60)]
    later = [dict(row) for row in earlier if rng.random() > 0.05]
    for row in rng.sample(later, 20):
        column, value = rng.choice([*order(0, rng.randrange(40)).items(), ("Status", "Cancelled")][1:])
        row[column] = value
    later += [order(number, rng.randrange(35, 60)) for number in range(60, 80)]
    rng.shuffle(later)
    headers = [header for header in earlier[0] if with_orders or header != "Order"]

    def export(rows):
        return as_text([headers, *([row[header] for header in headers] for row in rows)])

    return export(earlier), export(later)


@pytest.mark.parametrize("with_orders", [True, False])
@pytest.mark.parametrize("with_times", [True, False])
def test_updating_from_a_complete_export_equals_importing_it(tmp_path, with_orders, with_times):
    for seed in range(12):
        earlier, later = two_exports(random.Random(seed), with_orders, with_times)
        newer = newer_export(tmp_path, later)
        once = updated(imported(write_text(tmp_path, earlier)), newer).imported
        assert usable_rows(once.dataset) == usable_rows(imported(tmp_path / "newer.csv").dataset), seed
        twice = updated(once, newer)
        assert all_cells(twice.imported.dataset) == all_cells(once.dataset)
        assert twice.changes.text == "The export has nothing new."


ORDERS = """Order,Asset,Date,Type,Status,Cost
1,A,2024-01-01,Corrective,Closed,10
2,A,2024-01-05,Corrective,Open,
3,B,2024-01-09,Corrective,Open,30
4,B,2024-01-12,Preventive,Closed,40
5,A,2024-01-15,Corrective,Closed,50
6,B,2024-01-20,Corrective,Closed,60
7,B,2024-01-25,Corrective,Closed,70
"""
LATER_ORDERS = """Order,Asset,Date,Type,Status,Cost
8,A,2024-02-01,Corrective,Open,80
7,B,2024-01-25,Corrective,Closed,70
6,B,2024-01-20,Corrective,Closed,66
4,B,2024-01-12,Corrective,Closed,40
3,B,2024-01-09,Corrective,Cancelled,30
2,C,2024-01-06,Corrective,Closed,20
1,A,2024-01-01,Corrective,Closed,11
"""


def test_changes_are_taken_over_unless_the_user_edited_that_cell(tmp_path):
    first = imported(write_text(tmp_path, ORDERS))
    events = first.dataset.events.changed([0], cost=99.0).changed([1], mode="Seal").without([6])
    rules = ModeRules(renames=(("Seal", "Gasket"),))
    result = updated(edited(first, events=events, rules=rules), newer_export(tmp_path, LATER_ORDERS))
    dataset = result.imported.dataset
    changes = result.changes
    failed = dataset.events.take(dataset.usable & dataset.is_failure)
    assert sorted(zip(failed["order"], failed["asset"], failed["mode"], failed["cost"], strict=True)) == [
        ("1", "A", "", 99),
        ("2", "C", "Seal", 20),
        ("4", "B", "", 40),
        ("6", "B", "", 66),
        ("8", "A", "", 80),
    ]
    assert (changes.added, changes.changed, changes.gone, changes.edits_kept) == (1, 4, 1, 1)
    assert dataset.rules == rules
    assert "Cost: 60 → 66" in "".join(changes.lines["changed"])
    assert dataset.events["left_out"][dataset.events["order"] == "5"].tolist() == ["no longer in the export"]


def test_a_cancelled_order_that_is_reopened_counts_again(tmp_path):
    first = imported(write_text(tmp_path, LATER_ORDERS))
    reopened = updated(first, newer_export(tmp_path, LATER_ORDERS.replace("Cancelled", "Open"))).imported
    assert first.dataset.usable.sum() == 6
    assert reopened.dataset.usable.sum() == 7


def test_missing_rows_can_go_on_counting(tmp_path):
    first = imported(write_text(tmp_path, ORDERS))
    dataset = updated(first, newer_export(tmp_path, LATER_ORDERS), keep_missing=True).imported.dataset
    assert sorted(dataset.events["order"][dataset.usable]) == list("1245678")


@pytest.mark.parametrize("shared", [0, 1, 12])
def test_an_export_of_the_last_weeks_leaves_the_earlier_rows_alone(tmp_path, shared):
    rows = [f"P-{day % 2},2024-01-{day:02},Seal,{day}\n" for day in range(1, 31)]
    head = "Asset,Date,Mode,Cost\n"
    first = imported(write_text(tmp_path, head + "".join(rows[:20])))
    first = edited(first, events=first.dataset.events.changed([0], mode="Typed"))
    newer = newer_export(tmp_path, head + "".join(rows[20 - shared :]))
    once = updated(first, newer)
    events = updated(once.imported, newer).imported.dataset.events
    assert events["cost"].tolist() == list(range(1, 31))
    assert events["mode"][0] == "Typed"
    assert not any(events["left_out"])
    assert (once.changes.added, once.changes.gone, once.changes.out_of_range) == (10, 0, 20 - shared)


@pytest.mark.parametrize("later", ["Bearing,Seal", "Seal,Bearing", "Bearing"])
def test_two_failures_of_one_asset_on_one_day(tmp_path, later):
    earlier = "Asset,Date,Mode\nA,2024-01-01,Belt\nB,2024-01-02,Belt\n"
    first = imported(write_text(tmp_path, earlier + "A,2024-01-05,Seal\n"))
    text = earlier if "Seal" in later else "Asset,Date,Mode\n"
    text += "".join(f"A,2024-01-05,{mode}\n" for mode in later.split(","))
    dataset = updated(first, newer_export(tmp_path, text)).imported.dataset
    assert sorted(dataset.events["mode"][dataset.usable]) == ["Bearing", "Belt", "Belt", "Seal"]


def test_an_export_of_one_line_leaves_the_other_line_alone(tmp_path):
    rows = [f"{'A' if day % 3 else 'B'},2024-01-{day:02}\n" for day in range(1, 31)]
    first = imported(write_text(tmp_path, "Asset,Date\n" + "".join(rows)))
    newer = newer_export(tmp_path, "Asset,Date\n" + "".join(row for row in rows if row[0] == "A") + "A,2024-02-01\n")
    assert updated(first, newer).imported.dataset.usable.sum() == 31


@pytest.mark.parametrize("serials", [True, False])
def test_units_that_have_aged_are_not_added_again(tmp_path, serials):
    def lives(ages, states):
        lines = ["Serial,Hours,Status"]
        lines += [f"U{unit},{age},{state}" for unit, (age, state) in enumerate(zip(ages, states, strict=True))]
        return "\n".join(line if serials else line.partition(",")[2] for line in lines)

    first = imported(write_text(tmp_path, lives([100, 200, 300, 300], "FFSS")))
    result = updated(first, newer_export(tmp_path, lives([100, 200, 350, 400], "FFFS")))
    log = build_log(result.imported.dataset)
    assert log.windows.end.tolist() == [100, 200, 350, 400]
    assert log.failure_count == 3
    assert len(result.imported.dataset.events) == 4


def test_the_chosen_sheets_are_remembered_and_a_new_one_like_them_is_added(tmp_path):
    book = {"North": [HEADERS, *ROWS[:2]], "South": [HEADERS, *ROWS]}
    first = imported(write_workbook(tmp_path, book), sheets=["North"])
    newer = read_file(write_workbook(tmp_path, book | {"North 2": [HEADERS, ROWS[4]]}, "newer.xlsx"))
    result = updated(first, newer).imported
    assert [grid.name for grid in result.source.grids] == ["North", "North 2"]
    assert len(result.dataset.events) == 3


@pytest.mark.parametrize(("earlier", "hints"), [("01/13/2024", {}), ("01/12/2024", {"date_order": "mdy"})])
def test_the_date_order_is_remembered(tmp_path, earlier, hints):
    first = imported(write_text(tmp_path, f"Asset,Date\nA,{earlier}\n"), **hints)
    result = updated(first, newer_export(tmp_path, "Asset,Date\nA,02/03/2024\n")).imported
    assert result.dataset.show_time(result.dataset.events["time"][-1]) == "3 February 2024"


def test_a_column_that_was_empty_or_is_reworded_is_read(tmp_path):
    first = imported(write_text(tmp_path, "Asset,Report date,Cost\nA,2024-01-01,\nB,2024-01-02,\n"))
    result = updated(first, newer_export(tmp_path, "Asset,Date,Cost\nA,2024-01-01,5\nB,2024-01-02,7\n")).imported
    assert result.dataset.events["cost"].tolist() == [5, 7]


def test_another_kind_of_table_is_refused(tmp_path):
    with pytest.raises(InputError, match="no column 'Equipment'"):
        updated(imported(write_text(tmp_path, as_text([HEADERS, *ROWS]))), newer_export(tmp_path, "Date\n2024-01-01\n"))


def test_a_merge_survives_and_takes_in_a_late_cost(tmp_path):
    text = "Asset,Date,Mode,Cost\nB,2024-01-02,Belt,1\nA,2024-01-05,Seal,10\nA,2024-01-05,Motor,{}\n"
    first = imported(write_text(tmp_path, text.format("")))
    first = replace(first, dataset=stoppages.merge_into_leaders(first.dataset, stoppages.leaders_by_day(first.dataset)))
    with_cost_and_new_first_row = text.format(5).replace("\nB", "\nB,2024-01-01,Belt,2\nB")
    dataset = updated(first, newer_export(tmp_path, with_cost_and_new_first_row)).imported.dataset
    assert build_log(dataset).failures.cost.tolist() == [15, 2, 1]
    assert dataset.events["left_out"][3] == "merged into row 4"


def test_a_project_of_version_1_can_be_updated(tmp_path):
    project = load_project(ROOT / "tests" / "saved" / "version-1.repairscope")
    grid = project.source.grids[0]
    new_row = np.array([["P-9", datetime(2024, 6, 1), "Belt", 1.0, 2.0]], dtype=object)
    result = updated(project, [replace(grid, cells=np.vstack([grid.cells, new_row]))])
    assert (result.changes.added, result.changes.changed, result.changes.gone) == (1, 0, 0)
    assert set(usable_rows(project.dataset)) < set(usable_rows(result.imported.dataset))
    assert result.imported.dataset.events["left_out"][0] == "left out by you"


def test_a_newer_export_moves_the_ends_that_the_user_left_alone(tmp_path):
    first = imported(write_text(tmp_path, "system,time,event\nA,5,failure\nA,10,end\nB,10,end\n"))
    first = edited(first, assets=first.dataset.assets.changed([1], end=12.0))
    newer = newer_export(tmp_path, "system,time,event\nA,5,failure\nA,15,failure\nA,20,end\nB,20,end\n")
    log = build_log(updated(first, newer).imported.dataset)
    assert log.events.age.tolist() == [5, 15]
    assert log.windows.end.tolist() == [20, 12]


def test_an_asset_list_gives_dates_and_groups_and_adds_those_that_never_failed(tmp_path):
    dataset = imported(write_text(tmp_path, as_text([HEADERS, *ROWS]))).dataset
    listed = newer_export(tmp_path, "Asset,Start,End,Group\np-1,2024-01-01,,Pumps\nP-2,2024-02-01,2024-02-29,Pumps\n")
    log = build_log(with_asset_list(dataset, listed, "", SILENT))
    assert log.assets == ("Mühle", "P-1", "P-2")
    assert log.groups == ("", "Pumps", "Pumps")
    assert np.array_equal(log.windows.end - log.windows.start, [117, 121, 29])  # Mühle from the first row, on 5 January
    assert log.clock.cell(0) == datetime(2024, 1, 1).date()


def orders(numbers, days, assets=("P1", "P2", "P3"), cost=100):
    rows = [
        [str(number), assets[day % len(assets)], datetime(2024, 1, 1) + timedelta(days=10 * day), str(cost + day)]
        for number, day in zip(numbers, days, strict=True)
    ]
    return as_text([["Order", "Asset", "Date", "Cost"], *rows])


@pytest.mark.parametrize("written", ["{}.0", "0000{}", "WO-{}"])
def test_order_numbers_that_are_written_another_way(tmp_path, written):
    first = imported(write_text(tmp_path, orders(range(4000, 4009), range(9))))
    newer = newer_export(tmp_path, orders(map(written.format, range(4000, 4012)), range(12)))
    assert updated(first, newer).imported.dataset.usable.sum() == 12


def test_numbers_that_start_afresh_in_each_export_overwrite_nothing(tmp_path):
    first = imported(write_text(tmp_path, orders(range(1, 10), range(9))), columns={"order": "Order"})
    changes = updated(first, newer_export(tmp_path, orders(range(1, 4), range(9, 12)))).changes
    assert (changes.added, changes.changed, changes.out_of_range) == (3, 0, 9)


def test_a_renamed_asset_without_order_numbers(tmp_path):
    first = imported(write_text(tmp_path, orders([""] * 9, range(9))))
    newer = newer_export(tmp_path, orders([""] * 12, range(12), ("P1", "Pump 2", "P3")))
    log = build_log(updated(first, newer).imported.dataset)
    assert log.failure_count == 12
    assert set(log.assets) == {"P1", "Pump 2", "P3"}


def test_a_corrected_time_between_failures(tmp_path):
    result = imported(write_text(tmp_path, "Time between failures\n10\n20\n30\n15\n12\n"))
    for _ in range(2):
        result = updated(result, newer_export(tmp_path, "Time between failures\n10\n25\n30\n15\n12\n9\n")).imported
        assert build_log(result.dataset).failures.age.tolist() == [10, 35, 65, 80, 92, 101]


def test_edits_hold_for_a_row_that_is_missing_from_one_export_and_back_in_the_next(tmp_path):
    first = imported(write_text(tmp_path, orders(range(4000, 4012), range(12))))
    events = first.dataset.events.changed([3], cost=55.0).changed([7], left_out="left out by you")
    first = edited(first, events=events)
    days = [day for day in range(13) if day not in (3, 7)]
    without = updated(first, newer_export(tmp_path, orders([4000 + day for day in days], days)))
    assert (without.changes.added, without.changes.gone) == (1, 1)
    assert without.imported.dataset.usable.sum() == 11
    back = updated(without.imported, newer_export(tmp_path, orders(range(4000, 4013), range(13))))
    dataset = back.imported.dataset
    assert back.changes.added == 1
    assert len(dataset.events) == 13
    assert dataset.events["cost"][dataset.usable].sum() == sum(100 + day for day in days) + 55


def test_an_older_export_that_changes_something_is_questioned(tmp_path):
    first = imported(write_text(tmp_path, orders(range(4000, 4012), range(12))))
    assert "older" in updated(first, newer_export(tmp_path, orders(range(4000, 4009), range(9), cost=1))).changes.text
