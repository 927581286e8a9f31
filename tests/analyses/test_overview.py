"""The overview, against formulas worked by hand and against published answers."""

import numpy as np
import pandas as pd
import pytest

from engine.errors import InputError
from engine.models.recurrence.mean_cumulative import mean_cumulative_function
from tests.logs import answer, make_log, read_log, shared_file, simulate_log
from tests.plants import log_from


def test_totals_mtbf_mttr_and_availability():
    table = pd.DataFrame(
        {
            "asset": ["M1", "M1", "M1", "M2"],
            "day": [0.25, 0.5, 5.5, 9.5],
            "mode": list("AABB"),
            "downtime": [12, 12, np.nan, 6],
            "cost": [5, 5, 20, np.nan],
        }
    )
    log = log_from(table)
    report = answer("overview", log)
    assert [report.figures[key] for key in ("mtbf", "downtime_hours", "mttr_hours", "cost")] == [5, 30, 10, 30]
    assert report.figures["availability"] == pytest.approx(1 - (18 + 6) / 480)  # six hours overlap
    assert "B for cost (67%)" in report.findings[1].text
    assert "missing or 0 for 1 of 4" in report.warnings[0]


def test_lawless_nadeau_against_the_definition():
    rng = np.random.default_rng(1)
    starts = rng.integers(0, 3, 8)
    ends = rng.integers(6, 12, 8)
    assets = rng.integers(0, 8, 50)
    ages = rng.integers(starts[assets] + 1, ends[assets] + 1)
    costs = rng.uniform(1, 9, 50)
    log = make_log(ages, assets, ends, starts=starts, cost=costs)
    times = np.arange(1.0, ends.max() + 1)
    amounts = np.array([[costs[(assets == asset) & (ages == time)].sum() for time in times] for asset in range(8)])
    at_risk = (times > starts[:, None]) & (times <= ends[:, None])
    steps = amounts.sum(axis=0) / at_risk.sum(axis=0)
    residuals = np.cumsum(at_risk * (amounts - steps) / at_risk.sum(axis=0), axis=1)
    curve = mean_cumulative_function(log.histories(), log.failures.cost, times)
    assert curve.mean == pytest.approx(np.cumsum(steps))
    assert curve.se == pytest.approx(np.sqrt((residuals**2).sum(axis=0)))


def test_valve_seats_agree_with_the_survival_package():
    histories = read_log(shared_file("published/valve_seat.csv")).histories()
    known = pd.read_csv(shared_file("published/answer_valve_seat_mcf.csv")).groupby("time").last()
    curve = mean_cumulative_function(histories, histories.count, known.index.to_numpy(float))
    assert np.column_stack([curve.mean, curve.se]) == pytest.approx(known[["mcf", "se"]].to_numpy(), abs=6e-4)


def test_the_classic_tests_by_hand():
    ages = np.array([1.0, 4, 6, 9])
    figures = answer("overview", make_log(ages, ends=10)).figures
    assert figures["laplace.statistic"] == pytest.approx(0)
    assert figures["mil_hdbk_189.statistic"] == pytest.approx(2 * np.log(10 / ages).sum())
    failure_truncated = answer("overview", make_log(ages)).figures
    laplace = (ages[:-1].mean() - 4.5) / (9 / np.sqrt(36))
    gaps = np.diff(ages, prepend=0)
    assert failure_truncated["lewis_robinson.statistic"] == pytest.approx(laplace * gaps.mean() / gaps.std(ddof=1))


def test_two_groups_are_compared():
    log = make_log(
        np.tile([2.0, 6], 14),
        np.repeat([0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 3, 4, 5, 5], 2),
        [10] * 6,
        groups=tuple("NNNSSS"),
    )
    report = answer("overview", log)
    assert report.figures["difference"] == pytest.approx(20 / 3 - 8 / 3)
    assert "group N had 4 more failures per asset than group S" in report.findings[-1].text
    with pytest.raises(InputError, match="two groups"):
        answer("overview", log, groups="N")


def test_one_system_gets_no_confidence_interval():
    assert "mcf.final.se" not in answer("overview", simulate_log(np.random.default_rng(1), 20)).figures
