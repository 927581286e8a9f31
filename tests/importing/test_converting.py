"""Small tables in each layout, and the datasets and logs that they give."""

from datetime import datetime

import numpy as np
import pytest

from engine.errors import InputError
from engine.importing.cells.columns import DecimalMarkError
from engine.log.building import build_log
from engine.log.clock import from_days
from tests.logs import read_log, shared_file
from tests.sheets import dataset_of, imported, log_of, write_text

SAP = """Notification;Notifictn type;Asset Object ID;Equipment;Created On;Malfunct. start;Start Malfn (T);Malfunct.end;\
Malfunction end;Breakdown dur.;Basic start date;Status
1;M2;901;0042;01.02.2024;13.01.2024;22:00:00;14.01.2024;01:30:00;0;01.01.2031;Closed
2;M2;902;0042;20.02.2024;;00:00:00;;00:00:00;0;01.01.2031;Closed
3;M3;903;0043;21.02.2024;21.02.2024;24:00:00;22.02.2024;02:00:00;2;01.01.2031;Closed
4;M2;904;0043;25.02.2024;25.02.2024;10:00:00;25.02.2024;11:00:00;1;01.01.2031;Cancelled
"""


def test_an_sap_list(tmp_path):
    events = dataset_of(tmp_path, SAP).events
    assert events["asset"].tolist() == ["0042", "0042", "0043", "0043"]
    starts = [datetime(2024, 1, 13, 22), datetime(2024, 2, 20), datetime(2024, 2, 22), datetime(2024, 2, 25, 10)]
    assert list(map(from_days, events["time"])) == starts
    assert events["downtime"].tolist() == [3.5, 0, 2, 1]
    assert events["left_out"].tolist() == ["", "", "", "filtered: Status is Cancelled"]


def test_site_codes_count_as_failures_with_a_warning_until_the_user_says(tmp_path):
    guessed = log_of(tmp_path, SAP)
    assert guessed.failure_count == 3
    assert "M2 and M3" in imported(write_text(tmp_path, SAP)).source.caution
    assert log_of(tmp_path, SAP, failure_types=["m2"]).failure_count == 2


def test_plain_work_types(tmp_path):
    kinds = ["Corrective", "Preventative", "CM", "Planned inspection", "Unplanned repair", "PM"]
    text = "Date,Work Type\n" + "".join(f"2024-01-0{day},{kind}\n" for day, kind in enumerate(kinds, 1))
    assert dataset_of(tmp_path, text).events["kind"].tolist() == ["failure", "preventive"] * 3


def test_the_unit_of_downtime_comes_from_a_column_of_units(tmp_path):
    text = "Date,Duration,Unit\n2024-01-01,90,MIN\n2024-01-02,2,H\n"
    assert dataset_of(tmp_path, text).events["downtime"].tolist() == [1.5, 2]


def test_the_unit_of_downtime_comes_from_the_start_and_the_end(tmp_path):
    text = "Start,End,Down Time\n2024-01-01 10:00,2024-01-01 11:30,90\n2024-01-02 10:00,,120\n"
    assert dataset_of(tmp_path, text).events["downtime"].tolist() == [1.5, 2]


def test_a_date_beside_from_and_to_times(tmp_path):
    text = "Machine,Date,Start time,End time\nA,2024-01-01,22:00,01:00\nA,2024-01-05,08:00,08:30\n"
    events = dataset_of(tmp_path, text).events
    assert from_days(events["time"][0]) == datetime(2024, 1, 1, 22)
    assert events["downtime"].tolist() == [3, 0.5]


def test_a_date_in_three_columns(tmp_path):
    events = dataset_of(tmp_path, "Day,Month,Year,Machine\n3,Feb,2024,A\n4,11,2024,A\n").events
    assert list(map(from_days, events["time"])) == [datetime(2024, 2, 3), datetime(2024, 11, 4)]


@pytest.mark.parametrize(
    "text",
    [
        "system,time,event\nA,10,failure\nA,25,failure\nA,40,end\nB,7,failure\nB,30,end\nC,50,end\n",
        "system,time,status\nA,10,1\nA,25,1\nA,40,0\nB,7,1\nB,30,0\nC,50,0\n",
        "Machine,Failure 1,Failure 2,End\nA,10,25,40\nB,7,-,30\nC,,,50\n",
        "Machine,TBF 1,TBF 2,End\nA,10,15,40\nB,7,-,30\nC,,,50\n",
        "Machine,Time between failures,Event\nA,10,failure\nB,7,failure\nA,15,failure\nA,15,end\nB,23,end\nC,50,end\n",
        "Machine,Age,Current age\nA,10,40\nA,25,40\nB,7,30\nC,,50\n",
    ],
    ids=["events", "flags", "wide", "wide gaps", "gaps", "end column"],
)
def test_every_layout_gives_the_same_log(tmp_path, text):
    log = log_of(tmp_path, text)
    assert log.assets == ("A", "B", "C")
    assert log.events.age.tolist() == [10, 25, 7]
    assert log.windows.end.tolist() == [40, 30, 50]
    assert not log.warnings


@pytest.mark.parametrize(
    "text",
    [
        "time,mode,count\n10,S,1\n20,,3\n30,censored,1\n40,W,2\n",
        "Hours,Status,Cause,Count\n10,F,S,1\n20,S,,3\n30,S,,1\n40,F,W,2\n",
        "Life,Censored,Mode,Qty\n10,0,S,1\n20,1,,3\n30,1,,1\n40,0,W,2\n",
    ],
)
def test_lives(tmp_path, text):
    log = log_of(tmp_path, text)
    assert log.is_life_data
    assert log.weights.tolist() == [1, 3, 1, 2]
    assert log.windows.end.tolist() == [10, 20, 30, 40]
    assert log.modes == ("S", "W")
    assert log.events.age.tolist() == [10, 40]
    assert log.events.count.tolist() == [1, 2]


def test_lives_from_two_dates(tmp_path):
    log = log_of(tmp_path, "Install date,Failure date\n2024-01-01,2024-01-31\n2024-02-01,2024-02-11\n", layout="lives")
    assert log.events.age.tolist() == [30, 10]
    assert log.clock.unit == "days"


def test_several_windows(tmp_path):
    log = log_of(tmp_path, "system,time,event\nA,30,end\nA,5,start\nA,10,end\nA,20,start\nA,22,failure\n")
    assert log.windows.start.tolist() == [5, 20]
    assert log.windows.end.tolist() == [10, 30]


def test_unreadable_rows_are_kept_and_named(tmp_path):
    dataset = dataset_of(
        tmp_path, "Asset,Date,Cost\nA,2024-01-01,5\nA,soon,5\n,2024-01-03,5\nB,2024-01-04,lots\nB,2024-01-05,1,5\n"
    )
    log = build_log(dataset)
    assert len(dataset.events) == 5
    assert log.failure_count == 3
    assert log.rows_skipped == 2
    warnings = " ".join(log.warnings)
    assert "row 3 ('soon' is not a date)" in warnings
    assert "No asset is named for 1 failure" in warnings
    assert "row 5: 'lots'" in warnings
    assert "row 6 (it has more cells" in warnings


def test_a_number_that_reads_both_ways_is_asked_about(tmp_path):
    text = "Asset;Hours\nA;1.200\nA;2.400\n"
    with pytest.raises(DecimalMarkError):
        dataset_of(tmp_path, text)
    assert dataset_of(tmp_path, text, decimal_mark=",").events["time"].tolist() == [1200, 2400]


def test_columns_can_be_named_joined_and_added(tmp_path):
    path = write_text(tmp_path, "Site,No,When,Parts,Labour\nN,1,2024-01-01,5,7\nS,1,2024-01-02,,2\n")
    events = imported(path, columns={"asset": "site+no", "cost": "Parts+Labour"}).dataset.events
    assert events["asset"].tolist() == ["N / 1", "S / 1"]
    assert events["cost"].tolist() == [12, 2]
    with pytest.raises(InputError, match=r"no column 'Price'.*Site"):
        imported(path, columns={"cost": "Price"})


def test_free_text_never_becomes_modes(tmp_path):
    text = "Age,Fault\n" + "".join(f"{age},part {age} broke off\n" for age in range(1, 100))
    assert log_of(tmp_path, text).modes == ("All",)
    forced = log_of(tmp_path, text, columns={"mode": "Fault"})
    assert forced.modes == ("All",)
    assert any("free text" in warning for warning in forced.warnings)


def test_a_column_per_cause():
    log = read_log(shared_file("logs/lanl_computers.csv"))
    assert {"Hardware", "Software", "Network"} < set(log.modes)
    assert np.nanmedian(log.failures.downtime) < 3  # its Down Time is in minutes, and does not say so


def test_orders_that_name_only_a_location_keep_their_place(tmp_path):
    log = log_of(tmp_path, "Date,Functional Loc.,Equipment\n2024-01-01,L1,E1\n2024-01-02,L1,\n2024-01-03,L2,E2\n")
    assert log.assets == ("L1", "L1 / E1", "L2 / E2")


def test_times_of_day_far_from_their_date(tmp_path):
    text = "Date,Shift,Machine,From,To\n2024-01-01,A,Press,10:00,10:45\n2024-01-02,A,Press,,11:00\n"
    np.testing.assert_array_equal(dataset_of(tmp_path, text).events["downtime"], [0.75, np.nan])
