"""Chooses the model of a forecast by a back-test: how well would each have predicted the end of the log?

Predictions are scored by the Poisson deviance, 2·(actual·log(actual/predicted) − actual + predicted). Every threshold
is multiplied by the overdispersion, because clustered failures make larger errors by chance.
docs/questions/forecast.md describes the method.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.errors import FitError
from engine.models.decisions.forecaster import (
    CONSTANT,
    FORECAST_MODELS,
    RECENT,
    TREND_MODELS,
    Forecaster,
    clip_histories,
    make_forecaster,
    present_times,
    recent_part,
)
from engine.models.recurrence.histories import Histories
from engine.progress import SILENT, Progress

_PERIOD_COUNT = 3
_PERIOD_WEIGHTS = np.linspace(1.5, 0.5, _PERIOD_COUNT)  # the latest period first
_FEWEST_FAILURES = 8  # before a period, to fit the models that predict it
# A narrow win over a simpler model is luck. So each step of complexity must win by this much deviance.
_DEVIANCE_MARGIN = 6.0
_COMPLEXITY = {CONSTANT: 0, RECENT: 1} | dict.fromkeys(TREND_MODELS, 2)
_DRIFT_THRESHOLD = 6.0  # of the squared errors over their Poisson variance; below it they are chance


@dataclass(frozen=True)
class BackTest:
    """One period near the end of the log, predicted from what came before it.

    `start` and `end` count back from the end of observation, so `start` is the larger.
    """

    start: float
    end: float
    actual: float  # failures in the period
    previous_period_failures: float  # failures in an equally long period just before it
    predicted: dict[str, float]  # by model, for those that could be fitted


def choose_forecaster(
    histories: Histories, horizon: float, model: str, *, calendar: bool, progress: Progress = SILENT
) -> tuple[str, Forecaster, list[BackTest]]:
    """Return the model's name, its forecaster and the back-tests. `model` is a name, or "best" to choose one."""
    tests = _run_back_tests(histories, horizon, calendar=calendar, progress=progress)
    recent = make_forecaster(histories, RECENT, calendar=calendar)
    if model == "best":
        model = _best_model(tests, recent.overdispersion)
        # A change within the last period cannot show in the back-test.
        margin = _DEVIANCE_MARGIN * recent.overdispersion
        if model == CONSTANT and _recent_change_deviance(histories, calendar=calendar) > margin:
            model = RECENT
    forecaster = make_forecaster(histories, model, calendar=calendar)

    drift = _drift(tests, model, forecaster.overdispersion)
    if model in TREND_MODELS:
        # A trend may level off, so the prediction interval widens with its distance from the recent rate.
        recent_total = max(recent.expected(0, horizon).sum(), 1e-9)
        trend_total = max(forecaster.expected(0, horizon).sum(), 1e-9)
        drift += ((recent_total - trend_total) / max(recent_total, trend_total) / 2) ** 2
    return model, replace(forecaster, drift=drift), tests


def hold_out(
    histories: Histories, time_back: float, length: float, *, calendar: bool
) -> tuple[Histories, Floats, float, float]:
    """Return the log as it was `time_back` before its end, and what happened in the period of this `length` after that.

    Only the systems that were observed before that cut are counted. The four results are:

    1. their histories up to the cut;
    2. how long each was observed in the period;
    3. their failures in the period;
    4. their failures in an equally long period before the cut.
    """
    cut = present_times(histories, calendar=calendar) - time_back
    known = clip_histories(histories, histories.starts, cut)
    was_observed = known.exposures > 0
    period = clip_histories(histories, cut, cut + length)
    previous_start = cut - length
    previous_period = clip_histories(histories, previous_start, previous_start + length)
    return (
        known.of_systems(was_observed),
        (period.exposures / histories.weight)[was_observed],
        period.failures_per_system[was_observed].sum(),
        previous_period.failures_per_system[was_observed].sum(),
    )


def _run_back_tests(histories: Histories, horizon: float, *, calendar: bool, progress: Progress) -> list[BackTest]:
    """Return up to three back-tests, oldest first. Each is as long as the horizon, but at most a fifth of the log."""
    if calendar:
        span = np.ptp([histories.starts.min(), histories.ends.max()])
    else:
        span = np.median(histories.ends - histories.starts)
    length = min(horizon, span / 5)
    tests = []
    for periods_back in range(_PERIOD_COUNT, 0, -1):
        start = periods_back * length
        known, observed_times, actual, last_period = hold_out(histories, start, length, calendar=calendar)
        if known.total_failures < _FEWEST_FAILURES:
            continue
        predicted = {}
        for model in FORECAST_MODELS:
            progress.update((_PERIOD_COUNT - periods_back) / _PERIOD_COUNT, "Back-testing")
            with suppress(FitError):
                forecaster = make_forecaster(known, model, calendar=calendar)
                predicted[model] = float(forecaster.expected(0, observed_times).sum())
        if CONSTANT in predicted:
            tests.append(BackTest(start, (periods_back - 1) * length, actual, last_period, predicted))
    return tests


def _best_model(tests: list[BackTest], overdispersion: float) -> str:
    """Return the model with the lowest deviance, after a penalty for its complexity. Later periods count more."""
    actual = np.array([test.actual for test in tests])
    weights = _PERIOD_WEIGHTS[: len(tests)][::-1]

    def score(model: str) -> float:
        predicted = np.maximum([test.predicted[model] for test in tests], 0.5)
        deviance = 2 * (actual * np.log(np.maximum(actual, 1e-9) / predicted) - actual + predicted)
        return float(deviance @ weights) + _DEVIANCE_MARGIN * overdispersion * _COMPLEXITY[model]

    always_fitted = [model for model in FORECAST_MODELS if all(model in test.predicted for test in tests)]
    return min(always_fitted, key=score)


def _recent_change_deviance(histories: Histories, *, calendar: bool) -> float:
    """Return the deviance of the recent and the earlier failures, against a constant rate for each system."""
    recent = recent_part(histories, calendar=calendar)
    expected_recent = histories.failures_per_system @ (recent.exposures / np.maximum(histories.exposures, 1e-300))
    observed = np.maximum([recent.total_failures, histories.total_failures - recent.total_failures], 1e-9)
    expected = np.maximum([expected_recent, histories.total_failures - expected_recent], 1e-9)
    return float(2 * observed @ np.log(observed / expected))


def _drift(tests: list[BackTest], model: str, overdispersion: float) -> float:
    """Return the model's mean squared relative error in the back-tests, or 0 if chance can explain the errors."""
    fitted_tests = [test for test in tests if model in test.predicted]
    actual = np.array([test.actual for test in fitted_tests])
    predicted = np.array([test.predicted[model] for test in fitted_tests])
    squared_errors = (predicted - actual) ** 2
    mean_counts = np.maximum((actual + predicted) / 2, 1)
    if squared_errors.sum() <= _DRIFT_THRESHOLD * overdispersion * mean_counts.sum():
        return 0.0
    return float(np.mean(squared_errors / mean_counts**2))
