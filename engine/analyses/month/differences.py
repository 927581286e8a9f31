"""Which assets or modes account for the difference between the reviewed period and a usual one."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.month.fitting import Review
from engine.arrays import Floats, Ints
from engine.log.figure import Figure
from engine.log.quality.issues import UNCOVERED_KINDS
from engine.log.scope import Noun
from engine.metrics.splits import Split
from engine.metrics.sums import per_failure

_FEWEST_USUAL = 3  # periods
_CLEAR_FALL = 0.85  # of the usual total
_SMALLEST_MOVE = 0.02  # of the largest


@dataclass(frozen=True, eq=False)
class Difference:
    """One entry per item of the split. `usual` is the average over as many days as the reviewed period has."""

    split: Split
    measure: Figure
    now: Floats
    usual: Floats

    @property
    def is_up(self) -> bool:
        """Return whether to tell what rose. That is of more interest, unless the whole has clearly fallen."""
        return bool(self.now.sum() >= _CLEAR_FALL * self.usual.sum())

    @property
    def moves(self) -> Floats:
        """Return how far each item has moved in the direction that is told."""
        return self.now - self.usual if self.is_up else self.usual - self.now

    def leading(self, most: int) -> Ints:
        """Return the items that have moved most."""
        order = np.argsort(-self.moves, kind="stable")[:most]
        return order[self.moves[order] > _SMALLEST_MOVE * self.moves.max()]


def difference(review: Review, split: Split, measure: Figure) -> Difference | None:
    """Return the reviewed period against a usual one, or None if too few periods say what is usual."""
    if len(review.usual) < _FEWEST_USUAL:
        return None
    log, days = review.log, review.totals.logged_days
    values = per_failure(log, measure)
    period = np.searchsorted(review.bins.edges, log.failures.date, side="right") - 1
    is_covered = ~log.coverage.is_in_issue(np.floor(log.failures.date).astype(np.int64), *UNCOVERED_KINDS)
    usual = split.totals(values * (np.isin(period, review.usual) & is_covered)) * days[-1] / days[review.usual].sum()
    now = split.totals(values * (period == len(days) - 1))
    if measure is Figure.DOWNTIME and review.totals.carried_over[-1]:
        if split.noun is not Noun.ASSET:
            return None  # the hours of earlier stops are known only by asset
        now += review.metrics.by_asset(review.period).carried_over
    return Difference(split, measure, now, usual)
