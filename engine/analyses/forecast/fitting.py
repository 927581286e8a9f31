"""Chooses the model by its back-test, and carries it forward: in all, by mode and by period."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from itertools import pairwise

import numpy as np

from engine.analyses.common import failures_after_age_zero, require_failures, warn_if_few
from engine.analyses.forecast.calendar import Calendar, make_calendar, require_assets_in_service, with_spells
from engine.analyses.trend.fitting import MODEL_NAMES as TREND_NAMES
from engine.arrays import Floats, Ints
from engine.detection.panel import Panel, make_panel
from engine.detection.repairs import repair_change
from engine.detection.searching import is_searchable
from engine.errors import FitError
from engine.log.clock import from_days, to_days
from engine.log.event_log import EventLog, Events
from engine.log.figure import Figure
from engine.metrics.sums import add_up_failures
from engine.models.decisions.back_testing import BackTest, choose_forecaster
from engine.models.decisions.forecaster import RECENT, Forecaster
from engine.models.decisions.prediction import PredictedCounts, predict_total_amount
from engine.progress import Progress
from engine.text import phrases

MODEL_NAMES = {form.value: name for form, name in TREND_NAMES.items()} | {RECENT: "Recent rate"}
_MOST_MONTHS = 36
_ENOUGH_FOR_A_MIX = 60
_MOST_AMOUNTS = 2_000_000
_YEAR = 365.0
_ABSURD_GROWTH = 1000
_USELESS_BOUNDS = 12


@dataclass(frozen=True)
class Amount:
    """The downtime or cost of the failures to come."""

    measure: Figure
    bounded: tuple[float, ...]
    recorded: float  # the share of past failures that have one


@dataclass(frozen=True, eq=False)
class Periods:
    name: str
    labels: list[str]
    counts: PredictedCounts
    note: str = ""


@dataclass(frozen=True, eq=False)
class Outlook:
    log: EventLog
    model: str
    forecaster: Forecaster
    tests: list[BackTest]
    span: float  # the longest observation
    horizon: float
    confidence: float
    calendar: Calendar | None
    total: PredictedCounts
    typical_since: float | None  # the day on which the time to repair changed

    @property
    def now(self) -> float:
        return self.calendar.now if self.calendar else float(self.log.windows.end.max())

    @cached_property
    def expected(self) -> tuple[float, float, float]:
        """The total, and its bounds."""
        (lower,), (upper,) = self.total.prediction_interval(self.confidence)
        return self.total.mean[0], lower, upper

    @property
    def is_useless(self) -> bool:
        return bool(self.expected[2] > _USELESS_BOUNDS * max(self.expected[1], 5))

    @cached_property
    def typical(self) -> Events:
        """The failures whose downtime and cost are expected again."""
        failures = self.log.failures
        return failures if self.typical_since is None else failures.take(failures.date >= self.typical_since)

    @cached_property
    def amounts(self) -> list[Amount]:
        """Return the downtime and the cost to expect. A blank counts as 0, as it does in the log's own totals."""
        amounts, sums = [], add_up_failures(self.typical)
        for measure, values in ((Figure.DOWNTIME, self.typical.downtime), (Figure.COST, self.typical.cost)):
            if sums.total(measure) <= 0:
                continue
            # A row that stands for several failures weighs as much as they do.
            per_failure = np.repeat(np.nan_to_num(values) / self.typical.count, self._row_weights)
            mean, lower, upper = predict_total_amount(self.total, per_failure, self.confidence)
            if mean > 0:
                # Where no failure at all is within the bounds, so is no loss.
                bounded = mean, lower if self.expected[1] else 0.0, upper
                amounts.append(Amount(measure, bounded, sums.recorded(measure) / sums.failures))
        return amounts

    @property
    def _row_weights(self) -> Ints:
        """Return how often each typical row is repeated: its count, scaled down where the counts are very large."""
        counts = self.typical.count
        return np.ceil(counts * min(1, _MOST_AMOUNTS / counts.sum())).astype(np.int64)

    @cached_property
    def by_mode(self) -> PredictedCounts:
        """The mix is that of the later third of the failures, in a log long enough for that."""
        failures = self.log.failures
        ago = self.log.histories().ends[failures.asset] - failures.age
        recent = ago <= np.sort(ago)[min(max(len(ago) // 3, _ENOUGH_FOR_A_MIX), len(ago) - 1)]
        counts = np.bincount(failures.mode[recent], failures.count[recent], len(self.log.modes)) + 0.5
        return self.forecaster.predict_total(0, self.horizon, self.confidence, counts / counts.sum(), counts.sum())

    @cached_property
    def by_period(self) -> Periods:
        clock = self.log.clock
        are_months = clock.dated and 45 <= self.horizon <= 30.5 * _MOST_MONTHS
        if are_months:
            edges, labels = _months(float(clock.position(self.now)), self.horizon)
        else:
            edges = np.linspace(0, self.horizon, 7)
            labels = [f"{phrases.number(start)}–{phrases.number(end)}" for start, end in pairwise(edges)]
        counts = self.totals(edges[:-1], edges[1:])
        if are_months:
            return Periods("Month", labels, counts, "The first and last month may be partial.")
        return Periods(f"{clock.unit.capitalize()} ahead", labels, counts)

    def totals(self, starts: Floats, ends: Floats) -> PredictedCounts:
        each = [
            self.forecaster.predict_total(start, end, self.confidence) for start, end in zip(starts, ends, strict=True)
        ]
        return PredictedCounts(
            np.concatenate([own.mean for own in each]), np.concatenate([own.variance for own in each])
        )


def make_outlook(
    log: EventLog, warnings: list[str], progress: Progress, *, horizon: float | None, model: str, confidence: float
) -> Outlook:
    histories, dated = failures_after_age_zero(log, warnings), log.clock.dated
    require_failures(histories.total_failures, 3, "A forecast")
    require_assets_in_service(log)
    warn_if_few(histories.total_failures, warnings)
    span = float((histories.ends - histories.starts).max())
    horizon = horizon or (_YEAR if dated and span >= 2 * _YEAR else float(f"{span / 4:.2g}"))
    panel = make_panel(log, merge_repeats=False) if is_searchable(log) else None
    calendar = make_calendar(log, panel)
    fitted = calendar.on_clock(histories) if calendar else histories
    length = (calendar and float(calendar.ahead(horizon))) or horizon
    chosen, forecaster, tests = choose_forecaster(fitted, length, model, calendar=dated, progress=progress.part(0, 0.7))
    if panel and dated:
        forecaster = with_spells(forecaster, fitted, panel, length, adapts=model == "best")
    if calendar:
        forecaster = replace(forecaster, to_fit_clock=calendar.ahead)
    total = forecaster.predict_total(0, horizon, confidence)
    if not total.mean[0] < _ABSURD_GROWTH * histories.total_failures * max(horizon / span, 1):
        raise FitError("This model's rate explodes within the horizon. Choose a shorter horizon, or another model.")
    progress.update(0.7, "Working out the bounds")
    return Outlook(log, chosen, forecaster, tests, span, horizon, confidence, calendar, total, _repairs_changed(panel))


def _repairs_changed(panel: Panel | None) -> float | None:
    change = repair_change(panel) if panel else None
    if not panel or not change or change.since is None or not change.evidence.significant:
        return None
    return panel.first_day + change.since


def _months(today: float, horizon: float) -> tuple[Floats, list[str]]:
    """Their edges in days ahead, and their names."""
    first = from_days(today)
    months = [
        datetime(first.year + n // 12, n % 12 + 1, 1) for n in range(first.month - 1, first.month + _MOST_MONTHS + 1)
    ]
    starts = [max(to_days(month) - today, 0) for month in months if to_days(month) - today < horizon]
    labels = [f"{phrases.MONTHS[month.month - 1][:3]} {month.year}" for month in months[: len(starts)]]
    return np.append(starts, horizon), labels
