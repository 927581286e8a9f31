from datetime import date, timedelta

import numpy as np
import pytest

from engine.log.building import build_log
from engine.log.scope import Scope
from engine.views.digest import make_digest
from tests.sheets import dataset_of

LOG = """Asset,Date,Order,Downtime (h),Cost
A,2024-01-01 08:00,1,2,100
A,2024-01-01 08:00,1,2,100
A,2024-01-01 09:00,2,3,50
A,2024-01-01 20:00,3,1,10
A,2024-01-09 08:00,3,1,5
B,2024-01-01 08:30,4,1,7
B,2124-01-01 08:00,5,1,7
"""


def checks_of(dataset):
    return make_digest(dataset, Scope()).checks


def remedied(dataset, title, label):
    check = next(check for check in checks_of(dataset) if title in check.title)
    return next(remedy for remedy in check.remedies if label in remedy.label).apply()


@pytest.mark.parametrize(
    ("title", "label", "downtime", "cost"),
    [
        ("identical", "Leave", [2, 3, 1, 1], [100, 50, 10, 5]),
        ("order number", "Merge", [2, 3, 2], [200, 50, 15]),
        ("asset and day", "by day", [5, 1], [260, 5]),
        ("asset and day", "an hour", [4, 1, 1], [250, 10, 5]),
        ("still down", "Merge", [4, 1, 1], [250, 10, 5]),
    ],
)
def test_repeats_are_merged_without_losing_cost_or_doubling_downtime(tmp_path, title, label, downtime, cost):
    dataset = remedied(dataset_of(tmp_path, LOG), title, label)
    events = build_log(dataset, Scope(assets=("A",))).events
    assert events.downtime == pytest.approx(downtime)
    assert events.cost.tolist() == cost
    assert len(dataset.events) == 7


def test_future_dates(tmp_path):
    dataset = dataset_of(tmp_path, LOG)
    assert any("future in row 8" in warning for warning in build_log(dataset).warnings)
    assert build_log(remedied(dataset, "future", "Leave")).windows.end.max() == 9


def days_log(days_by_asset):
    rows = [f"{name},{date(2020, 1, 1) + timedelta(int(day))}" for name, days in days_by_asset.items() for day in days]
    return "\n".join(["Asset,Date", *rows])


def test_an_asset_that_came_late_is_spotted_and_given_its_own_span(tmp_path):
    dataset = dataset_of(tmp_path, days_log({"Old": range(0, 1001, 20), "New": range(600, 1001, 10)}))
    assert [flaw.names for flaw in build_log(dataset).coverage.flaws] == [("New",)]
    log = build_log(remedied(dataset, "service", "under Assets"))
    assert (log.coverage.flaws, log.windows.start.tolist(), log.windows.end.tolist()) == ((), [600, 0], [1001, 1001])


def test_assets_in_service_throughout_are_rarely_doubted(tmp_path):
    rng = np.random.default_rng(1)
    logs = [days_log({name: rng.uniform(0, 1000, rng.poisson(15)) for name in "ABCDEF"}) for _ in range(40)]
    assert sum(bool(build_log(dataset_of(tmp_path, text)).coverage.flaws) for text in logs) <= 1
