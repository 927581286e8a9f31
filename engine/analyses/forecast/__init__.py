"""How many failures are coming? The fitted process, chosen by a back-test."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.common import failures_after_age_zero, level, require_failures, warn_if_few
from engine.analyses.forecast.amounts import forecast_amounts, typical_failures
from engine.analyses.forecast.calendar import (
    make_calendar,
    require_assets_in_service,
    with_spells,
)
from engine.analyses.forecast.display import MODEL_NAMES, Outlook
from engine.analyses.stories.panel import make_panel
from engine.analyses.stories.searching import is_searchable
from engine.errors import FitError
from engine.log.event_log import EventLog
from engine.models.decisions.forecasting import choose_forecaster
from engine.options import TIME_UNIT, Kind, option
from engine.progress import Progress
from engine.report import phrases
from engine.report.report import Finding, Report

_YEAR = 365.0
_ABSURD_GROWTH = 1000
_USELESS_BOUNDS = 12


@dataclass(frozen=True)
class Options:
    horizon: float | None = option(
        None, "Forecast ahead", Kind.NUMBER, "From the end of observation.", unit=TIME_UNIT, above=0, blank="automatic"
    )
    service_level: float = option(
        0.95, "Service level", Kind.NUMBER, "The chance that the spares suffice.", minimum=0.5, maximum=0.999
    )
    model: str = option(
        "best",
        "Model",
        Kind.CHOICE,
        "The rate to carry forward.",
        choices={"best": "Best in the back-test", **MODEL_NAMES},
    )
    confidence: float = option(
        0.9, "Confidence level", Kind.NUMBER, "Of the prediction bounds.", minimum=0.5, maximum=0.999, advanced=True
    )


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    warnings: list[str] = []
    histories, clock = failures_after_age_zero(log, warnings), log.clock
    require_failures(histories.total, 3, "A forecast")
    require_assets_in_service(log)
    warn_if_few(histories.total, warnings)
    span = float((histories.ends - histories.starts).max())
    horizon = options.horizon or (_YEAR if clock.dated and span >= 2 * _YEAR else float(f"{span / 4:.2g}"))
    panel = make_panel(log, merge_repeats=False) if is_searchable(log) else None
    calendar = make_calendar(log, panel)
    fitted, length = (
        (calendar.on_clock(histories), float(calendar.ahead(horizon))) if calendar else (histories, horizon)
    )
    model, forecaster, tests = choose_forecaster(
        fitted, length or horizon, options.model, calendar=clock.dated, progress=progress.part(0, 0.7)
    )
    if panel and clock.dated:
        forecaster = with_spells(forecaster, fitted, panel, length or horizon, adapts=options.model == "best")
    if calendar:
        forecaster = replace(forecaster, ahead=calendar.ahead)
    total = forecaster.total(0, horizon, options.confidence)
    if not total.mean[0] < _ABSURD_GROWTH * histories.total * max(horizon / span, 1):
        raise FitError("This model's rate explodes within the horizon. Choose a shorter horizon, or another model.")
    progress.update(0.7, "Working out the bounds")
    typical, why_typical = typical_failures(log, panel)
    outlook = Outlook(log, forecaster, horizon, options.confidence, calendar, typical)
    expected, (lower,), (upper,) = total.mean[0], *total.bounds(options.confidence)
    figures: dict[str, float | str] = {
        "model": model,
        "horizon": horizon,
        "expected": expected,
        "expected.lower": lower,
        "expected.upper": upper,
    }
    amounts, sizes = forecast_amounts(typical, total, options.confidence)
    figures |= amounts
    if upper > _USELESS_BOUNDS * max(lower, 5):
        text = (
            f"The failures cannot be forecast from this log: it swings so much that anything from {lower:,.0f} to "
            f"{upper:,.0f} could come in {clock.duration(horizon)}."
        )
        return Report(
            [Finding(text)], warnings, figures | outlook.by_mode(options.service_level)[0], [], outlook.back_test(tests)
        )
    count = phrases.counted(round(expected) if expected >= 10 else round(expected, 1), "failure")
    bounds = f"{level(options.confidence)} bounds {lower:,.0f} to {upper:,.0f}"
    findings = [Finding(f"{outlook.period_name}, expect about {count} ({bounds}).")]
    findings += [Finding(sizes + why_typical)] if sizes else []
    basis = f"The model is: {MODEL_NAMES[model]}.{outlook.allowances}"
    if tests and all(model in test.predicted for test in tests):
        own, naive = (
            np.mean([abs(test.actual - guess(test)) for test in tests])
            for guess in (lambda t: t.predicted[model], lambda t: t.last_period)
        )
        basis += (
            f" In the back-test it was off by {phrases.roughly(own)} failures on average, "
            f"and 'the same as last period' by {phrases.roughly(naive)}."
        )
    else:
        warnings.append("There are too few failures to back-test the model.")
    if horizon > 0.5 * span:
        warnings.append(
            f"The horizon reaches far past the data, which covers {clock.duration(span)}. "
            "Treat the forecast as a guess."
        )
    if gone := [log.assets[index] for index in np.flatnonzero(forecaster.scale == 0)]:
        warnings.append(f"Not forecast, for having left service or gone silent long ago: {phrases.listing(gone)}.")
    spares, by_mode = outlook.by_mode(options.service_level)
    by_period, period_plot = outlook.by_period(progress)
    tables = [by_mode, by_period, *outlook.by_asset(), *outlook.back_test(tests)]
    return Report(
        [*findings, Finding(basis)], warnings, figures | spares, [outlook.cumulative_plot(), period_plot], tables
    )
