"""When do I overhaul? The interval with the least cost per unit of time."""

from dataclasses import dataclass

from engine.analyses.life.planned import planned_option
from engine.analyses.overhaul.findings import overhaul_findings
from engine.analyses.overhaul.fitting import plan_overhauls
from engine.analyses.overhaul.plots import overhaul_plot
from engine.analyses.overhaul.tables import overhaul_figures, overhaul_tables
from engine.analyses.trend.fitting import MODEL_NAMES
from engine.log.event_log import EventLog
from engine.models.recurrence.poisson import Form
from engine.options import TIME_UNIT, Kind, confidence_option, option
from engine.progress import Progress
from engine.report.report import Report

_MODELS = {
    "best": "Best supported",
    Form.POWER_LAW.value: MODEL_NAMES[Form.POWER_LAW],
    Form.LOG_LINEAR.value: MODEL_NAMES[Form.LOG_LINEAR],
}


@dataclass(frozen=True)
class Options:
    """The options of the overhaul analysis."""

    repair_cost: float | None = option(
        None, "Cost of a repair", Kind.NUMBER, "With the lost production.", above=0, blank="from the log"
    )
    overhaul_cost: float | None = option(
        None, "Cost of an overhaul", Kind.NUMBER, "With the lost production.", above=0, blank="needed"
    )
    present_interval: float | None = option(
        None, "Present interval", Kind.NUMBER, "To work out the saving.", unit=TIME_UNIT, above=0, blank="from the log"
    )
    model: str = option(
        "best", "Model", Kind.CHOICE, "How the failure rate rises with age.", choices=_MODELS, advanced=True
    )
    renewing: bool = option(
        True,
        "Preventive work is an overhaul",
        Kind.FLAG,
        "Age then starts again at each such job in the log.",
        advanced=True,
    )
    planned: str = planned_option()
    confidence: float = confidence_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return the report on the best interval between overhauls, which may be never."""
    warnings: list[str] = []
    plan = plan_overhauls(log, options, warnings, progress)
    return Report(
        findings=overhaul_findings(plan),
        warnings=warnings,
        figures=overhaul_figures(plan),
        plots=[overhaul_plot(plan)],
        tables=overhaul_tables(plan),
    )
