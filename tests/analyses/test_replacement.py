from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from engine.analyses.life.from_log.planned import DESCRIBED_JOBS, find_planned_changes
from engine.errors import UnsuitableError
from engine.log.building import build_log
from engine.log.clock import Clock
from engine.log.dataset import EVENT_SCHEMA, Dataset
from engine.log.records import Records
from engine.log.scope import Scope
from tests.factor_logs import life_log
from tests.lives import best_interval, cost_rate, life_table, simulate_age_replacement
from tests.logs import EXAMPLES, answer, make_log, read_log, simulate_log

COSTS = {"planned_cost": 1, "failure_cost": 5, "replicates": 99}


def rng(seed=1):
    return np.random.default_rng(seed)


def log_with_one_job(text, mode="", modes=("Seal leak", "Inner bearing", "Outer bearing", "Electrical")):
    size = len(modes) + 1
    descriptions = ["no power" if name == "Electrical" else "" for name in modes]
    rows = Records.of(
        EVENT_SCHEMA, size, asset="Pump 1", time=np.arange(1.0, size + 1), mode=[*modes, mode],
        kind=[*["failure"] * len(modes), "preventive"], description=[*descriptions, text],
    )  # fmt: skip
    return build_log(Dataset(rows, dated=False))


@pytest.mark.parametrize(("shape", "planned"), [(2.5, 1), (1.3, 0.2), (12, 4), (3, 0.01)])
def test_typed_parameters_agree_with_quadrature(shape, planned):
    life = stats.weibull_min(shape, scale=1000)
    best = best_interval(life, planned, 5)
    figures = answer(
        "replacement", None, beta=shape, eta=1000, planned_cost=planned, failure_cost=5, present_interval=900
    ).figures
    best_rate = cost_rate(life, best, planned, 5)
    present_rate = cost_rate(life, 900, planned, 5)
    assert figures["interval"] == pytest.approx(best, rel=1e-3)
    assert figures["cost_rate"] == pytest.approx(best_rate, rel=1e-3)
    assert figures["present.cost_rate"] == pytest.approx(present_rate, rel=1e-3)
    assert figures["run_to_failure.cost_rate"] == pytest.approx(5 / life.mean(), rel=1e-3)
    assert figures["present.saving"] == pytest.approx(1 - best_rate / present_rate, abs=1e-3)


def test_the_answer_is_never_without_wear_out():
    assert answer("replacement", None, beta=1, eta=10, **COSTS).figures["interval"] == "never"
    assert answer("replacement", life_table(rng().exponential(size=60))).figures["interval"] == "never"


def test_a_change_that_costs_as_much_as_a_failure_does_not_pay():
    report = answer("replacement", None, beta=3, eta=10, planned_cost=5, failure_cost=5)
    assert "costs no more than a planned change" in report.findings[0].text


def test_missing_costs_and_parameters_are_asked_for():
    with pytest.raises(UnsuitableError, match="Enter the cost"):
        answer("replacement", life_table(rng().weibull(3, 60)))
    with pytest.raises(UnsuitableError, match="both its Weibull shape and scale"):
        answer("replacement", None, beta=2, **COSTS)


def test_an_inspection_table_gives_an_interval_and_the_parts_that_are_due():
    inspections = np.resize([0.3, 1.0], (300, 1)) * np.arange(200, 1201, 200)
    log = life_table(1000 * rng().weibull(2.5, 300), inspections=inspections)
    figures = answer("replacement", log, **COSTS, distribution="weibull").figures
    assert figures["interval.lower"] < 493.05 < figures["interval.upper"]
    assert figures["due"] == (np.delete(log.windows.end, log.failures.asset) == 1200).sum()
    assert figures["beta"] == pytest.approx(answer("life", log, distribution="weibull").figures["pooled.beta"])


def test_units_that_failed_in_another_way_are_not_in_service():
    log = read_log(EXAMPLES / "device_g.csv", layout="lives")
    chosen = answer("replacement", log, mode="W", **COSTS).figures
    narrowed = answer("replacement", log.in_scope(Scope(modes=("W",))), **COSTS).figures
    assert narrowed["interval"] == pytest.approx(chosen["interval"])
    assert narrowed["due"] == 8


def test_without_a_failure_the_interval_is_a_cautious_one():
    figures = answer("replacement", life_table([np.inf] * 30, 500), beta=2, **COSTS).figures
    shortest_life = stats.weibull_min(2, scale=500 * np.sqrt(30 / -np.log(0.05)))
    assert figures["interval"] == pytest.approx(best_interval(shortest_life, 1, 5), rel=1e-3)


def test_planned_changes_are_suspensions_in_life_and_replacement_alike():
    ages, assets, is_failure = simulate_age_replacement(rng(), 2.5, 100, 4, 4000, changed_at=80)
    log = make_log(ages, assets, [4000] * 4, is_failure=is_failure)
    lives = np.concatenate([np.diff(ages[assets == asset], prepend=0) for asset in range(4)])
    present_ages = 4000 - np.array([ages[assets == asset].max() for asset in range(4)])
    censored_data = stats.CensoredData(lives[is_failure], right=[*lives[~is_failure], *present_ages])
    shape, _, scale = stats.weibull_min.fit(censored_data, floc=0)
    figures = answer("replacement", log, distribution="weibull", **COSTS).figures
    assert [figures["beta"], figures["eta"], figures["present_interval"]] == pytest.approx([shape, scale, 80], rel=1e-3)
    assert figures["due"] == (present_ages >= figures["interval"]).sum()
    assert answer("life", log, distribution="weibull").figures["All.eta"] == pytest.approx(scale, rel=1e-3)
    assert answer("life", log, distribution="weibull", planned="none").figures["All.eta"] > 1.3 * scale


def test_a_planned_job_without_wear_out_is_not_paying():
    ages, assets, is_failure = simulate_age_replacement(rng(2), 1, 100, 4, 3000, changed_at=80)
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
    log = log_with_one_job(text, mode)
    changes = find_planned_changes(log, DESCRIBED_JOBS)
    assert {name for name in log.modes if changes.events_that_renew(np.array(log.modes) == name).any()} == renewed


def test_the_three_questions_agree_on_a_part_whose_rate_has_risen():
    whole = simulate_log(rng(4), 200, beta=1.6, shares={"Hose": 1})
    log = replace(whole, scope=Scope(modes=("Hose",)))
    costs = {"repair_cost": 5, "overhaul_cost": 1}
    assert answer("life", log).figures["Hose.wear_out"] == "no"
    assert answer("replacement", log, **COSTS).figures["interval"] == "never"
    assert answer("overhaul", log, **costs).figures["interval"] == "never"
    assert answer("overhaul", log, model="power-law", **costs).figures["interval"] > 0
    assert "just the part that fails would not pay" in answer("overhaul", whole, **costs).findings[-1].text


def test_overhaul_points_to_a_part_that_wears():
    report = answer("overhaul", simulate_log(rng(5), 100, sigma=0.4), repair_cost=5, overhaul_cost=1)
    assert report.figures["interval"] == "never"
    assert report.findings[-1].link == "replacement"


@pytest.mark.parametrize("sigma", [0.4, 1, 2.5])
def test_a_log_without_modes_is_said_to_be_pooled_before_any_advice(sigma):
    report = answer("replacement", simulate_log(rng(), 250, machines=5, sigma=sigma), **COSTS)
    assert report.findings[0].headline == "No part is named, so this pools every kind of failure on 5 assets."
    assert "propose modes" in report.findings[0].text
    assert "If they are all of one part" in report.findings[1].text
    texts = [finding.text for finding in report.findings] + [tile.note for tile in report.tiles]
    all_text = " ".join(texts).lower()
    assert "this part" not in all_text
    assert "run it to failure" not in all_text


def test_pooled_failures_are_not_called_a_part_when_costs_are_asked_for():
    with pytest.raises(UnsuitableError, match=r"^No part is named.*Enter the cost"):
        answer("replacement", simulate_log(rng(), 100, sigma=0.4))


def test_a_real_mode_is_preferred_to_a_commoner_catch_all():
    log = simulate_log(rng(), 200, shares={"Other": 0.8, "Seal": 0.2})
    report = answer("replacement", log, **COSTS)
    assert report.figures["mode"] == "Seal"
    assert "pools" not in report.findings[0].text
    assert "pools the failures under 'Other'" in answer("replacement", log, mode="Other", **COSTS).findings[0].text


@pytest.mark.parametrize(("question", "options"), [("life", {}), ("replacement", COSTS)])
def test_a_supplier_that_doubles_the_life_is_pointed_out(question, options):
    def hints(log):
        return [finding.text for finding in answer(question, log, **options).findings if finding.link == "drivers"]

    supplier = np.resize(["A", "B"], 80)
    lives = 100 * rng().weibull(3, 80)
    mixed = life_log({"Supplier": supplier}, lives * np.where(supplier == "B", 2, 1))
    (hint,) = hints(mixed)
    assert hint.startswith("Units of Supplier A last 0.")
    assert "filter by Supplier" in hint
    assert not hints(mixed.in_scope(Scope().with_field("Supplier", ("A",))))
    assert not hints(life_log({"Supplier": supplier}, lives))
