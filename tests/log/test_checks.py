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


def apply_remedy(dataset, title, label):
    check = next(check for check in make_digest(dataset, Scope()).checks if title in check.title)
    remedy = next(remedy for remedy in check.remedies if label in remedy.label)
    return remedy.apply()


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
    dataset = apply_remedy(dataset_of(tmp_path, LOG), title, label)
    events = build_log(dataset, Scope(assets=("A",))).events
    assert events.downtime == pytest.approx(downtime)
    assert events.cost.tolist() == cost
    assert len(dataset.events) == 7


def test_a_date_in_the_future_is_warned_of_and_can_be_left_out(tmp_path):
    dataset = dataset_of(tmp_path, LOG)
    assert any("future in row 8" in warning for warning in build_log(dataset).warnings)
    assert build_log(apply_remedy(dataset, "future", "Leave")).windows.end.max() == 9


def log_text(days_by_asset):
    rows = [f"{name},{date(2020, 1, 1) + timedelta(int(day))}" for name, days in days_by_asset.items() for day in days]
    return "\n".join(["Asset,Date", *rows])


def test_an_asset_that_came_late_is_spotted_and_given_its_own_span(tmp_path):
    dataset = dataset_of(tmp_path, log_text({"Old": range(0, 1001, 20), "New": range(600, 1001, 10)}))
    assert [issue.names for issue in build_log(dataset).coverage.issues] == [("New",)]
    log = build_log(apply_remedy(dataset, "service", "under Assets"))
    assert log.coverage.issues == ()
    assert log.windows.start.tolist() == [600, 0]
    assert log.windows.end.tolist() == [1001, 1001]


def test_assets_in_service_throughout_rarely_raise_an_issue(tmp_path):
    rng = np.random.default_rng(1)
    false_alarms = 0
    for _ in range(40):
        text = log_text({name: rng.uniform(0, 1000, rng.poisson(15)) for name in "ABCDEF"})
        if build_log(dataset_of(tmp_path, text)).coverage.issues:
            false_alarms += 1
    assert false_alarms <= 1
