"""Runs the summary and the forecast on one simulated log, and compares what they say with the truth."""

import tempfile
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from engine.report.report import Report
from engine.report.story import Story
from tests.benchmarks.plants.scenarios import ALL, ANY, HOURS_HEADER, Effect
from tests.benchmarks.plants.simulator import HORIZON_DAYS, Plant
from tests.logs import answer, read_log

_MOST_NAMED = 2  # a story that names more assets or modes does not point to the right one
_DATE_TOLERANCE = pd.Timedelta(days=45)  # the summary counts by month, so it can be a month off


@dataclass(frozen=True)
class TrialOutcome:
    """How the program did on one log."""

    has_claim: bool  # any tested claim if the log is uneventful, and otherwise the right one
    forecast_holds: bool | None  # whether the 90% prediction interval held; None if that cannot be judged
    stories_add_up: bool  # whether every story's totals are the sums of the rows that it names


def run_trial(scenario, size, seed):
    """Return the outcome for one log of this scenario. The log goes through a CSV file, as a user's would."""
    plant = Plant(np.random.default_rng([seed, zlib.crc32(scenario.__name__.encode())]), size)
    effect = scenario(plant)
    table, future_failures = plant.draw()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        table.to_csv(path, index=False)
        log = read_log(path)

    summary: Report = answer("summary", log)
    stories = [finding.story for finding in summary.findings if finding.story]
    claims = [finding.story for finding in summary.findings if finding.story and finding.evidence.is_significant]
    has_any_claim = bool(claims or summary.figures["significant"])

    forecast_holds = None
    # With hours per week the forecast's horizon is in running hours, which the simulated days do not match.
    if HOURS_HEADER not in table:
        forecast = answer("forecast", log, horizon=HORIZON_DAYS).figures
        forecast_holds = bool(forecast["expected.lower"] <= future_failures <= forecast["expected.upper"])

    return TrialOutcome(
        has_claim=finds_effect(claims, effect) if effect else has_any_claim,
        forecast_holds=forecast_holds,
        stories_add_up=bool(stories) and all(adds_up(story, table) for story in stories),
    )


def finds_effect(claims, effect: Effect):
    """Return whether a claim tells the effect. A dated step has one cause, so it must be the only claim."""
    if effect.date is not None and len(claims) > 1:
        return False
    return any(tells_effect(story, effect) for story in claims)


def tells_effect(story: Story, effect: Effect):
    """Return whether the story has the effect's kind, asset, mode and date."""
    if story.kind not in effect.kinds:
        return False
    if not (points_to(story.assets, effect.asset) and points_to(story.modes, effect.mode)):
        return False
    if effect.date is None:
        return True
    return story.start is not None and abs(pd.Timestamp(story.start) - effect.date) <= _DATE_TOLERANCE


def points_to(names, true_name):
    """Return whether the assets or modes that a story names are right."""
    if true_name == ANY:
        return True
    if true_name == ALL:
        return not names
    return true_name in names and len(names) <= _MOST_NAMED


def adds_up(story: Story, table):
    """Return whether the story's failures, downtime and cost are the sums of the rows that it names."""
    rows = table
    if story.assets:
        rows = rows[rows.Asset.isin(story.assets)]
    if story.modes:
        rows = rows[rows.Mode.isin(story.modes)]
    if story.start:
        rows = rows[rows.Date >= pd.Timestamp(story.start)]
    if story.end:
        rows = rows[rows.Date <= pd.Timestamp(story.end)]
    stated_totals = [story.failures, story.downtime_hours or 0, story.cost or 0]
    true_totals = [len(rows), rows["Downtime (h)"].sum(), rows.Cost.sum()]
    return np.allclose(stated_totals, true_totals, rtol=1e-6)
