"""Plain sums of rows: failures, downtime and cost. A stop's hours belong to the period in which it began."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.log.dataset import Dataset
from engine.log.event_log import EventLog, Events
from engine.log.figure import Figure
from engine.log.quality.stoppages import downtime_and_cost
from engine.log.scope import EVERYTHING, Scope

MEASURES = (Figure.FAILURES, Figure.DOWNTIME, Figure.COST)


@dataclass(frozen=True)
class Sums:
    """The sums of some rows. A blank adds nothing."""

    failures: float
    downtime: float  # hours
    cost: float
    with_downtime: float  # the failures whose downtime is recorded
    with_cost: float

    @classmethod
    def of(cls, count: Floats, downtime: Floats, cost: Floats) -> Sums:
        """Return the sums of these columns, in which NaN is a blank."""
        totals = (np.sum(count), np.nansum(downtime), np.nansum(cost))
        recorded = (count[~np.isnan(downtime)].sum(), count[~np.isnan(cost)].sum())
        return cls(*map(float, (*totals, *recorded)))

    def total(self, measure: Figure) -> float:
        """Return the sum of failures, downtime or cost."""
        return {Figure.DOWNTIME: self.downtime, Figure.COST: self.cost}.get(measure, self.failures)

    def recorded(self, measure: Figure) -> float:
        """Return the number of failures for which the measure is recorded."""
        return {Figure.DOWNTIME: self.with_downtime, Figure.COST: self.with_cost}.get(measure, self.failures)

    def is_mostly_recorded(self, measure: Figure) -> bool:
        """Return whether the measure says enough about these failures to rest another figure on it."""
        return bool(is_enough(self.recorded(measure), self.failures)) and self.total(measure) > 0

    def mean(self, measure: Figure) -> float:
        """Return what one failure has added on average. A blank counts as 0, so that mean times count is the total."""
        return self.total(measure) / self.failures if self.failures else 0.0


def is_enough(recorded: Floats | float, failures: Floats | float) -> Bools:
    """Return whether at least half of the failures have a value. This is the one rule for showing availability."""
    return np.asarray(2 * recorded >= failures)


def add_up(log: EventLog, scope: Scope = EVERYTHING) -> Sums:
    """Return the sums of the log's failures that lie in the scope."""
    return add_up_failures(log.failures if scope == EVERYTHING else log.failures.take(log.failures_in(scope)))


def add_up_failures(failures: Events) -> Sums:
    """Return the sums of these failures."""
    return Sums.of(failures.count, failures.downtime, failures.cost)


def add_up_records(dataset: Dataset, rows: Bools) -> Sums:
    """Return the sums of some rows of a dataset, which need not be fit to analyse."""
    downtime, cost = downtime_and_cost(dataset)
    return Sums.of(dataset.events["count"][rows], downtime[rows], cost[rows])


def add_up_by(group: Ints, values: Floats, groups: int) -> Floats:
    """Return the sum of the values in each group. A blank adds nothing."""
    return np.bincount(group, np.nan_to_num(values), groups).astype(float)


def add_up_between(edges: Floats, times: Floats, values: Floats) -> Floats:
    """Return the sum of the values whose times lie between each pair of neighbouring edges."""
    return add_up_by(np.searchsorted(edges, times, side="right"), values, len(edges) + 1)[1:-1]


def per_failure(log: EventLog, measure: Figure) -> Floats:
    """Return what each of the log's failures adds to the measure, or NaN where it is not recorded."""
    return {Figure.DOWNTIME: log.failures.downtime, Figure.COST: log.failures.cost}.get(measure, log.failures.count)


def measures_of(log: EventLog) -> list[Figure]:
    """Return the measures that the log records for any failure."""
    sums = add_up(log)
    return [measure for measure in MEASURES if sums.total(measure) > 0]


def main_measure(log: EventLog) -> Figure:
    """Return downtime, or else cost, if most failures have it. Otherwise return the count of failures."""
    sums = add_up(log)
    return next(filter(sums.is_mostly_recorded, (Figure.DOWNTIME, Figure.COST)), Figure.FAILURES)


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Return the quotients, with NaN where the denominator is 0."""
    return numerator / np.where(denominator > 0, denominator, np.nan)
