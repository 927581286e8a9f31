"""Lives as they were observed: ended at a known age, ended between two ages, still running, or entered late."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats
from engine.models.inference.weighted import WeightedValues

FunctionOfLogAge = Callable[[Floats], Floats]
_MOST_EXACT_INTERVALS = 5000  # more distinct intervals are pooled into bins, which keeps a fit quick
_AGE_BINS = 200
_WIDTH_BINS = 25
_WEIGHT_TOLERANCE = 1e-6  # a smaller sum of weights is only rounding


def _empty() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class FailureIntervals:
    """Interval-censored failures. Each unit failed after one age and by another, as between two inspections."""

    after: Floats = field(default_factory=_empty)  # 0 if the unit was never seen working (left-censored)
    by: Floats = field(default_factory=_empty)
    weights: Floats = field(default_factory=_empty)  # the number of units in each interval

    def __len__(self) -> int:
        return len(self.by)

    @property
    def midpoints(self) -> Floats:
        """Return the age in the middle of each interval."""
        return (self.after + self.by) / 2

    def take(self, which: Bools | slice) -> FailureIntervals:
        """Return the selected intervals."""
        return FailureIntervals(self.after[which], self.by[which], self.weights[which])

    def condensed(self) -> FailureIntervals:
        """Return the distinct intervals with their total weights. Among very many, similar ones are averaged."""
        # As one complex number, the two ends are sorted and compared together.
        distinct, group = np.unique(self.after + 1j * self.by, return_inverse=True)
        if len(distinct) <= _MOST_EXACT_INTERVALS:
            return FailureIntervals(distinct.real, distinct.imag, np.bincount(group, self.weights).astype(float))
        age_bin = _bin_numbers(np.log(self.by), _AGE_BINS)
        width_bin = _bin_numbers(1 - self.after / self.by, _WIDTH_BINS)
        # The last bit keeps left-censored failures apart from the others.
        group = np.unique(2 * (age_bin * _WIDTH_BINS + width_bin) + (self.after > 0), return_inverse=True)[1]
        weights = np.bincount(group, self.weights).astype(float)
        after = np.bincount(group, self.weights * self.after) / weights
        by = np.bincount(group, self.weights * self.by) / weights
        return FailureIntervals(after, by, weights)

    def log_probabilities(self, cumulative_hazard: FunctionOfLogAge) -> Floats:
        """Return log(F(by) − F(after)) for each interval, under the distribution with this cumulative hazard."""
        was_seen_working = self.after > 0
        log_after = np.log(np.where(was_seen_working, self.after, self.by))  # avoids log 0
        hazard_before = np.where(was_seen_working, cumulative_hazard(log_after), 0.0)
        conditional_probability = -np.expm1(hazard_before - cumulative_hazard(np.log(self.by)))
        return np.log(np.maximum(conditional_probability, 1e-300)) - hazard_before


def _bin_numbers(values: Floats, bins: int) -> np.ndarray:
    """Return the bin of each value, among equal bins from the smallest value to the largest."""
    return ((values - values.min()) * (bins / (np.ptp(values) + 1e-9))).astype(int)


@dataclass(frozen=True, eq=False)
class LifeSample:
    """The lives of a group of units. Every age is above 0, and its weight is the number of units at that age.

    A unit that entered observation late (left truncation) has one more censored age: its age at entry, with a negative
    weight. In the likelihood, this divides by the probability of surviving until entry.
    """

    failed_ages: Floats  # of the failures whose age is known exactly
    failed_weights: Floats
    censored_ages: Floats  # of the units that were still working when their observation ended
    censored_weights: Floats
    intervals: FailureIntervals = field(default_factory=FailureIntervals)

    def __len__(self) -> int:
        return len(self.failed_ages) + len(self.censored_ages) + len(self.intervals)

    @cached_property
    def failure_count(self) -> float:
        """Return the number of failures, exact or interval-censored."""
        return float(self.failed_weights.sum() + self.intervals.weights.sum())

    @cached_property
    def oldest_age(self) -> float:
        """Return the greatest age at which a unit was observed."""
        return float(max(ages.max(initial=0) for ages in (self.failed_ages, self.censored_ages, self.intervals.by)))

    @cached_property
    def first_failure_age(self) -> float:
        """Return the first age by which a unit is known to have failed."""
        return float(min(ages.min(initial=np.inf) for ages in (self.failed_ages, self.intervals.by)))

    @property
    def has_late_entry(self) -> bool:
        """Return whether any unit was already in service when its observation began."""
        return bool((self.censored_weights < 0).any())

    @property
    def first_entry_age(self) -> float:
        """Return the lowest age at which a unit was observed. It is 0 if any unit was observed from new."""
        observed_from_new = self.failure_count + self.censored_weights.sum()
        if observed_from_new > _WEIGHT_TOLERANCE or not self.has_late_entry:
            return 0.0
        return float(self.censored_ages[self.censored_weights < 0].min())

    @property
    def approximate_failure_ages(self) -> Floats:
        """Return an age for every failure: first the exact ages, and then the midpoints of the intervals."""
        return np.append(self.failed_ages, self.intervals.midpoints)

    @property
    def all_failure_weights(self) -> Floats:
        """Return the weights that go with `approximate_failure_ages`."""
        return np.append(self.failed_weights, self.intervals.weights)

    def failure_age_quantiles(self, shares: Floats) -> Floats:
        """Return the approximate ages by which these shares of the observed failures had happened."""
        ages = self.approximate_failure_ages
        return np.quantile(ages, shares, weights=self.all_failure_weights, method="inverted_cdf")

    @cached_property
    def condensed(self) -> LifeSample:
        """Return a sample with few rows and nearly the same likelihood, for the slow fits that have no derivatives."""
        failures = WeightedValues.of(self.failed_ages, self.failed_weights)
        # WeightedValues keeps positive weights only, so the exits and the late entries are condensed separately.
        exits = WeightedValues.of(self.censored_ages, self.censored_weights)
        entries = WeightedValues.of(self.censored_ages, -self.censored_weights)
        censored_ages = np.append(exits.value, entries.value)
        censored_weights = np.append(exits.weight, -entries.weight)
        return LifeSample(failures.value, failures.weight, censored_ages, censored_weights, self.intervals.condensed())

    @cached_property
    def _exact_log_ages_and_weights(self) -> tuple[Floats, Floats]:
        """Return the log ages and the weights of the exact failures, followed by those of the censored units."""
        ages = np.append(self.failed_ages, self.censored_ages)
        return np.log(ages), np.append(self.failed_weights, self.censored_weights)

    def loglik(self, log_hazard: FunctionOfLogAge, cumulative_hazard: FunctionOfLogAge) -> float:
        """Return the log-likelihood under the distribution with the hazard h and the cumulative hazard H.

        An exact failure adds log h(t) − H(t), a censored age adds −H(t), and an interval adds its log probability.
        """
        log_ages, weights = self._exact_log_ages_and_weights
        log_failed_ages = log_ages[: len(self.failed_ages)]
        loglik = self.failed_weights @ log_hazard(log_failed_ages) - weights @ cumulative_hazard(log_ages)
        if len(self.intervals):
            loglik += self.intervals.weights @ self.intervals.log_probabilities(cumulative_hazard)
        return float(loglik)
