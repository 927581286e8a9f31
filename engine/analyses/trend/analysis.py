"""The options of the Trend page, and the function that makes its report."""

from dataclasses import dataclass

from engine.analyses.shared.cautions import warn_if_few
from engine.analyses.trend.findings import trend_findings, trend_warnings
from engine.analyses.trend.fitting import MODEL_NAMES, fit_trend
from engine.analyses.trend.plots import trend_plots
from engine.analyses.trend.tables import trend_figures, trend_tables
from engine.log.event_log import EventLog
from engine.options import OptionKind, confidence_option, option, seed_option
from engine.progress import Progress
from engine.report.report import Report


@dataclass(frozen=True)
class Options:
    """The user's choices for the trend analysis."""

    model: str = option(
        "best",
        "Model",
        OptionKind.CHOICE,
        "The model behind the curves and the present MTBF.",
        choices={"best": "Best supported", **{model.value: name for model, name in MODEL_NAMES.items()}},
    )
    counts: str = option(
        "auto",
        "Counts are",
        OptionKind.CHOICE,
        "Whether a row's failures happened at its time, or at any time since the asset's previous row.",
        choices={"auto": "Decide from the log", "exact": "At the row's time", "interval": "Per interval"},
        advanced=True,
    )
    confidence: float = confidence_option()
    seed: int = seed_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return the report on whether failures are coming faster or slower, with the present MTBF."""
    warnings: list[str] = []
    trend = fit_trend(
        log,
        warnings,
        progress,
        model=options.model,
        counts=options.counts,
        confidence=options.confidence,
        seed=options.seed,
    )
    warn_if_few(trend.histories.total_failures, warnings)
    return Report(
        findings=trend_findings(trend, log),
        warnings=[*warnings, *trend_warnings(trend)],
        figures=trend_figures(trend),
        plots=trend_plots(trend, log.clock),
        tables=trend_tables(trend, log.clock),
    )
