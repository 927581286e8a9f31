"""The user's targets, for the plant or a group, against what the period gave."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.month.fitting import Review
from engine.arrays import Floats
from engine.errors import NoFailuresError
from engine.log.figure import Figure
from engine.log.plan import Target
from engine.log.scope import EVERYTHING, Scope
from engine.log.selecting import are_names_chosen
from engine.metrics.periods import whole_months
from engine.metrics.splits import split_by_asset
from engine.metrics.sums import per_failure
from engine.metrics.totals import Metrics
from engine.metrics.wording import shown
from engine.report.report import CellFormat, Finding, Table, TableColumn
from engine.text import phrases

_MONTH_DAYS = 30.44
_MOST_NAMED = 3
# What to rank the machines by when a target is missed. For the others it is downtime.
_BLAMED_MEASURE = {
    Figure.FAILURES: Figure.FAILURES,
    Figure.MTBF: Figure.FAILURES,
    Figure.PLANNED: Figure.FAILURES,
    Figure.COST: Figure.COST,
}


@dataclass(frozen=True)
class TargetResult:
    """One target against the reviewed period."""

    target: Target
    scope: Scope
    aim: float  # the target's value for the days that this period has
    actual: float  # NaN if the log does not say

    @property
    def is_missed(self) -> bool:
        """Return whether the actual value is known, and on the wrong side of the aim."""
        return bool(self.actual < self.aim if self.target.figure.more_is_better else self.actual > self.aim)

    @property
    def name(self) -> str:
        """Return such as 'downtime of Line 2'."""
        figure = self.target.figure
        word = figure.label if figure in (Figure.MTBF, Figure.MTTR) else figure.label.lower()
        return f"{word} of {self.target.group}" if self.target.group else word

    @property
    def measure(self) -> Figure:
        """Return the measure by which machines are ranked if the target is missed."""
        return _BLAMED_MEASURE.get(self.target.figure, Figure.DOWNTIME)


def target_results(review: Review, hours_per_week: float | None) -> list[TargetResult]:
    """Return the targets of the plant and of every group. A narrowed log has only those of the group that it is."""
    log = review.log
    plant = log.in_scope(EVERYTHING) if log.plan.targets else log
    results = []
    for group in dict.fromkeys(target.group for target in log.plan.targets):
        members = (name for name, of_asset in zip(plant.assets, plant.groups, strict=True) if of_asset == group)
        scope = Scope.of(members) if group else EVERYTHING
        is_this_log = set(log.assets) == set(scope.assets or ()) and log.scope.modes is None
        if (log.is_narrowed and not is_this_log) or (group and not scope.assets):
            continue
        try:
            metrics = review.metrics if is_this_log or not group else Metrics(log.in_scope(scope), hours_per_week)
        except NoFailuresError:
            continue
        totals = metrics.in_period(review.period)
        values = metrics.values(totals)
        months: float = whole_months(review.period)
        if review.is_part or not months:
            months = totals.logged_days[0] / _MONTH_DAYS
        for target in log.plan.targets:
            if target.group == group:
                aim = target.value * months if target.figure.adds_up else target.value
                actual = values.get(target.figure, np.nan)
                results.append(TargetResult(target, log.scope if is_this_log else scope, aim, actual))
    return results


def loss_by_asset(review: Review, missed: TargetResult) -> Floats:
    """Return what each asset added to a missed target. For availability, that includes stops that began earlier."""
    log = review.log
    if missed.target.figure.is_availability:
        is_member = are_names_chosen(log.assets, missed.scope.assets)
        return review.metrics.by_asset(review.period).lost_hours * is_member
    rows = log.failures_in(replace(review.period, assets=missed.scope.assets))
    return split_by_asset(log).totals(per_failure(log, missed.measure) * rows)


def target_findings(review: Review, results: list[TargetResult]) -> list[Finding]:
    """Return which targets were missed, with the machines that cost the most, or that all were met."""
    known = [result for result in results if not np.isnan(result.actual)]
    missed = [result for result in known if result.is_missed]
    if not known:
        return []
    if not missed:
        return [Finding("The target was met." if len(known) == 1 else f"All {len(known)} targets were met.")]
    names = phrases.listing(result.name for result in missed)
    text = f"Missed: {len(missed)} of {phrases.counted(len(known), 'target')}, for {names}."
    log, first = review.log, missed[0]
    losses = loss_by_asset(review, first) * log.is_named
    worst = np.argsort(-losses, kind="stable")[: min(np.count_nonzero(losses > 0), _MOST_NAMED)]
    if log.unit_count > 1 and len(worst):
        machines = (f"{log.label(log.assets[index])} ({shown(first.measure, losses[index])})" for index in worst)
        text += f" The most {first.measure.label.lower()} came from {phrases.listing(machines)}."
    return [Finding(text, drill_down=replace(review.period, assets=first.scope.assets))]


def target_tables(review: Review, results: list[TargetResult]) -> list[Table]:
    """Return the table of targets, if there are any."""

    def row(result: TargetResult) -> tuple[object, ...]:
        figure, unit = result.target.figure, review.log.clock.unit
        aim = f"at {'least' if figure.more_is_better else 'most'} {shown(figure, result.aim, unit)}"
        if np.isnan(result.actual):
            actual, outcome = None, "not known"
        else:
            actual, outcome = shown(figure, result.actual, unit), "missed" if result.is_missed else "met"
        return result.target.group or "The plant", figure.label, aim, actual, outcome

    columns = [TableColumn(label, CellFormat.TEXT) for label in ("For", "Figure", "Target", "Actual", "Result")]
    leads = [replace(review.period, assets=result.scope.assets) for result in results]
    return [Table("Targets", columns, map(row, results), drill_downs=leads, is_detail=False)] if results else []


def of_the_whole(review: Review, results: list[TargetResult]) -> dict[Figure, TargetResult]:
    """Return the targets of the reviewed log itself, without those of the groups within it."""
    return {result.target.figure: result for result in results if result.scope == review.log.scope}
