from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine.log.building import build_log
from engine.log.dataset import ASSET_SCHEMA, as_in_version_1
from engine.log.quality.applying import covered
from engine.log.quality.flaws import Kind
from engine.log.records import Records
from engine.log.scope import Scope
from engine.report.plots import Plot
from engine.views.digest import make_digest
from tests.logs import answer, read_log
from tests.plants import DAY, DAYS, FIRST, dataset_from, day_number, draw, level_rates, log_from
from tests.sheets import write_text

STEADY = draw(level_rates())
WITH_GAP = STEADY[~STEADY.day.between(300, 359)]


def with_repeats(table):
    return pd.concat([table, table.iloc[::3].assign(day=lambda own: np.minimum(own.day + 2, DAYS - 1))])


FLAWED = {
    Kind.STRAY: STEADY.assign(day=STEADY.day - 365 * STEADY.index.isin([3, 8])),
    Kind.SLOW_START: draw(level_rates(60) * np.interp(DAY, [0, 150], [0.15, 1])),
    Kind.LATE_ENTRY: draw(level_rates(100) * np.interp(DAY, [DAYS - 30, DAYS], [1, 0.05])),
    Kind.GAP: WITH_GAP,
    Kind.DAYS_OFF: STEADY[(FIRST + pd.to_timedelta(STEADY.day, "D")).dt.day_of_week < 5],
    Kind.BATCH: pd.concat([STEADY, STEADY.drop_duplicates("asset").assign(day=400)]),
    Kind.SERVICE: STEADY[(STEADY.asset < "PUMP-20") | (STEADY.day > 400)],
    Kind.RENAMED_MODE: STEADY.assign(mode=STEADY["mode"].mask((STEADY["mode"] == "Seal") & (STEADY.day > 400), "ELP")),
    Kind.RENAMED_ASSET: (busy := draw(level_rates(8, 6))).assign(
        asset=busy.asset.mask((busy.asset == "PUMP-03") & (busy.day > 400), "P3")
    ),
    Kind.NEW_WORK_TYPE: pd.concat(
        [STEADY.assign(Type="PM01"), draw(level_rates() * (DAY > 450), 1).assign(Type="PM05")]
    ),
    Kind.REPEATS: with_repeats(STEADY),
}


@pytest.mark.parametrize("kind", Kind)
def test_each_flaw_is_found_told_once_and_fakes_no_claim(kind):
    log = log_from(FLAWED[kind], type_field="Type")
    assert [flaw.kind for flaw in log.coverage.flaws] == [kind]
    report = answer("summary", log)
    assert [own.story.flaw for own in report.findings if own.story and own.story.flaw] == [log.coverage.flaws[0].key]
    assert (report.figures["significant"], report.figures["failures"]) == (0, len(FLAWED[kind]))


def test_a_sound_log_seldom_has_a_flaw():
    assert sum(bool(log_from(draw(level_rates(), seed)).coverage.flaws) for seed in range(40)) <= 3


def test_rates_use_the_covered_time_and_totals_every_row():
    table = pd.concat([WITH_GAP, STEADY.head(2).assign(day=-400)])
    figures = answer("overview", log_from(table)).figures
    silent = WITH_GAP.day[WITH_GAP.day > 330].min() - WITH_GAP.day[WITH_GAP.day < 330].max() - 1
    days = np.ptp(WITH_GAP.day.to_numpy()) + 1 - silent
    assert figures["mtbf"] == pytest.approx(30 * days / len(WITH_GAP))
    assert (figures["failures"], figures["cost"]) == (len(table), pytest.approx(table.cost.sum()))


def test_a_gap_is_cut_from_operating_hours_too():
    assets = Records.of(ASSET_SCHEMA, 30, asset=sorted(set(STEADY.asset)), hours_per_week=84.0)
    in_days, in_hours = covered(log_from(WITH_GAP)), covered(log_from(WITH_GAP, assets=assets))
    assert in_hours.histories().exposures == pytest.approx(12 * in_days.histories().exposures)


def test_narrowing_to_one_asset_keeps_the_plants_gap_and_invents_none():
    log = build_log(dataset_from(WITH_GAP), Scope(assets=("PUMP-04",)))
    ((first, last),) = log.coverage.spans(Kind.GAP)
    assert (first, last) == pytest.approx((day_number(300), day_number(359)), abs=4)


def test_a_flaw_can_be_overruled_and_allowed_for_again():
    def first_remedy(dataset):
        (check,) = (own for own in make_digest(dataset, Scope()).checks if own.flaw)
        return check.remedies[0].apply()

    overruled = first_remedy(dataset_from(WITH_GAP))
    assert covered(build_log(overruled)).histories().exposures.tolist() == [np.ptp(STEADY.day.to_numpy()) + 1] * 30
    assert first_remedy(replace(overruled, overruled=("all",))).overruled == first_remedy(overruled).overruled == ()


def test_every_time_axis_is_shaded_and_every_tab_says_so():
    for name in ("overview", "trend", "change-points", "profile", "forecast", "summary"):
        report = answer(name, log_from(WITH_GAP.assign(downtime=WITH_GAP.downtime * (1 + 2 * (WITH_GAP.day > 500)))))
        assert {len(plot.shades) for plot in report.plots if isinstance(plot, Plot) and plot.x.scale == "date"} == {
            1
        }, name
        assert name == "summary" or "a gap in the log" in report.warnings[-1]


def test_a_silence_up_to_an_end_that_the_user_gave_is_good_news():
    table = draw(level_rates(1, 6) * (DAY < 400))
    assets = Records.of(ASSET_SCHEMA, 1, asset=["PUMP-00"], end=float(day_number(DAYS)))
    assert log_from(table, assets=assets).coverage.flaws == ()


def test_wear_out_is_not_taken_for_stray_dates():
    logs = (log_from(draw(level_rates(1, 12) * (DAY / DAYS) ** 2, seed)) for seed in range(30))
    assert sum(bool(log.coverage.of(Kind.STRAY)) for log in logs) <= 3


def test_version_1_keeps_its_mtbf_and_says_what_it_passes_over():
    report = answer("overview", build_log(as_in_version_1(dataset_from(WITH_GAP))))
    assert report.figures["mtbf"] == pytest.approx(30 * (np.ptp(WITH_GAP.day.to_numpy()) + 1) / len(WITH_GAP))
    assert "No allowance is made for a gap" in report.warnings[-1]


def test_a_register_of_shifts_shows_that_a_quiet_end_is_real(tmp_path):
    days = np.arange("2024-01-01", "2025-01-01", dtype="datetime64[D]")
    rows = [
        (f"M{machine}", str(day), 2 * ((number + machine) % 3 == 0 and number < (200 if machine == 0 else 320)))
        for number, day in enumerate(days)
        for machine in range(8)
    ]
    rows.append(("M1", "2024-12-31", 1))

    def flaws(own):
        text = "Machine,Date,Downtime (h)\n" + "".join(f"{asset},{day},{hours}\n" for asset, day, hours in own)
        return {flaw.kind for flaw in read_log(write_text(tmp_path, text), needs_downtime=True).coverage.flaws}

    assert {Kind.STRAY, Kind.SERVICE} <= flaws([own for own in rows if own[2]])
    assert not {Kind.STRAY, Kind.LATE_ENTRY, Kind.SERVICE} & flaws(rows)


def test_a_few_early_rows_do_not_hide_a_new_work_type(tmp_path):
    days = np.arange("2023-01-01", "2025-01-01", dtype="datetime64[D]")
    rows = [(day, "Z2") for day in days] + [(day, "Z1") for day in [*days[:365:40], *days[365:], *days[365:]]]
    text = "".join(f"M{number % 7},{day},{kind}\n" for number, (day, kind) in enumerate(rows))
    log = read_log(write_text(tmp_path, "Machine,Date,Order type\n" + text), failure_types=("Z1", "Z2"))
    (flaw,) = log.coverage.of(Kind.NEW_WORK_TYPE)
    assert (flaw.names, "1 January 2024" in flaw.title) == (("Z1",), True)
