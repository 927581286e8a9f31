"""The forecast in the engineer's words, and what it rests on."""

import numpy as np

from engine.analyses.common import NOT_DETERMINED, level, outsized_amounts
from engine.analyses.forecast.fitting import MODEL_NAMES, Outlook
from engine.log.clock import day_name
from engine.log.figure import Figure
from engine.report.report import Finding
from engine.report.tile import Tile
from engine.text import phrases

_AMOUNT_WORDS = {Figure.DOWNTIME: "hours of downtime", Figure.COST: "in cost"}


def forecast_findings(outlook: Outlook) -> list[Finding]:
    expected, lower, upper = outlook.expected
    if outlook.is_useless:
        text = (
            f"The failures cannot be forecast from this log: it swings so much that anything from {lower:,.0f} to "
            f"{upper:,.0f} could come in {outlook.log.clock.duration(outlook.horizon)}."
        )
        return [Finding(text)]
    count = phrases.counted(round(expected) if expected >= 10 else round(expected, 1), "failure")
    bounds = f"{level(outlook.confidence)} bounds {lower:,.0f} to {upper:,.0f}"
    texts = (
        f"{_period_name(outlook)}, expect about {count} ({bounds}).",
        _amounts(outlook),
        f"The model is: {MODEL_NAMES[outlook.model]}.{_allowances(outlook)}{_back_test(outlook)}",
    )
    return [Finding(text) for text in texts if text]


def forecast_tiles(outlook: Outlook) -> list[Tile]:
    """None of its own, unless the usual ones would show numbers that the finding denies."""
    return [Tile("Failures", NOT_DETERMINED)] if outlook.is_useless else []


def cautions(outlook: Outlook) -> list[str]:
    if outlook.is_useless:
        return []
    log, notes = outlook.log, outsized_amounts(outlook.typical)
    for amount in outlook.amounts:
        if amount.recorded < 1:
            notes.append(
                f"{amount.measure.label} is missing or 0 for {phrases.percent(1 - amount.recorded)} of the failures. "
                "The forecast expects as many blanks again, so it can be compared with the log's totals."
            )
    if not _back_test(outlook):
        notes.append("There are too few failures to back-test the model.")
    if outlook.horizon > 0.5 * outlook.span:
        notes.append(
            f"The horizon reaches far past the data, which covers {log.clock.duration(outlook.span)}. "
            "Treat the forecast as a guess."
        )
    if gone := [log.assets[index] for index in np.flatnonzero(outlook.forecaster.system_factors == 0)]:
        notes.append(f"Not forecast, for having left service or gone silent long ago: {phrases.listing(gone)}.")
    return notes


def _period_name(outlook: Outlook) -> str:
    clock, length = outlook.log.clock, outlook.log.clock.duration(outlook.horizon)
    if clock.dated:
        return f"In the {length} after {clock.when(outlook.now - 0.5)}"
    return f"Over the next {length}{' of each asset' * (len(outlook.log.assets) > 1)}"


def _allowances(outlook: Outlook) -> str:
    if not (calendar := outlook.calendar):
        return ""
    shutdowns = [f"{calendar.shutdown_days} days of shutdown a year, as in the last"] * bool(calendar.shutdown_days)
    allowed = phrases.listing(["the season"] * calendar.has_season + shutdowns)
    return allowed and f" It allows for {allowed}."


def _amounts(outlook: Outlook) -> str:
    sizes = []
    for amount in outlook.amounts:
        # A few recorded amounts say little of the others.
        if amount.recorded >= 0.5:
            mean, low, high = map(phrases.roughly, amount.bounded)
            sizes.append(f"{mean} {_AMOUNT_WORDS[amount.measure]} ({low} to {high})")
    day = outlook.typical_since
    why = "" if day is None else f" This goes by the repairs since {day_name(day)}, when their length changed."
    return f"That is about {phrases.listing(sizes)}.{why}" if sizes else ""


def _back_test(outlook: Outlook) -> str:
    tests, model = outlook.tests, outlook.model
    if not tests or not all(model in test.predicted for test in tests):
        return ""
    own, naive = np.mean(
        [abs(test.actual - np.array([test.predicted[model], test.previous_period_failures])) for test in tests], 0
    )
    return (
        f" In the back-test it was off by {phrases.roughly(own)} failures on average, "
        f"and 'the same as last period' by {phrases.roughly(naive)}."
    )
