"""Do weak parts cause early failures? The superimposed renewal model of Arjas, Hansen and Thyregod (1991)."""

from dataclasses import dataclass

from engine.analyses.burn_in import findings, plots, tables
from engine.analyses.burn_in.fitting import EarlyLife, fit_early_life
from engine.analyses.burn_in.model import Decisions, Model, typed_model
from engine.analyses.common import NOT_DETERMINED
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.options import TIME_UNIT, Kind, confidence_option, option, replicates_option, seed_option
from engine.progress import Progress
from engine.report.report import Report
from engine.report.tile import Tile

_LIKELIHOODS = {
    "auto": "By what the log has",
    "exact": "Exact, by socket",
    "poisson": "Poisson",
    "first-failure": "First failures",
}
_TYPED = "Type all three, with the sockets, to use them in place of a log."


@dataclass(frozen=True)
class Options:
    sockets: int | None = option(
        None, "Sockets", Kind.INTEGER, "How many parts one system has.", minimum=1, blank="unknown"
    )
    screen: float = option(0.9, "Share to screen out", Kind.NUMBER, "Of the early failures.", above=0, below=1)
    target_rate: float | None = option(
        None, "Target failure rate", Kind.NUMBER, "Failures per system per unit of time.", above=0
    )
    lambda_0: float | None = option(
        None, "Standard rate λ₀", Kind.NUMBER, _TYPED, above=0, blank="fitted", advanced=True
    )
    lambda_1: float | None = option(None, "Weak rate λ₁", Kind.NUMBER, _TYPED, above=0, blank="fitted", advanced=True)
    weak_share: float | None = option(
        None, "Weak share 1 − π", Kind.NUMBER, _TYPED, above=0, below=1, blank="fitted", advanced=True
    )
    likelihood: str = option(
        "auto",
        "Likelihood",
        Kind.CHOICE,
        "Exact needs the socket of each failure.",
        choices=_LIKELIHOODS,
        advanced=True,
    )
    strata: tuple[tuple[str, str], ...] = option(
        (), "Sockets by part type", Kind.PER_MODE, "Each mode is then a part type, fitted apart.", advanced=True
    )
    dead_within: float = option(
        0.0,
        "Dead on arrival within",
        Kind.NUMBER,
        "Failures this early are reported, and not fitted.",
        unit=TIME_UNIT,
        minimum=0,
        advanced=True,
    )
    confidence: float = confidence_option()
    replicates: int = replicates_option(999)
    seed: int = seed_option()


def run(log: EventLog | None, options: Options, progress: Progress) -> Report:
    typed, clock = (options.lambda_0, options.lambda_1, options.weak_share), log.clock if log else Clock()
    warnings: list[str] = []
    life: EarlyLife | None = None
    model: Model | None
    if log is None or any(typed):
        model = typed_model(*typed, options.sockets, options.confidence)
    else:
        life = fit_early_life(
            log, warnings, progress,
            sockets=options.sockets, by_mode=dict(options.strata), likelihood=options.likelihood,
            dead_within=options.dead_within,
            confidence=options.confidence, replicates=options.replicates, seed=options.seed,
        )  # fmt: skip
        model = life.model
    decisions, undetermined = (
        Decisions(own, clock, options.screen, options.target_rate) if own else None
        for own in (model, life.undetermined if life else None)
    )
    return Report(
        findings=findings.burn_in_findings(life, decisions),
        warnings=[*warnings, *(findings.cautions(life) if life else ())],
        figures=tables.burn_in_figures(life, decisions or undetermined),
        plots=plots.burn_in_plots(life, decisions, clock),
        tables=tables.burn_in_tables(life, decisions),
        tiles=[Tile("Burn-in", NOT_DETERMINED)] if life and life.why_no_model else [],
    )
