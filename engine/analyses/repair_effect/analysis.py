"""The options of the Repair effect page, and the function that makes its report."""

from dataclasses import dataclass

from engine.analyses.repair_effect.findings import repair_findings
from engine.analyses.repair_effect.fitting import MODEL_NAMES, fit_repairs
from engine.analyses.repair_effect.plots import intensity_plot
from engine.analyses.repair_effect.tables import repair_figures, repair_tables
from engine.analyses.shared.cautions import warn_if_few
from engine.log.event_log import EventLog
from engine.options import OptionKind, confidence_option, option
from engine.progress import Progress
from engine.report.report import Report

_KIJIMA_TYPES = {"best": None, "kijima-1": 1, "kijima-2": 2}


@dataclass(frozen=True)
class Options:
    """The options of the repair effect analysis."""

    model: str = option(
        "best",
        "Model",
        OptionKind.CHOICE,
        "In type I a job undoes only recent wear; in type II, any.",
        choices={"best": "The better fit", "kijima-1": MODEL_NAMES[1], "kijima-2": MODEL_NAMES[2]},
    )
    confidence: float = confidence_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return the report on how much wear a repair undoes, and how much a preventive job does."""
    warnings: list[str] = []
    kijima_type = _KIJIMA_TYPES[options.model]
    repairs = fit_repairs(log, warnings, progress, kijima_type=kijima_type, confidence=options.confidence)
    warn_if_few(repairs.stretches.is_failure.sum(), warnings)
    return Report(
        findings=repair_findings(repairs),
        warnings=warnings,
        figures=repair_figures(repairs),
        plots=[intensity_plot(repairs, log.clock)],
        tables=repair_tables(repairs),
    )
