"""The modes' shares in each period, and the tests of the bottleneck and of a change in the mix.

Periods and modes are given by their indices, from 0.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import special

from engine.analyses.profile.fitting import FittedMode
from engine.arrays import Floats
from engine.errors import InputError
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.models.recurrence.overdispersion import effective_degrees_of_freedom
from engine.models.trend_renewal.likelihood import PARAMETER_COUNT
from engine.models.trend_renewal.profile import FailureProfile, adjust_for_choice_of_period, make_profile
from engine.options import Moment
from engine.progress import Progress
from engine.report.report import SIGNIFICANCE_LEVEL, Evidence, TableColumn
from engine.text import phrases

_MOST_PERIODS = 12
# A fit is poor if the expected and the observed count differ by more than both of these.
_POOR_FIT_RATIO = 1.5
_POOR_FIT_STANDARD_DEVIATIONS = 5  # of a Poisson count; so many, because failures may cluster


@dataclass(frozen=True, eq=False)
class PeriodShares:
    """The fitted and the observed shares of the modes, in each of some periods."""

    modes: list[FittedMode]
    profile: FailureProfile
    edges: Floats  # the ages at which the periods start, and at which the last one ends
    clock: Clock
    chosen_mode: int | None  # the mode that the user wants tested, in place of the leader
    confidence: float
    has_default_periods: bool  # the user gave no boundaries, so these are the halves or the whole of the log

    @property
    def period_count(self) -> int:
        """Return the number of periods."""
        return len(self.edges) - 1

    @property
    def last_period(self) -> int:
        """Return the index of the last period."""
        return self.period_count - 1

    @property
    def labels(self) -> list[str]:
        """Return the name of each period, for tables and plots."""
        if self.period_count == 1:
            return ["The whole log"]
        edge_texts = [TableColumn("").show(self.clock.cell(edge)) for edge in self.edges]
        return [f"{start} to {end}" for start, end in pairwise(edge_texts)]

    @property
    def competing_modes(self) -> list[int]:
        """Return the modes that can be the bottleneck.

        'Other' is many small modes, so it is left out while there are two named ones to compare.
        """
        named = [index for index, mode in enumerate(self.modes) if not mode.is_catch_all]
        return named if len(named) > 1 else list(range(len(self.modes)))

    @cached_property
    def observed(self) -> Floats:
        """Return the observed failures, with a row for each period and a column for each mode."""
        up_to_edges = [np.searchsorted(np.sort(mode.histories.time), self.edges, side="right") for mode in self.modes]
        return np.diff(up_to_edges).T

    @property
    def observed_shares(self) -> Floats:
        """Return each mode's share of the observed failures, with a row for each period."""
        return self.observed / np.maximum(self.observed.sum(axis=1, keepdims=True), 1)

    def poorly_fitted_modes(self) -> list[str]:
        """Return the names of the modes whose expected count in some period is far from the observed one."""
        smaller = np.minimum(self.profile.expected, self.observed)
        larger = np.maximum(self.profile.expected, self.observed)
        is_beyond_chance = larger - smaller > _POOR_FIT_STANDARD_DEVIATIONS * np.sqrt(larger)
        is_poor = (larger > _POOR_FIT_RATIO * smaller) & is_beyond_chance
        return [self.modes[index].name for index in np.flatnonzero(is_poor.any(axis=0))]

    def leader(self, period: int) -> int:
        """Return the competing mode with the largest fitted share in a period."""
        return max(self.competing_modes, key=lambda mode: self.profile.shares[period, mode])

    def tested_mode(self, period: int) -> int:
        """Return the mode that is tested as the bottleneck: the user's choice, or else the period's leader."""
        return self.leader(period) if self.chosen_mode is None else self.chosen_mode

    def opponents(self, mode: int) -> list[int]:
        """Return the modes that a mode must be ahead of, to be the bottleneck."""
        return [other for other in self.competing_modes if other != mode]

    def supremacy_p(self, period: int) -> float:
        """Return the p-value of the tested mode being ahead of every opponent.

        That is the largest of the pairwise p-values: an intersection-union test.
        """
        mode = self.tested_mode(period)
        _, p_values = self.profile.supremacy_tests(period, mode)
        return float(p_values[self.opponents(mode)].max())

    @cached_property
    def change_p(self) -> float:
        """Return the p-value of a change in the mix, from the first period to the last.

        The variance of B rests on the fitted σ's, so χ² finds too many changes in a small log. B is therefore also
        referred to F, and the larger p-value counts.
        """
        statistic, p = self.profile.change_test(0, self.last_period)
        free_shares = len(self.modes) - 1
        spare_gaps = sum(mode.fit.gaps.complete_count - PARAMETER_COUNT for mode in self.modes)
        p_by_f = special.fdtrc(free_shares, effective_degrees_of_freedom(spare_gaps), statistic / free_shares)
        return max(p, float(p_by_f))


@dataclass(frozen=True, eq=False)
class ModeMix:
    """The shares of two modes or more, by period and over the whole log."""

    by_period: PeriodShares
    whole_log: PeriodShares  # as one period

    @property
    def judged(self) -> PeriodShares:
        """Return the shares whose last period decides the bottleneck.

        That is the whole log if the user gave no periods and the mix is steady. Judging the second half alone would
        then throw half of the evidence away.
        """
        if self.by_period.has_default_periods and not Evidence.from_p_value(self.by_period.change_p).is_significant:
            return self.whole_log
        return self.by_period

    @property
    def bottleneck_p(self) -> float:
        """Return the p-value of the bottleneck. It allows for the data having picked the period and the leader."""
        judged = self.judged
        p = judged.supremacy_p(judged.last_period)
        if judged.has_default_periods:
            p = adjust_for_choice_of_period(p, SIGNIFICANCE_LEVEL)
        if judged.chosen_mode is None:
            p *= 2  # of two equal modes, either may lead by chance
        return min(p, 1.0)


def analyse_mix(
    log: EventLog,
    modes: list[FittedMode],
    progress: Progress,
    *,
    boundaries: tuple[Moment, ...],
    mode_to_test: str | None,
    confidence: float,
) -> ModeMix:
    """Return the mix of two modes or more. With no boundaries, the periods are the halves of the log."""
    period_edges = _period_edges(log, boundaries)
    chosen_mode = _find_mode(modes, mode_to_test) if mode_to_test else None
    fits = [mode.fit for mode in modes]

    def shares_between(edges: Floats) -> PeriodShares:
        profile = make_profile(fits, edges, progress)
        return PeriodShares(modes, profile, edges, log.clock, chosen_mode, confidence, not boundaries)

    return ModeMix(by_period=shares_between(period_edges), whole_log=shares_between(period_edges[[0, -1]]))


def _period_edges(log: EventLog, boundaries: tuple[Moment, ...]) -> Floats:
    """Return the ages at the edges of the periods. Raise InputError if the boundaries leave a period unobserved."""
    windows = log.windows
    start = windows.start.min()
    end = windows.end.max()
    ages = [log.clock.age_of(moment) for moment in boundaries] if boundaries else [(start + end) / 2]
    inner_edges = np.unique(ages)
    if inner_edges[0] <= start or inner_edges[-1] >= end or len(inner_edges) >= _MOST_PERIODS:
        raise InputError(
            f"Give up to {_MOST_PERIODS - 1} boundaries between {log.clock.when(start)} and {log.clock.when(end)}."
        )
    edges = np.concatenate([[start], inner_edges, [end]])
    overlaps = (windows.end[:, None] > edges[:-1]) & (windows.start[:, None] < edges[1:])  # by window and period
    if not overlaps.any(axis=0).all():
        raise InputError("No asset was under observation in one of the periods. Move its boundaries.")
    return edges


def _find_mode(modes: list[FittedMode], name: str) -> int:
    """Return the index of the mode with this name, in upper or lower case."""
    for index, mode in enumerate(modes):
        if mode.name.casefold() == name.casefold():
            return index
    raise InputError(f"'{name}' is not among the fitted modes: {phrases.listing((mode.name for mode in modes), 20)}.")
