"""Every analysis, on every kind of log: a report or a clear refusal, the same whatever the unit, order and names."""

import json
import re
from dataclasses import replace
from datetime import date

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
from engine.options import declared
from engine.progress import Progress
from engine.report.palette import Palette
from engine.report.plots import by_slot
from gui.exploring.requests import ReportContext
from gui.results.chart_card import ChartCard
from gui.results.report_view import ReportView
from gui.widgets.theme import LIGHT
from tests.logs import NEEDED, SHARES, lives_log, make_log, simulate_log
from tests.plants import draw, level_rates, log_from

NOT_A_NUMBER = re.compile(r"\b(nan|inf|None)\b")
PLAN = Plan("", (Target(Figure.FAILURES, 5),), (Action("New seals", date(2023, 3, 1), Scope(modes=("Seal",))),))


def rng(seed):
    return np.random.default_rng(seed)


def tied(seed):
    ages = np.floor(rng(seed).uniform(0, 40, 90)) + 0.5
    modes = rng(seed).choice(list(SHARES), 90)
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


def gapped(seed):
    ages = rng(seed).uniform(0, 30, 48) + np.tile([10, 60], 24)
    windows = [(asset, start, start + 30) for asset in range(6) for start in (10, 60)]
    return make_log(ages, np.arange(48) // 8, windows=windows, is_failure=np.arange(48) % 6 > 0)


LOGS = {
    "one machine": lambda: simulate_log(rng(1), 50, beta=1.8, shares=SHARES),
    "bunched fleet": lambda: simulate_log(rng(2), 120, machines=10, sigma=1.6, mixed=True, beta=0.6, shares=SHARES),
    "lives": lambda: lives_log(rng(3).weibull([1, 3], (60, 2)) * [900, 600], 700),
    "a dated plant": lambda: replace(log_from(draw(level_rates(6))), plan=PLAN),
    "three dated rows": lambda: replace(log_from(draw(level_rates(6))[:3]), plan=PLAN),
    "dated ties": lambda: tied(4),
    "gaps and preventive work": lambda: gapped(5),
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
    "far from age 0": lambda: make_log(1e9 + rng(6).uniform(0, 50, 30), np.arange(30) % 3, [1e9 + 50] * 3, starts=1e9),
    "twelve orders of magnitude": lambda: make_log(
        np.geomspace(1e-6, 1e6, 24), np.arange(24) % 4, [1e6] * 4, modes=["A", "B", "C"] * 8
    ),
}


def usual_log(name):
    kinds = {"one machine": ("overhaul", "repair-effect"), "a dated plant": ("month", "losses", "actions", "fix")}
    return LOGS[next((kind for kind, names in kinds.items() if name in names), "bunched fleet")]()


def outcome(name, log, unit=1.0):
    """The report, or the refusal."""
    question, options = QUESTIONS[name], dict(NEEDED.get(name, {}))
    if "warranty" in options:
        options["warranty"] *= unit
    if "replicates" in declared(question.options_class):
        options["replicates"] = 99
    try:
        return question.answer(log, options)
    except InputError as error:
        return error


@pytest.mark.parametrize("kind", LOGS)
@pytest.mark.parametrize("name", QUESTIONS)
def test_a_report_or_a_clear_refusal(name, kind):
    result = outcome(name, LOGS[kind]())
    if isinstance(result, InputError):
        assert len(str(result).split()) >= 6
        assert not NOT_A_NUMBER.search(str(result))
    else:
        assert result.findings
        assert not NOT_A_NUMBER.search(report_text(result))
        assert json.loads(report_json(result))["analysis"] == name


def rewritten(log, unit, seed):
    """Through a Dataset, as a file would come: in another unit, with its rows shuffled and everything renamed."""
    events, windows, shuffle = log.events, log.windows, rng(seed)

    def renamed(names, prefix):
        return np.array([f"{prefix}{n}" for n in shuffle.permutation(len(names))], dtype=object)

    assets, modes = renamed(log.assets, "Unit "), renamed(log.modes, "Mode ")
    rows = Records.of(
        EVENT_SCHEMA, len(events), asset=assets[events.asset], time=events.age * unit, mode=modes[events.mode]
    )
    listed = Records.of(
        ASSET_SCHEMA, len(windows.end), asset=assets[windows.system], start=windows.start * unit, end=windows.end * unit
    )
    built = build_log(Dataset(rows.take(shuffle.permutation(len(rows))), listed, dated=False))
    return replace(built, is_life_data=log.is_life_data)


@pytest.mark.parametrize("kind", ["one machine", "bunched fleet", "lives"])
@pytest.mark.parametrize("name", QUESTIONS)
def test_conclusions_do_not_depend_on_unit_order_or_names(name, kind):
    first, second = (outcome(name, rewritten(LOGS[kind](), unit, seed), unit) for unit, seed in ((1.0, 1), (3600.0, 2)))
    assert type(first) is type(second)
    if not isinstance(first, InputError):
        assert [finding.evidence for finding in first.findings] == [finding.evidence for finding in second.findings]
        ps, sizes = (
            [[getattr(each, key) or 0 for each in own.findings] for own in (first, second)] for key in ("p", "failures")
        )
        assert ps[0] == pytest.approx(ps[1], rel=1e-3, abs=1e-9)
        assert sizes[0] == pytest.approx(sizes[1], rel=1e-3)


@pytest.mark.parametrize("name", QUESTIONS)
def test_it_renders_in_the_window_and_the_workbook(name, qtbot, tmp_path):
    log = usual_log(name)
    report, view = outcome(name, log), ReportView(QUESTIONS[name].place)
    qtbot.addWidget(view)
    view.show()
    view.show_report(report, ReportContext(Palette(log.modes), LIGHT), "")
    view.details_button.click()
    qtbot.waitUntil(lambda: not view.is_building)
    cards = view.findChildren(ChartCard)
    assert (len(cards), len(view.tables)) == (
        len(by_slot(report.plots)),
        len(report.tables),
    )
    for card in cards:
        for chart in card.charts:
            card.choose(chart.choice)
            assert not card.area.grab().toImage().allGray()
    export_workbook(tmp_path / "out.xlsx", [report], log, [])
    sheets = load_workbook(tmp_path / "out.xlsx").worksheets[: 1 + report.is_dashboard]
    told = [own.story for own in report.findings if own.story]
    assert sum(len(own._charts) for own in sheets) == len(report.plots) + sum(bool(own.plot) for own in told)
    texts = " ".join(str(row[0]) for sheet in sheets for row in sheet.values)
    assert all(own in texts for own in (report.findings[0].text[:25], *(table.title for table in report.tables)))


@pytest.mark.parametrize("name", QUESTIONS)
def test_it_can_be_cancelled(name):
    with pytest.raises(CancelledError):
        QUESTIONS[name].answer(usual_log(name), NEEDED.get(name, {}), Progress(is_cancelled=lambda: True))
