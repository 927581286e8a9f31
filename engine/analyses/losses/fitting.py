"""The sums behind the losses: by item, against the period before, and in the classes of the jack-knife diagram.

An item is one asset, one mode, or whatever else the failures are split by.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, pair_codes
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.log.quality.issues import UNCOVERED_KINDS, IssueKind
from engine.log.quality.repeats import RepeatShares, repeat_shares
from engine.log.scope import Scope
from engine.metrics.periods import RecentPeriod, are_comparable, last_months, recent_period
from engine.metrics.splits import Split, find_split
from engine.metrics.sums import per_failure, ratio
from engine.metrics.totals import Metrics

_SHORTER_PERIODS = (6, 3, 1)  # months, for a log that does not hold two years
_DAYS_IN_TWO_MONTHS = 61
_SLACK_DAYS = 3  # by which a log may fall short of two whole periods


@dataclass(frozen=True, eq=False)
class PeriodComparison:
    """Each item's total in two periods of equal length."""

    later_period: Scope
    earlier_period: Scope
    later: Floats
    earlier: Floats

    @property
    def growth(self) -> Floats:
        """Return each item's later total less its earlier one."""
        return self.later - self.earlier


@dataclass(frozen=True, eq=False)
class JackKnife:
    """The jack-knife diagram of Knights (2001), which places each item by its failures and its mean downtime.

    With N failures, D hours of downtime and Q items that have failed:

        chronic_limit = N / Q    failures
        acute_limit   = D / N    hours; here N leaves out the failures without a downtime
    """

    counts: Floats  # by item: its failures
    mean_downtime: Floats  # by item, in hours; NaN where none is recorded
    chronic_limit: float
    acute_limit: float

    @property
    def is_chronic(self) -> Bools:
        """Return whether each item fails more often than the average one."""
        return self.counts > self.chronic_limit

    @property
    def is_acute(self) -> Bools:
        """Return whether each item's failures take longer than the average failure."""
        return self.mean_downtime > self.acute_limit

    @property
    def estimated_hours(self) -> Floats:
        """Return each item's downtime, with a failure that has none recorded taken at the item's mean."""
        return np.nan_to_num(self.counts * self.mean_downtime)

    def most_hours_first(self, items: Ints) -> Ints:
        """Return the items sorted by their estimated hours."""
        return items[np.argsort(-self.estimated_hours[items], kind="stable")]

    def class_names(self) -> list[str]:
        """Return for each item 'acute', 'chronic', 'acute and chronic' or ""."""
        conditions = [self.is_acute & self.is_chronic, self.is_acute, self.is_chronic]
        return np.select(conditions, ["acute and chronic", "acute", "chronic"], "").tolist()


@dataclass(frozen=True, eq=False)
class Losses:
    """The losses of a log under one split and in one measure. Each part is worked out when it is first needed."""

    log: EventLog
    all_time_log: EventLog  # the same scope without its period, since the period before lies outside that
    split: Split
    split_name: str  # by which the same split of the other log can be found
    measure: Figure

    @cached_property
    def totals(self) -> Floats:
        """Return each item's total of the measure."""
        return self.split.totals(per_failure(self.log, self.measure))

    @cached_property
    def shares(self) -> Floats:
        """Return each item's share of the whole loss."""
        return self.totals / self.totals.sum()

    @cached_property
    def counts(self) -> Floats:
        """Return each item's failures."""
        return self.split.totals(self.log.failures.count)

    @cached_property
    def ranked(self) -> Ints:
        """Return the items that have failed, the largest total first. Equal totals go by their failures."""
        order = np.lexsort((-self.counts, -self.totals, self.counts == 0))
        return order[: np.count_nonzero(self.counts)]

    @property
    def ranked_named(self) -> Ints:
        """Return the ranked items without the one that gathers the rows without a name."""
        return self.ranked[self.split.is_named[self.ranked]]

    @property
    def chronic_limit(self) -> float:
        """Return the mean number of failures of the items that have failed."""
        return self.counts.sum() / len(self.ranked)

    @cached_property
    def jack_knife(self) -> JackKnife | None:
        """Return the jack-knife diagram, or None if the log has no downtime."""
        failures = self.log.failures
        hours = self.split.totals(failures.downtime)
        if not hours.any():
            return None
        with_downtime = self.split.totals(failures.count * (failures.downtime >= 0))
        acute_limit = hours.sum() / with_downtime.sum()
        return JackKnife(self.counts, ratio(hours, with_downtime), self.chronic_limit, acute_limit)

    @cached_property
    def comparison(self) -> PeriodComparison | None:
        """Return the totals of the recent period and the one before, or None unless the log covers both alike."""
        log = self.all_time_log
        recent = self._compared_periods()
        if not recent or not recent.before or not are_comparable(Metrics(log), recent.now, recent.before):
            return None
        split = self.split if log is self.log else find_split(log, self.split_name)
        # The log of all time has other items, in another order. One that it lacks gets -1, and so the appended 0.
        position_by_name = {name: position for position, name in enumerate(split.names)}
        positions = np.array([position_by_name.get(name, -1) for name in self.split.names])

        def totals_in(period: Scope) -> Floats:
            totals = split.totals(per_failure(log, self.measure) * log.failures_in(period))
            return np.append(totals, 0)[positions]

        return PeriodComparison(recent.now, recent.before, totals_in(recent.now), totals_in(recent.before))

    @cached_property
    def repeats(self) -> RepeatShares | None:
        """Return the share of repeat failures and what chance gives, or None without enough dated failures."""
        if not self.log.dates:
            return None
        failures = self.log.failures
        days = np.floor(failures.date).astype(np.int64)
        is_valid = (
            ~self.log.coverage.is_in_issue(days, *UNCOVERED_KINDS, IssueKind.BATCH) & self.log.is_named[failures.asset]
        )
        if not is_valid.any():
            return None
        return repeat_shares(pair_codes(failures.asset[is_valid], failures.mode[is_valid]), days[is_valid])

    @cached_property
    def stop_hours(self) -> Floats:
        """Return for each row the downtime of one of its failures, or NaN where it is not recorded."""
        return self.log.failures.downtime / self.log.failures.count

    def _compared_periods(self) -> RecentPeriod | None:
        """Return the dashboard's two periods, or in a shorter log its last months and those before."""
        recent = recent_period(self.log)
        if recent.before:
            return recent
        if not self.log.dates:
            return None
        first_day, last_day = self.log.span
        for months in _SHORTER_PERIODS:
            if last_day - first_day >= _DAYS_IN_TWO_MONTHS * months - _SLACK_DAYS:
                return last_months(self.log, months)
        return None
