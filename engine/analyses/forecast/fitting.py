"""Chooses the model by its back-test, and carries it forward: in all, by mode and by period."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.analyses.forecast.calendar import DAYS_PER_YEAR, PlantCalendar, make_calendar
from engine.analyses.forecast.drift import allow_for_drift
from engine.analyses.shared.cautions import failures_after_age_zero, require_failures, warn_if_few
from engine.analyses.trend.fitting import MODEL_NAMES as TREND_NAMES
from engine.arrays import Floats, Ints
from engine.detection.panel import Panel, make_panel
from engine.detection.repairs import find_repair_time_change
from engine.detection.searching import is_searchable
from engine.errors import FitError, UnsuitableError
from engine.log.clock import day_name, from_days, to_days
from engine.log.event_log import EventLog, Events
from engine.log.figure import Figure
from engine.log.quality.issues import UNCOVERED_KINDS
from engine.metrics.sums import add_up_failures
from engine.models.decisions.back_testing import BackTest, choose_forecaster
from engine.models.decisions.forecaster import RECENT, Forecaster
from engine.models.decisions.prediction import PredictedCounts, predict_total_amount
from engine.progress import Progress
from engine.text import phrases

MODEL_NAMES = {model.value: name for model, name in TREND_NAMES.items()} | {RECENT: "Recent rate"}

_FEWEST_FAILURES = 3
_MOST_DAYS_SINCE_SERVICE = 30  # covered days of the whole log; assets that ended earlier have left service
_ABSURD_GROWTH = 1000  # times the failures so far

# A prediction interval says nothing if its upper limit is this many times its lower one. Small counts are excused.
_USELESS_RATIO = 12
_SMALL_COUNT = 5

_FEWEST_FAILURES_FOR_MIX = 60  # to estimate the shares of the modes
_MOST_AMOUNTS = 2_000_000  # past values of downtime or cost; limits the memory

# A horizon between these two is split into months, and any other into equal parts.
_FEWEST_DAYS_FOR_MONTHS = 45
_MOST_MONTHS = 36
_EQUAL_PARTS = 6


class Prediction(NamedTuple):
    """An expected value, and the limits of its prediction interval."""

    mean: float
    lower: float
    upper: float


@dataclass(frozen=True)
class AmountForecast:
    """The downtime or the cost of the failures to come."""

    measure: Figure
    total: Prediction
    recorded_share: float  # of the past failures that have such an amount


@dataclass(frozen=True, eq=False)
class PeriodForecasts:
    """The failures to expect in each part of the horizon."""

    header: str  # names the periods in a table and on an axis
    labels: list[str]
    counts: PredictedCounts
    note: str = ""


@dataclass(frozen=True, eq=False)
class Forecast:
    """The chosen model, and what it predicts up to the horizon. Times are in the log's unit."""

    log: EventLog
    model: str  # a key of MODEL_NAMES
    forecaster: Forecaster
    back_tests: list[BackTest]
    longest_observation: float
    horizon: float
    confidence: float
    calendar: PlantCalendar | None
    total: PredictedCounts  # has one entry
    repairs_changed_on: float | None  # the day on which the time to repair changed, if it did

    @property
    def now(self) -> float:
        """Return the age from which the forecast runs."""
        return self.calendar.now if self.calendar else float(self.log.windows.end.max())

    @cached_property
    def failures(self) -> Prediction:
        """Return the number of failures to expect in all."""
        lower, upper = self.total.prediction_interval(self.confidence)
        return Prediction(self.total.mean[0], lower[0], upper[0])

    @property
    def is_useless(self) -> bool:
        """Return whether the prediction interval is too wide to plan by."""
        return bool(self.failures.upper > _USELESS_RATIO * max(self.failures.lower, _SMALL_COUNT))

    @property
    def is_back_tested(self) -> bool:
        """Return whether there are back-tests, and the chosen model could be fitted in all of them."""
        return bool(self.back_tests) and all(self.model in test.predicted for test in self.back_tests)

    @cached_property
    def typical_failures(self) -> Events:
        """Return the past failures whose downtime and cost are expected again."""
        failures = self.log.failures
        if self.repairs_changed_on is None:
            return failures
        return failures.take(failures.date >= self.repairs_changed_on)

    @cached_property
    def amounts(self) -> list[AmountForecast]:
        """Return the downtime and the cost to expect. A blank counts as 0, as it does in the log's own totals."""
        typical = self.typical_failures
        sums = add_up_failures(typical)
        amounts = []
        for measure, values in ((Figure.DOWNTIME, typical.downtime), (Figure.COST, typical.cost)):
            if sums.total(measure) <= 0:
                continue
            # A row that stands for several failures weighs as much as they do.
            per_failure = np.repeat(np.nan_to_num(values) / typical.count, self._row_weights)
            mean, lower, upper = predict_total_amount(self.total, per_failure, self.confidence)
            if self.failures.lower == 0:
                lower = 0.0  # if there may be no failure, there may be no loss
            if mean > 0:
                recorded_share = sums.recorded(measure) / sums.failures
                amounts.append(AmountForecast(measure, Prediction(mean, lower, upper), recorded_share))
        return amounts

    @property
    def _row_weights(self) -> Ints:
        """Return how often each typical row is repeated: its count, scaled down where the counts are very large."""
        counts = self.typical_failures.count
        return np.ceil(counts * min(1, _MOST_AMOUNTS / counts.sum())).astype(np.int64)

    @cached_property
    def by_mode(self) -> PredictedCounts:
        """Return the failures to expect of each mode. The mix is that of the latest third, or of the last 60."""
        failures = self.log.failures
        time_ago = self.log.histories().ends[failures.asset] - failures.age
        oldest_used = min(max(len(failures) // 3, _FEWEST_FAILURES_FOR_MIX), len(failures) - 1)
        is_recent = time_ago <= np.sort(time_ago)[oldest_used]
        # Half a failure each keeps a mode possible that has not been seen of late.
        counts = np.bincount(failures.mode[is_recent], failures.count[is_recent], len(self.log.modes)) + 0.5
        return self.forecaster.predict_total(0, self.horizon, self.confidence, counts / counts.sum(), counts.sum())

    @cached_property
    def by_period(self) -> PeriodForecasts:
        """Return the failures to expect in each calendar month, or else in equal parts of the horizon."""
        clock = self.log.clock
        if clock.dated and _FEWEST_DAYS_FOR_MONTHS <= self.horizon <= 30.5 * _MOST_MONTHS:
            edges, labels = _months_ahead(float(clock.position(self.now)), self.horizon)
            counts = self.failures_between(edges[:-1], edges[1:])
            return PeriodForecasts("Month", labels, counts, "The first and last month may be partial.")
        edges = np.linspace(0, self.horizon, _EQUAL_PARTS + 1)
        labels = [f"{phrases.number(start)}–{phrases.number(end)}" for start, end in pairwise(edges)]
        counts = self.failures_between(edges[:-1], edges[1:])
        return PeriodForecasts(f"{clock.unit.capitalize()} ahead", labels, counts)

    def failures_between(self, starts: Floats, ends: Floats) -> PredictedCounts:
        """Return the failures to expect from each start to its end. Both are times ahead."""
        parts = [
            self.forecaster.predict_total(start, end, self.confidence) for start, end in zip(starts, ends, strict=True)
        ]
        means = np.concatenate([part.mean for part in parts])
        variances = np.concatenate([part.variance for part in parts])
        return PredictedCounts(means, variances)


def make_forecast(
    log: EventLog, warnings: list[str], progress: Progress, *, horizon: float | None, model: str, confidence: float
) -> Forecast:
    """Return the forecast of a log, and add to `warnings`. `model` is a name, or "best" to choose by the back-test."""
    histories = failures_after_age_zero(log, warnings)
    require_failures(histories.total_failures, _FEWEST_FAILURES, "A forecast")
    _require_assets_in_service(log)
    warn_if_few(histories.total_failures, warnings)
    longest_observation = float((histories.ends - histories.starts).max())
    horizon = horizon or _default_horizon(log, longest_observation)

    panel = make_panel(log, merge_repeats=False) if is_searchable(log) else None
    calendar = make_calendar(log, panel)
    clock_histories = calendar.on_clock(histories) if calendar else histories
    clock_horizon = _horizon_on_clock(calendar, horizon)
    chosen_model, forecaster, back_tests = choose_forecaster(
        clock_histories, clock_horizon, model, calendar=log.clock.dated, progress=progress.part(0, 0.7)
    )
    if panel and log.clock.dated:
        forecaster = allow_for_drift(forecaster, clock_histories, panel, clock_horizon, adapts_level=model == "best")
    if calendar:
        forecaster = replace(forecaster, to_fit_clock=calendar.time_ahead)

    total = forecaster.predict_total(0, horizon, confidence)
    most_failures = _ABSURD_GROWTH * histories.total_failures * max(horizon / longest_observation, 1)
    if not total.mean[0] < most_failures:  # also true of NaN
        raise FitError("This model's rate explodes within the horizon. Choose a shorter horizon, or another model.")
    progress.update(0.7, "Working out the bounds")
    return Forecast(
        log=log,
        model=chosen_model,
        forecaster=forecaster,
        back_tests=back_tests,
        longest_observation=longest_observation,
        horizon=horizon,
        confidence=confidence,
        calendar=calendar,
        total=total,
        repairs_changed_on=_day_repairs_changed(panel) if panel else None,
    )


def _require_assets_in_service(log: EventLog) -> None:
    """Refuse a part of a log whose assets all ended well before the whole log did."""
    if not (log.dates and log.whole and log.whole.dates):
        return
    last_end = log.dates.end.max()
    later_days = np.arange(np.ceil(last_end), np.floor(log.whole.dates.end.max())).astype(np.int64)
    if np.count_nonzero(~log.coverage.is_in_issue(later_days, *UNCOVERED_KINDS)) > _MOST_DAYS_SINCE_SERVICE:
        raise UnsuitableError(
            "There is nothing to forecast: these assets seem to have left service by "
            f"{day_name(last_end)}. If they still run, give their end under Assets."
        )


def _default_horizon(log: EventLog, longest_observation: float) -> float:
    """Return a year for a dated log of two years or more, and otherwise a quarter of the log, to two digits."""
    if log.clock.dated and longest_observation >= 2 * DAYS_PER_YEAR:
        return float(DAYS_PER_YEAR)
    return float(f"{longest_observation / 4:.2g}")


def _horizon_on_clock(calendar: PlantCalendar | None, horizon: float) -> float:
    """Return the horizon on the clock of the fit. One that lies wholly in a shutdown keeps its plain length."""
    if calendar is None:
        return horizon
    on_clock = float(calendar.time_ahead(horizon))
    return horizon if on_clock == 0 else on_clock


def _day_repairs_changed(panel: Panel) -> float | None:
    """Return the day on which the time to repair changed significantly, or None if it did not."""
    change = find_repair_time_change(panel)
    if not change or change.since is None or not change.evidence.is_significant:
        return None
    return panel.first_day + change.since


def _months_ahead(today: float, horizon: float) -> tuple[Floats, list[str]]:
    """Return the edges of the calendar months up to the horizon, in days from today, and the months' names."""
    date = from_days(today)
    starts = []
    labels = []
    for months_ahead in range(_MOST_MONTHS + 2):
        years_ahead, month_index = divmod(date.month - 1 + months_ahead, 12)
        year = date.year + years_ahead
        days_ahead = to_days(datetime(year, month_index + 1, 1)) - today
        if days_ahead >= horizon:
            break
        starts.append(max(days_ahead, 0))
        labels.append(f"{phrases.MONTHS[month_index][:3]} {year}")
    return np.append(starts, horizon), labels
