"""Lives as they were seen: ended at a known age, ended between two ages, still running, or entered late."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats
from engine.models.inference.weighted import Weighted

Curve = Callable[[Floats], Floats]  # of the log age
_MOST_EXACT_INTERVALS = 5000
_AGE_BINS, _WIDTH_BINS = 200, 25


def _nothing() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Intervals:
    """Lives that ended after one age and by another. The first is 0 if the unit was never seen working."""

    after: Floats = field(default_factory=_nothing)
    by: Floats = field(default_factory=_nothing)
    weight: Floats = field(default_factory=_nothing)

    def __len__(self) -> int:
        return len(self.by)

    @property
    def middle(self) -> Floats:
        return (self.after + self.by) / 2

    def take(self, which: Bools | slice) -> Intervals:
        return Intervals(self.after[which], self.by[which], self.weight[which])

    def condensed(self) -> Intervals:
        """The distinct ones. Beyond 5,000, neighbours are pooled at their mean."""
        distinct, which = np.unique(self.after + 1j * self.by, return_inverse=True)
        if len(distinct) <= _MOST_EXACT_INTERVALS:
            return Intervals(distinct.real, distinct.imag, np.bincount(which, self.weight).astype(float))
        ages, widths = (
            ((own - own.min()) * (bins / (np.ptp(own) + 1e-9))).astype(int)
            for own, bins in ((np.log(self.by), _AGE_BINS), (1 - self.after / self.by, _WIDTH_BINS))
        )
        which = np.unique(2 * (ages * _WIDTH_BINS + widths) + (self.after > 0), return_inverse=True)[1]
        weight = np.bincount(which, self.weight).astype(float)
        after, by = (np.bincount(which, self.weight * own) / weight for own in (self.after, self.by))
        return Intervals(after, by, weight)

    def log_chances(self, cumulative_hazard: Curve) -> Floats:
        is_seen = self.after > 0
        before = is_seen * cumulative_hazard(np.log(np.where(is_seen, self.after, self.by)))
        return np.log(np.maximum(-np.expm1(before - cumulative_hazard(np.log(self.by))), 1e-300)) - before


@dataclass(frozen=True, eq=False)
class Sample:
    """Ages above 0. A unit that entered observation late also has a censored entry at that age, of negative weight."""

    failed: Floats
    failed_weight: Floats
    censored: Floats
    censored_weight: Floats
    intervals: Intervals = field(default_factory=Intervals)

    def __len__(self) -> int:
        return len(self.failed) + len(self.censored) + len(self.intervals)

    @cached_property
    def failures(self) -> float:
        return float(self.failed_weight.sum() + self.intervals.weight.sum())

    @cached_property
    def oldest(self) -> float:
        return float(max(own.max(initial=0) for own in (self.failed, self.censored, self.intervals.by)))

    @cached_property
    def first_failure(self) -> float:
        """The first age by which a unit is known to have failed."""
        return float(min(own.min(initial=np.inf) for own in (self.failed, self.intervals.by)))

    @property
    def has_late_entry(self) -> bool:
        return bool((self.censored_weight < 0).any())

    @property
    def first_entry(self) -> float:
        """0 if any unit was observed from new."""
        if self.failures + self.censored_weight.sum() > 1e-6 or not self.has_late_entry:
            return 0.0
        return float(self.censored[self.censored_weight < 0].min())

    @property
    def rough_failures(self) -> tuple[Floats, Floats]:
        """Ages and weights, with an interval at its middle."""
        return np.append(self.failed, self.intervals.middle), np.append(self.failed_weight, self.intervals.weight)

    def failure_ages(self, shares: Floats) -> Floats:
        """The ages by which these shares of the failures had come, roughly."""
        ages, weights = self.rough_failures
        return np.quantile(ages, shares, weights=weights, method="inverted_cdf")

    @cached_property
    def condensed(self) -> Sample:
        """Few rows with nearly the same likelihood, for the fits that have no derivatives."""
        failed = Weighted.of(self.failed, self.failed_weight)
        exits, entries = (Weighted.of(self.censored, sign * self.censored_weight) for sign in (1, -1))
        censored = np.append(exits.value, entries.value), np.append(exits.weight, -entries.weight)
        return Sample(failed.value, failed.weight, *censored, self.intervals.condensed())

    @cached_property
    def _exits(self) -> tuple[Floats, Floats]:
        return np.log(np.append(self.failed, self.censored)), np.append(self.failed_weight, self.censored_weight)

    def loglik(self, log_hazard: Curve, cumulative_hazard: Curve) -> float:
        y, weight = self._exits
        value = self.failed_weight @ log_hazard(y[: len(self.failed)]) - weight @ cumulative_hazard(y)
        if len(self.intervals):
            value += self.intervals.weight @ self.intervals.log_chances(cumulative_hazard)
        return float(value)
