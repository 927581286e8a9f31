"""Survival from inspections, estimated without assuming a distribution."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.models.life.kaplan_meier import KaplanMeier, kaplan_meier
from engine.models.life.sample import FailureIntervals, LifeSample
from engine.progress import SILENT, Progress

_MOST_AGES = 120  # a plot cannot tell more apart
_MOST_ITERATIONS = 3000
_RELATIVE_TOLERANCE = 1e-7
# The iteration only approaches 0. Fewer failures than this, or a lower survival, count as 0.
_NEGLIGIBLE_FAILURES = 1e-3
_NEGLIGIBLE_SURVIVAL = 1e-6
# What an age can mark, in the order in which equal ages are sorted.
_EXACT_OPENING, _CLOSING, _OPENING = range(3)


@dataclass(frozen=True, eq=False)
class Turnbull(KaplanMeier):
    """The nonparametric maximum likelihood estimate of survival from interval-censored lives.

    It maximises Π (S(after) − S(by)) · Π S(censored age) / Π S(entry age) over all survival functions S. The result
    falls only within certain age ranges, called its support. `ages` are their ends. The standard errors are NaN.

    Sources: Turnbull (1976), and Frydman (1994) for the support under late entry.
    """

    is_exact: Bools  # the range is a single age, at which a failure was observed

    @property
    def plotting_positions(self) -> Floats:
        """Return the fraction failed at the end of each range, or halfway up the step at an exact age."""
        return np.where(self.is_exact, super().plotting_positions, 1 - self.survival)


def nonparametric_survival(sample: LifeSample, progress: Progress = SILENT) -> KaplanMeier:
    """Return Turnbull's estimate if the sample has interval-censored failures, and otherwise Kaplan-Meier's."""
    if len(sample.intervals):
        return _turnbull(_with_rounded_ages(sample), progress)
    return kaplan_meier(sample.failed_ages, sample.failed_weights, sample.censored_ages, sample.censored_weights)


def _turnbull(sample: LifeSample, progress: Progress) -> Turnbull:
    """Return Turnbull's estimate, by the self-consistency (EM) iteration.

    Each round shares every interval's failures among the ranges that it covers, by the present estimate. The
    product-limit estimate from those shares is the next estimate.
    """
    intervals = sample.intervals
    support, is_exact = _support(sample)
    size = len(support) + 1

    def position(ages: Floats) -> Ints:
        return np.searchsorted(support, ages, side="right")

    opens = position(intervals.after)
    closes = position(intervals.by)
    exact_failures = np.bincount(position(sample.failed_ages), sample.failed_weights, size)[1:]
    censored = np.bincount(position(sample.censored_ages), sample.censored_weights, size)[1:]
    survival = np.linspace(1, 1 / size, size)
    for _ in range(_MOST_ITERATIONS):
        progress.check()
        failures_per_probability = intervals.weights / np.maximum(survival[opens] - survival[closes], 1e-300)
        opening = np.bincount(opens, failures_per_probability, size)
        closing = np.bincount(closes, failures_per_probability, size)
        covering = np.cumsum(opening - closing)[:-1]  # for each range, the sum over the intervals that cover it
        failures = exact_failures + (survival[:-1] - survival[1:]) * np.maximum(covering, 0)
        at_risk = np.maximum(np.cumsum((failures + censored)[::-1])[::-1], failures * (1 + 1e-9) + 1e-300)
        previous = survival
        survival = np.append(1.0, np.cumprod(1 - failures / at_risk))
        if abs(survival - previous).max() < _RELATIVE_TOLERANCE * (1 - survival[-1]):
            break
    survival = np.where(survival < _NEGLIGIBLE_SURVIVAL, 0, survival)[1:]
    kept = failures > _NEGLIGIBLE_FAILURES
    return Turnbull(support[kept], at_risk[kept], survival[kept], np.full(kept.sum(), np.nan), is_exact[kept])


def _support(sample: LifeSample) -> tuple[Floats, Bools]:
    """Return the end of each age range that can hold failures, and whether the range is a single exact age.

    A range runs from an opening age to a closing age that directly follows it. An exact failure is both.
    """
    is_entry = sample.censored_weights < 0
    ages_by_kind = {
        _EXACT_OPENING: sample.failed_ages,
        _CLOSING: np.concatenate([sample.failed_ages, sample.intervals.by, sample.censored_ages[is_entry]]),
        _OPENING: np.append(sample.intervals.after, sample.censored_ages[~is_entry]),
    }
    ages = np.concatenate(list(ages_by_kind.values()))
    kinds = np.repeat(list(ages_by_kind), [len(group) for group in ages_by_kind.values()])
    order = np.lexsort((kinds, ages))
    ages = ages[order]
    kinds = kinds[order]
    ends = np.flatnonzero((kinds[1:] == _CLOSING) & (kinds[:-1] != _CLOSING)) + 1
    return ages[ends], kinds[ends - 1] == _EXACT_OPENING


def _with_rounded_ages(sample: LifeSample) -> LifeSample:
    """Return the sample with its ages rounded to a limited number of them, which keeps the iteration quick."""
    intervals = sample.intervals
    grid = np.unique(np.concatenate([[0], sample.failed_ages, sample.censored_ages, intervals.after, intervals.by]))
    if len(grid) > _MOST_AGES:
        evenly_spread = np.linspace(0, len(grid) - 1, _MOST_AGES).round().astype(int)
        grid = grid[np.unique(np.append(1, evenly_spread))]

    def rounded(ages: Floats) -> Floats:
        nearest = np.searchsorted((grid[1:] + grid[:-1]) / 2, ages)
        return grid[np.maximum(nearest, ages > 0)]  # an age above 0 is never rounded to 0

    after = rounded(intervals.after)
    by = rounded(intervals.by)
    is_interval = after < by  # the others have become exact failures
    return LifeSample(
        np.append(rounded(sample.failed_ages), by[~is_interval]),
        np.append(sample.failed_weights, intervals.weights[~is_interval]),
        rounded(sample.censored_ages),
        sample.censored_weights,
        FailureIntervals(after, by, intervals.weights).take(is_interval).condensed(),
    )
