"""The options of the Forecast page, and the function that makes its report."""

from dataclasses import dataclass

from engine.analyses.forecast.findings import cautions, forecast_findings, forecast_tiles
from engine.analyses.forecast.fitting import MODEL_NAMES, make_outlook
from engine.analyses.forecast.plots import forecast_plots
from engine.analyses.forecast.tables import forecast_figures, forecast_tables
from engine.log.event_log import EventLog
from engine.options import TIME_UNIT, Kind, option
from engine.progress import Progress
from engine.report.report import Report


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
    outlook = make_outlook(
        log, warnings, progress, horizon=options.horizon, model=options.model, confidence=options.confidence
    )
    return Report(
        findings=forecast_findings(outlook),
        warnings=[*warnings, *cautions(outlook)],
        figures=forecast_figures(outlook, options.service_level),
        tables=forecast_tables(outlook, options.service_level, progress),
        plots=forecast_plots(outlook),
        tiles=forecast_tiles(outlook),
    )
