"""What a factor may drive: the rate of the assets, the share of the failures, a life, or the size of a repair."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.analyses.drivers.fields import Field
from engine.arrays import Bools, Floats, Ints, spread_over
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.metrics.sums import per_failure
from engine.models.factors.andersen_gill import Ties, fit_andersen_gill
from engine.models.factors.estimates import Estimate
from engine.models.factors.events import clusterings, fit_amounts
from engine.models.factors.life_regression import LifeFit, Spans, fit_life_regression
from engine.models.life.families import Family
from engine.models.recurrence.histories import Histories
from engine.progress import Progress

MOST_REPAIRS = 30_000


@dataclass(frozen=True, eq=False)
class Rows:
    """One for each asset, unit or failure that a model is fitted to."""

    usable: Bools
    failures: Floats
    asset: Ints
    size: Floats  # the units or failures that it stands for


class _OfAssets:
    key = ""  # what the names of its figures begin with

    def codes(self, field: Field) -> Ints:
        assert field.of_asset is not None
        return field.of_asset


@dataclass(frozen=True, eq=False)
class Rate(_OfAssets):
    """Of the assets of a repair log."""

    log: EventLog
    ties: Ties

    @cached_property
    def histories(self) -> Histories:
        return self.log.histories()

    @cached_property
    def rows(self) -> Rows:
        own = self.histories
        return Rows(self.log.is_named & (own.exposures > 0), own.counts, np.arange(own.systems), own.weight)

    def fit(self, design: Floats, kept: Bools, progress: Progress) -> Estimate:
        return fit_andersen_gill(self.histories.of_systems(kept), design, self.ties, progress)


@dataclass(frozen=True, eq=False)
class Life(_OfAssets):
    log: EventLog
    family: Family = Family.WEIBULL

    @cached_property
    def spans(self) -> Spans:
        failures, windows = self.log.failures, self.log.windows
        lower, upper = windows.end.copy(), np.full(len(windows.end), np.inf)
        upper[failures.asset] = failures.age
        lower[failures.asset] = np.where(np.isnan(failures.last_good), failures.age, failures.last_good)
        return Spans(windows.start, np.maximum(lower, windows.start), upper, self.log.weights)

    @cached_property
    def rows(self) -> Rows:
        spans = self.spans
        failures = spans.weight * np.isfinite(spans.upper)
        return Rows(self.log.windows.end > 0, failures, np.arange(len(failures)), spans.weight)

    def regression(self, design: Floats, kept: Bools, progress: Progress) -> LifeFit:
        return fit_life_regression(self.spans.take(kept), design, self.family, progress)

    def fit(self, design: Floats, kept: Bools, progress: Progress) -> Estimate:
        return self.regression(design, kept, progress).estimate


@dataclass(frozen=True, eq=False)
class Share:
    """Of the failures, by a field of the event."""

    log: EventLog
    key = ""

    @cached_property
    def rows(self) -> Rows:
        failures = self.log.failures
        return Rows(np.ones(len(failures), dtype=bool), failures.count, failures.asset, failures.count)

    def codes(self, field: Field) -> Ints:
        return field.of_failure


@dataclass(frozen=True, eq=False)
class Repair:
    """The downtime or the cost of each failure."""

    log: EventLog
    measure: Figure

    @property
    def key(self) -> str:
        return "downtime." if self.measure is Figure.DOWNTIME else "cost."

    @cached_property
    def recorded(self) -> Ints:
        return np.flatnonzero(per_failure(self.log, self.measure) > 0)

    @cached_property
    def taken(self) -> Ints:
        """Spread evenly over the log, if there are very many."""
        amount, age = per_failure(self.log, self.measure)[self.recorded], self.log.failures.age[self.recorded]
        return spread_over(self.recorded[np.lexsort((amount, age))], MOST_REPAIRS)

    @cached_property
    def amounts(self) -> Floats:
        return (per_failure(self.log, self.measure) / self.log.failures.count)[self.taken]

    @cached_property
    def rows(self) -> Rows:
        ones = np.ones(len(self.taken))
        return Rows(ones > 0, ones, self.log.failures.asset[self.taken], ones)

    def codes(self, field: Field) -> Ints:
        return field.of_failure[self.taken]

    def fit(self, design: Floats, kept: Bools, progress: Progress) -> Estimate:
        progress.check()
        return fit_amounts(self.amounts[kept], design, clusters_of(self.log, self.taken[kept]))


Modelled = Rate | Life | Repair
Outcome = Modelled | Share


def clusters_of(log: EventLog, failures: Ints) -> list[Ints]:
    time = log.failures.date if log.dates else log.failures.age
    return clusterings(log.failures.asset[failures], time[failures])


def usual_ties(log: EventLog) -> Ties:
    """Efron's rule takes a failed unit out of the rest of its tie. A machine that fails again that day never left."""
    failures = log.failures
    repeats = (np.diff(failures.asset) == 0) & (np.diff(failures.age) == 0)
    is_coarse = log.dates or repeats.any() or (failures.count > log.weights[failures.asset]).any()
    return Ties.BRESLOW if is_coarse else Ties.EFRON
