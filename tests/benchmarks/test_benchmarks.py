"""The benchmarks are too slow for the test suite. A small piece of each runs here, so that a rename cannot break it."""

import sys
from dataclasses import replace
from datetime import date
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from engine.log.scope import Scope
from engine.report.story import Story, StoryKind
from tests.benchmarks import backtest, calibration, mode_accuracy, scaling, speed
from tests.benchmarks.calibration.__main__ import FEWEST_FAILURES_FOR_TARGETS, studies_in, target_of
from tests.benchmarks.common import module_names
from tests.benchmarks.plants import scenarios
from tests.benchmarks.plants.__main__ import percentage_cell
from tests.benchmarks.plants.scoring import TrialOutcome, adds_up, finds_effect, run_trial
from tests.benchmarks.plants.simulator import Plant, PlantSize
from tests.benchmarks.speed import __main__ as speed_command
from tests.benchmarks.speed import importing, real_logs
from tests.logs import simulate_log
from tests.plants import constant_rates, dataset_from, draw_failures

STUDIES = [study for name in module_names(calibration) for study in studies_in(name)]
RISE = Story(StoryKind.RISE, "", "", "", scope=Scope(modes=("Bearing",)), start=date(2022, 3, 1))
STEP = scenarios.Effect((StoryKind.RISE,), mode="Bearing", date=pd.Timestamp(2022, 3, 20))


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study.title)
def test_one_trial_of_a_study_gives_measures_that_have_targets(study):
    # A log with fewer failures might be refused.
    large_scenarios = [scenario for scenario in study.scenarios if scenario.failures >= FEWEST_FAILURES_FOR_TARGETS]
    scenario = large_scenarios[0] if large_scenarios else study.scenarios[-1]
    outcomes = study.trial(scenario, np.random.default_rng(0))
    assert outcomes
    assert all(target_of(measure) for measure in outcomes)


@pytest.mark.parametrize("name", module_names(speed))
def test_a_speed_module_can_be_imported(name):
    assert callable(import_module(f"{speed.__name__}.{name}").measure)


def test_the_stamped_workbook_is_read_with_all_its_rows(tmp_path):
    importing.import_and_check(importing.write_large_workbook(tmp_path, 200))


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the memory as Linux gives it")
@pytest.mark.parametrize("name", ["fix", "trend"])
def test_scaling_answers_on_its_smallest_logs(name):
    assert not scaling.measure(name, scaling.SIZES[0]).was_refused


def test_the_backtest_forecasts_quarters_and_tenths(capsys):
    quarters = backtest.forecast_last_quarters(dataset_from(draw_failures(constant_rates(assets=5))))
    tenths = backtest.forecast_last_tenths(simulate_log(np.random.default_rng(0)))
    backtest.print_table({"dated": quarters, "in ages": tenths, "too short": []})
    assert "of 2 logs" in capsys.readouterr().out


@pytest.mark.parametrize("name", scenarios.SCENARIOS)
def test_a_plant_scenario_gives_a_log_at_the_smallest_size(name):
    plant = Plant(np.random.default_rng(0), scenarios.SMALLEST_SIZE)
    scenarios.SCENARIOS[name](plant)
    log, _ = plant.draw()
    assert len(log)


def test_a_step_in_a_simulated_plant_is_found():
    outcome = run_trial(scenarios.mode_steps_up, PlantSize(), seed=0)
    assert outcome == TrialOutcome(has_claim=True, forecast_holds=True, stories_add_up=True)


def test_the_right_story_counts_as_finding_the_effect():
    assert finds_effect([RISE], STEP)


@pytest.mark.parametrize(
    "claims",
    [
        [],
        [RISE, RISE],
        [replace(RISE, kind=StoryKind.FALL)],
        [replace(RISE, start=date(2022, 1, 1))],
        [replace(RISE, scope=Scope())],
        [replace(RISE, scope=Scope(modes=("Bearing", "Coupling", "Blockage")))],
        [replace(RISE, scope=Scope(("PUMP-01",), ("Bearing",)))],
    ],
)
def test_a_wrong_story_does_not_count_as_finding_the_effect(claims):
    assert not finds_effect(claims, STEP)


def test_a_story_adds_up_only_with_the_totals_of_its_rows():
    dates = pd.to_datetime(["2022-02-28", "2022-03-01", "2022-03-02"])
    table = pd.DataFrame({"Date": dates, "Mode": ["Bearing", "Bearing", "Coupling"], "Downtime (h)": 2.0, "Cost": 5.0})
    story = replace(RISE, failures=1, downtime_hours=2.0, cost=5.0)
    assert adds_up(story, table)
    assert not adds_up(replace(story, cost=6.0), table)


def test_a_share_leaves_out_what_was_not_judged_and_is_bold_if_it_misses():
    assert percentage_cell([True, False, None], lowest=0.85) == "**50.0**"


@pytest.mark.parametrize(
    ("command", "arguments"),
    [(backtest, ["absent"]), (mode_accuracy, ["absent.csv"]), (mode_accuracy, []), (speed_command, ["real_logs"])],
)
def test_without_its_data_a_benchmark_fails_with_one_line(command, arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(real_logs, "PATHS", [tmp_path / "absent.csv"])
    monkeypatch.setattr(sys, "argv", ["benchmark", *arguments])
    with pytest.raises(SystemExit, match=r"\AThis benchmark needs .*\Z"):
        command.main()
