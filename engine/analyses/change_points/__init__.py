"""When did it change? The piecewise power law of Guo, Mettas, Sarakakis and Niu (2010)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.analyses.change_points.display import Display
from engine.analyses.change_points.findings import change_findings
from engine.analyses.change_points.fitting import Stages, Tester, fit_stages
from engine.analyses.common import (
    failures_after_age_zero,
    mean_cumulative,
    require_failures,
    warn_if_few,
)
from engine.analyses.stories.verdicts import change_verdict
from engine.errors import InputError, UnsuitableError
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.models.piecewise.comparisons import least_squares, modified_cramer_von_mises
from engine.models.piecewise.likelihood import Cuts, Pooled, profile, stage_sums
from engine.models.piecewise.search import cuts_at, make_search
from engine.models.recurrence.histories import Histories
from engine.options import Kind, Moment, confidence_option, option, replicates_option, seed_option
from engine.progress import Progress
from engine.report import phrases
from engine.report.report import Column, Format, Report, Table

_MOST_AUTOMATIC = 3
_CLEARLY_BUNCHED = 1.5
_THIN_STAGE = 10  # failures


@dataclass(frozen=True)
class Options:
    changes: int | None = option(
        None, "Number of changes", Kind.INTEGER, "Leave it empty to let a test decide, up to three.",
        minimum=1, maximum=6, blank="automatic",
    )  # fmt: skip
    at: tuple[Moment, ...] = option(
        (), "Known changes at", Kind.TIMES, "Dates or ages at which something was changed.", blank="search for them"
    )
    earliest: Moment | None = option(
        None, "Search from", Kind.TIME, "No change is sought before this.", blank="the start", advanced=True
    )
    latest: Moment | None = option(
        None, "Search until", Kind.TIME, "No change is sought after this.", blank="the end", advanced=True
    )
    min_failures: int = option(
        3, "Failures per stage", Kind.INTEGER, "The fewest that a stage may have.", minimum=2, advanced=True
    )
    confidence: float = confidence_option()
    replicates: int = replicates_option(999)
    seed: int = seed_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    warnings: list[str] = []
    histories, clock = failures_after_age_zero(log, warnings), log.clock
    require_failures(histories.total, 2 * options.min_failures, "Finding a change")
    warn_if_few(histories.total, warnings)
    pooled = Pooled.of(histories)
    if len(pooled.u) < 3 or not len(pooled.edges):
        raise UnsuitableError("Finding a change needs failures at three different times or more.")
    progress.check()
    span = [None if moment is None else clock.age_of(moment) for moment in (options.earliest, options.latest)]
    search = make_search(pooled, options.min_failures, *span)
    tester = Tester(histories, search, options.replicates, options.seed, clock.dated and histories.time.min() < 1)
    ps: list[float] = []
    progress.check()
    if options.at:
        cuts = _typed_cuts(pooled, histories, options, clock)
    elif options.changes:
        cuts = search.best(options.changes, progress.part(0, 0.3))
        ps = [tester.p_of_another_change(cuts[:0], progress.part(0.3, 0.7))]
    else:
        cuts, ps = tester.count_changes(_MOST_AUTOMATIC, progress.part(0, 0.7))
    progress.update(0.7, "Working out the bounds")
    stages = fit_stages(
        histories, search, cuts, searched=not options.at, confidence=options.confidence, progress=progress
    )
    ratio = max(2 * (stages.fit.loglik - float(profile(pooled, cuts[:0][None])[0][0])), 0.0)
    p = ps[0] if ps else _p_at_known_changes(ratio, stages)
    fit_test = modified_cramer_von_mises(histories, pooled, stages.fit, np.random.default_rng(options.seed))
    times, observed = mean_cumulative(histories)
    progress.check()
    line = least_squares(
        times, observed + stages.fit.cumulative(histories.starts.min()), stages.fit.changes, search=stages.searched
    )
    display = Display(stages, histories, clock, line)
    if options.at:
        warnings.append(
            "The p-value takes these times as known beforehand. If they were picked from the plot, it is too small."
        )
    if len(cuts) and (fewest := stages.fit.counts.min()) < _THIN_STAGE:
        warnings.append(
            f"Stage {stages.fit.counts.argmin() + 1} has only {phrases.counted(fewest, 'failure')}, so the bounds on "
            "its β and on the change beside it may be too narrow."
        )
    if histories.systems > 1 and stages.bunching.factor > _CLEARLY_BUNCHED:
        warnings.append(
            "Failures come in bunches. In a fleet that makes the first stage's β too low, and its bounds too narrow."
        )
    if len(ps) == len(cuts) == _MOST_AUTOMATIC:
        warnings.append("The search stops at three changes, and there may be more. The rate may simply wander.")
    tests = [
        ("Any change" if n == 0 else f"More than {n}", ratio if n == 0 and len(cuts) else None, own)
        for n, own in enumerate(ps or [p])
    ]
    tests.append(("Fit (modified Cramér-von Mises)", fit_test.statistic, fit_test.p))
    columns = (Column("Test", Format.TEXT), Column("Statistic"), Column("p", Format.P_VALUE))
    tables = display.tables()
    tables.insert(1, Table("Tests", columns, tests, "A small p means a change, or in the last row a poor fit."))
    return Report(
        findings=change_findings(
            display, p, [] if options.at or any(span) else change_verdict(log, progress.part(1, 1))
        ),
        warnings=warnings,
        figures=display.figures() | {"p": p, "lr": ratio, "cvm": fit_test.statistic, "cvm.p": fit_test.p},
        plots=display.plots(),
        tables=tables,
    )


def _typed_cuts(pooled: Pooled, histories: Histories, options: Options, clock: Clock) -> Cuts:
    ages = np.unique([clock.age_of(moment) for moment in options.at])
    if ages[0] <= histories.starts.min() or ages[-1] >= pooled.scale:
        raise InputError(
            f"A change must lie between {clock.when(histories.starts.min())} and {clock.when(pooled.scale)}."
        )
    cuts = cuts_at(pooled, np.log(ages / pooled.scale))
    (counts,), _ = stage_sums(pooled, cuts[None])
    if counts.min() < options.min_failures:
        found = phrases.counted(counts.min(), "failure")
        raise UnsuitableError(
            f"Stage {counts.argmin() + 1} would have {found}, and needs at least {options.min_failures}."
        )
    return cuts


def _p_at_known_changes(ratio: float, stages: Stages) -> float:
    bunching, changes = stages.bunching, len(stages.fit.cuts)
    if bunching.factor <= 1:
        return float(special.chdtrc(changes, ratio))
    return float(special.fdtrc(changes, bunching.degrees_of_freedom, ratio / (changes * bunching.factor)))
