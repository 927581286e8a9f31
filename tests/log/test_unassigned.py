"""A failure that names no asset counts in the totals, and in no comparison of assets."""

from datetime import date, timedelta

import numpy as np
import pytest

from tests.logs import answer
from tests.sheets import log_of


@pytest.fixture
def logs(tmp_path):
    """The same failures, with every asset named and with half of them blank."""
    rng = np.random.default_rng(1)
    days, assets = np.sort(rng.integers(0, 500, 160)).tolist(), rng.integers(0, 4, 160).tolist()
    lines = [
        [
            f"{'' if blank and n % 2 else f'M{assets[n]}'},{date(2024, 1, 1) + timedelta(day)},2\n"
            for n, day in enumerate(days)
        ]
        for blank in (0, 1)
    ]
    return [log_of(tmp_path, "Asset,Date,Downtime (h)\n" + "".join(own)) for own in lines]


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("overview", ["failures", "assets", "mtbf", "downtime_hours", "mcf.final"]),
        ("trend", ["power_law.beta", "power_law.lambda"]),
    ],
)
def test_totals_and_pooled_rates_do_not_depend_on_the_names(logs, name, keys):
    named, partly = (answer(name, log).figures for log in logs)
    assert [partly[key] for key in keys] == pytest.approx([named[key] for key in keys])


def test_they_are_listed_but_never_the_worst_asset_or_a_lemon(logs):
    overview, lemons = answer("overview", logs[1]), answer("lemons", logs[1], replicates=99)
    by_asset = next(table for table in overview.tables if table.title == "By asset")
    assert by_asset.rows[0][:2] == ("(no asset)", 80)
    said = [finding.text for finding in (*overview.findings, *lemons.findings)] + [
        table.rows for table in lemons.tables
    ]
    assert "(no asset)" not in str(said)
    assert any("leaves out 80 failures" in warning for warning in lemons.warnings)
