"""Chooses the change points, tests them, and fits what the paper sets beside them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import special

from engine.analyses.change_points.stages import Stages, fit_stages
from engine.analyses.common import failures_after_age_zero, mean_cumulative, require_failures, where_determined
from engine.arrays import Floats
from engine.errors import FitError, InputError, UnsuitableError
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.models.inference.intervals import Bounded
from engine.models.piecewise.change_test import p_of_change
from engine.models.piecewise.comparisons import BrokenLine, least_squares, modified_cramer_von_mises
from engine.models.piecewise.likelihood import Cuts, Pooled, fit_piecewise, profile, stage_sums
from engine.models.piecewise.search import Search, cuts_at, make_search
from engine.models.recurrence.goodness_of_fit import FitTest
from engine.models.recurrence.histories import Histories
from engine.options import Moment
from engine.progress import Progress
from engine.report import phrases
from engine.report.report import SIGNIFICANCE

MOST_AUTOMATIC = 3


@dataclass(frozen=True, eq=False)
class Changes:
    stages: Stages
    histories: Histories
    clock: Clock
    ratio: float  # the likelihood ratio against no change
    ps: list[float]  # of any change, then of each further one that was sought
    fit_test: FitTest
    line: BrokenLine | None

    @property
    def limits(self) -> Floats:
        return np.concatenate([[self.histories.starts.min()], self.stages.fit.changes, [self.histories.ends.max()]])

    def observed_rates(self) -> Floats:
        """Per stage: failures per unit of time under observation."""
        windows, limits = self.histories.windows, self.limits
        overlap = np.clip(windows.end[:, None], limits[:-1], limits[1:]) - np.clip(
            windows.start[:, None], limits[:-1], limits[1:]
        )
        return self.stages.fit.counts / np.maximum(self.histories.weight[windows.system] @ overlap, 1e-300)

    def cumulative(self, times: Floats) -> Bounded:
        start = self.limits[0]
        return self.stages.bounds(lambda fit: np.log(np.maximum(fit.cumulative(times) - fit.cumulative(start), 1e-300)))

    def intensity(self, times: Floats, power: int) -> Bounded:
        return where_determined(self.stages.bounds(lambda fit: power * fit.log_intensity(times)))


def find_changes(
    log: EventLog, warnings: list[str], progress: Progress, *,
    number: int | None, at: tuple[Moment, ...], span: tuple[Moment | None, Moment | None], fewest: int,
    confidence: float, replicates: int, seed: int,
) -> Changes:  # fmt: skip
    """At the known times, or else a given number of changes, or else as many as the test asks for."""
    histories, clock = failures_after_age_zero(log, warnings), log.clock
    require_failures(histories.total, 2 * fewest, "Finding a change")
    pooled = Pooled.of(histories)
    if len(pooled.u) < 3 or not len(pooled.edges):
        raise UnsuitableError("Finding a change needs failures at three different times or more.")
    progress.check()
    search = make_search(pooled, fewest, *(None if moment is None else clock.age_of(moment) for moment in span))
    tester = Tester(histories, search, replicates, seed, clock.dated and histories.time.min() < 1)
    ps: list[float] = []
    progress.check()
    if at:
        cuts = _typed_cuts(pooled, histories, at, fewest, clock)
    elif number:
        cuts = search.best(number, progress.part(0, 0.3))
        ps = [tester.p_of_another_change(cuts[:0], progress.part(0.3, 0.7))]
    else:
        cuts, ps = tester.count_changes(MOST_AUTOMATIC, progress.part(0, 0.7))
    progress.update(0.7, "Working out the bounds")
    stages = fit_stages(histories, search, cuts, searched=not at, confidence=confidence, progress=progress)
    fit = stages.fit
    ratio = max(2 * (fit.loglik - float(profile(pooled, cuts[:0][None])[0][0])), 0.0)
    fit_test = modified_cramer_von_mises(histories, pooled, fit, np.random.default_rng(seed))
    times, observed = mean_cumulative(histories)
    progress.check()
    line = least_squares(times, observed + fit.cumulative(histories.starts.min()), fit.changes, search=stages.searched)
    return Changes(stages, histories, clock, ratio, ps or [_p_at_known_changes(ratio, stages)], fit_test, line)


@dataclass(frozen=True, eq=False)
class Tester:
    histories: Histories
    search: Search
    replicates: int
    seed: int
    starts_with_failure: bool

    def p_of_another_change(self, cuts: Cuts, progress: Progress) -> float:
        """Each stage is tested by itself, and the smallest p is multiplied by their number."""
        times = self.search.pooled.scale * np.exp(self.search.pooled.u)
        # A failure at a change point stays in the stage that the fit gave it to.
        changes = self.search.pooled.scale * np.exp(cuts.u)
        limits = [
            0.0,
            *np.where(
                times[np.minimum(cuts.before, len(times) - 1)] <= changes, changes * (1 - 1e-9), changes * (1 + 1e-9)
            ),
            np.inf,
        ]
        ps, fewest = [], self.search.fewest
        for start, end in pairwise(limits):
            stage = self.histories.within(start, end) if len(cuts) else self.histories
            if (self.starts_with_failure or start > 0) and stage.total:
                # Observation began because of that failure, so its time says nothing.
                stage = stage.keeping(stage.time > stage.time.min())
            if stage.total >= 2 * fewest:
                rng = np.random.default_rng(self.seed)
                ps.append(p_of_change(stage, fewest=fewest, replicates=self.replicates, rng=rng, progress=progress))
        return min(min(ps) * len(ps), 1.0) if ps else 1.0

    def count_changes(self, most: int, progress: Progress) -> tuple[Cuts, list[float]]:
        """Adds change points while the test asks for one. Also gives the p-value of each step."""
        cuts, ps = self.search.candidates[:0], []
        while len(cuts) < most:
            step = progress.part(len(cuts) / most, (len(cuts) + 1) / most)
            ps.append(self.p_of_another_change(cuts, step))
            if ps[-1] > SIGNIFICANCE:
                break
            try:
                found = self.search.best(len(cuts) + 1, step)
                fit_piecewise(self.search.pooled, found)
            except (UnsuitableError, FitError):
                if not len(cuts):
                    raise
                break
            cuts = found
        return cuts, ps


def _typed_cuts(pooled: Pooled, histories: Histories, at: tuple[Moment, ...], fewest: int, clock: Clock) -> Cuts:
    ages = np.unique([clock.age_of(moment) for moment in at])
    if ages[0] <= histories.starts.min() or ages[-1] >= pooled.scale:
        raise InputError(
            f"A change must lie between {clock.when(histories.starts.min())} and {clock.when(pooled.scale)}."
        )
    cuts = cuts_at(pooled, np.log(ages / pooled.scale))
    (counts,), _ = stage_sums(pooled, cuts[None])
    if counts.min() < fewest:
        found = phrases.counted(counts.min(), "failure")
        raise UnsuitableError(f"Stage {counts.argmin() + 1} would have {found}, and needs at least {fewest}.")
    return cuts


def _p_at_known_changes(ratio: float, stages: Stages) -> float:
    bunching, changes = stages.bunching, len(stages.fit.cuts)
    if bunching.factor <= 1:
        return float(special.chdtrc(changes, ratio))
    return float(special.fdtrc(changes, bunching.degrees_of_freedom, ratio / (changes * bunching.factor)))
