import numpy as np
import pytest

from engine.errors import InputError
from engine.report.report import Evidence
from tests.logs import EXAMPLES, answer, make_log, read_log, shared_file

OMEGAS = (0.001, 0.01, 0.05, 0.1)
BETAS = (0.5, 1, 1.5, 2)
# The best k, by λₐ/λ₀. There is a row for each of OMEGAS, and a column for each of BETAS.
TABLE_3 = {
    3: [[1, 1, 1, 1], [1, 1, 1, 3], [2, 4, 6, 8], [4, 6, 8, 10]],
    5: [[1, 1, 1, 1], [1, 2, 3, 4], [3, 4, 5, 6], [4, 5, 6, 6]],
    10: [[1, 1, 1, 2], [2, 2, 3, 3], [3, 3, 3, 4], [3, 3, 4, 4]],
}


def typed_report(ratio=5, beta=1.0, omega=0.1, log=None, **changes):
    options = {
        "lambda_0": 2, "lambda_a": 2 * ratio, "beta": beta, "omega": omega, "warranty": 4, "repair_cost": 1,
        "replacement_cost": (ratio + 1) * 4**beta,
    }  # fmt: skip
    return answer("warranty", log, **options | changes)


@pytest.mark.parametrize("ratio", TABLE_3)
def test_table_3_of_the_paper(ratio):
    for omega, printed_row in zip(OMEGAS, TABLE_3[ratio], strict=True):
        assert [typed_report(ratio, beta, omega).figures["best_k"] for beta in BETAS] == printed_row


def test_error_rates_and_costs_agree_with_simulated_machines():
    figures = typed_report(beta=1.5).figures
    k = figures["best_k"]
    is_lemon = np.arange(200_000) < 20_000
    rates = np.where(is_lemon, 10, 2)
    gaps = np.random.default_rng(0).exponential(size=(len(rates), k))
    age_at_kth_failure = (gaps.sum(axis=1) / rates) ** (1 / 1.5)
    is_replaced = age_at_kth_failure < figures["critical_age"]
    cost_if_kept = rates * 4**1.5
    cost_if_replaced = 48 + k
    costs = np.where(is_replaced, cost_if_replaced, cost_if_kept)
    assert is_replaced[~is_lemon].mean() == pytest.approx(0.05, abs=0.002)
    assert 1 - is_replaced[is_lemon].mean() == pytest.approx(figures["type_2_error"], abs=0.003)
    assert costs.mean() == pytest.approx(figures["expected_cost"], rel=0.005)
    assert figures["never_replace_cost"] == pytest.approx(cost_if_kept.mean())


def test_machines_are_flagged_by_their_kth_failure():
    # k = 5, and the critical age is χ²(10) at 5%, 3.94, over 2λ₀: 0.985.
    ages = [0.1, 0.2, 0.3, 0.4, 0.98, 0.1, 0.2, 0.3, 0.4, 0.99, 0.5]
    assets = [0] * 5 + [1] * 5 + [2]
    report = typed_report(log=make_log(ages, assets, [4] * 4, counts=[1] * 10 + [6]))
    assert report.tables[0].rows == [("M3", 0.5, 6), ("M1", 0.98, 5)]
    assert report.findings[0].text.startswith("Replace a machine whose fifth failure comes before age 0.985")


def test_a_fit_with_weak_evidence_says_so():
    report = answer("warranty", read_log(EXAMPLES / "copiers.csv"), repair_cost=1, replacement_cost=6)
    assert report.findings[0].evidence is Evidence.WEAK
    expected = (0.8561 * 0.009135 + 0.1439 * 0.02287) * 40_000**0.5862
    assert report.figures["never_replace_cost"] == pytest.approx(expected, rel=1e-3)


def test_costs_that_break_the_conditions_are_explained():
    costly = typed_report(replacement_cost=40)
    assert costly.figures["best_k"] == 0
    assert "never replace" in costly.findings[0].text
    assert "Even a sound machine" in typed_report(replacement_cost=7).warnings[0]
    assert typed_report(omega=0.001).findings[0].text.startswith("Never replacing is cheapest")


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"replacement_cost": None}, "replacement cost"), ({"lambda_a": 1}, "above"), ({"warranty": 1e30}, "units")],
)
def test_unusable_options_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        typed_report(**changes)


def test_a_rule_that_catches_none_of_a_dated_logs_lemons_is_refused():
    with pytest.raises(InputError, match="catches none"):
        answer("warranty", read_log(shared_file("logs/excavators.csv")), repair_cost=1, replacement_cost=5)
