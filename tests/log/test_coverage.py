"""Data issues are found, allowed for, and can be overruled."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine.log.building import build_log
from engine.log.dataset import ASSET_SCHEMA, as_in_version_1
from engine.log.quality.covered_log import covered_part
from engine.log.quality.issues import IssueKind
from engine.log.records import Records
from engine.log.scope import Scope
from engine.report.plots import Plot
from engine.views.digest import make_digest
from tests.logs import answer, read_log
from tests.plants import (
    ALL_DAYS,
    DAY_COUNT,
    FIRST_DATE,
    constant_rates,
    dataset_from,
    day_number,
    draw_failures,
    log_from,
)
from tests.sheets import write_text

ASSET_COUNT = 30  # the default of level_rates
STEADY = draw_failures(constant_rates())
WITH_GAP = STEADY[~STEADY.day.between(300, 359)]


def with_stray_dates(table):
    table = table.copy()
    table.loc[[3, 8], "day"] -= 365
    return table


def with_renaming(table, column, old_name, new_name):
    is_renamed = (table[column] == old_name) & (table.day > 400)
    return table.assign(**{column: table[column].mask(is_renamed, new_name)})


def with_new_work_type(table):
    added = draw_failures(np.where(ALL_DAYS > 450, constant_rates(), 0), seed=1)
    return pd.concat([table.assign(Type="PM01"), added.assign(Type="PM05")])


def with_repeats(table):
    repeated = table.iloc[::3]
    return pd.concat([table, repeated.assign(day=np.minimum(repeated.day + 2, DAY_COUNT - 1))])


TABLE_WITH_ISSUE = {
    IssueKind.STRAY: with_stray_dates(STEADY),
    IssueKind.SLOW_START: draw_failures(constant_rates(60) * np.interp(ALL_DAYS, [0, 150], [0.15, 1])),
    IssueKind.LATE_ENTRY: draw_failures(
        constant_rates(100) * np.interp(ALL_DAYS, [DAY_COUNT - 30, DAY_COUNT], [1, 0.05])
    ),
    IssueKind.GAP: WITH_GAP,
    IssueKind.DAYS_OFF: STEADY[(FIRST_DATE + pd.to_timedelta(STEADY.day, "D")).dt.day_of_week < 5],
    IssueKind.BATCH: pd.concat([STEADY, STEADY.drop_duplicates("asset").assign(day=400)]),
    IssueKind.SERVICE: STEADY[(STEADY.asset < "PUMP-20") | (STEADY.day > 400)],
    IssueKind.RENAMED_MODE: with_renaming(STEADY, "mode", "Seal", "ELP"),
    IssueKind.RENAMED_ASSET: with_renaming(draw_failures(constant_rates(8, 6)), "asset", "PUMP-03", "P3"),
    IssueKind.NEW_WORK_TYPE: with_new_work_type(STEADY),
    IssueKind.REPEATS: with_repeats(STEADY),
}


def issue_kinds(log):
    return [issue.kind for issue in log.coverage.issues]


def days_spanned(table):
    return table.day.max() - table.day.min() + 1


@pytest.mark.parametrize("kind", IssueKind)
def test_each_issue_is_found_told_once_and_causes_no_false_claim(kind):
    table = TABLE_WITH_ISSUE[kind]
    log = log_from(table, type_field="Type")
    assert issue_kinds(log) == [kind]
    report = answer("summary", log)
    stories = [finding.story for finding in report.findings if finding.story]
    assert [story.issue_key for story in stories if story.issue_key] == [log.coverage.issues[0].key]
    assert report.figures["significant"] == 0
    assert report.figures["failures"] == len(table)


def test_a_sound_log_seldom_has_an_issue():
    logs = (log_from(draw_failures(constant_rates(), seed)) for seed in range(40))
    assert sum(bool(issue_kinds(log)) for log in logs) <= 3


def test_rates_use_the_covered_time_and_totals_every_row():
    table = pd.concat([WITH_GAP, STEADY.head(2).assign(day=-400)])
    figures = answer("overview", log_from(table)).figures
    gap_days = WITH_GAP.day[WITH_GAP.day > 330].min() - WITH_GAP.day[WITH_GAP.day < 330].max() - 1
    covered_days = days_spanned(WITH_GAP) - gap_days
    assert figures["mtbf"] == pytest.approx(ASSET_COUNT * covered_days / len(WITH_GAP))
    assert figures["failures"] == len(table)
    assert figures["cost"] == pytest.approx(table.cost.sum())


def test_a_gap_is_cut_from_operating_hours_too():
    assets = Records.of(ASSET_SCHEMA, ASSET_COUNT, asset=sorted(set(STEADY.asset)), hours_per_week=7 * 12.0)
    in_days = covered_part(log_from(WITH_GAP))
    in_hours = covered_part(log_from(WITH_GAP, assets=assets))
    assert in_hours.histories().exposures == pytest.approx(12 * in_days.histories().exposures)


def test_narrowing_to_one_asset_keeps_the_plants_gap_and_invents_none():
    log = build_log(dataset_from(WITH_GAP), Scope(assets=("PUMP-04",)))
    (gap,) = log.coverage.spans(IssueKind.GAP)
    assert gap == pytest.approx((day_number(300), day_number(359)), abs=4)


def test_an_issue_can_be_overruled_and_allowed_for_again():
    def apply_first_remedy(dataset):
        (issue_check,) = (check for check in make_digest(dataset, Scope()).checks if check.issue_key)
        return issue_check.remedies[0].apply()

    overruled = apply_first_remedy(dataset_from(WITH_GAP))
    assert covered_part(build_log(overruled)).histories().exposures.tolist() == [days_spanned(STEADY)] * ASSET_COUNT
    assert apply_first_remedy(overruled).overruled == ()
    assert apply_first_remedy(replace(overruled, overruled=("all",))).overruled == ()


@pytest.mark.parametrize("question", ["overview", "trend", "change-points", "profile", "forecast", "summary"])
def test_every_time_axis_is_shaded_and_every_tab_says_so(question):
    # The rise in downtime gives the summary a story with a plot.
    table = WITH_GAP.assign(downtime=np.where(WITH_GAP.day > 500, 3 * WITH_GAP.downtime, WITH_GAP.downtime))
    report = answer(question, log_from(table))
    dated_plots = [plot for plot in report.plots if isinstance(plot, Plot) and plot.x.scale == "date"]
    assert {len(plot.shades) for plot in dated_plots} == {1}
    if question != "summary":  # which tells of the gap in a story
        assert "a gap in the log" in report.warnings[-1]


def test_a_silence_up_to_an_end_that_the_user_gave_is_good_news():
    table = draw_failures(np.where(ALL_DAYS < 400, constant_rates(1, 6), 0))
    assets = Records.of(ASSET_SCHEMA, 1, asset=["PUMP-00"], end=float(day_number(DAY_COUNT)))
    assert issue_kinds(log_from(table, assets=assets)) == []


def test_wear_out_is_not_taken_for_stray_dates():
    rising_rates = constant_rates(1, 12) * (ALL_DAYS / DAY_COUNT) ** 2
    logs = (log_from(draw_failures(rising_rates, seed)) for seed in range(30))
    assert sum(IssueKind.STRAY in issue_kinds(log) for log in logs) <= 3


def test_version_1_keeps_its_mtbf_and_says_what_it_passes_over():
    report = answer("overview", build_log(as_in_version_1(dataset_from(WITH_GAP))))
    assert report.figures["mtbf"] == pytest.approx(ASSET_COUNT * days_spanned(WITH_GAP) / len(WITH_GAP))
    assert "No allowance is made for a gap" in report.warnings[-1]


def test_a_register_of_shifts_shows_that_a_quiet_end_is_real(tmp_path):
    shifts = []
    for number, day in enumerate(np.arange("2024-01-01", "2025-01-01", dtype="datetime64[D]")):
        for machine in range(8):
            first_quiet_day = 200 if machine == 0 else 320
            fails = (number + machine) % 3 == 0 and number < first_quiet_day
            shifts.append((f"M{machine}", day, 2 if fails else 0))
    shifts.append(("M1", "2024-12-31", 1))
    failed_shifts = [(machine, day, hours) for machine, day, hours in shifts if hours]

    def kinds_in(rows):
        text = "Machine,Date,Downtime (h)\n" + "".join(f"{machine},{day},{hours}\n" for machine, day, hours in rows)
        return set(issue_kinds(read_log(write_text(tmp_path, text), needs_downtime=True)))

    assert {IssueKind.STRAY, IssueKind.SERVICE} <= kinds_in(failed_shifts)
    assert not {IssueKind.STRAY, IssueKind.LATE_ENTRY, IssueKind.SERVICE} & kinds_in(shifts)


def test_a_few_early_rows_do_not_hide_a_new_work_type(tmp_path):
    days = np.arange("2023-01-01", "2025-01-01", dtype="datetime64[D]")
    days_of_new_type = [*days[:365:40], *days[365:], *days[365:]]
    rows = [(day, "Z2") for day in days] + [(day, "Z1") for day in days_of_new_type]
    text = "".join(f"M{number % 7},{day},{work_type}\n" for number, (day, work_type) in enumerate(rows))
    log = read_log(write_text(tmp_path, "Machine,Date,Order type\n" + text), failure_types=("Z1", "Z2"))
    (new_type,) = (issue for issue in log.coverage.issues if issue.kind is IssueKind.NEW_WORK_TYPE)
    assert new_type.names == ("Z1",)
    assert "1 January 2024" in new_type.title
