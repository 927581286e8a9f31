"""Month, losses and fix, against counts made with pandas and formulas worked by hand."""

import numpy as np
import pandas as pd
import pytest

from engine.errors import InputError
from engine.log.building import build_log
from engine.log.dataset import ASSET_SCHEMA
from engine.log.figure import Figure
from engine.log.plan import Plan, Target
from engine.log.records import Records
from engine.log.scope import Scope
from engine.models.plant.control import cusum, laney_limits
from tests.logs import answer, lives_log, read_log, simulate_log
from tests.plants import ALL_DAYS, FIRST_DATE, constant_rates, dataset_from, day_number, draw_failures, log_from
from tests.sheets import write_text

TABLE = draw_failures(constant_rates())
MONTHS = (FIRST_DATE + pd.to_timedelta(TABLE.day, "D")).dt.strftime("%Y-%m")


def test_laney_limits_by_hand():
    counts = np.array([100.0, 140, 80, 120, 60, 100])
    exposure = np.ones(6)
    half_width = 3 * np.mean([4, 6, 4, 6, 4]) / 1.128 * 10
    assert np.ravel(laney_limits(counts, exposure).of(np.ones(1))) == pytest.approx([0, 100 + half_width])


def test_a_cusum_dates_a_lasting_step():
    drift = cusum(np.repeat([100.0, 125], [18, 6]), np.ones(24))
    assert drift.direction == 1
    assert drift.since == 18


def test_a_month_has_its_figures_beside_the_earlier_ones():
    figures = answer("month", log_from(TABLE), month="2023-06", scheduled_hours=84).figures
    june = TABLE[MONTHS == "2023-06"]
    asset_days = 30 * 30
    hours = asset_days * 12
    assert figures["failures"] == len(june)
    assert figures["cost"] == pytest.approx(june.cost.sum())
    assert figures["previous.failures"] == (MONTHS == "2023-05").sum()
    assert figures["year_before.failures"] == (MONTHS == "2022-06").sum()
    assert figures["mtbf"] == pytest.approx(asset_days / len(june))
    assert figures["mttr_hours"] == pytest.approx(june.downtime.mean())
    assert figures["availability"] == pytest.approx(1 - june.downtime.sum() / hours, abs=0.002)
    assert figures["mtbf_operating_hours"] == pytest.approx((hours - june.downtime.sum()) / len(june), rel=0.002)


def test_weeks_and_quarters():
    monday = (pd.Timestamp("2023-01-02") - FIRST_DATE).days
    is_in_week = TABLE.day.between(monday, monday + 6)
    assert answer("month", log_from(TABLE), month="2023-W01").figures["failures"] == is_in_week.sum()
    quarter = answer("month", log_from(TABLE), period="quarter").figures
    assert quarter["month"] == "2023-Q4"
    assert quarter["failures"] == (MONTHS >= "2023-10").sum()


@pytest.mark.parametrize(
    ("month", "words"), [("2019-01", "outside the log"), ("2023-13", "not a period"), ("March", "not a period")]
)
def test_a_month_that_cannot_be_reviewed(month, words):
    with pytest.raises(InputError, match=words):
        answer("month", log_from(TABLE), month=month)


def test_a_missing_month_is_never_0_and_a_part_is_not_compared():
    log = log_from(TABLE[~MONTHS.isin(["2023-04", "2023-05"]) & (TABLE.day < 710)])
    june = answer("month", log, month="2023-06")
    assert "previous.failures" not in june.figures
    assert "May 2023: no log" in june.tiles[0].note
    with pytest.raises(InputError, match="gap"):
        answer("month", log, month="2023-05")
    assert answer("month", log).figures["month"] == "2023-11"
    december = answer("month", log, month="2023-12")
    assert december.tiles[0].note == "11 of 31 days are logged"
    assert december.tiles[0].before is None


def test_an_unusual_month_names_who_made_it():
    rates = constant_rates()
    rates[7, 2, 699:] *= 150
    report = answer("month", log_from(draw_failures(rates)))
    assert report.figures["signal"] == "above"
    assert any("asset PUMP-07" in finding.text and "mode Motor" in finding.text for finding in report.findings)


def test_a_target_of_a_group_is_scaled_to_the_period():
    names = sorted(set(TABLE.asset))
    assets = Records.of(ASSET_SCHEMA, 30, asset=names, group=["A"] * 10 + ["B"] * 20)
    count = (TABLE.asset.isin(names[:10]) & (MONTHS >= "2023-10")).sum()
    for aim, missed in ((count / 3.02 + 1, 0), (count / 3.02 - 1, 1)):
        log = build_log(dataset_from(TABLE, assets=assets), plan=Plan(targets=(Target(Figure.FAILURES, aim, "A"),)))
        assert answer("month", log, period="quarter").figures["targets_missed"] == missed


@pytest.mark.parametrize(("by", "keys"), [("asset", "asset"), ("pair", ["asset", "mode"]), ("shift", "Shift")])
def test_losses_rank_and_set_knights_limits(by, keys):
    table = TABLE.assign(Shift=np.where(TABLE.day % 3, "Day", "Night"))
    report = answer("losses", log_from(table), by=by, cost_per_hour=50)
    cost = table.assign(cost=table.cost + 50 * table.downtime).groupby(keys).cost.sum()
    assert report.figures["top.share"] == pytest.approx(cost.max() / cost.sum())
    assert report.figures["chronic_limit"] == pytest.approx(len(table) / len(cost))
    assert report.figures["acute_limit"] == pytest.approx(table.downtime.mean())


def test_each_item_has_its_move_since_the_period_before():
    log = build_log(dataset_from(TABLE), Scope(start=day_number(455), end=day_number(545)))
    (table,) = answer("losses", log, by="mode", measure="count").tables
    later = TABLE["mode"][MONTHS.between("2023-04", "2023-06")].value_counts()
    earlier = TABLE["mode"][MONTHS.between("2023-01", "2023-03")].value_counts()
    assert [column.label for column in table.columns[-3:]] == ["Q2 2023", "Q1 2023", "Move"]
    assert {row[0]: row[-1] for row in table.rows} == (later - earlier).to_dict()


def fix_report(table, scope, at="2023-01-01"):
    return answer("fix", build_log(dataset_from(table), scope), at=at)


def test_a_fix_that_halves_a_mode():
    rates = constant_rates()
    rates[:, 0, 365:] /= 2
    table = draw_failures(rates)
    figures = fix_report(table, Scope(modes=("Seal",))).figures
    seals = table[table["mode"] == "Seal"]
    before, after = seals[seals.day < 365], seals[seals.day >= 365]
    assert figures["verdict"] == "better"
    assert figures["ratio"] == pytest.approx(len(after) / len(before), rel=0.01)
    assert figures["avoided.failures"] == pytest.approx(len(before) - len(after), rel=0.2)
    assert figures["avoided.cost"] == pytest.approx(figures["avoided.failures"] * before.cost.mean())


def test_a_fall_of_the_whole_plant_is_not_credited_to_the_fix():
    table = draw_failures(constant_rates() * np.where(ALL_DAYS < 365, 1, 0.6))
    report = fix_report(table, Scope(modes=("Seal",)))
    assert report.figures["verdict"] == "unclear"
    assert report.figures["ratio.upper"] < 1
    assert "rest of the plant" in report.findings[2].text


def test_too_early_says_when_one_will_know():
    report = fix_report(TABLE, Scope(modes=("Seal",)), "2023-12-10")
    assert report.findings[0].text == "It is too early to tell."
    assert "2024-01-15" < report.figures["known_by"] < "2024-07-01"


def test_the_machine_that_was_worst_by_chance_is_seldom_called_better():
    def verdict(seed):
        table = draw_failures(constant_rates(), seed)
        worst_asset = table.asset[table.day < 365].value_counts().idxmax()
        return fix_report(table, Scope((worst_asset,))).figures["verdict"]

    assert [verdict(seed) for seed in range(30)].count("better") <= 2


def test_logs_without_dates_downtime_or_cost_get_tiles_that_suit_them():
    def labels(log):
        return [tile.label for tile in answer("summary", log).tiles]

    rng = np.random.default_rng(0)
    assert labels(log_from(TABLE[["asset", "day"]])) == ["Failures in 2023", "MTBF per asset"]
    assert labels(simulate_log(rng, machines=4)) == ["Failures", "MTBF per asset", "Observed up to"]
    assert labels(lives_log(rng.weibull(2, (50, 2)), 0.9)) == ["Failures", "Still running", "Half fail by"]


def test_every_drill_down_of_the_dashboard_holds_what_its_bar_shows():
    log = log_from(TABLE)
    timeline, _, _, *rankings = answer("summary", log).plots
    for series in timeline.layers:
        assert [log.failures_in(lead).sum() for lead in series.drill_downs] == series.y.tolist()
    for ranking in rankings:
        for bar in ranking.bars:
            assert log.failures.downtime[log.failures_in(bar.drill_down)].sum() == pytest.approx(bar.value)


def test_a_weibull_plot_names_its_parameters():
    log = lives_log(np.random.default_rng(1).weibull(2, (80, 2)) * [100, 1e9], 150)
    report = answer("life", log, distribution="weibull")
    beta, eta = report.figures["A.beta"], report.figures["A.eta"]
    labels = [layer.label for layer in report.plots[0].layers]
    assert f"Weibull: β = {beta:.3g}, η = {eta:.3g} time units" in labels


def test_the_shifts_of_one_day_add_up_and_the_orders_of_one_long_stop_do_not(tmp_path):
    rows = [f"Press,2024-01-{day:02},8\n" for day in range(1, 6) for _ in range(3)]
    rows += ["Press,2024-01-20,72\n"] * 2 + ["Press,2024-01-31,1\n"]
    log = read_log(write_text(tmp_path, "Asset,Date,Downtime (h)\n" + "".join(rows)))
    assert answer("overview", log).figures["availability"] == pytest.approx(1 - (120 + 72 + 1) / 744)
