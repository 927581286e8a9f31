"""Compares the failures of a part of the plant before and after a day, and gives the verdict.

    ratio = failures a day after the fix / failures a day before it

A fix has worked only if the ratio is below 1 by itself, and also against the ratio of the rest of the plant. Both tests
allow for overdispersion, and for regression to the mean. docs/questions/fix.md describes the method.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from engine.arrays import Bools, Ints
from engine.detection.panel import DAYS_PER_MONTH, Panel, make_panel
from engine.errors import UnsuitableError
from engine.log.clock import day_name
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.log.scope import Scope
from engine.metrics.daily import Rates
from engine.metrics.sums import add_up
from engine.models.plant.before_after import (
    PeriodCounts,
    RateComparison,
    compare_before_after,
    failures_needed,
    shrunk_rate,
)

_ALPHA = 0.05  # the chance of 'better', and also that of 'worse', where nothing has changed
_FEWEST_DAYS = 21  # on each side of the fix
_FEWEST_FAILURES_BEFORE = 3
_HALVED = 0.5  # the ratio that a good fix is taken to give, to say when it should show
_LONGEST_WAIT = 3 * 365  # days; nobody waits longer for a verdict
_RECENT_DAYS = 91  # the time before a fix in which a bad run may have led to it
_FEWEST_DAYS_TO_DROP_RECENT = 3 * _RECENT_DAYS  # so that twice as much remains
_FEWEST_ASSETS_TO_SHRINK = 4  # fewer do not show how much assets differ


class FixVerdict(StrEnum):
    """What has become of the failures since the fix."""

    BETTER = "better"
    WORSE = "worse"
    UNCLEAR = "unclear"


class NothingToJudgeError(UnsuitableError):
    """The log does not reach far enough to one side of the date."""


@dataclass(frozen=True, eq=False)
class FixResult:
    """The failures before and after a fix, and what follows from them."""

    log: EventLog  # narrowed to what the fix should have helped
    day: int  # the first with the fix in place, in days since 1970
    rates: Rates
    comparison: RateComparison
    selection_bias: float  # the factor, at least 1, by which chance may have raised the rate before
    confidence: float

    @property
    def before(self) -> Scope:
        """Return the period before the fix."""
        return Scope(end=self.day - 1)

    @property
    def after(self) -> Scope:
        """Return the period from the fix on."""
        return Scope(start=self.day)

    @property
    def ratio(self) -> float:
        """Return the observed rate after the fix over that before it. Below 1 is better."""
        return self.rates.after / self.rates.before

    @property
    def confidence_interval(self) -> tuple[float, float]:
        """Return the limits of the ratio, formed on the log scale."""
        factor = self.comparison.interval_factor(self.confidence)
        if self.ratio == 0:
            # With no failure since the fix, the upper limit rests on half a failure.
            return 0.0, self.rates.ratio * factor
        return self.ratio / factor, self.ratio * factor

    @property
    def p(self) -> float:
        """Return the p-value for the direction in which the rate moved.

        With no rest of the plant to compare with, there is one test instead of two, and its p-value is doubled.
        """
        falls = self.ratio < 1
        p = self.comparison.one_sided_p(falls, self.selection_bias if falls else 1.0)
        if self.comparison.rest_ratio is None:
            p *= 2
        return min(p, 1.0)

    @property
    def verdict(self) -> FixVerdict:
        """Return whether the failures have clearly fallen or risen."""
        if self.p > _ALPHA or self.rates.later_days < _FEWEST_DAYS:
            return FixVerdict.UNCLEAR
        return FixVerdict.BETTER if self.ratio < 1 else FixVerdict.WORSE

    @property
    def has_moved(self) -> bool:
        """Return whether the confidence interval of the ratio excludes 1, for whatever reason."""
        lower, upper = self.confidence_interval
        return not lower <= 1 <= upper

    @property
    def avoided_amounts(self) -> dict[Figure, float]:
        """Return the failures that the fix has avoided, and their downtime and cost where the log records those.

        What selection bias and a fall of the whole plant account for is not credited to the fix. Each avoided failure
        is valued at the mean of those before.
        """
        plant_fall = min(self.comparison.rest_ratio or 1, 1)
        expected = self.rates.before / self.selection_bias * plant_fall * self.rates.later_days
        failures = max(expected - self.rates.later, 0)
        amounts = {Figure.FAILURES: failures}
        all_sums = add_up(self.log)
        sums_before = add_up(self.log, self.before)
        for measure in (Figure.DOWNTIME, Figure.COST):
            if all_sums.is_mostly_recorded(measure) and sums_before.total(measure):
                amounts[measure] = failures * sums_before.mean(measure)
        return amounts

    @property
    def days_to_show_halving(self) -> float:
        """Return the days from the fix that a halving of the rate takes to show. It is at least a month."""
        days = failures_needed(self.rates.earlier, _HALVED, self.comparison.inflation) / self.rates.before
        return max(days, DAYS_PER_MONTH)

    @property
    def is_halving_too_slow_to_show(self) -> bool:
        """Return whether even a halving would take longer to show than anybody waits."""
        return self.days_to_show_halving > _LONGEST_WAIT

    @property
    def is_too_early(self) -> bool:
        """Return whether a halving could not have shown yet, but will in time."""
        return self.rates.later_days < self.days_to_show_halving <= _LONGEST_WAIT


def judge_fix(log: EventLog, day: int, confidence: float) -> FixResult:
    """Return the comparison of the log before and after a day, which counts from 1970.

    What lies outside the log's scope is the rest of the plant. Raises NothingToJudgeError if a side is too short.
    """
    first_day, last_day = log.span
    if day > last_day:
        raise NothingToJudgeError(
            f"The log ends on {day_name(last_day)}, before the fix. It can be judged after an update."
        )
    panel = make_panel(log.in_scope(Scope(start=log.scope.start, end=log.scope.end)))
    since = max(day - panel.first_day, 0)
    is_fixed_row = panel.log.failures_in(log.scope)
    rates = panel.rates_around(is_fixed_row, _assets_of_rows(panel, is_fixed_row), since)
    if rates.earlier < _FEWEST_FAILURES_BEFORE or rates.earlier_days < _FEWEST_DAYS or day <= first_day:
        raise NothingToJudgeError(
            f"Judging a fix takes {_FEWEST_FAILURES_BEFORE} failures and three weeks of the log before {day_name(day)}."
        )
    if not rates.later_days:
        raise NothingToJudgeError(
            f"From {day_name(day)} on, this looks out of service or not logged. If it was running, the fix may have "
            "worked: overrule that in the data checks, or give its end under Assets."
        )
    comparison = _compare_with_rest(panel, is_fixed_row, since)
    if comparison is None:
        raise NothingToJudgeError(f"There are too few failures on one side of {day_name(day)} to judge a fix.")
    bias = _selection_bias(panel, is_fixed_row, since, log.scope, comparison.inflation)
    return FixResult(log, day, rates, comparison, bias, confidence)


def _assets_of_rows(panel: Panel, rows: Bools) -> Bools:
    """Return whether each asset has one of these rows."""
    return np.isin(np.arange(len(panel.size)), panel.asset[rows])


def _compare_with_rest(panel: Panel, is_fixed_row: Bools, since: int) -> RateComparison | None:
    """Return the test of the fixed rows against all others, or None if one side of the panel's day `since` is empty.

    The periods are 30 or 7 days long, and one of them begins on the day of the fix.
    """
    length = round(DAYS_PER_MONTH) if panel.by_month else 7
    edges = np.arange(since % length - length, panel.days + length, length)
    starts = np.unique(np.clip(edges, 0, panel.days))[:-1]
    fixed = _period_counts(panel.without(~is_fixed_row), starts)
    rest = _period_counts(panel.without(is_fixed_row), starts)
    is_observed = fixed.exposure > 0
    is_after = (starts >= since)[is_observed]
    if is_after.all() or not is_after.any():
        return None
    return compare_before_after(
        PeriodCounts(fixed.counts[is_observed], fixed.exposure[is_observed]),
        PeriodCounts(rest.counts[is_observed], rest.exposure[is_observed]),
        is_after,
    )


def _period_counts(panel: Panel, starts: Ints) -> PeriodCounts:
    """Return the tested failures and their exposure in the periods that begin on these days."""
    return PeriodCounts(
        np.add.reduceat(panel.by_day(panel.tested_failures), starts), np.add.reduceat(panel.exposure, starts)
    )


def _selection_bias(panel: Panel, is_fixed_row: Bools, since: int, scope: Scope, variance_inflation: float) -> float:
    """Return the factor by which chance may have raised the rate before the fix.

    An asset is often picked for a fix because it has just been the worst, and would then have eased by itself. So its
    usual rate is taken as the lowest of three: as observed, without its last months, and shrunk towards the rate of all
    assets (empirical Bayes).
    """
    if not scope.assets:
        return 1.0
    is_fixed_asset = _assets_of_rows(panel, is_fixed_row)
    usual_over_observed = [1.0]

    if since >= _FEWEST_DAYS_TO_DROP_RECENT:
        observed = panel.rates_around(is_fixed_row, is_fixed_asset, since)
        long_ago = panel.rates_around(is_fixed_row, is_fixed_asset, since, since - _RECENT_DAYS)
        usual_over_observed.append((long_ago.earlier + 0.5) / (observed.before * long_ago.earlier_days + 0.5))

    if len(scope.assets) == 1:
        is_earlier_day = panel.is_covered & (np.arange(panel.days) < since)
        days = panel.by_asset(is_earlier_day.astype(float), panel.in_service)
        is_counted = (panel.day < since) & panel.log.failures_in(Scope(modes=scope.modes, fields=scope.fields))
        failures = panel.of_assets(panel.valid_failures * is_counted)
        was_in_service = (days > 0) & panel.log.is_named
        fixed_failures, fixed_days = failures[is_fixed_asset].sum(), days[is_fixed_asset].sum()
        if was_in_service.sum() >= _FEWEST_ASSETS_TO_SHRINK and fixed_failures:
            usual_rate = shrunk_rate(
                fixed_failures, fixed_days, failures[was_in_service], days[was_in_service], variance_inflation
            )
            usual_over_observed.append(usual_rate * fixed_days / fixed_failures)
    return 1 / min(usual_over_observed)
