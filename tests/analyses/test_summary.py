"""The summary, on simulated plants with one planted cause each, and on real logs."""

import re
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from engine.analyses.summary.watch_list import make_watch_list
from engine.errors import UnsuitableError
from engine.log.building import build_log
from engine.log.dataset import ASSET_SCHEMA
from engine.log.records import Records
from engine.log.scope import Scope
from engine.metrics.peers import find_asset_kinds, peers_of
from engine.models.inference.multiple_tests import adjust_by_benjamini_hochberg, adjust_by_holm
from engine.modes.catch_all import are_real_modes
from tests.logs import EXAMPLES, answer, make_log, read_log, shared_file, simulate_log
from tests.plants import ALL_DAYS, DAY_COUNT, FIRST_DATE, MODES, constant_rates, dataset_from, draw_failures, log_from


def stories(report):
    return [finding.story for finding in report.findings if finding.story]


def claims(report):
    return [finding.story for finding in report.findings if finding.story and finding.evidence.is_significant]


def planted(assets=slice(None), mode=slice(None), since=0, times=1.0):
    rates = constant_rates()
    rates[assets, mode, since:] *= times
    return draw_failures(rates)


STEADY = planted()
# Each has its table, and the kind, the assets and the modes of the one claim that it should give.
CAUSES = {
    "a mode steps up": (planted(mode=2, since=450, times=4), "rise", (), ("Motor",)),
    "a mode is cured": (planted(mode=0, since=400, times=0.3), "fall", (), ("Seal",)),
    "a mode takes off on one asset": (planted(6, 1, DAY_COUNT - 90, 20), "rise", ("PUMP-06",), ("Bearing",)),
    "an asset steps up": (planted(6, since=450, times=6), "rise", ("PUMP-06",), ()),
    "a lemon": (planted(6, times=3), "outlier", ("PUMP-06",), ()),
    "the plant steps up": (planted(since=400, times=1.8), "rise", (), ()),
    "the plant wears": (draw_failures(constant_rates() * 2 ** (ALL_DAYS / DAY_COUNT)), "rise", (), ()),
    "a bottleneck": (planted(mode=1, times=3), "bottleneck", (), ("Bearing",)),
    "longer repairs": (
        STEADY.assign(downtime=STEADY.downtime * np.where(STEADY.day > 550, 2, 1)),
        "repair-time",
        (),
        (),
    ),
}


@pytest.mark.parametrize("name", CAUSES)
def test_one_cause_is_one_story_and_every_story_adds_up(name):
    table, *expected = CAUSES[name]
    report = answer("summary", log_from(table))
    assert [[story.kind, story.assets, story.modes] for story in claims(report)] == [expected]
    dates = (FIRST_DATE + pd.to_timedelta(table.day, "D")).dt.date
    for story in stories(report):
        rows = table[dates.between(story.start or date.min, story.end or date.max)]
        rows = rows[rows.asset.isin(story.assets or rows.asset) & rows["mode"].isin(story.modes or MODES)]
        assert story.failures == len(rows)
        assert story.downtime_hours == pytest.approx(rows.downtime.sum())
        assert story.cost == pytest.approx(rows.cost.sum())
        assert story.next_step
        assert story.plot or story.issue_key
        assert not re.search(r"\bp [=<]|[α-ω]", story.text)


def test_before_and_after_are_the_observed_rates():
    table = CAUSES["a mode steps up"][0]
    (story,) = claims(answer("summary", log_from(table)))
    since = (pd.Timestamp(story.start) - FIRST_DATE).days
    motor_days = table.day[table["mode"] == "Motor"]
    after = (motor_days >= since).sum() / (DAY_COUNT - since)
    before = (motor_days < since).sum() / since
    assert since == pytest.approx(450, abs=10)
    assert f"About {30.44 * after:.0f} a month, against {30.44 * before:.0f} before" in story.text


def test_autocorrelated_good_and_bad_months_seldom_give_a_claim():
    def log(seed):
        level = np.convolve(np.random.default_rng(seed).normal(0, 0.26, 35), 0.5 ** np.arange(12), "valid")
        return log_from(draw_failures(constant_rates() * np.exp(level[ALL_DAYS * 24 // DAY_COUNT]), seed))

    assert sum(answer("summary", log(seed)).figures["significant"] > 0 for seed in range(40)) <= 5


def test_the_pump_station_has_its_two_claims_and_the_tabs_agree():
    log = read_log(EXAMPLES / "pump_station.csv")
    report = answer("summary", log)
    seals, lemon = claims(report)
    assert seals.modes == ("Seal leak",)
    assert seals.start == date(2024, 3, 2)
    assert seals.failures == 100
    assert seals.cost == 88829
    assert set(seals.links) == {"change-points", "trend", "profile"}
    assert lemon.assets == ("P-203",)
    assert lemon.failures == 67
    for name, finding in zip(("change-points", "lemons"), report.findings, strict=False):
        verdict = answer(name, log).findings[0]
        assert verdict.text == finding.text
        assert verdict.evidence == finding.evidence
    assert answer("trend", log).findings[0].evidence.is_significant


def test_a_catch_all_is_never_a_cause():
    table = STEADY.assign(mode=STEADY["mode"].mask((STEADY.day > 400) & (STEADY.index % 3 > 0), "Other"))
    for story in stories(answer("summary", log_from(table))):
        assert "Other" not in story.modes
        assert story.kind not in ("rise", "fall")
    assert are_real_modes(("99 - Unknown", "Sonstiges", "N/A", "Other side seal", "Motor")).tolist() == [0, 0, 0, 1, 1]


def test_an_asset_is_compared_with_its_own_kind_and_by_its_operating_hours():
    table = planted(slice(5), times=3)
    conveyors = table.assign(asset=table.asset.str.replace(r"PUMP-0([0-4])", r"CONV-\1", regex=True))
    hours = Records.of(ASSET_SCHEMA, 30, asset=sorted(set(table.asset)), hours_per_week=[120.0] * 5 + [40.0] * 25)
    models = table.assign(Model=np.where(table.asset < "PUMP-05", "Big", "Small"))
    for log in (log_from(conveyors), log_from(table, assets=hours), log_from(models)):
        assert claims(answer("summary", log)) == []
    (story,) = claims(answer("summary", log_from(CAUSES["a lemon"][0])))
    assert "the 29 other assets whose names begin 'PUMP-'" in story.headline


def test_kinds_come_from_names():
    names = ["L1 Capper", "L2 Capper", "L3 Capper", "L1 Filler", "Boiler", "C10254", "C10255", "C20001"]
    log = log_from(pd.DataFrame({"asset": names, "day": 0}))
    (kind,) = find_asset_kinds(log, np.ones(len(names), dtype=bool))
    assert [log.assets[index] for index in kind.members] == names[:3]


@pytest.mark.parametrize(
    ("names", "peers", "label"),
    [
        (["P-1", "P-2", "P-3", "Fan 1", "Fan 2", "Fan 3"], ["P-1", "P-2", "P-3"], "whose names begin 'P-'"),
        (["P-1", "P-2", "P-3"], ["P-1", "P-2", "P-3"], ""),
        (["P-1", "Fan 1", "Fan 2", "Fan 3"], ["Fan 1", "Fan 2", "Fan 3", "P-1"], ""),
    ],
    ids=["one of two kinds", "the only kind", "of no kind"],
)
def test_the_peers_of_an_asset_are_its_kind_or_else_the_whole_fleet(names, peers, label):
    log = log_from(pd.DataFrame({"asset": names, "day": 0}))
    kind = peers_of(log, np.array(log.assets) == "P-1")
    assert sorted(log.assets[index] for index in kind.members) == peers
    assert kind.label == label


def test_the_loss_is_always_told_and_says_what_is_missing():
    table = pd.DataFrame({"asset": list("AAABC"), "day": [0, 9, 20, 30, 40], "downtime": [5, 3, np.nan, 1, 1]})
    (story,) = stories(answer("summary", log_from(table)))
    assert story.headline == "A has 80% of the downtime"
    assert story.downtime_hours == 8
    assert story.cost is None
    assert "downtime for only 2 of them" in story.detail


def test_at_most_three_warnings_stand_beside_the_stories():
    report = answer("summary", log_from(STEADY, notes=tuple("ABCDE")))
    assert report.warnings == ["C", "D", "E"]
    assert report.tables[-1].rows == [("A",), ("B",)]


def test_a_log_of_ages_keeps_the_tests_of_the_models():
    quiet = answer("summary", simulate_log(np.random.default_rng(0), 80, machines=4))
    assert quiet.figures["significant"] == 0
    assert quiet.findings[0].text.startswith("Nothing")
    ages = np.append(np.linspace(5, 600, 30), np.linspace(603, 1000, 100))
    (story,) = claims(answer("summary", make_log(ages, ends=1000)))
    assert story.kind == "rise"
    assert set(story.links) == {"change-points", "trend"}
    assert story.failures == (ages >= story.start).sum()


def test_adjusted_p_values():
    p = np.array([0.04, 0.001, 0.5, 0.03, 0.012])
    assert adjust_by_holm(p) == pytest.approx([0.09, 0.005, 0.5, 0.09, 0.048])
    assert adjust_by_benjamini_hochberg(p) == pytest.approx(stats.false_discovery_control(p))


def test_the_watch_list_names_the_one_asset_that_is_getting_worse():
    rng = np.random.default_rng(1)
    ages = np.concatenate([rng.uniform(size=60) ** (1 / 3), rng.uniform(size=19 * 60)])
    watch_list = make_watch_list(make_log(ages, np.arange(20 * 60) // 60, [1] * 20))
    assert np.flatnonzero(watch_list.is_worsening).tolist() == [0]


def test_an_overhaul_needs_ages():
    with pytest.raises(UnsuitableError, match="since it was new or last overhauled"):
        answer("overhaul", log_from(STEADY), repair_cost=1, overhaul_cost=10)


def test_the_forecast_expects_the_season_the_shutdown_and_the_longer_repairs():
    season = 1 + 0.6 * np.cos(2 * np.pi * (ALL_DAYS - 45) / 365)
    is_shut_down = (ALL_DAYS % 365 >= 60) & (ALL_DAYS % 365 <= 80)
    pace = np.where(is_shut_down, 0, season)
    table = draw_failures(constant_rates(100) * pace)
    table.loc[table.day > 550, "downtime"] *= 2
    figures = answer("forecast", log_from(table), horizon=90).figures
    assert figures["expected"] == pytest.approx(100 * 1.5 / 30.44 * pace[:90].sum(), rel=0.08)
    assert figures["downtime_hours"] / figures["expected"] == pytest.approx(
        table.downtime[table.day > 550].mean(), rel=0.03
    )


def test_awkward_real_logs_give_no_absurd_numbers():
    excavators = read_log(shared_file("logs/excavators.csv"))
    assert 400 < answer("forecast", excavators).figures["expected"] < 700  # 624 in 2010, and 443 in 2011
    assert claims(answer("summary", excavators)) == []
    lemons = answer("lemons", read_log(shared_file("field/corim_fr.xlsx")), replicates=99)
    assert lemons.figures["lemons"] == 0
    assert lemons.tables[0].columns[1].label == "Failures"


def test_monthly_totals_stand_for_whole_months():
    days = (pd.date_range(FIRST_DATE, periods=12, freq="MS") - FIRST_DATE).days
    table = pd.DataFrame({"day": days, "count": [10.0, 12, 11, 15, 18, 20, 24, 27, 30, 33, 38, 41]})
    (story,) = claims(answer("summary", log_from(table)))
    assert "About 35 a month since 1 September 2022, against 12 up to" in story.text  # 142 in 122 days, 48 in 120


def test_a_rise_within_one_year_may_be_a_season():
    report = answer("summary", log_from(draw_failures(constant_rates(100)[:, :, :365] * 1.8 ** (ALL_DAYS[:365] / 365))))
    hint = report.findings[1]
    assert hint.evidence == "weak"
    assert hint.story.kind == "rise"
    assert "season" in hint.text


def test_a_line_that_closes_is_no_fall_and_is_not_forecast():
    table = draw_failures(constant_rates(7, 2.5))
    dataset = dataset_from(table[(table.asset < "PUMP-04") | (table.day < 430)])
    log = build_log(dataset)
    assert set(log.coverage.issues[0].names) == {"PUMP-04", "PUMP-05", "PUMP-06"}
    assert claims(answer("summary", log)) == []
    with pytest.raises(UnsuitableError, match="left service"):
        answer("forecast", build_log(dataset, Scope(assets=("PUMP-05",))))


def test_a_few_rows_that_make_a_total_are_named():
    cost_of_the_others = STEADY.cost.sum() - STEADY.cost[5]
    table = STEADY.assign(cost=STEADY.cost.mask(STEADY.index == 5, cost_of_the_others), row=STEADY.index + 2)
    headlines = [story.headline for story in stories(answer("summary", log_from(table)))]
    assert "50% of all cost is in row 7" in headlines


def test_in_ages_too_conveyors_are_no_lemons_among_pumps():
    counts = [40] * 3 + [10] * 12
    log = make_log(np.random.default_rng(0).uniform(0, 100, sum(counts)), np.repeat(range(15), counts), [100] * 15)
    (story,) = claims(answer("summary", log))
    assert story.assets
    named = replace(log, assets=tuple(f"{'CONV' if n < 3 else 'PUMP'}-{n}" for n in range(15)))
    assert claims(answer("summary", named)) == []
