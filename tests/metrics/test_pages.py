"""Every page takes its figures from one source. The expected values are worked out by hand or with pandas."""

import json

import numpy as np
import pandas as pd
import pytest

from engine.log.building import build_log
from engine.log.figure import Figure
from engine.log.plan import Plan, Target
from engine.log.scope import Scope
from engine.models.plant.control import amount_limits
from engine.report.report import CellFormat, TableColumn
from tests.logs import answer, read_log, run
from tests.plants import ALL_DAYS, constant_rates, dataset_from, day_number, draw_failures, log_from
from tests.sheets import imported, write_text

HEADER = "Machine,Stop start,Stop end\n"


def daily_stops(machines=("Mixer", "Filler", "Capper"), first="2025-01-01", last="2025-06-30"):
    """Return CSV rows in which each machine stops from 08:00 to 09:00 on every day."""
    days = pd.date_range(first, last).strftime("%Y-%m-%d")
    return "".join(f"{machine},{day} 08:00,{day} 09:00\n" for day in days for machine in machines)


def report(capsys, analysis, path, *flags):
    assert run([analysis, str(path), *flags, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def tile_of(tiles, figure):
    return next(tile for tile in tiles if tile.figure == figure)


def after_a_slow_start():
    """Return 20 months of which the first three are hardly logged, and whose last six have half as many more."""
    pace = np.select([ALL_DAYS < 90, ALL_DAYS < 424, ALL_DAYS < 608], [ALL_DAYS / 90, 1, 1.5], 0)
    return draw_failures(constant_rates(per_month=3) * pace)


def test_tiles_are_plain_sums_of_two_equal_periods():
    table = after_a_slow_start()
    tile = tile_of(answer("summary", log_from(table)).tiles, "failures")
    assert (str(tile.now.start), str(tile.before.start)) == ("2023-03-01", "2022-09-01")
    assert tile.now.value == (table.day >= 424).sum()
    assert tile.before.value == table.day.between(243, 423).sum()
    assert f"up from {tile.before.value:.0f} in the 6 months before" in tile.note


def test_a_period_is_not_compared_with_one_that_is_hardly_logged():
    table = draw_failures(constant_rates(per_month=3) * ((ALL_DAYS < 380) | (ALL_DAYS > 500)))
    log = build_log(dataset_from(table), Scope(start=day_number(546), end=day_number(729)))
    assert [tile.before for tile in answer("summary", log).tiles] == [None] * 5


def test_the_json_has_the_tiles(tmp_path, capsys):
    path = write_text(tmp_path, HEADER + daily_stops())
    tile = report(capsys, "summary", path, "--between", "2025-04-01,2025-04-30")["tiles"][0]
    assert {key: tile[key] for key in ("figure", "value", "start", "end", "before")} == {
        "figure": "failures",
        "value": 90,
        "start": "2025-04-01",
        "end": "2025-04-30",
        "before": {"value": 93, "start": "2025-03-01", "end": "2025-03-31"},
    }


@pytest.mark.parametrize("others", [("Filler", "Capper"), ()])
def test_a_machine_in_a_long_stop_is_down_and_not_retired(tmp_path, capsys, others):
    mixer = daily_stops(["Mixer"], last="2025-05-02") + "Mixer,2025-05-03 00:00,2025-06-30 08:00\n"
    last_day = "" if others else daily_stops(["Mixer"], "2025-06-30")
    path = write_text(tmp_path, HEADER + mixer + last_day + daily_stops(others))
    expected = 1 - (31 * 24 - 46 + 31 * len(others)) / (31 * 24 * (1 + len(others)))
    for analysis, flags in (("month", ["--month", "2025-05"]), ("overview", ["--between", "2025-05-01,2025-05-31"])):
        assert report(capsys, analysis, path, *flags)["figures"]["availability"] == pytest.approx(expected)


def test_a_week_names_the_machine_that_is_still_down_from_before(tmp_path):
    mixer = daily_stops(["Mixer"], last="2025-06-10") + "Mixer,2025-06-10 12:00,2025-06-30 12:00\n"
    log = read_log(write_text(tmp_path, HEADER + mixer + daily_stops(["Filler"])))
    week = answer("month", log, month="2025-W25")
    assert week.figures["downtime_hours"] == 7
    assert tile_of(week.tiles, "downtime_hours").note == "plus 168 h from earlier stops"
    assert week.figures["downtime.signal"] == "above"
    assert week.plots[-1].bars[0].name == "Mixer"


def test_an_open_stop_counts_once_the_user_says_that_it_goes_on(tmp_path, capsys):
    rows = daily_stops(["Filler"]) + daily_stops(["Mixer"], last="2025-06-20") + "Mixer,2025-06-21 00:00,\n"
    path = write_text(tmp_path, HEADER + rows)
    unanswered = report(capsys, "month", path)
    assert any("open" in warning and "Mixer since 21 June 2025" in warning for warning in unanswered["warnings"])
    assert unanswered["figures"]["downtime_hours"] == 30 + 20
    down = report(capsys, "month", path, "--open-stops", "down")["figures"]
    assert down["availability"] == pytest.approx(1 - (30 + 20 + 240) / (2 * 720))


def test_a_stop_without_an_end_is_not_open_if_its_machine_fails_again(tmp_path):
    path = write_text(tmp_path, HEADER + daily_stops() + "Mixer,2025-03-01 12:00,\n")
    assert len(imported(path).dataset.open_stops) == 0


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2025-03-30T01:30:00+01:00", "2025-03-30T03:15:00+02:00"),
        ("2025-03-30 00:30Z", "2025-03-30 03:15+02:00"),
        ("2025-03-30 01:30 CET", "2025-03-30 03:15 CEST"),
    ],
)
def test_a_duration_allows_for_a_change_of_the_clock(tmp_path, start, end):
    path = write_text(tmp_path, f"{HEADER}Mixer,{start},{end}\n")
    dataset = imported(path, columns={"start": "Stop start", "end": "Stop end"}).dataset
    assert dataset.events["downtime"].tolist() == [0.75]


def test_midnight_is_a_real_start_beside_an_end_that_is_only_a_time(tmp_path):
    text = "Machine,Date,From,To\nA,2025-01-01,08:00,09:00\nA,2025-01-02,00:00,02:00\nA,2025-01-03,07:00,07:30\n"
    dataset = imported(write_text(tmp_path, text), columns={"start": "Date+From", "end": "To"}).dataset
    assert dataset.events["downtime"].tolist() == [1, 2, 0.5]


def test_zero_days_belongs_in_the_mttr_but_zero_hours_does_not():
    def mttr(downtime):
        table = pd.DataFrame({"asset": "Bus", "day": 20.0 * np.arange(len(downtime)), "downtime": downtime})
        return answer("overview", log_from(table)).figures["mttr_hours"]

    assert mttr([24.0, 0, 48, 0, 72, 0]) == 24
    assert mttr([2.0, 0, 4, 0, 6, 0]) == 4


def test_any_stop_halts_the_line_and_overlapping_stops_count_once(tmp_path, capsys):
    rows = daily_stops(["Mixer", "Filler"]) + daily_stops(["Capper"]).replace("08:00", "08:30").replace(
        "09:00", "10:00"
    )
    path = write_text(tmp_path, HEADER + rows)
    figures = report(capsys, "overview", path, "--one-line")["figures"]
    assert figures["line_availability"] == pytest.approx(1 - 2 / 24)
    assert figures["availability"] == pytest.approx(1 - 3.5 / 72)
    with_line, without = (report(capsys, "summary", path, *flags)["tiles"] for flags in (["--one-line"], []))
    assert [tile["figure"] for tile in with_line if "availability" in tile["figure"]] == ["line_availability"]
    assert [tile["note"] for tile in without if tile["figure"] == "availability"] == ["average per machine"]


def test_availability_needs_a_downtime_for_half_of_the_failures_on_every_page():
    table = draw_failures(constant_rates())
    table.loc[table.index % 3 > 0, "downtime"] = np.nan
    log = log_from(table)
    for name in ("overview", "month", "summary"):
        page = answer(name, log)
        assert "availability" not in {*page.figures, *(tile.figure for tile in page.tiles)}


def test_a_month_with_four_times_the_hours_is_unusual():
    table = draw_failures(constant_rates())
    table.loc[table.day >= 699, "downtime"] *= 4
    december = answer("month", log_from(table))
    assert (december.figures["signal"], december.figures["downtime.signal"]) == ("none", "above")
    assert "downtime" in december.findings[0].text
    assert december.plots[0].title.startswith("Downtime")
    assert answer("month", log_from(table), month="2023-10").figures["downtime.signal"] == "none"


def test_the_limits_of_an_amount_by_hand():
    # The cube roots are 2, 3, 4, 2, 3 and 4, with mean 3 and a mean moving range of 1.2. Student's t is 3.3649.
    usual, _, upper = amount_limits(np.array([8.0, 27, 64, 8, 27, 64]), np.ones(6), np.array([2.0]))
    assert usual == pytest.approx([66])
    assert upper == pytest.approx([2 * (3 + 3.3649 * 1.2 / 1.128 * np.sqrt(7 / 6)) ** 3], rel=1e-4)


def test_chosen_dates_are_reviewed_as_given():
    table = draw_failures(constant_rates())
    log = build_log(dataset_from(table), Scope(start=day_number(600), end=day_number(627)))
    figures = answer("month", log).figures
    assert figures["failures"] == table.day.between(600, 627).sum()
    assert figures["previous.failures"] == table.day.between(572, 599).sum()
    assert figures["year_before.failures"] == table.day.between(236, 263).sum()
    assert answer("month", log_from(table), month=figures["month"]).figures == figures


def test_a_missed_target_lists_the_machines_that_cost_the_most():
    table = draw_failures(constant_rates() * np.where((ALL_DAYS >= 546) & (ALL_DAYS < 577), 0.5, 1))
    log = build_log(dataset_from(table), plan=Plan(targets=(Target(Figure.COST, 10),)))
    costs = table[table.day.between(546, 576)].groupby("asset").cost.sum().nlargest(3)
    month = answer("month", log, month="2023-07")
    assert [bar.name for bar in next(plot for plot in month.plots if plot.choice == "Target").bars[:3]] == list(
        costs.index
    )
    assert not any("below a usual" in finding.text for finding in month.findings)


def test_a_forecast_does_not_price_blank_costs():
    table = draw_failures(constant_rates())
    table.loc[table.index % 3 == 0, "cost"] = np.nan
    forecast = answer("forecast", log_from(table))
    assert forecast.figures["cost"] / forecast.figures["expected"] == pytest.approx(table.cost.sum() / len(table))
    assert any("Cost is missing or 0 for 33%" in warning for warning in forecast.warnings)


def test_no_cell_shows_minus_zero():
    assert TableColumn("Move", CellFormat.COUNT).show(-0.2) == "0"
