"""Logs that count failures per interval, without their times."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints
from engine.models.recurrence.bunching import Bunching
from engine.models.recurrence.goodness_of_fit import FitTest, pearson
from engine.models.recurrence.histories import Histories, Windows
from engine.models.recurrence.poisson import PoissonFit
from engine.models.recurrence.trend_tests import TrendTest


@dataclass(frozen=True, eq=False)
class IntervalCounts:
    """Each count fell between `since` and its time. Counts of 0 are kept."""

    histories: Histories
    since: Floats

    def expected(self, fit: PoissonFit) -> Floats:
        return self.histories.weight[self.histories.system] * np.exp(fit.log_expected(self.since, self.histories.time))

    def goodness_of_fit(self, fit: PoissonFit) -> FitTest | None:
        return pearson(self.histories.count, np.maximum(self.expected(fit), 1e-12), fit.parameter_count)

    def bunching(self, fit: PoissonFit) -> Bunching:
        test, freedom = self.goodness_of_fit(fit), len(self.since) - fit.parameter_count
        return Bunching(test.statistic / freedom, freedom) if test else Bunching(1.0, np.inf)

    def trend_test(self, constant: PoissonFit, trending: PoissonFit, worsening: bool) -> TrendTest:
        """The likelihood ratio, as a quasi-Poisson F test where the counts scatter more than Poisson ones."""
        ratio, bunching = max(2 * (trending.loglik - constant.loglik), 0.0), self.bunching(trending)
        p = special.chdtrc(1, ratio)
        if bunching.factor > 1:
            p = special.fdtrc(1, bunching.degrees_of_freedom, ratio / bunching.factor)
        return TrendTest(ratio, float(p), worsening)


def count_intervals(system: Ints, time: Floats, count: Floats, windows: Windows, weight: Floats) -> IntervalCounts:
    """Rows sorted by system and time. Each closes an interval that opened at the row before, or the window's start."""
    opens = (np.diff(system, prepend=-1) > 0) | (np.diff(time, prepend=0.0) != 0)
    merged = np.bincount(np.cumsum(opens) - 1, count).astype(float)
    histories = Histories(system[opens], time[opens], merged, windows, weight)
    window_start = windows.start[windows.locate(histories.system, histories.time)]
    since = np.maximum(histories.time - histories.gaps(), window_start)
    has_length = histories.time > since
    return IntervalCounts(histories.keeping(has_length), since[has_length])
