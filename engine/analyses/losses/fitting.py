"""The sums behind the losses: by item, against the period before, and in Knights' four classes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, pair_numbers
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.log.quality.flaws import UNCOVERED, Kind
from engine.log.quality.repeats import RepeatShares, repeat_shares
from engine.log.scope import Scope
from engine.metrics.periods import RecentPeriod, are_comparable, last_months, recent_period
from engine.metrics.splits import Split, split_by
from engine.metrics.sums import per_failure, ratio
from engine.metrics.totals import Metrics


@dataclass(frozen=True, eq=False)
class Moves:
    """Each item's total in two periods of equal length."""

    now: Scope
    before: Scope
    later: Floats
    earlier: Floats


@dataclass(frozen=True, eq=False)
class JackKnife:
    counts: Floats
    mean_downtime: Floats  # NaN where none is recorded
    chronic_limit: float
    acute_limit: float

    @property
    def is_chronic(self) -> Bools:
        return self.counts > self.chronic_limit

    @property
    def is_acute(self) -> Bools:
        return self.mean_downtime > self.acute_limit

    def kind(self, index: int) -> str:
        words = ["acute"] * bool(self.is_acute[index]) + ["chronic"] * bool(self.is_chronic[index])
        return " and ".join(words)


@dataclass(frozen=True, eq=False)
class Losses:
    log: EventLog
    wide: EventLog  # at any time
    split: Split
    by: str
    measure: Figure

    @cached_property
    def totals(self) -> Floats:
        return self.split.totals(per_failure(self.log, self.measure))

    @cached_property
    def counts(self) -> Floats:
        return self.split.totals(self.log.failures.count)

    @cached_property
    def order(self) -> Ints:
        """Of the items that have failed."""
        return np.lexsort((-self.counts, -self.totals, self.counts == 0))[: np.count_nonzero(self.counts)]

    @property
    def named(self) -> Ints:
        return self.order[self.split.is_named[self.order]]

    @cached_property
    def jack_knife(self) -> JackKnife | None:
        failures = self.log.failures
        hours, timed = (
            self.split.totals(failures.downtime),
            self.split.totals(failures.count * (failures.downtime >= 0)),
        )
        if not hours.any():
            return None
        return JackKnife(
            self.counts, ratio(hours, timed), self.counts.sum() / len(self.order), hours.sum() / timed.sum()
        )

    @cached_property
    def moves(self) -> Moves | None:
        recent = self._compared_periods()
        if not recent or not recent.before or not are_comparable(Metrics(self.wide), recent.now, recent.before):
            return None
        periods = recent.now, recent.before
        split = self.split if self.wide is self.log else split_by(self.wide, self.by)
        place = {name: index for index, name in enumerate(split.names)}
        own = np.array([place.get(name, -1) for name in self.split.names])
        later, earlier = (
            np.append(split.totals(per_failure(self.wide, self.measure) * self.wide.failures_in(period)), 0)[own]
            for period in periods
        )
        return Moves(*periods, later, earlier)

    @cached_property
    def repeats(self) -> RepeatShares | None:
        if not self.log.dates:
            return None
        failures = self.log.failures
        is_believed = ~self.log.coverage.holds(np.floor(failures.date).astype(np.int64), *UNCOVERED, Kind.BATCH)
        if not len(failures := failures.take(is_believed & self.log.is_named[failures.asset])):
            return None
        return repeat_shares(pair_numbers(failures.asset, failures.mode), np.floor(failures.date).astype(np.int64))

    @cached_property
    def stops(self) -> Floats:
        """The downtime of one failure, by row. NaN where it is not recorded."""
        return self.log.failures.downtime / self.log.failures.count

    def _compared_periods(self) -> RecentPeriod | None:
        """Return the dashboard's two periods, or in a shorter log its last months and those before."""
        if (recent := recent_period(self.log)).before:
            return recent
        first, last = self.log.span
        months = next((months for months in (6, 3, 1) if last - first >= 61 * months - 3), 0)
        return last_months(self.log, months) if self.log.dates and months else None
