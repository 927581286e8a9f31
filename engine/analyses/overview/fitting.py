"""The log's figures in all, by mode and by asset, and the classic trend tests."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.log.assets.unassigned import UnassignedTreatment, treat_unassigned
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.metrics.splits import Split, split_by_asset, split_by_mode
from engine.metrics.totals import Metrics, Totals
from engine.models.recurrence import trend_tests
from engine.models.recurrence.trend_tests import TrendTest
from engine.progress import Progress

_TESTS = {
    "laplace": ("Laplace", trend_tests.laplace),
    "mil_hdbk_189": ("MIL-HDBK-189", trend_tests.mil_hdbk_189),
    "lewis_robinson": ("Lewis-Robinson", trend_tests.lewis_robinson),
}
_FEWEST_FOR_A_TEST = 3  # failures


@dataclass(frozen=True, eq=False)
class Breakdown:
    """The totals of each mode, or of each asset."""

    split: Split
    totals: Totals

    def amounts(self, measure: Figure) -> Floats:
        """Return each item's failures, downtime or cost, with 0 where none is recorded."""
        return np.nan_to_num(self.totals.figure(measure))

    def leaders(self, measure: Figure) -> tuple[list[str], float]:
        """Return the names that tie for first place, and the share that each of them has."""
        values = self.amounts(measure)
        compared = values * self.split.is_named
        most = compared.max()
        return [self.split.names[index] for index in np.flatnonzero(compared == most)], most / values.sum()


@dataclass(frozen=True, eq=False)
class Overview:
    """What the overview shows, apart from the mean cumulative function."""

    log: EventLog  # with every row
    values: dict[Figure, float]  # those that the log gives
    covered_failures: float  # on which the MTBF rests
    breakdowns: list[Breakdown]  # those with more than one item
    tests: dict[str, tuple[str, TrendTest]]  # by key: the name and the outcome

    @property
    def measures(self) -> list[Figure]:
        """Return the sums that are above 0."""
        return [figure for figure, value in self.values.items() if figure.adds_up and value > 0]


def make_overview(covered_log: EventLog, progress: Progress) -> Overview:
    """Return the overview of a log, given its covered part, which the tests go by."""
    metrics = Metrics(covered_log)
    log = covered_log.every_row
    breakdowns = []
    if len(log.modes) > 1:
        breakdowns.append(Breakdown(split_by_mode(log), metrics.by_mode()))
    if len(log.assets) > 1 and not log.is_life_data:  # the units of life data each fail once
        breakdowns.append(Breakdown(split_by_asset(log), metrics.by_asset()))
    tests = (
        {} if log.is_life_data else _trend_tests(treat_unassigned(covered_log, UnassignedTreatment.POOLED), progress)
    )
    totals = metrics.in_period()
    return Overview(log, metrics.values(totals), totals.covered_failures[0], breakdowns, tests)


def _trend_tests(log: EventLog, progress: Progress) -> dict[str, tuple[str, TrendTest]]:
    """Return the name and the outcome of each classic trend test that can be run, by the key of its figures."""
    tests = {}
    for key, (name, run_test) in _TESTS.items():
        progress.check()
        if log.failure_count >= _FEWEST_FOR_A_TEST and (test := run_test(log.histories())):
            tests[key] = name, test
    return tests
