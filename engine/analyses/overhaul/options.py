"""The options of this question."""

from dataclasses import dataclass

from engine.analyses.life.from_log.planned import renewing_jobs_option
from engine.analyses.trend.fitting import MODEL_NAMES
from engine.models.recurrence.poisson import RateModel
from engine.options import TIME_UNIT, OptionKind, confidence_option, option

_MODELS = {
    "best": "Best supported",
    RateModel.POWER_LAW.value: MODEL_NAMES[RateModel.POWER_LAW],
    RateModel.LOG_LINEAR.value: MODEL_NAMES[RateModel.LOG_LINEAR],
}


@dataclass(frozen=True)
class Options:
    """The options of the overhaul analysis."""

    repair_cost: float | None = option(
        None, "Cost of a repair", OptionKind.NUMBER, "With the lost production.", above=0, blank="from the log"
    )
    overhaul_cost: float | None = option(
        None, "Cost of an overhaul", OptionKind.NUMBER, "With the lost production.", above=0, blank="needed"
    )
    present_interval: float | None = option(
        None,
        "Present interval",
        OptionKind.NUMBER,
        "To work out the saving.",
        unit=TIME_UNIT,
        above=0,
        blank="from the log",
    )
    model: str = option(
        "best", "Model", OptionKind.CHOICE, "How the failure rate rises with age.", choices=_MODELS, advanced=True
    )
    renewing: bool = option(
        True,
        "Preventive work is an overhaul",
        OptionKind.FLAG,
        "Age then starts again at each such job in the log.",
        advanced=True,
    )
    planned: str = renewing_jobs_option()
    confidence: float = confidence_option()
