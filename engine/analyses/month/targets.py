"""The user's targets, for the plant or a group, against what the period gave."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.month.fitting import Review
from engine.analyses.tallies.ledger import Ledger
from engine.analyses.tallies.measures import shown
from engine.errors import NoFailuresError
from engine.log.periods import Length
from engine.log.plan import Figure, Target
from engine.log.scope import EVERYTHING, Scope
from engine.report import phrases
from engine.report.report import Column, Finding, Format, Table

_MONTH_DAYS = 30.44


@dataclass(frozen=True)
class Result:
    target: Target
    scope: Scope
    aim: float  # for the days that this period has
    actual: float  # NaN if the log does not say

    @property
    def is_missed(self) -> bool:
        return bool(self.actual < self.aim if self.target.figure.more_is_better else self.actual > self.aim)

    @property
    def name(self) -> str:
        figure = self.target.figure
        word = figure.label if figure in (Figure.MTBF, Figure.MTTR) else figure.label.lower()
        return word + (self.target.group and f" of {self.target.group}")


def results(review: Review) -> list[Result]:
    """Those of the plant and of every group; or in a narrowed log, those of the group that it is."""
    log = review.log
    plant = log.in_scope(EVERYTHING) if log.plan.targets else log
    found = []
    for group in dict.fromkeys(target.group for target in log.plan.targets):
        scope = Scope.of(name for name, own in zip(plant.assets, plant.groups, strict=True) if group and own == group)
        is_this = set(log.assets) == set(scope.assets or ()) and log.scope.modes is None
        if (log.is_narrowed and not is_this) or (group and not scope.assets):
            continue
        try:
            ledger = review.ledger if is_this or not group else Ledger(log.in_scope(scope), review.hours_per_week)
        except NoFailuresError:
            continue
        sums = ledger.of(review.period())
        is_whole_month = review.length is Length.MONTH and not review.is_part
        for target in (own for own in log.plan.targets if own.group == group):
            scale = sums.days[0] / _MONTH_DAYS if target.figure.adds_up and not is_whole_month else 1.0
            actual = sums.figure(target.figure)[0] if target.figure in ledger.figures else np.nan
            found.append(Result(target, log.scope if is_this else scope, target.value * scale, actual))
    return found


def findings(results: list[Result]) -> list[Finding]:
    known = [own for own in results if not np.isnan(own.actual)]
    if missed := [own.name for own in known if own.is_missed]:
        return [
            Finding(f"Missed: {len(missed)} of {phrases.counted(len(known), 'target')}, for {phrases.listing(missed)}.")
        ]
    return (
        [Finding("The target was met." if len(known) == 1 else f"All {len(known)} targets were met.")] if known else []
    )


def table(review: Review, results: list[Result]) -> list[Table]:
    def row(own: Result) -> tuple[object, ...]:
        figure, unit, known = own.target.figure, review.log.clock.unit, not np.isnan(own.actual)
        return (
            own.target.group or "The plant",
            figure.label,
            f"at {'least' if figure.more_is_better else 'most'} {shown(figure, own.aim, unit)}",
            shown(figure, own.actual, unit) if known else None,
            "not known" if not known else "missed" if own.is_missed else "met",
        )

    columns = [Column(label, Format.TEXT) for label in ("For", "Figure", "Target", "Actual", "Result")]
    leads = [replace(review.period(), assets=own.scope.assets) for own in results]
    return [Table("Targets", columns, map(row, results), leads=leads, is_detail=False)] if results else []


def of_the_whole(review: Review, results: list[Result]) -> dict[Figure, Result]:
    """Without those of the groups within it."""
    return {own.target.figure: own for own in results if own.scope == review.log.scope}
