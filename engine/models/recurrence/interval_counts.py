"""Logs that count the failures in each interval, and do not give their times.

Each count is Poisson with the mean Λ(end of its interval) − Λ(start of its interval).
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints
from engine.models.recurrence.goodness_of_fit import FitTest, pearson_test
from engine.models.recurrence.histories import Histories, Windows
from engine.models.recurrence.overdispersion import NO_OVERDISPERSION, Overdispersion
from engine.models.recurrence.poisson import PoissonFit
from engine.models.recurrence.trend_tests import TrendTest


@dataclass(frozen=True, eq=False)
class IntervalCounts:
    """Failure counts per interval. Counts of 0 are kept, because they are evidence too."""

    histories: Histories  # an entry for each interval, at the time when it ends
    since: Floats  # the time when each interval starts

    def expected(self, fit: PoissonFit) -> Floats:
        """Return the failures that the fit expects in each interval."""
        units = self.histories.weight[self.histories.system]
        return units * np.exp(fit.log_expected(self.since, self.histories.time))

    def goodness_of_fit(self, fit: PoissonFit) -> FitTest | None:
        """Return Pearson's χ² test of the fit, or None if there are too few intervals."""
        return pearson_test(self.histories.count, np.maximum(self.expected(fit), 1e-12), fit.parameter_count)

    def overdispersion(self, fit: PoissonFit) -> Overdispersion:
        """Return the overdispersion around the fit: Pearson's χ² divided by its degrees of freedom."""
        test = self.goodness_of_fit(fit)
        if test is None:
            return NO_OVERDISPERSION
        degrees_of_freedom = len(self.since) - fit.parameter_count
        return Overdispersion(test.statistic / degrees_of_freedom, degrees_of_freedom)

    def trend_test(self, constant: PoissonFit, trending: PoissonFit) -> TrendTest:
        """Return the likelihood-ratio test of a trend against a constant rate.

        If the counts are overdispersed, it is a quasi-Poisson F test.
        """
        likelihood_ratio = max(2 * (trending.loglik - constant.loglik), 0.0)
        overdispersion = self.overdispersion(trending)
        if overdispersion.factor > 1:
            p = special.fdtrc(1, overdispersion.degrees_of_freedom, likelihood_ratio / overdispersion.factor)
        else:
            p = special.chdtrc(1, likelihood_ratio)
        return TrendTest(likelihood_ratio, float(p), worsening=trending.rises)


def count_intervals(system: Ints, time: Floats, count: Floats, windows: Windows, weight: Floats) -> IntervalCounts:
    """Return the intervals of rows that are sorted by system and time.

    Each row ends an interval. It started at the system's previous row or at the start of the window, whichever is
    later. An interval of no length is left out, with its count.
    """
    histories = Histories(system, time, count, windows, weight).with_ties_merged()
    window_start = windows.start[windows.locate(histories.system, histories.time)]
    since = np.maximum(histories.time - histories.gaps(), window_start)
    has_length = histories.time > since
    return IntervalCounts(histories.with_failures(has_length), since[has_length])
