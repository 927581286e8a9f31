from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from engine.analyses.catalog import QUESTIONS
from engine.analyses.summary.ranking import weighed, with_size
from engine.analyses.summary.watch_list import make_watch_list
from engine.models.inference.multiple_tests import benjamini_hochberg, holm
from engine.progress import Progress
from engine.report.report import Evidence, Finding
from tests.logs import EXAMPLES, answer, make_log, read_log, shared_file, simulate_log


def test_adjusted_p_values():
    p = np.array([0.04, 0.001, 0.5, 0.03, 0.012])
    assert holm(p) == pytest.approx([0.09, 0.005, 0.5, 0.09, 0.048])
    assert benjamini_hochberg(p) == pytest.approx(stats.false_discovery_control(p))


def test_what_was_planted_in_the_example_is_found_and_each_tab_is_published():
    published = []
    report = QUESTIONS["summary"].answer(
        read_log(EXAMPLES / "pump_station.csv"), {}, Progress(on_partial=published.append)
    )
    significant = " ".join(finding.text for finding in report.findings if finding.evidence.significant)
    for planted in ("P-203", "Seal leak", "2024", "hours of downtime"):
        assert planted in significant
    assert {finding.link for finding in report.findings} - {""} <= {part.analysis for part in published}
    assert "When do I overhaul?" in dict(report.tables[-1].rows)


def test_a_quiet_log_is_called_quiet():
    report = answer("summary", simulate_log(np.random.default_rng(0), 80, machines=4))
    assert report.figures["significant"] == 0
    assert report.findings[0].text.startswith("Nothing")


def test_a_finding_must_survive_the_number_of_tests_and_doubtful_windows():
    log = make_log([1, 2], downtime=[2, 4])
    findings = [
        Finding("x", Evidence.of(p), p, size, link)
        for p, size, link in ((0.04, 9, "profile"), (0.001, 1, "trend"), (0.6, 0, "lemons"))
    ]
    assert [(each.link, each.evidence) for each in weighed(findings, log)][:2] == [
        ("trend", "strong"),
        ("profile", "weak"),
    ]
    assert not any(each.evidence.significant for each in weighed(findings, replace(log, doubtful_assets=("M1",))))
    assert "9 failures and 27 hours of downtime" in with_size(findings[0], log).text


def test_the_watch_list_names_the_one_asset_that_is_getting_worse():
    rng = np.random.default_rng(1)
    ages = np.concatenate([rng.uniform(size=60) ** (1 / 3), rng.uniform(size=19 * 60)])
    watch = make_watch_list(make_log(ages, np.arange(20 * 60) // 60, [1] * 20))
    assert np.flatnonzero(watch.worsening).tolist() == [0]


def test_assets_that_came_and_went_fake_no_trend():
    report = answer("summary", read_log(shared_file("logs/excavators.csv")))
    assert not {"trend", "change-points", "lemons"} & {
        each.link for each in report.findings if each.evidence.significant
    }
    assert "service" in report.warnings[0]
