"""What a factor may change: the failure rate, the life, the share of the failures, or the size of a repair.

Every outcome has `rows`, to which its model is fitted, and `codes(field)`, which gives a field's value in each row.
Its `figure_prefix` is what the names of its figures begin with.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.analyses.drivers.fields import FactorField
from engine.arrays import Bools, Floats, Ints, sample_evenly
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.metrics.sums import per_failure
from engine.models.factors.andersen_gill import Ties, fit_andersen_gill
from engine.models.factors.clustering import failure_clusterings
from engine.models.factors.estimates import RegressionEstimate
from engine.models.factors.events import fit_amounts
from engine.models.factors.life_regression import CensoredLives, LifeRegressionFit, fit_life_regression
from engine.models.life.families import DistributionFamily
from engine.models.recurrence.histories import Histories
from engine.progress import Progress

MOST_REPAIRS = 30_000  # a larger log is sampled, to keep a screening quick
FAILURE_PREFIX = ""
DOWNTIME_PREFIX = "downtime."
COST_PREFIX = "cost."


@dataclass(frozen=True, eq=False)
class OutcomeRows:
    """The rows that a model is fitted to: one for each asset, unit or failure."""

    is_usable: Bools
    failures: Floats
    asset: Ints
    weight: Floats  # how many units or failures the row stands for


class _OutcomeOfAssets:
    """An outcome with one row for each asset."""

    figure_prefix = FAILURE_PREFIX

    def codes(self, field: FactorField) -> Ints:
        """Return the field's code for each asset. The field must belong to the asset."""
        assert field.asset_codes is not None
        return field.asset_codes


@dataclass(frozen=True, eq=False)
class RateOutcome(_OutcomeOfAssets):
    """How often the assets of a repair log fail."""

    log: EventLog
    ties: Ties

    @cached_property
    def histories(self) -> Histories:
        """Return the failures and the observed time of each asset."""
        return self.log.histories()

    @cached_property
    def rows(self) -> OutcomeRows:
        """Return a row for each asset. It is usable if the asset has a name and some observed time."""
        histories = self.histories
        is_usable = self.log.is_named & (histories.exposures > 0)
        return OutcomeRows(
            is_usable, histories.failures_per_system, np.arange(histories.system_count), histories.weight
        )

    def fit(self, design: Floats, is_kept: Bools, progress: Progress) -> RegressionEstimate:
        """Return the Andersen-Gill estimate from the kept assets."""
        return fit_andersen_gill(self.histories.of_systems(is_kept), design, self.ties, progress)


@dataclass(frozen=True, eq=False)
class LifeOutcome(_OutcomeOfAssets):
    """How long the units of life data last."""

    log: EventLog
    family: DistributionFamily = DistributionFamily.WEIBULL

    @cached_property
    def lives(self) -> CensoredLives:
        """Return the ages between which each unit's life ended."""
        failures = self.log.failures
        windows = self.log.windows
        lower = windows.end.copy()
        lower[failures.asset] = np.where(np.isnan(failures.last_good), failures.age, failures.last_good)
        upper = np.full(len(windows.end), np.inf)
        upper[failures.asset] = failures.age
        return CensoredLives(windows.start, np.maximum(lower, windows.start), upper, self.log.weights)

    @cached_property
    def rows(self) -> OutcomeRows:
        """Return a row for each unit. It is usable if the unit lived beyond age 0."""
        lives = self.lives
        failures = np.where(np.isfinite(lives.upper), lives.weight, 0)
        return OutcomeRows(self.log.windows.end > 0, failures, np.arange(len(failures)), lives.weight)

    def fit_regression(self, design: Floats, is_kept: Bools, progress: Progress) -> LifeRegressionFit:
        """Return the life regression of the kept units, with its σ and its log-likelihood."""
        return fit_life_regression(self.lives.select(is_kept), design, self.family, progress)

    def fit(self, design: Floats, is_kept: Bools, progress: Progress) -> RegressionEstimate:
        """Return only the coefficients of that regression, as the other outcomes do."""
        return self.fit_regression(design, is_kept, progress).estimate


@dataclass(frozen=True, eq=False)
class ShareOutcome:
    """How the failures are shared among the values of a field of the event, such as the shift."""

    log: EventLog
    figure_prefix = FAILURE_PREFIX

    @cached_property
    def rows(self) -> OutcomeRows:
        """Return a row for each failure in the log."""
        failures = self.log.failures
        return OutcomeRows(np.ones(len(failures), dtype=bool), failures.count, failures.asset, failures.count)

    def codes(self, field: FactorField) -> Ints:
        """Return the field's code for each failure."""
        return field.failure_codes


@dataclass(frozen=True, eq=False)
class RepairOutcome:
    """The downtime or the cost of each failure."""

    log: EventLog
    measure: Figure

    @property
    def figure_prefix(self) -> str:
        """Return what the names of its figures begin with."""
        return DOWNTIME_PREFIX if self.measure is Figure.DOWNTIME else COST_PREFIX

    @cached_property
    def recorded(self) -> Ints:
        """Return the indices of the failures that have an amount above 0."""
        return np.flatnonzero(per_failure(self.log, self.measure) > 0)

    @cached_property
    def sample(self) -> Ints:
        """Return the indices of the failures to fit: all recorded ones, or an even spread of very many.

        They are sorted by age and amount, so that the order of the log's rows does not change the sample.
        """
        amount = per_failure(self.log, self.measure)[self.recorded]
        age = self.log.failures.age[self.recorded]
        return sample_evenly(self.recorded[np.lexsort((amount, age))], MOST_REPAIRS)

    @cached_property
    def amounts(self) -> Floats:
        """Return the hours of downtime, or the cost, of a single failure in each row."""
        return (per_failure(self.log, self.measure) / self.log.failures.count)[self.sample]

    @cached_property
    def rows(self) -> OutcomeRows:
        """Return a row for each failure in the sample."""
        ones = np.ones(len(self.sample))
        return OutcomeRows(ones.astype(bool), ones, self.log.failures.asset[self.sample], ones)

    def codes(self, field: FactorField) -> Ints:
        """Return the field's code for each failure in the sample."""
        return field.failure_codes[self.sample]

    def fit(self, design: Floats, is_kept: Bools, progress: Progress) -> RegressionEstimate:
        """Return the least-squares estimate from the logarithms of the kept amounts."""
        progress.check()
        return fit_amounts(self.amounts[is_kept], design, clusterings_of(self.log, self.sample[is_kept]))


RegressionOutcome = RateOutcome | LifeOutcome | RepairOutcome  # these can allow for other fields
Outcome = RegressionOutcome | ShareOutcome


def clusterings_of(log: EventLog, failure_indices: Ints) -> list[Ints]:
    """Return the ways to cluster these failures: by block of time and by asset. Time is the date, if there is one."""
    time = log.failures.date if log.dates else log.failures.age
    return failure_clusterings(log.failures.asset[failure_indices], time[failure_indices])


def default_ties(log: EventLog) -> Ties:
    """Return Breslow's rule if an asset can fail twice at one logged time, and else Efron's.

    Efron's rule takes a failed unit out of the rest of its tie. But a machine that fails again that day never left.
    """
    failures = log.failures
    has_repeated_times = ((np.diff(failures.asset) == 0) & (np.diff(failures.age) == 0)).any()
    has_more_failures_than_units = (failures.count > log.weights[failures.asset]).any()
    if log.dates or has_repeated_times or has_more_failures_than_units:
        return Ties.BRESLOW
    return Ties.EFRON
