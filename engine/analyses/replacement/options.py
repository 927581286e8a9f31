"""The options of this question."""

from dataclasses import dataclass

from engine.analyses.life.fitting.request import distribution_option, failure_free_option, populations_option
from engine.analyses.life.from_log.planned import renewing_jobs_option
from engine.options import TIME_UNIT, OptionKind, confidence_option, option, replicates_option, seed_option


@dataclass(frozen=True)
class Options:
    """The options of the replacement analysis. Each field is also a flag on the command line and a saved setting."""

    mode: str = option("", "Part", OptionKind.MODE, "The failure mode that a change prevents.", blank="automatic")
    planned_cost: float | None = option(
        None, "Cost of a planned change", OptionKind.NUMBER, "The part and the work.", above=0, blank="needed"
    )
    failure_cost: float | None = option(
        None,
        "Cost of a failure",
        OptionKind.NUMBER,
        "The part, the work, the damage and the lost production. If the log has costs, their average stands in.",
        above=0,
        blank="not given",
    )
    present_interval: float | None = option(
        None,
        "Present interval",
        OptionKind.NUMBER,
        "To work out the saving.",
        unit=TIME_UNIT,
        above=0,
        blank="not given",
    )
    beta: float | None = option(
        None,
        "Weibull shape β",
        OptionKind.NUMBER,
        "If it is known from elsewhere.",
        minimum=0.1,
        maximum=30,
        blank="not given",
    )
    eta: float | None = option(
        None,
        "Weibull scale η",
        OptionKind.NUMBER,
        "With the shape, it stands in for a log.",
        unit=TIME_UNIT,
        minimum=1e-9,
        maximum=1e15,
        blank="not given",
    )
    distribution: str = distribution_option(advanced=True)
    populations: str = populations_option(advanced=True)
    failure_free: bool = failure_free_option()
    planned: str = renewing_jobs_option()
    confidence: float = confidence_option()
    replicates: int = replicates_option(1000)
    seed: int = seed_option()
