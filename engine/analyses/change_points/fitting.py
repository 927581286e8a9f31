"""Chooses the change points, tests them, and fits the stages between them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import special

from engine.analyses.change_points.stages import FittedStages, fit_stages
from engine.analyses.shared.cautions import failures_after_age_zero, require_failures
from engine.analyses.shared.estimates import nan_where_undetermined
from engine.analyses.shared.observed import observed_mean_cumulative
from engine.arrays import Floats
from engine.errors import FitError, InputError, UnsuitableError
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.models.inference.intervals import EstimateWithLimits
from engine.models.piecewise.change_test import p_of_change
from engine.models.piecewise.goodness_of_fit import modified_cramer_von_mises_test
from engine.models.piecewise.least_squares import BrokenLine, fit_broken_line
from engine.models.piecewise.likelihood import (
    NO_CHANGE,
    ChangePoints,
    PiecewiseFit,
    PooledFailures,
    fit_piecewise,
    profile_loglik_at,
    stage_sums,
)
from engine.models.piecewise.search import ChangePointSearch, change_points_at, make_search
from engine.models.recurrence.goodness_of_fit import FitTest
from engine.models.recurrence.histories import Histories
from engine.options import Moment
from engine.progress import Progress
from engine.report.report import SIGNIFICANCE_LEVEL
from engine.text import phrases

MOST_AUTOMATIC_CHANGES = 3
_FEWEST_DISTINCT_TIMES = 3
_FIRST_DAY_ENDS = 1  # as an age in a dated log


@dataclass(frozen=True, eq=False)
class ChangeAnalysis:
    """The fitted stages of a log, their tests, and the least-squares fit for comparison."""

    stages: FittedStages
    histories: Histories
    clock: Clock
    likelihood_ratio: float  # twice the gain in log-likelihood over a model with no change
    p_values: list[float]  # of any change, then of each further one that was sought
    fit_test: FitTest
    least_squares: BrokenLine | None

    @property
    def stage_limits(self) -> Floats:
        """Return the ages at which observation starts, at which each change lies, and at which observation ends."""
        return np.concatenate([[self.histories.starts.min()], self.stages.fit.change_ages, [self.histories.ends.max()]])

    def observed_rates(self) -> Floats:
        """Return each stage's failures, divided by the time for which units were observed in it."""
        windows = self.histories.windows
        stage_starts = self.stage_limits[:-1]
        stage_ends = self.stage_limits[1:]
        # A row for each window, and a column for each stage.
        observed_from = np.clip(windows.start[:, None], stage_starts, stage_ends)
        observed_until = np.clip(windows.end[:, None], stage_starts, stage_ends)
        exposures = self.histories.weight[windows.system] @ (observed_until - observed_from)
        return self.stages.fit.stage_counts / np.maximum(exposures, 1e-300)

    def cumulative(self, times: Floats) -> EstimateWithLimits:
        """Return the fitted failures per asset up to each time, counted from the start of observation."""
        start = self.stage_limits[0]

        def log_cumulative(fit: PiecewiseFit) -> Floats:
            return np.log(np.maximum(fit.cumulative(times) - fit.cumulative(start), 1e-300))

        return self.stages.estimate(log_cumulative)

    def intensity(self, times: Floats) -> EstimateWithLimits:
        """Return the fitted failure rate per asset at each time, or NaN where its interval says nothing."""
        return nan_where_undetermined(self.stages.estimate(lambda fit: fit.log_intensity(times)))

    def mtbf(self, times: Floats) -> EstimateWithLimits:
        """Return the fitted instantaneous MTBF at each time, or NaN where its interval says nothing."""
        return nan_where_undetermined(self.stages.estimate(lambda fit: -fit.log_intensity(times)))


def find_changes(
    log: EventLog,
    warnings: list[str],
    progress: Progress,
    *,
    change_count: int | None,
    known_times: tuple[Moment, ...],
    earliest: Moment | None,
    latest: Moment | None,
    min_failures: int,
    confidence: float,
    replicates: int,
    seed: int,
) -> ChangeAnalysis:
    """Return the analysis of a log's changes, and add to `warnings`.

    The changes are at the `known_times`, if there are any. Otherwise they are searched for: `change_count` of them, or
    else as many as the test asks for.
    """
    histories = failures_after_age_zero(log, warnings)
    clock = log.clock
    require_failures(histories.total_failures, 2 * min_failures, "Finding a change")
    pooled = PooledFailures.of(histories)
    if len(pooled.u) < _FEWEST_DISTINCT_TIMES or not len(pooled.edge_u):
        raise UnsuitableError("Finding a change needs failures at three different times or more.")
    progress.check()
    earliest_age = None if earliest is None else clock.age_of(earliest)
    latest_age = None if latest is None else clock.age_of(latest)
    search = make_search(pooled, min_failures, earliest_age, latest_age)
    starts_with_failure = clock.dated and histories.time.min() < _FIRST_DAY_ENDS
    tester = _ChangeTester(histories, search, replicates, seed, starts_with_failure)
    progress.check()

    p_values: list[float] = []
    if known_times:
        points = _known_change_points(pooled, histories, known_times, min_failures, clock)
    elif change_count:
        points = search.best_change_points(change_count, progress.part(0, 0.3))
        p_values = [tester.p_of_another_change(NO_CHANGE, progress.part(0.3, 0.7))]
    else:
        points, p_values = tester.significant_changes(progress.part(0, 0.7))

    progress.update(0.7, "Working out the bounds")
    stages = fit_stages(histories, search, points, searched=not known_times, confidence=confidence, progress=progress)
    likelihood_ratio = max(2 * (stages.fit.loglik - profile_loglik_at(pooled, NO_CHANGE)), 0.0)
    if known_times:
        p_values = [_p_of_known_changes(likelihood_ratio, stages)]
    fit_test = modified_cramer_von_mises_test(histories, pooled, stages.fit, np.random.default_rng(seed))
    least_squares = _least_squares_fit(histories, stages, progress)
    return ChangeAnalysis(stages, histories, clock, likelihood_ratio, p_values, fit_test, least_squares)


@dataclass(frozen=True, eq=False)
class _ChangeTester:
    """Tests whether a log has more changes than a given set."""

    histories: Histories
    search: ChangePointSearch
    replicates: int
    seed: int
    starts_with_failure: bool  # whether the log is taken to begin on the day of its first failure

    def significant_changes(self, progress: Progress) -> tuple[ChangePoints, list[float]]:
        """Return the change points, adding one for as long as the test asks for it, and the p-value of each test."""
        points = NO_CHANGE
        p_values = []
        for known in range(MOST_AUTOMATIC_CHANGES):
            round_progress = progress.part(known / MOST_AUTOMATIC_CHANGES, (known + 1) / MOST_AUTOMATIC_CHANGES)
            p_values.append(self.p_of_another_change(points, round_progress))
            if p_values[-1] > SIGNIFICANCE_LEVEL:
                break
            try:
                more_points = self.search.best_change_points(known + 1, round_progress)
                fit_piecewise(self.search.pooled, more_points)  # only to learn whether it can be fitted
            except (UnsuitableError, FitError):
                if known == 0:
                    raise
                break
            points = more_points
        return points, p_values

    def p_of_another_change(self, points: ChangePoints, progress: Progress) -> float:
        """Return the p-value of one more change.

        Each stage is tested by itself, and the smallest p is multiplied by the number of tests (Bonferroni).
        """
        min_failures = self.search.min_failures
        p_values = []
        for start, end in pairwise(self._stage_limits(points)):
            stage = self.histories.within(start, end) if len(points) else self.histories
            if (self.starts_with_failure or start > 0) and stage.total_failures:
                # Observation began because of that failure, so its time says nothing.
                stage = stage.with_failures(stage.time > stage.time.min())
            if stage.total_failures >= 2 * min_failures:
                rng = np.random.default_rng(self.seed)
                p = p_of_change(
                    stage, min_failures=min_failures, replicates=self.replicates, rng=rng, progress=progress
                )
                p_values.append(p)
        if not p_values:
            return 1.0
        return min(min(p_values) * len(p_values), 1.0)

    def _stage_limits(self, points: ChangePoints) -> list[float]:
        """Return the ages between the stages, from 0 to infinity.

        Each is moved a little, so that a failure at a change point stays in the stage that the fit gave it to.
        """
        pooled = self.search.pooled
        failure_times = pooled.ages(pooled.u)
        change_ages = pooled.ages(points.u)
        first_of_next_stage = failure_times[np.minimum(points.times_before, len(failure_times) - 1)]
        moved = np.where(first_of_next_stage <= change_ages, change_ages * (1 - 1e-9), change_ages * (1 + 1e-9))
        return [0.0, *moved, np.inf]


def _known_change_points(
    pooled: PooledFailures, histories: Histories, known_times: tuple[Moment, ...], min_failures: int, clock: Clock
) -> ChangePoints:
    """Return the change points at the user's times, after checking that every stage has enough failures."""
    ages = np.unique([clock.age_of(moment) for moment in known_times])
    start = histories.starts.min()
    if ages[0] <= start or ages[-1] >= pooled.scale:
        raise InputError(f"A change must lie between {clock.when(start)} and {clock.when(pooled.scale)}.")
    points = change_points_at(pooled, np.log(ages / pooled.scale))
    (counts,), _ = stage_sums(pooled, points[None])
    if counts.min() < min_failures:
        failures = phrases.counted(counts.min(), "failure")
        raise UnsuitableError(f"Stage {counts.argmin() + 1} would have {failures}, and needs at least {min_failures}.")
    return points


def _p_of_known_changes(likelihood_ratio: float, stages: FittedStages) -> float:
    """Return the p-value of changes that were not searched for: by χ², or by F if the failures are overdispersed."""
    overdispersion = stages.overdispersion
    change_count = len(stages.fit.points)
    if overdispersion.factor <= 1:
        return float(special.chdtrc(change_count, likelihood_ratio))
    f_statistic = likelihood_ratio / (change_count * overdispersion.factor)
    return float(special.fdtrc(change_count, overdispersion.degrees_of_freedom, f_statistic))


def _least_squares_fit(histories: Histories, stages: FittedStages, progress: Progress) -> BrokenLine | None:
    times, observed = observed_mean_cumulative(histories)
    progress.check()
    # Failures before a late start were not seen, so the model stands in for them.
    failures_from_new = observed + stages.fit.cumulative(histories.starts.min())
    return fit_broken_line(times, failures_from_new, stages.fit.change_ages, search=stages.searched)
