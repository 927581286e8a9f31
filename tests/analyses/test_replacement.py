from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from engine.analyses.life.planned import NAMED, planned_changes
from engine.errors import UnsuitableError
from engine.log.building import build_log
from engine.log.clock import Clock
from engine.log.dataset import EVENT_SCHEMA, Dataset
from engine.log.records import Records
from engine.log.scope import Scope
from tests.factor_logs import life_log
from tests.lives import best_interval, changed_part, cost_rate, life_table
from tests.logs import EXAMPLES, answer, make_log, read_log, simulate_log

COSTS = {"planned_cost": 1, "failure_cost": 5, "replicates": 99}


def rng(seed=1):
    return np.random.default_rng(seed)


def with_job(text, mode="", modes=("Seal leak", "Inner bearing", "Outer bearing", "Electrical")):
    size = len(modes) + 1
    described = ["no power" if own == "Electrical" else "" for own in modes]
    rows = Records.of(
        EVENT_SCHEMA, size, asset="Pump 1", time=np.arange(1.0, size + 1), mode=[*modes, mode],
        kind=[*["failure"] * len(modes), "preventive"], description=[*described, text],
    )  # fmt: skip
    return build_log(Dataset(rows, dated=False))


@pytest.mark.parametrize(("shape", "planned"), [(2.5, 1), (1.3, 0.2), (12, 4), (3, 0.01)])
def test_typed_parameters_agree_with_quadrature(shape, planned):
    life = stats.weibull_min(shape, scale=1000)
    best = best_interval(life, planned, 5)
    figures = answer(
        "replacement", None, beta=shape, eta=1000, planned_cost=planned, failure_cost=5, present_interval=900
    ).figures
    rates = [cost_rate(life, best, planned, 5), cost_rate(life, 900, planned, 5), 5 / life.mean()]
    assert figures["interval"] == pytest.approx(best, rel=1e-3)
    assert [figures[f"{key}cost_rate"] for key in ("", "present.", "run_to_failure.")] == pytest.approx(rates, rel=1e-3)
    assert figures["present.saving"] == pytest.approx(1 - rates[0] / rates[1], abs=1e-3)


def test_never_and_what_is_asked_for():
    assert answer("replacement", None, beta=1, eta=10, **COSTS).figures["interval"] == "never"
    dear = answer("replacement", None, beta=3, eta=10, planned_cost=5, failure_cost=5)
    assert "costs no more than a planned change" in dear.findings[0].text
    assert answer("replacement", life_table(rng().exponential(size=60))).figures["interval"] == "never"
    with pytest.raises(UnsuitableError, match="Enter the cost"):
        answer("replacement", life_table(rng().weibull(3, 60)))
    with pytest.raises(UnsuitableError, match="both its Weibull shape and scale"):
        answer("replacement", None, beta=2, **COSTS)


def test_an_inspection_table_gives_an_interval_and_the_parts_that_are_due():
    looks = np.resize([0.3, 1.0], (300, 1)) * np.arange(200, 1201, 200)
    log = life_table(1000 * rng().weibull(2.5, 300), looks=looks)
    figures = answer("replacement", log, **COSTS, distribution="weibull").figures
    assert figures["interval.lower"] < 493.05 < figures["interval.upper"]
    assert figures["due"] == (np.delete(log.windows.end, log.failures.asset) == 1200).sum()
    assert figures["beta"] == pytest.approx(answer("life", log, distribution="weibull").figures["pooled.beta"])


def test_units_that_failed_in_another_way_are_not_in_service():
    log = read_log(EXAMPLES / "device_g.csv", layout="lives")
    chosen = answer("replacement", log, mode="W", **COSTS).figures
    narrowed = answer("replacement", log.in_scope(Scope(modes=("W",))), **COSTS).figures
    assert [narrowed["interval"], narrowed["due"]] == pytest.approx([chosen["interval"], 8])


def test_without_a_failure_the_interval_is_a_cautious_one():
    figures = answer("replacement", life_table([np.inf] * 30, 500), beta=2, **COSTS).figures
    least = stats.weibull_min(2, scale=500 * np.sqrt(30 / -np.log(0.05)))
    assert figures["interval"] == pytest.approx(best_interval(least, 1, 5), rel=1e-3)


def test_planned_changes_are_suspensions_in_life_and_replacement_alike():
    ages, assets, is_failure = changed_part(rng(), 2.5, 100, 4, 4000, changed_at=80)
    log = make_log(ages, assets, [4000] * 4, is_failure=is_failure)
    lives = np.diff(ages, prepend=0) + np.where(np.diff(assets, prepend=0) > 0, np.roll(ages, 1), 0)
    present = 4000 - np.array([ages[assets == own].max() for own in range(4)])
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData(lives[is_failure], right=[*lives[~is_failure], *present]), floc=0
    )
    figures = answer("replacement", log, distribution="weibull", **COSTS).figures
    assert [figures["beta"], figures["eta"], figures["present_interval"]] == pytest.approx([shape, scale, 80], rel=1e-3)
    assert figures["due"] == (present >= figures["interval"]).sum()
    assert answer("life", log, distribution="weibull").figures["All.eta"] == pytest.approx(scale, rel=1e-3)
    assert answer("life", log, distribution="weibull", planned="none").figures["All.eta"] > 1.3 * scale


def test_a_planned_job_without_wear_out_is_not_paying():
    ages, assets, is_failure = changed_part(rng(2), 1, 100, 4, 3000, changed_at=80)
    report = answer(
        "replacement", make_log(ages, assets, [3000] * 4, is_failure=is_failure), distribution="weibull", **COSTS
    )
    assert report.figures["interval"] == "never"
    assert f"that case, the {(~is_failure).sum()} planned changes in the log are not paying" in report.findings[2].text


def test_dates_without_times_do_not_pass_for_wear_out():
    days = np.floor(np.cumsum(rng(3).exponential(2.5, 600)))
    log = make_log(days, clock=Clock("days", 19000.0))
    assert answer("life", log, distribution="weibull").figures["All.beta.lower"] > 1
    assert answer("replacement", log, **COSTS).figures["interval"] == "never"


@pytest.mark.parametrize(
    ("text", "mode", "renewed"),
    [
        ("Replace mech seal", "", {"Seal leak"}),
        ("Inspect seal", "Seal leak", set()),
        ("Check seals, replace if required", "", set()),
        ("Inspect bearings and replace seal", "", {"Seal leak"}),
        ("Replace bearings and seals", "", {"Seal leak", "Inner bearing", "Outer bearing"}),
        ("Change inner bearing", "", {"Inner bearing"}),
        ("Grease bearings", "", set()),
        ("Change oil", "", set()),
        ("Replace lamp", "Electrical", set()),
        ("Dichtung tauschen, Lager prüfen", "", {"Seal leak"}),
        ("", "Seal leak", {"Seal leak"}),
        ("", "", set()),
        ("Overhaul gearbox", "", set()),
        ("Major overhaul of pump", "", {"Seal leak", "Inner bearing", "Outer bearing", "Electrical"}),
    ],
)
def test_which_jobs_change_which_part(text, mode, renewed):
    log = with_job(text, mode)
    changes = planned_changes(log, NAMED)
    assert {name for name in log.modes if changes.of(np.array(log.modes) == name).any()} == renewed


def test_the_three_questions_agree_on_a_part_whose_rate_has_risen():
    whole = simulate_log(rng(4), 200, beta=1.6, shares={"Hose": 1})
    log, costs = replace(whole, scope=Scope(modes=("Hose",))), {"repair_cost": 5, "overhaul_cost": 1}
    assert answer("life", log).figures["Hose.wear_out"] == "no"
    assert answer("replacement", log, **COSTS).figures["interval"] == "never"
    assert answer("overhaul", log, **costs).figures["interval"] == "never"
    assert answer("overhaul", log, model="power-law", **costs).figures["interval"] > 0
    assert "just the part that fails would not pay" in answer("overhaul", whole, **costs).findings[-1].text


def test_overhaul_points_to_a_part_that_wears():
    report = answer("overhaul", simulate_log(rng(5), 100, sigma=0.4), repair_cost=5, overhaul_cost=1)
    assert (report.figures["interval"], report.findings[-1].link) == ("never", "replacement")


@pytest.mark.parametrize("sigma", [0.4, 1, 2.5])
def test_a_log_without_modes_is_said_to_be_pooled_before_any_advice(sigma):
    report = answer("replacement", simulate_log(rng(), 250, machines=5, sigma=sigma), **COSTS)
    assert report.findings[0].headline == "No part is named, so this pools every kind of failure on 5 assets."
    assert "Edit > Failure modes" in report.findings[0].text
    assert "If they are all of one part" in report.findings[1].text
    said = " ".join([*(own.text for own in report.findings), *(own.note for own in report.tiles)]).lower()
    assert "this part" not in said
    assert "run it to failure" not in said


def test_a_pool_is_not_called_a_part_when_costs_are_asked_for():
    with pytest.raises(UnsuitableError, match=r"^No part is named.*Enter the cost"):
        answer("replacement", simulate_log(rng(), 100, sigma=0.4))


def test_a_real_mode_is_preferred_to_a_commoner_catch_all():
    log = simulate_log(rng(), 200, shares={"Other": 0.8, "Seal": 0.2})
    report = answer("replacement", log, **COSTS)
    assert (report.figures["mode"], "pools" in report.findings[0].text) == ("Seal", False)
    assert "pools the failures under 'Other'" in answer("replacement", log, mode="Other", **COSTS).findings[0].text


@pytest.mark.parametrize(("question", "options"), [("life", {}), ("replacement", COSTS)])
def test_a_supplier_that_doubles_the_life_is_pointed_out(question, options):
    def hints(log):
        return [own.text for own in answer(question, log, **options).findings if own.link == "drivers"]

    supplier, lives = np.resize(["A", "B"], 80), 100 * rng().weibull(3, 80)
    mixed = life_log({"Supplier": supplier}, lives * np.where(supplier == "B", 2, 1))
    (hint,) = hints(mixed)
    assert hint.startswith("Units of Supplier A last 0.")
    assert "filter by Supplier" in hint
    assert not hints(mixed.in_scope(Scope().with_field("Supplier", ("A",))))
    assert not hints(life_log({"Supplier": supplier}, lives))
