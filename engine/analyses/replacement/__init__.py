"""When should I change this part? The age of change with the least cost per unit of time."""

from dataclasses import dataclass

from engine.analyses.life.fitting import distribution_option, failure_free_option, populations_option
from engine.analyses.life.planned import planned_option
from engine.analyses.life.unlike_units import unlike_units
from engine.analyses.replacement.findings import replacement_figures, replacement_findings, replacement_tiles
from engine.analyses.replacement.fitting import decide
from engine.analyses.replacement.part import take_part
from engine.analyses.replacement.plots import replacement_plots
from engine.analyses.replacement.pool import costs_of
from engine.analyses.replacement.tables import replacement_tables
from engine.log.event_log import EventLog
from engine.options import TIME_UNIT, Kind, confidence_option, option, replicates_option, seed_option
from engine.progress import Progress
from engine.report.report import Report


@dataclass(frozen=True)
class Options:
    mode: str = option("", "Part", Kind.MODE, "The failure mode that a change prevents.", blank="automatic")
    planned_cost: float | None = option(
        None, "Cost of a planned change", Kind.NUMBER, "The part and the work.", above=0, blank="needed"
    )
    failure_cost: float | None = option(
        None, "Cost of a failure", Kind.NUMBER,
        "The part, the work, the damage and the lost production. If the log has costs, their average stands in.",
        above=0, blank="not given",
    )  # fmt: skip
    present_interval: float | None = option(
        None, "Present interval", Kind.NUMBER, "To work out the saving.", unit=TIME_UNIT, above=0,
        blank="not given",
    )  # fmt: skip
    beta: float | None = option(
        None, "Weibull shape β", Kind.NUMBER, "If it is known from elsewhere.", minimum=0.1, maximum=30,
        blank="not given",
    )  # fmt: skip
    eta: float | None = option(
        None, "Weibull scale η", Kind.NUMBER, "With the shape, it stands in for a log.", unit=TIME_UNIT,
        minimum=1e-9, maximum=1e15, blank="not given",
    )  # fmt: skip
    distribution: str = distribution_option(advanced=True)
    populations: str = populations_option(advanced=True)
    failure_free: bool = failure_free_option()
    planned: str = planned_option()
    confidence: float = confidence_option()
    replicates: int = replicates_option(1000)
    seed: int = seed_option()


def run(log: EventLog | None, options: Options, progress: Progress) -> Report:
    warnings: list[str] = []
    part = take_part(log, options, warnings, progress.part(0, 0.5))
    costs = costs_of(part, options, warnings)
    decision = decide(part, costs, options, warnings, progress.part(0.5, 0.9))
    verdict, *others = replacement_findings(decision)
    unlike = unlike_units(log, progress.part(0.9, 1), part.name) if log and part.model else []
    return Report(
        findings=[verdict, *unlike, *others],
        warnings=warnings,
        figures=replacement_figures(decision),
        plots=replacement_plots(decision),
        tables=replacement_tables(decision),
        tiles=replacement_tiles(decision),
    )
