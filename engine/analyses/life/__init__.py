"""How long do parts last, and what if one cause is fixed? Competing failure modes."""

from dataclasses import dataclass

from engine.analyses.common import require_failures
from engine.analyses.life.figures import life_figures
from engine.analyses.life.findings import life_findings, life_tiles
from engine.analyses.life.fitting import (
    FAMILIES,
    distribution_option,
    failure_free_option,
    populations_option,
    wanted_model,
)
from engine.analyses.life.no_failures import survivors_report
from engine.analyses.life.planned import planned_option
from engine.analyses.life.plots import life_plots
from engine.analyses.life.study import study_lives
from engine.analyses.life.tables import life_tables
from engine.analyses.life.uncertainty import METHODS, WALD
from engine.analyses.life.unlike_units import unlike_units
from engine.log.event_log import EventLog
from engine.options import TIME_UNIT, Kind, confidence_option, option, replicates_option, seed_option
from engine.progress import Progress
from engine.report.report import Report


@dataclass(frozen=True)
class Options:
    distribution: str = distribution_option()
    populations: str = populations_option()
    shape: float | None = option(
        None, "Assumed shape", Kind.NUMBER, "A Weibull β known from elsewhere, for few failures or none.",
        minimum=0.1, maximum=30, blank="fitted",
    )  # fmt: skip
    eliminate: tuple[str, ...] = option(
        (), "Modes to eliminate", Kind.MODES, "What if these causes were fixed?", blank="the one that gains most"
    )
    horizon: float | None = option(
        None, "Forecast ahead", Kind.NUMBER, "For the spares list.", unit=TIME_UNIT, above=0, blank="automatic"
    )
    periods: int = option(
        4, "Forecast periods", Kind.INTEGER, "The horizon is split into these.", minimum=1, maximum=60, advanced=True
    )
    ages: tuple[float, ...] = option(
        (), "Ages of interest", Kind.NUMBERS, "For the table by age.", above=0, blank="five even steps", advanced=True
    )
    failure_free: bool = failure_free_option()
    rank_regression: bool = option(
        False, "Rank regression too", Kind.FLAG, "Beside maximum likelihood, for comparing with other programs.",
        advanced=True,
    )  # fmt: skip
    planned: str = planned_option()
    intervals: str = option(
        WALD, "Bounds in the tables", Kind.CHOICE, "The last three suit few failures. Plots use Wald's.",
        choices=METHODS, advanced=True,
    )  # fmt: skip
    mode_distribution: tuple[tuple[str, str], ...] = option(
        (),
        "Distribution by mode",
        Kind.PER_MODE,
        "Overrides the choice for one mode.",
        choices=FAMILIES,
        advanced=True,
    )
    combine: tuple[tuple[str, str], ...] = option(
        (), "Combine modes under", Kind.PER_MODE, "Modes with one new name become one.", advanced=True
    )
    copula: str = option(
        "clayton",
        "Copula",
        Kind.CHOICE,
        "The assumed form of dependence.",
        choices={"clayton": "Clayton", "gumbel": "Gumbel"},
        advanced=True,
    )
    tau: tuple[float, ...] = option(
        (),
        "Kendall's τ",
        Kind.NUMBERS,
        "Assumed strengths of dependence.",
        minimum=0,
        maximum=0.9,
        blank="0.25; 0.5; 0.75",
        advanced=True,
    )
    confidence: float = confidence_option()
    replicates: int = replicates_option(2000)
    seed: int = seed_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    wanted = wanted_model(options.distribution, options.populations, options.failure_free, options.shape)
    if log.is_life_data and not log.failure_count:
        return survivors_report(log, wanted.shape, options.ages, options.horizon, options.confidence)
    require_failures(log.failure_count, 1, "A life distribution")
    warnings: list[str] = []
    study = study_lives(log, wanted, options, warnings, progress.part(0, 0.9))
    verdict, *others = life_findings(study)
    return Report(
        findings=[verdict, *unlike_units(log, progress.part(0.9, 1)), *others],
        warnings=warnings,
        figures=life_figures(study),
        plots=life_plots(study, options.seed),
        tables=life_tables(study),
        tiles=life_tiles(study),
    )
