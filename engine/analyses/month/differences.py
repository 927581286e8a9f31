"""Who accounts for the difference between the chosen period and a usual one."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.month.fitting import Review
from engine.analyses.tallies.measures import per_failure
from engine.analyses.tallies.splits import Split
from engine.arrays import Floats, Ints
from engine.log.plan import Figure

_FEWEST_USUAL = 3


@dataclass(frozen=True, eq=False)
class Difference:
    """By item of the split. What is usual is scaled to the days that the chosen period has."""

    split: Split
    measure: Figure
    now: Floats
    usual: Floats

    @property
    def is_up(self) -> bool:
        """What rose is of more interest, unless the whole has clearly fallen."""
        return bool(self.now.sum() >= 0.85 * self.usual.sum())

    @property
    def moves(self) -> Floats:
        """In the direction in which the whole has moved."""
        return (self.now - self.usual) * (1 if self.is_up else -1)

    def leading(self, most: int) -> Ints:
        order = np.argsort(-self.moves, kind="stable")[:most]
        return order[self.moves[order] > 0.02 * self.moves.max()]


def difference(review: Review, split: Split, measure: Figure) -> Difference | None:
    if len(review.usual) < _FEWEST_USUAL:
        return None
    log, days = review.log, review.sums.days
    values, step = per_failure(log, measure), np.searchsorted(review.steps.edges, log.failures.date, side="right") - 1
    usual = split.totals(values * np.isin(step, review.usual)) * days[-1] / days[review.usual].sum()
    return Difference(split, measure, split.totals(values * (step == len(days) - 1)), usual)
