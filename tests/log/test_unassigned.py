"""A failure that names no asset counts in the totals, and in no comparison of assets."""

from datetime import date, timedelta

import numpy as np
import pytest

from tests.logs import answer
from tests.sheets import log_of


def log_text(*, blanks_every_second_asset):
    rng = np.random.default_rng(1)
    days = np.sort(rng.integers(0, 500, 160)).tolist()
    assets = rng.integers(0, 4, 160).tolist()
    lines = ["Asset,Date,Downtime (h)\n"]
    for row, (day, asset) in enumerate(zip(days, assets, strict=True)):
        name = "" if blanks_every_second_asset and row % 2 else f"M{asset}"
        lines.append(f"{name},{date(2024, 1, 1) + timedelta(day)},2\n")
    return "".join(lines)


@pytest.fixture
def named_log(tmp_path):
    return log_of(tmp_path, log_text(blanks_every_second_asset=False))


@pytest.fixture
def half_named_log(tmp_path):
    return log_of(tmp_path, log_text(blanks_every_second_asset=True))


@pytest.mark.parametrize(
    ("question", "keys"),
    [
        ("overview", ["failures", "assets", "mtbf", "downtime_hours", "mcf.final"]),
        ("trend", ["power_law.beta", "power_law.lambda"]),
    ],
)
def test_totals_and_pooled_rates_do_not_depend_on_the_names(named_log, half_named_log, question, keys):
    expected = answer(question, named_log).figures
    figures = answer(question, half_named_log).figures
    assert [figures[key] for key in keys] == pytest.approx([expected[key] for key in keys])


def test_unassigned_failures_are_listed_but_are_never_the_worst_asset(half_named_log):
    overview = answer("overview", half_named_log)
    by_asset = next(table for table in overview.tables if table.title == "By asset")
    assert by_asset.rows[0][:2] == ("(no asset)", 80)
    assert not any("(no asset)" in finding.text for finding in overview.findings)


def test_unassigned_failures_are_never_a_lemon(half_named_log):
    lemons = answer("lemons", half_named_log, replicates=99)
    assert not any("(no asset)" in finding.text for finding in lemons.findings)
    assert not any("(no asset)" in str(table.rows) for table in lemons.tables)
    assert any("leaves out 80 failures" in warning for warning in lemons.warnings)
