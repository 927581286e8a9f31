"""The Andersen-Gill model, which is Cox regression for systems that fail again and again.

System i fails at the rate

    λᵢ(t) = λ₀(t) · exp(xᵢβ)

xᵢ holds the system's factors. λ₀ is the baseline rate, in failures per unit of time. It may take any course, so the
good and bad months of the whole plant cancel. exp(β) is a ratio of rates, and has no unit.

β maximises the partial log-likelihood. That is a sum over the failures:

    Σ [xᵢβ − log Σⱼ exp(xⱼβ)]

Here i is the system that failed, and j runs over the risk set: all systems under observation at that time.
docs/questions/drivers.md lists the variances that the tests and confidence intervals use.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from engine.arrays import Floats, Ints
from engine.models.factors.clustering import SandwichVariance, time_blocks
from engine.models.factors.design_matrix import sum_rows_by_group, with_intercept
from engine.models.factors.estimates import RegressionEstimate
from engine.models.inference.intervals import CovarianceEstimate
from engine.models.inference.maximizing import maximize_by_newton
from engine.models.recurrence.histories import Histories
from engine.progress import SILENT, Progress

_FEWEST_TIME_BLOCKS = 12  # about 100 failures; fewer blocks give too rough a variance
_MOST_EFRON_STEPS = 1000  # to bound the work, a larger tie leaves its risk set in this many equal steps


class Ties(StrEnum):
    """How the partial likelihood treats failures at the same instant."""

    EFRON = "efron"  # the tied units leave the risk set bit by bit
    BRESLOW = "breslow"  # every tied failure faces the whole risk set


def fit_andersen_gill(
    histories: Histories, design: Floats, ties: Ties, progress: Progress = SILENT
) -> RegressionEstimate:
    """Return the estimate of β. Its textbook covariance is the robust one, clustered by system.

    `design` has a row for each system. Its columns must be centred, and of order 1.
    """
    likelihood = _PartialLikelihood(histories, design, ties, progress)
    best = maximize_by_newton(likelihood.evaluate, np.zeros(design.shape[1]))
    expected, expected_scores, schoenfeld_residuals = likelihood.residual_parts(best.parameters)
    scores = sum_rows_by_group(histories.system, schoenfeld_residuals, histories.system_count) - expected_scores
    influence = scores @ best.covariance
    covariance_estimates = [CovarianceEstimate(best.covariance)]

    # The few systems of one level may be alike by luck. The whole fleet shows how far the rates of systems scatter.
    degrees_of_freedom = histories.system_count - design.shape[1] - 1
    if degrees_of_freedom > 0:
        overdispersion = _overdispersion(histories.failures_per_system, expected, degrees_of_freedom)
        sensitivity = expected_scores @ best.covariance  # of β to a relative change in each system's rate
        covariance = best.covariance + overdispersion * sensitivity.T @ sensitivity
        covariance_estimates.append(CovarianceEstimate(covariance, degrees_of_freedom))

    # The systems of one level may also fail at the same times, as when a whole line stops.
    block = time_blocks(histories.time)
    block_count = int(block.max()) + 1
    if block_count >= _FEWEST_TIME_BLOCKS:
        block_influence = sum_rows_by_group(block, schoenfeld_residuals, block_count) @ best.covariance
        covariance = block_influence.T @ block_influence * block_count / (block_count - 1)
        covariance_estimates.append(CovarianceEstimate(covariance, block_count - 1))

    by_system = SandwichVariance(influence, with_intercept(design), expected, np.arange(histories.system_count))
    return RegressionEstimate(best.parameters, influence.T @ influence, tuple(covariance_estimates), (by_system,))


def _overdispersion(observed: Floats, expected: Floats, degrees_of_freedom: int) -> float:
    """Return the moment estimate of φ in Var(N) = μ + φμ², where N is a system's count and μ is its mean."""
    squared_residuals = ((observed - expected) ** 2).sum() * len(observed) / degrees_of_freedom
    return float((squared_residuals - expected.sum()) / (expected @ expected))


@dataclass(frozen=True, eq=False)
class _RiskSets:
    """The distinct risk sets, in order of time, and the terms that they add to the partial likelihood.

    Failures that face the same systems share one set. So the cost of a fit grows with the systems, not the failures.
    A set gives one term, except that a tie under Efron's rule gives one term for each unit that leaves.
    """

    failure_set: Ints  # per failure
    failure_count: Floats  # per set
    first_set: Ints  # per window of observation
    stop_set: Ints  # per window: the set after its last one
    # These three have an entry for each system in each tie.
    tied_set: Ints
    tied_system: Ints
    tied_units: Floats  # how many of the system's units failed
    # These three have an entry for each term.
    term_set: Ints
    term_share_removed: Floats  # the share of its tie that has left the set
    term_weight: Floats  # the number of failures that it stands for


class _PartialLikelihood:
    """The partial likelihood of one design on one set of histories."""

    def __init__(self, histories: Histories, design: Floats, ties: Ties, progress: Progress) -> None:
        self._histories = histories
        self._design = design
        self._design_and_ones = with_intercept(design)
        self._sets = _find_risk_sets(histories, ties)
        self._set_count = len(self._sets.failure_count)
        self._progress = progress

    def evaluate(self, beta: Floats) -> tuple[float, Floats, Floats]:
        """Return the partial log-likelihood, its gradient and its Hessian."""
        self._progress.check()
        design = self._design
        observed = self._histories.failures_per_system
        term_weight = self._sets.term_weight
        relative_rate, total_rate, means = self._risk_set_means(beta)
        mean_x = means[:, :-1]
        ones = means[:, -1:]
        expected = self._sum_over_expected_failures(relative_rate, total_rate, ones)[:, 0]

        loglik = observed @ design @ beta - term_weight @ np.log(total_rate)
        gradient = design.T @ (observed - expected)
        hessian = mean_x.T @ (mean_x * term_weight[:, None]) - design.T @ (design * expected[:, None])
        return float(loglik), gradient, hessian

    def residual_parts(self, beta: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the three arrays from which the robust variances are built. x̄ is the mean of x in a risk set.

        1. Per system: its expected number of failures.
        2. Per system: x − x̄, summed over those expected failures.
        3. Per failure: x − x̄, which is Schoenfeld's residual.
        """
        histories = self._histories
        sets = self._sets
        relative_rate, total_rate, means = self._risk_set_means(beta)
        sums = self._sum_over_expected_failures(relative_rate, total_rate, means)
        expected = np.maximum(sums[:, -1], 0)
        expected_scores = self._design * expected[:, None] - sums[:, :-1]

        weighted_means = sum_rows_by_group(sets.term_set, means[:, :-1] * sets.term_weight[:, None], self._set_count)
        set_mean_x = weighted_means / sets.failure_count[:, None]
        deviations = self._design[histories.system] - set_mean_x[sets.failure_set]
        return expected, expected_scores, deviations * histories.count[:, None]

    def _risk_set_means(self, beta: Floats) -> tuple[Floats, Floats, Floats]:
        """Return exp(xβ) for each system, its sum for each term, and the mean of (x, 1) for each term.

        The mean is weighted by exp(xβ). With the column of ones, one pass gives both the total rate and the sums of x.
        """
        sets = self._sets
        relative_rate = np.exp(self._design @ beta)
        system_rows = self._design_and_ones * relative_rate[:, None]
        window_rows = (system_rows * self._histories.weight[:, None])[self._histories.windows.system]
        entering = sum_rows_by_group(sets.first_set, window_rows, self._set_count + 1)
        leaving = sum_rows_by_group(sets.stop_set, window_rows, self._set_count + 1)
        set_sums = np.cumsum(entering - leaving, axis=0)

        tied_rows = system_rows[sets.tied_system] * sets.tied_units[:, None]
        tied_sums = sum_rows_by_group(sets.tied_set, tied_rows, self._set_count)
        term_sums = set_sums[sets.term_set] - sets.term_share_removed[:, None] * tied_sums[sets.term_set]
        return relative_rate, term_sums[:, -1], term_sums / term_sums[:, -1:]

    def _sum_over_expected_failures(self, relative_rate: Floats, total_rate: Floats, term_values: Floats) -> Floats:
        """Return, per system, the sum of the terms' values, each weighted by the failures expected of the system."""
        histories = self._histories
        sets = self._sets
        increments = term_values * (sets.term_weight / total_rate)[:, None]
        cumulative = np.cumsum(sum_rows_by_group(sets.term_set + 1, increments, self._set_count + 1), axis=0)
        by_window = cumulative[sets.stop_set] - cumulative[sets.first_set]
        by_unit = sum_rows_by_group(histories.windows.system, by_window, histories.system_count)
        while_observed = by_unit * histories.weight[:, None]

        # Under Efron's rule, a unit that fails in a tie is absent from a part of that tie.
        absent_by_set = sum_rows_by_group(sets.term_set, increments * sets.term_share_removed[:, None], self._set_count)
        absent_rows = absent_by_set[sets.tied_set] * sets.tied_units[:, None]
        while_absent = sum_rows_by_group(sets.tied_system, absent_rows, histories.system_count)
        return relative_rate[:, None] * (while_observed - while_absent)


def _find_risk_sets(histories: Histories, ties: Ties) -> _RiskSets:
    """Return the risk sets that the failures face, and their terms."""
    window_start = _exclusive_starts(histories)
    window_end = histories.windows.end
    tied_times = _tied_times(histories) if ties is Ties.EFRON else np.empty(0)

    # The same systems are at risk all the way from one edge to the next. A tie gets an interval of its own.
    edges = np.unique(np.concatenate([window_start, window_end, tied_times, np.nextafter(tied_times, -np.inf)]))
    interval = np.searchsorted(edges, histories.time)
    has_failure = np.bincount(interval, minlength=len(edges)) > 0
    set_end = edges[has_failure]
    failure_set = (np.cumsum(has_failure) - 1)[interval]
    failure_count = np.bincount(failure_set, histories.count).astype(float)

    is_tied = np.isin(set_end, tied_times)[failure_set]
    set_and_system = failure_set * histories.system_count + histories.system
    pairs, pair_of_failure = np.unique(set_and_system[is_tied], return_inverse=True)
    tied_set, tied_system = np.divmod(pairs, histories.system_count)
    # A unit can leave the set only once, however often it failed at that instant.
    tied_units = np.minimum(np.bincount(pair_of_failure, histories.count[is_tied]), histories.weight[tied_system])

    leaving_units = np.bincount(tied_set, tied_units, len(failure_count))
    terms_per_set = np.clip(np.ceil(leaving_units), 1, _MOST_EFRON_STEPS).astype(np.int64)
    term_set = np.repeat(np.arange(len(failure_count)), terms_per_set)
    first_term = np.cumsum(terms_per_set) - terms_per_set
    position_in_set = np.arange(len(term_set)) - first_term[term_set]
    return _RiskSets(
        failure_set=failure_set,
        failure_count=failure_count,
        first_set=np.searchsorted(set_end, window_start, side="right"),
        stop_set=np.searchsorted(set_end, window_end, side="right"),
        tied_set=tied_set,
        tied_system=tied_system,
        tied_units=tied_units,
        term_set=term_set,
        term_share_removed=position_in_set / terms_per_set[term_set],
        term_weight=(failure_count / terms_per_set)[term_set],
    )


def _exclusive_starts(histories: Histories) -> Floats:
    """Return starts such that every window can be read as (start, end].

    A window also holds its start if that is age 0, or the time of one of its failures. Such a start moves back by the
    smallest possible step.
    """
    windows = histories.windows
    failure_window = windows.locate(histories.system, histories.time)
    is_at_start = histories.time == windows.start[failure_window]
    holds_start = windows.start == 0
    holds_start[failure_window[is_at_start]] = True
    return np.where(holds_start, np.nextafter(windows.start, -np.inf), windows.start)


def _tied_times(histories: Histories) -> Floats:
    """Return the times at which there is more than one failure."""
    times = np.sort(histories.time)
    repeated_times = times[1:][np.diff(times) == 0]
    return np.union1d(repeated_times, histories.time[histories.count > 1])
