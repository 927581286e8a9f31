"""The forecast in the engineer's words, and what it rests on."""

import numpy as np

from engine.analyses.forecast.fitting import MODEL_NAMES, Forecast
from engine.analyses.shared.cautions import outsized_amount_warnings
from engine.analyses.shared.estimates import NOT_DETERMINED, confidence_level_text
from engine.log.clock import day_name
from engine.log.figure import Figure
from engine.report.report import Finding
from engine.report.tile import Tile
from engine.text import phrases

_AMOUNT_WORDS = {Figure.DOWNTIME: "hours of downtime", Figure.COST: "in cost"}
_SMALLEST_WHOLE_COUNT = 10  # fewer failures are given with a decimal
_LEAST_RECORDED_SHARE = 0.5  # of the failures; fewer recorded amounts say little about the others
_LONGEST_SAFE_HORIZON = 0.5  # of the longest observation


def forecast_findings(forecast: Forecast) -> list[Finding]:
    """Return what to expect and the model behind it, or else that the log cannot be forecast."""
    expected, lower, upper = forecast.failures
    if forecast.is_useless:
        text = (
            f"The failures cannot be forecast from this log: it swings so much that anything from {lower:,.0f} to "
            f"{upper:,.0f} could come in {forecast.log.clock.duration(forecast.horizon)}."
        )
        return [Finding(text)]
    count = phrases.counted(round(expected) if expected >= _SMALLEST_WHOLE_COUNT else round(expected, 1), "failure")
    interval = f"{confidence_level_text(forecast.confidence)} bounds {lower:,.0f} to {upper:,.0f}"
    texts = (
        f"{_horizon_phrase(forecast)}, expect about {count} ({interval}).",
        _amounts_text(forecast),
        _model_text(forecast),
    )
    return [Finding(text) for text in texts if text]


def forecast_tiles(forecast: Forecast) -> list[Tile]:
    """Return a tile without a number for a useless forecast. Any other has none, so the key numbers are shown."""
    return [Tile("Failures", NOT_DETERMINED)] if forecast.is_useless else []


def forecast_warnings(forecast: Forecast) -> list[str]:
    """Return the reasons to treat the forecast with care."""
    if forecast.is_useless:
        return []
    log = forecast.log
    warnings = outsized_amount_warnings(forecast.typical_failures)
    for amount in forecast.amounts:
        if amount.recorded_share < 1:
            blank_share = phrases.percent(1 - amount.recorded_share)
            warnings.append(
                f"{amount.measure.label} is missing or 0 for {blank_share} of the failures. "
                "The forecast expects as many blanks again, so it can be compared with the log's totals."
            )
    if not forecast.is_back_tested:
        warnings.append("There are too few failures to back-test the model.")
    if forecast.horizon > _LONGEST_SAFE_HORIZON * forecast.longest_observation:
        warnings.append(
            f"The horizon reaches far past the data, which covers {log.clock.duration(forecast.longest_observation)}. "
            "Treat the forecast as a guess."
        )
    retired = [log.assets[index] for index in np.flatnonzero(forecast.forecaster.system_factors == 0)]
    if retired:
        warnings.append(f"Not forecast, for having left service or gone silent long ago: {phrases.listing(retired)}.")
    return warnings


def _horizon_phrase(forecast: Forecast) -> str:
    """Return the words that open the headline, such as "Over the next 500 hours"."""
    clock = forecast.log.clock
    length = clock.duration(forecast.horizon)
    if clock.dated:
        # `now` is a midnight, so half a day earlier is the log's last day.
        return f"In the {length} after {clock.when(forecast.now - 0.5)}"
    if len(forecast.log.assets) > 1:
        return f"Over the next {length} of each asset"
    return f"Over the next {length}"


def _amounts_text(forecast: Forecast) -> str:
    """Return the downtime and the cost to expect, or "" if the log records too little of both."""
    parts = []
    for amount in forecast.amounts:
        if amount.recorded_share >= _LEAST_RECORDED_SHARE:
            mean, lower, upper = map(phrases.roughly, amount.total)
            parts.append(f"{mean} {_AMOUNT_WORDS[amount.measure]} ({lower} to {upper})")
    if not parts:
        return ""
    text = f"That is about {phrases.listing(parts)}."
    if forecast.repairs_changed_on is not None:
        text += f" This goes by the repairs since {day_name(forecast.repairs_changed_on)}, when their length changed."
    return text


def _model_text(forecast: Forecast) -> str:
    """Return the model's name, what it allows for, and how it did in the back-test."""
    sentences = [f"The model is: {MODEL_NAMES[forecast.model]}."]
    calendar = forecast.calendar
    allowances = []
    if calendar and calendar.has_season:
        allowances.append("the season")
    if calendar and calendar.shutdown_days:
        allowances.append(f"{calendar.shutdown_days} days of shutdown a year, as in the last")
    if allowances:
        sentences.append(f"It allows for {phrases.listing(allowances)}.")
    if forecast.is_back_tested:
        sentences.append(_back_test_sentence(forecast))
    return " ".join(sentences)


def _back_test_sentence(forecast: Forecast) -> str:
    """Return the model's mean error in the back-test, beside that of the simplest guess."""
    tests = forecast.back_tests
    model_error = float(np.mean([abs(test.actual - test.predicted[forecast.model]) for test in tests]))
    naive_error = float(np.mean([abs(test.actual - test.previous_period_failures) for test in tests]))
    return (
        f"In the back-test it was off by {phrases.roughly(model_error)} failures on average, "
        f"and 'the same as last period' by {phrases.roughly(naive_error)}."
    )
