"""Sets a part of the log before and after a day, and gives the verdict."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from engine.arrays import Bools, Floats
from engine.detection.panel import MONTH, Panel, make_panel
from engine.errors import UnsuitableError
from engine.log.clock import day_name
from engine.log.event_log import EventLog
from engine.log.scope import Scope
from engine.metrics.daily import Rates
from engine.models.plant.before_after import Comparison, Course, compare, failures_needed, shrunk_rate

_CHANCE = 0.05  # of each of the two verdicts, where nothing has changed
_FEWEST_DAYS, _FEWEST_BEFORE, _LATELY = 21, 3, 91
_FEWEST_PEERS = 4


class Verdict(StrEnum):
    BETTER = "better"
    WORSE = "worse"
    UNCLEAR = "unclear"


class NothingToJudgeError(UnsuitableError):
    """The log does not reach far enough to one side of the date."""


@dataclass(frozen=True, eq=False)
class Fix:
    log: EventLog
    day: int
    rates: Rates
    comparison: Comparison
    luck: float  # the factor by which chance may have raised the rate before
    confidence: float

    @property
    def before(self) -> Scope:
        return Scope(end=self.day - 1)

    @property
    def after(self) -> Scope:
        return Scope(start=self.day)

    @property
    def ratio(self) -> float:
        return self.rates.after / self.rates.before

    @property
    def bounds(self) -> tuple[float, float]:
        reach = self.comparison.reach(self.confidence)
        middle = self.ratio or self.rates.ratio
        return self.ratio / reach, middle * reach

    @property
    def p(self) -> float:
        """For the direction in which it moved. With no rest to hold it against, it counts double."""
        falls = self.ratio < 1
        return min(
            self.comparison.p(falls, self.luck if falls else 1.0) * (1 + (self.comparison.rest_ratio is None)), 1.0
        )

    @property
    def verdict(self) -> Verdict:
        if self.p > _CHANCE or self.rates.later_days < _FEWEST_DAYS:
            return Verdict.UNCLEAR
        return Verdict.BETTER if self.ratio < 1 else Verdict.WORSE

    @property
    def avoided(self) -> float:
        """Failures, less what luck and a fall of the whole plant account for."""
        expected = self.rates.before / self.luck * min(self.comparison.rest_ratio or 1, 1) * self.rates.later_days
        return max(expected - self.rates.later, 0)

    def days_to_show(self, ratio: float) -> float:
        """From the fix on."""
        return failures_needed(self.rates.earlier, ratio, self.comparison.inflation) / self.rates.before


def judge(log: EventLog, day: int, confidence: float) -> Fix:
    first, last = log.span
    if day > last:
        raise NothingToJudgeError(
            f"The log ends on {day_name(last)}, before the fix. It can be judged after an update."
        )
    panel = make_panel(log.in_scope(Scope(start=log.scope.start, end=log.scope.end)))
    rows, since = panel.log.failures_in(log.scope), max(day - panel.first_day, 0)
    fleet = np.isin(np.arange(len(panel.size)), panel.asset[rows])
    rates = panel.rates_around(rows, fleet, since)
    if rates.earlier < _FEWEST_BEFORE or rates.earlier_days < _FEWEST_DAYS or day <= first:
        raise NothingToJudgeError(
            f"Judging a fix takes {_FEWEST_BEFORE} failures and three weeks of the log before {day_name(day)}."
        )
    if not rates.later_days:
        raise NothingToJudgeError(
            f"From {day_name(day)} on, this looks out of service or not logged. If it was running, the fix may have "
            "worked: overrule that in the data checks, or give its end under Assets."
        )
    step = round(MONTH) if panel.by_month else 7
    edges = np.unique(np.clip(np.arange(since % step - step, panel.days + step, step), 0, panel.days))
    parts = panel.without(~rows), panel.without(rows)
    own, rest = (Course(*(np.add.reduceat(x, edges[:-1]) for x in (p.by_day(p.weight), p.exposure))) for p in parts)
    kept, is_after = own.exposure > 0, edges[:-1] >= since
    if not (kept & is_after).any() or not (kept & ~is_after).any():
        raise NothingToJudgeError(f"There are too few failures on one side of {day_name(day)} to judge a fix.")
    own, rest = (Course(each.counts[kept], each.exposure[kept]) for each in (own, rest))
    comparison = compare(own, rest, is_after[kept])
    return Fix(log, day, rates, comparison, _luck(panel, rows, since, log.scope, comparison.inflation), confidence)


def _luck(panel: Panel, rows: Bools, since: int, scope: Scope, inflation: float) -> float:
    """What is fixed was often picked for having just been the worst, and would have eased by itself."""
    earlier, days = panel.valid_failures * (panel.day < since), np.arange(panel.days)
    time = panel.by_asset((panel.is_covered & (days < since)).astype(float), panel.in_service)
    fleet = np.isin(np.arange(len(time)), panel.asset[rows])
    usual = [1.0]
    if scope.assets and since >= 3 * _LATELY:
        whole, long_ago = (panel.rates_around(rows, fleet, since, until) for until in (since, since - _LATELY))
        usual.append((long_ago.earlier + 0.5) / (whole.before * long_ago.earlier_days + 0.5))
    if scope.assets and len(scope.assets) == 1:
        alike = earlier * panel.log.failures_in(Scope(None, scope.modes, fields=scope.fields))
        counts: Floats = np.bincount(panel.asset, alike, len(time)).astype(float)
        peers, count = (time > 0) & panel.log.is_named, counts[fleet].sum()
        if peers.sum() >= _FEWEST_PEERS and count:
            rate = shrunk_rate(count, time[fleet].sum(), counts[peers], time[peers], inflation)
            usual.append(rate * time[fleet].sum() / count)
    return 1 / min(usual)
