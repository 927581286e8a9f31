"""The options of this question."""

from dataclasses import dataclass

from engine.analyses.life.fitting.interval_methods import INTERVAL_METHODS, WALD
from engine.analyses.life.fitting.request import (
    FAMILY_LABELS,
    distribution_option,
    failure_free_option,
    populations_option,
)
from engine.analyses.life.from_log.planned import renewing_jobs_option
from engine.options import TIME_UNIT, OptionKind, confidence_option, option, replicates_option, seed_option


@dataclass(frozen=True)
class Options:
    """The options of the life analysis. Each field is also a flag on the command line and a saved setting."""

    distribution: str = distribution_option()
    populations: str = populations_option()
    shape: float | None = option(
        None,
        "Assumed shape",
        OptionKind.NUMBER,
        "A Weibull β known from elsewhere, for few failures or none.",
        minimum=0.1,
        maximum=30,
        blank="fitted",
    )
    eliminate: tuple[str, ...] = option(
        (), "Modes to eliminate", OptionKind.MODES, "What if these causes were fixed?", blank="the one that gains most"
    )
    horizon: float | None = option(
        None, "Forecast ahead", OptionKind.NUMBER, "For the spares list.", unit=TIME_UNIT, above=0, blank="automatic"
    )
    periods: int = option(
        4,
        "Forecast periods",
        OptionKind.INTEGER,
        "The horizon is split into these.",
        minimum=1,
        maximum=60,
        advanced=True,
    )
    ages: tuple[float, ...] = option(
        (),
        "Ages of interest",
        OptionKind.NUMBERS,
        "For the table by age.",
        above=0,
        blank="five even steps",
        advanced=True,
    )
    failure_free: bool = failure_free_option()
    rank_regression: bool = option(
        False,
        "Rank regression too",
        OptionKind.FLAG,
        "Beside maximum likelihood, for comparing with other programs.",
        advanced=True,
    )
    planned: str = renewing_jobs_option()
    intervals: str = option(
        WALD,
        "Bounds in the tables",
        OptionKind.CHOICE,
        "The last three suit few failures. Plots use Wald's.",
        choices=INTERVAL_METHODS,
        advanced=True,
    )
    mode_distribution: tuple[tuple[str, str], ...] = option(
        (),
        "Distribution by mode",
        OptionKind.PER_MODE,
        "Overrides the choice for one mode.",
        choices=FAMILY_LABELS,
        advanced=True,
    )
    combine: tuple[tuple[str, str], ...] = option(
        (), "Combine modes under", OptionKind.PER_MODE, "Modes with one new name become one.", advanced=True
    )
    copula: str = option(
        "clayton",
        "Copula",
        OptionKind.CHOICE,
        "The assumed form of dependence.",
        choices={"clayton": "Clayton", "gumbel": "Gumbel"},
        advanced=True,
    )
    tau: tuple[float, ...] = option(
        (),
        "Kendall's τ",
        OptionKind.NUMBERS,
        "Assumed strengths of dependence.",
        minimum=0,
        maximum=0.9,
        blank="0.25; 0.5; 0.75",
        advanced=True,
    )
    confidence: float = confidence_option()
    replicates: int = replicates_option(2000)
    seed: int = seed_option()
