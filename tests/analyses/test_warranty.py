import numpy as np
import pytest

from engine.errors import InputError
from engine.report.report import Evidence
from tests.logs import EXAMPLES, answer, make_log, read_log, shared_file

# By λₐ/λ₀; rows are ω = 0.001, 0.01, 0.05 and 0.1, and columns β = 0.5, 1, 1.5 and 2.
TABLE_3 = {
    3: [[1, 1, 1, 1], [1, 1, 1, 3], [2, 4, 6, 8], [4, 6, 8, 10]],
    5: [[1, 1, 1, 1], [1, 2, 3, 4], [3, 4, 5, 6], [4, 5, 6, 6]],
    10: [[1, 1, 1, 2], [2, 2, 3, 3], [3, 3, 3, 4], [3, 3, 4, 4]],
}


def typed(ratio=5, beta=1.0, omega=0.1, log=None, **changes):
    options = {
        "lambda_0": 2, "lambda_a": 2 * ratio, "beta": beta, "omega": omega, "warranty": 4, "repair_cost": 1,
        "replacement_cost": (ratio + 1) * 4**beta,
    }  # fmt: skip
    return answer("warranty", log, **options | changes)


@pytest.mark.parametrize("ratio", TABLE_3)
def test_table_3_of_the_paper(ratio):
    omegas, betas = (0.001, 0.01, 0.05, 0.1), (0.5, 1, 1.5, 2)
    assert [[typed(ratio, beta, omega).figures["best_k"] for beta in betas] for omega in omegas] == TABLE_3[ratio]


def test_error_rates_and_costs_agree_with_simulated_machines():
    figures, rng = typed(beta=1.5).figures, np.random.default_rng(0)
    k, rate = figures["best_k"], np.where(np.arange(200_000) < 20_000, 10, 2)
    replaced = (rng.exponential(size=(len(rate), k)).sum(axis=1) / rate) ** (1 / 1.5) < figures["critical_age"]
    assert replaced[rate == 2].mean() == pytest.approx(0.05, abs=0.002)
    assert 1 - replaced[rate == 10].mean() == pytest.approx(figures["type_2_error"], abs=0.003)
    assert np.where(replaced, 48 + k, 8 * rate).mean() == pytest.approx(figures["expected_cost"], rel=0.005)
    assert figures["never_replace_cost"] == pytest.approx(8 * rate.mean())


def test_machines_are_flagged_by_their_kth_failure():
    # k = 5, and the critical age is χ²(10) at 5%, 3.94, over 2λ₀: 0.985.
    ages = [0.1, 0.2, 0.3, 0.4, 0.98, 0.1, 0.2, 0.3, 0.4, 0.99, 0.5]
    report = typed(log=make_log(ages, [0] * 5 + [1] * 5 + [2], [4] * 4, counts=[1] * 10 + [6]))
    assert report.tables[0].rows == [("M3", 0.5, 6), ("M1", 0.98, 5)]
    assert report.findings[0].text.startswith("Replace a machine whose fifth failure comes before age 0.985")


def test_a_fit_with_weak_evidence_says_so():
    report = answer("warranty", read_log(EXAMPLES / "copiers.csv"), repair_cost=1, replacement_cost=6)
    assert report.findings[0].evidence is Evidence.WEAK
    expected = (0.8561 * 0.009135 + 0.1439 * 0.02287) * 40_000**0.5862
    assert report.figures["never_replace_cost"] == pytest.approx(expected, rel=1e-3)


def test_costs_that_break_the_conditions_are_explained():
    dear = typed(replacement_cost=40)
    assert dear.figures["best_k"] == 0
    assert "never replace" in dear.findings[0].text
    assert "Even a sound machine" in typed(replacement_cost=7).warnings[0]
    assert typed(omega=0.001).findings[0].text.startswith("Never replacing is cheapest")


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"replacement_cost": None}, "replacement cost"), ({"lambda_a": 1}, "above"), ({"warranty": 1e30}, "units")],
)
def test_unusable_options_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        typed(**changes)


def test_a_rule_that_catches_none_of_a_dated_logs_lemons_is_refused():
    with pytest.raises(InputError, match="catches none"):
        answer("warranty", read_log(shared_file("logs/excavators.csv")), repair_cost=1, replacement_cost=5)
