"""Every analysis, on every kind of log: a report or a clear refusal, the same whatever the unit, order and names."""

import json
import re
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pytest
from openpyxl import load_workbook

from engine.analyses.catalog import QUESTIONS
from engine.errors import CancelledError, InputError
from engine.export.json_output import report_json
from engine.export.text import report_text
from engine.export.workbook import export_workbook
from engine.log.building import build_log
from engine.log.clock import Clock
from engine.log.dataset import ASSET_SCHEMA, EVENT_SCHEMA, Dataset
from engine.log.figure import Figure
from engine.log.plan import Action, Plan, Target
from engine.log.records import Records
from engine.log.scope import Scope
from engine.options import declared_options
from engine.progress import Progress
from engine.report.palette import Palette
from engine.report.plots import group_by_slot
from gui.exploring.requests import ReportContext
from gui.results.chart_card import ChartCard
from gui.results.report_view import ReportView
from gui.widgets.theme import LIGHT
from tests.logs import MODE_SHARES, REQUIRED_OPTIONS, lives_log, make_log, simulate_log
from tests.plants import constant_rates, draw_failures, log_from

NOT_A_NUMBER = re.compile(r"\b(nan|inf|None)\b")
PLAN = Plan("", (Target(Figure.FAILURES, 5),), (Action("New seals", date(2023, 3, 1), Scope(modes=("Seal",))),))


def seeded_rng(seed):
    return np.random.default_rng(seed)


def log_with_tied_dates(seed):
    ages = np.floor(seeded_rng(seed).uniform(0, 40, 90)) + 0.5
    modes = seeded_rng(seed).choice(list(MODE_SHARES), 90)
    return make_log(
        ages,
        np.arange(90) % 3,
        [40] * 3,
        modes=modes,
        downtime=30.0,
        cost=5.0,
        clock=Clock("days", 19000.0),
        hours_per_unit=24.0,
        downtime_on_clock=True,
    )


def log_with_gaps_and_preventive_work(seed):
    ages = seeded_rng(seed).uniform(0, 30, 48) + np.tile([10, 60], 24)
    windows = [(asset, start, start + 30) for asset in range(6) for start in (10, 60)]
    return make_log(ages, np.arange(48) // 8, windows=windows, is_failure=np.arange(48) % 6 > 0)


# Each entry makes its log only when a test needs it.
LOGS = {
    "one machine": lambda: simulate_log(seeded_rng(1), 50, beta=1.8, shares=MODE_SHARES),
    "overdispersed fleet": lambda: simulate_log(
        seeded_rng(2), 120, machines=10, sigma=1.6, mixed=True, beta=0.6, shares=MODE_SHARES
    ),
    "lives": lambda: lives_log(seeded_rng(3).weibull([1, 3], (60, 2)) * [900, 600], 700),
    "a dated plant": lambda: replace(log_from(draw_failures(constant_rates(6))), plan=PLAN),
    "three dated rows": lambda: replace(log_from(draw_failures(constant_rates(6))[:3]), plan=PLAN),
    "dated ties": lambda: log_with_tied_dates(4),
    "gaps and preventive work": lambda: log_with_gaps_and_preventive_work(5),
    "counts and weights": lambda: make_log(
        np.tile([5, 9, 14, 20], 3), np.arange(12) // 4, [20] * 3, counts=np.arange(12) % 5, weights=[1, 3, 8]
    ),
    "mostly never failed": lambda: make_log([3, 40, 41, 77, 90], [0, 1, 1, 2, 3], [100] * 200),
    "one failure": lambda: make_log([7]),
    "two failures": lambda: make_log([2, 7], [0, 1], [9, 9], modes=["A", "B"]),
    "all at one instant": lambda: make_log([5] * 12, np.arange(12) % 4, [5] * 4, modes=["A", "B", "C"] * 4),
    "all at age 0": lambda: make_log([0] * 8, np.arange(8) % 4, [10] * 4),
    "no time at all": lambda: make_log([0, 0, 0]),
    "clockwork": lambda: make_log(np.tile(np.arange(1, 13), 3), np.arange(36) // 12, modes=["A", "B"] * 18),
    "far from age 0": lambda: make_log(
        1e9 + seeded_rng(6).uniform(0, 50, 30), np.arange(30) % 3, [1e9 + 50] * 3, starts=1e9
    ),
    "twelve orders of magnitude": lambda: make_log(
        np.geomspace(1e-6, 1e6, 24), np.arange(24) % 4, [1e6] * 4, modes=["A", "B", "C"] * 8
    ),
}


@cache
def ordinary_answer(name):
    """Return the first ordinary log that the question with this name answers, and its report."""
    for log_name in ("overdispersed fleet", "a dated plant", "one machine", "lives"):
        log = LOGS[log_name]()
        result = report_or_refusal(name, log)
        if not isinstance(result, InputError) and not QUESTIONS[name].needs.why_not(log):
            return log, result
    pytest.fail(f"{name} refuses every ordinary log")


def report_or_refusal(name, log, time_factor=1.0):
    """Return the question's report, or its InputError. Options that are ages are multiplied by `time_factor`."""
    question = QUESTIONS[name]
    options = dict(REQUIRED_OPTIONS.get(name, {}))
    if "warranty" in options:
        options["warranty"] *= time_factor
    if "replicates" in declared_options(question.options_class):
        options["replicates"] = 99
    try:
        return question.answer(log, options)
    except InputError as error:
        return error


@pytest.mark.parametrize("log_name", LOGS)
@pytest.mark.parametrize("name", QUESTIONS)
def test_a_report_or_a_clear_refusal(name, log_name):
    result = report_or_refusal(name, LOGS[log_name]())
    if isinstance(result, InputError):
        assert len(str(result).split()) >= 6
        assert not NOT_A_NUMBER.search(str(result))
    else:
        assert result.findings
        assert not NOT_A_NUMBER.search(report_text(result))
        assert json.loads(report_json(result))["analysis"] == name


def disguised(log, time_factor, seed):
    """Return the same log as another file could hold it: in another unit, in another order, and with other names."""
    events = log.events
    windows = log.windows
    rng = seeded_rng(seed)

    def random_names(count, prefix):
        return np.array([f"{prefix} {number}" for number in rng.permutation(count)], dtype=object)

    asset_names = random_names(len(log.assets), "Unit")
    mode_names = random_names(len(log.modes), "Mode")
    event_rows = Records.of(
        EVENT_SCHEMA,
        len(events),
        asset=asset_names[events.asset],
        time=events.age * time_factor,
        mode=mode_names[events.mode],
        downtime=seeded_rng(0).lognormal(size=len(events)),  # the same in every disguise
        cost=seeded_rng(1).lognormal(size=len(events)),
    )
    asset_rows = Records.of(
        ASSET_SCHEMA,
        len(windows.end),
        asset=asset_names[windows.system],
        start=windows.start * time_factor,
        end=windows.end * time_factor,
    )
    shuffled_rows = event_rows.take(rng.permutation(len(event_rows)))
    return replace(build_log(Dataset(shuffled_rows, asset_rows, dated=False)), is_life_data=log.is_life_data)


@pytest.mark.parametrize("log_name", ["one machine", "overdispersed fleet", "lives"])
@pytest.mark.parametrize("name", QUESTIONS)
def test_conclusions_do_not_depend_on_unit_order_or_names(name, log_name):
    in_hours = report_or_refusal(name, disguised(LOGS[log_name](), 1.0, seed=1))
    in_seconds = report_or_refusal(name, disguised(LOGS[log_name](), 3600.0, seed=2), 3600.0)
    assert type(in_hours) is type(in_seconds)
    if isinstance(in_hours, InputError):
        return
    for first, second in zip(in_hours.findings, in_seconds.findings, strict=True):
        assert first.evidence == second.evidence
        assert (first.p or 0) == pytest.approx(second.p or 0, rel=1e-3, abs=1e-9)
        assert (first.failures or 0) == pytest.approx(second.failures or 0, rel=1e-3)


@pytest.mark.parametrize("name", QUESTIONS)
def test_it_renders_in_the_window(name, qtbot):
    log, report = ordinary_answer(name)
    view = ReportView(QUESTIONS[name].place)
    qtbot.addWidget(view)
    view.show()
    view.show_report(report, ReportContext(Palette(log.modes), LIGHT), "")
    view.details_button.click()
    qtbot.waitUntil(lambda: not view.is_building)
    cards = view.findChildren(ChartCard)
    assert len(cards) == len(group_by_slot(report.plots))
    assert len(view.tables) == len(report.tables)
    for card in cards:
        for chart in card.charts:
            card.choose(chart.choice)
            assert not card.area.grab().toImage().allGray()


@pytest.mark.parametrize("name", QUESTIONS)
def test_it_renders_in_the_workbook(name, tmp_path):
    log, report = ordinary_answer(name)
    export_workbook(tmp_path / "out.xlsx", [report], log, [])
    sheet_count = 2 if report.is_dashboard else 1
    sheets = load_workbook(tmp_path / "out.xlsx").worksheets[:sheet_count]
    story_plots = [finding.story.plot for finding in report.findings if finding.story and finding.story.plot]
    assert sum(len(sheet._charts) for sheet in sheets) == len(report.plots) + len(story_plots)
    first_column = " ".join(str(row[0]) for sheet in sheets for row in sheet.values)
    assert report.findings[0].text[:25] in first_column
    for table in report.tables:
        assert table.title in first_column


@pytest.mark.parametrize("name", QUESTIONS)
def test_it_can_be_cancelled(name):
    log, _ = ordinary_answer(name)
    with pytest.raises(CancelledError):
        QUESTIONS[name].answer(log, REQUIRED_OPTIONS.get(name, {}), Progress(is_cancelled=lambda: True))
