"""The options of the Lemons page, and the function that makes its report."""

from dataclasses import dataclass

from engine.analyses.lemons.bootstrap import run_bootstraps
from engine.analyses.lemons.findings import lemon_findings, lemon_warnings
from engine.analyses.lemons.fitting import error_costs, fit_lemons
from engine.analyses.lemons.plots import lemon_plots
from engine.analyses.lemons.tables import lemon_figures, lemon_tables
from engine.analyses.shared.cautions import warn_if_few
from engine.analyses.stories.verdicts import lemon_verdict
from engine.log.event_log import EventLog
from engine.options import OptionKind, confidence_option, option, seed_option
from engine.progress import Progress
from engine.report.report import Report


@dataclass(frozen=True)
class Options:
    """The options of the lemons analysis."""

    threshold: float = option(
        0.5,
        "Lemon threshold",
        OptionKind.NUMBER,
        "A machine counts as a lemon when its probability is above this. The two costs, if given, take its place.",
        above=0,
        below=1,
    )
    missed_cost: float | None = option(
        None,
        "Cost of a missed lemon",
        OptionKind.NUMBER,
        "What keeping a lemon costs beyond dealing with it. With the next cost, it sets the threshold.",
        above=0,
        maximum=1e15,
        blank="not used",
    )
    false_cost: float | None = option(
        None,
        "Cost of a false lemon",
        OptionKind.NUMBER,
        "What is wasted by treating a sound machine as a lemon.",
        above=0,
        maximum=1e15,
        blank="not used",
    )
    replicates: int | None = option(
        None,
        "Simulations",
        OptionKind.INTEGER,
        "For each of the two bootstraps. Left empty it is 2,000, and fewer above 4,000 machines.",
        minimum=99,
        maximum=100_000,
        blank="automatic",
        advanced=True,
    )
    confidence: float = confidence_option()
    seed: int = seed_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return the report on whether the machines differ, and which of them are likely to be lemons."""
    warnings: list[str] = []
    costs = error_costs(options.missed_cost, options.false_cost)
    threshold = costs.threshold if costs else options.threshold
    fit = fit_lemons(log, warnings, progress.part(0, 0.1), threshold=threshold)
    bootstrap = run_bootstraps(fit, options.replicates, options.seed, progress.part(0.1, 0.95))
    estimates = bootstrap.mixture_estimates(fit, options.confidence)
    warn_if_few(fit.histories.total_failures, warnings)
    # A dated log is also searched as in the summary, which compares each asset with those of its kind.
    search_findings = lemon_verdict(log, progress.part(0.95, 1))
    hide_probabilities = bool(search_findings) and not costs
    return Report(
        findings=lemon_findings(fit, bootstrap.p, search_findings, costs),
        warnings=[*warnings, *lemon_warnings(fit, log)],
        figures=lemon_figures(fit, bootstrap, estimates, costs),
        plots=lemon_plots(fit, bootstrap, options.confidence, hide_probabilities=hide_probabilities),
        tables=lemon_tables(fit, bootstrap, estimates, options.confidence, progress),
    )
