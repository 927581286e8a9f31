"""The options of the Forecast page, and the function that makes its report."""

from dataclasses import dataclass

from engine.analyses.forecast.findings import forecast_findings, forecast_tiles, forecast_warnings
from engine.analyses.forecast.fitting import MODEL_NAMES, make_forecast
from engine.analyses.forecast.plots import forecast_plots
from engine.analyses.forecast.tables import forecast_figures, forecast_tables
from engine.log.event_log import EventLog
from engine.options import TIME_UNIT, OptionKind, option
from engine.progress import Progress
from engine.report.report import Report


@dataclass(frozen=True)
class Options:
    """What the user can set on the Forecast page."""

    horizon: float | None = option(
        None,
        "Forecast ahead",
        OptionKind.NUMBER,
        "From the end of observation.",
        unit=TIME_UNIT,
        above=0,
        blank="automatic",
    )
    service_level: float = option(
        0.95, "Service level", OptionKind.NUMBER, "The chance that the spares suffice.", minimum=0.5, maximum=0.999
    )
    model: str = option(
        "best",
        "Model",
        OptionKind.CHOICE,
        "The rate to carry forward.",
        choices={"best": "Best in the back-test", **MODEL_NAMES},
    )
    confidence: float = option(
        0.9,
        "Confidence level",
        OptionKind.NUMBER,
        "Of the prediction bounds.",
        minimum=0.5,
        maximum=0.999,
        advanced=True,
    )


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return the report on the failures, downtime, cost and spares to expect."""
    warnings: list[str] = []
    forecast = make_forecast(
        log, warnings, progress, horizon=options.horizon, model=options.model, confidence=options.confidence
    )
    return Report(
        findings=forecast_findings(forecast),
        warnings=[*warnings, *forecast_warnings(forecast)],
        figures=forecast_figures(forecast, options.service_level),
        tables=forecast_tables(forecast, options.service_level, progress),
        plots=forecast_plots(forecast),
        tiles=forecast_tiles(forecast),
    )
