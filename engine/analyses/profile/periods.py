"""The shares in each period, and the tests of the bottleneck and of the mix."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import special

from engine.analyses.profile.fitting import Mode
from engine.arrays import Floats
from engine.errors import InputError
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.models.trend_renewal.profile import Profile, allowing_for_choice, make_profile
from engine.options import Moment
from engine.progress import Progress
from engine.report import phrases
from engine.report.report import SIGNIFICANCE, Column, Evidence

_MOST_PERIODS = 12


@dataclass(frozen=True, eq=False)
class Periods:
    modes: list[Mode]
    profile: Profile
    edges: Floats
    clock: Clock
    chosen: int | None  # the mode to test, in place of the leader
    confidence: float
    are_halves: bool

    @property
    def labels(self) -> list[str]:
        ends = [Column("").show(self.clock.cell(edge)) for edge in self.edges]
        return [f"{start} to {end}" for start, end in pairwise(ends)] if len(ends) > 2 else ["The whole log"]

    @property
    def rivals(self) -> list[int]:
        """'Other' is many small modes, so it cannot be the bottleneck while there are named ones to compare."""
        named = [index for index, mode in enumerate(self.modes) if not mode.is_catch_all]
        return named if len(named) > 1 else list(range(len(self.modes)))

    @cached_property
    def observed(self) -> Floats:
        """The failures in each period and mode."""
        so_far = [np.searchsorted(np.sort(mode.histories.time), self.edges, side="right") for mode in self.modes]
        return np.diff(so_far).T

    @property
    def observed_shares(self) -> Floats:
        return self.observed / np.maximum(self.observed.sum(axis=1, keepdims=True), 1)

    def poor_fits(self) -> list[str]:
        """Modes whose expected count in some period is far from the observed one, also for bunched failures."""
        expected = self.profile.expected
        smaller, larger = np.minimum(expected, self.observed), np.maximum(expected, self.observed)
        far = (larger > 1.5 * smaller) & (larger - smaller > 5 * np.sqrt(larger))
        return [self.modes[index].name for index in np.flatnonzero(far.any(axis=0))]

    def leader(self, period: int) -> int:
        return max(self.rivals, key=lambda index: self.profile.shares[period, index])

    def tested(self, period: int) -> int:
        return self.leader(period) if self.chosen is None else self.chosen

    def supremacy_p(self, period: int) -> float:
        """The intersection-union test: the mode has to beat each of the others."""
        mode = self.tested(period)
        return float(self.profile.supremacy(period, mode)[1][[index for index in self.rivals if index != mode]].max())

    @property
    def last(self) -> int:
        return len(self.edges) - 2

    @cached_property
    def change_p(self) -> float:
        """From the first period to the last. B is referred to F, since its variance rests on the fitted σ's."""
        (statistic, p), freedom = self.profile.change(0, self.last), len(self.modes) - 1
        # A variance of skewed gaps is about a quarter as precise as one of normal values.
        left = max(sum(mode.process.gaps.complete - 3 for mode in self.modes) / 4, 3)
        return max(p, float(special.fdtrc(freedom, left, statistic / freedom)))


@dataclass(frozen=True, eq=False)
class Mix:
    periods: Periods
    whole: Periods

    @property
    def judged(self) -> Periods:
        """With a steady mix, judging the last half alone would throw half of the evidence away."""
        periods = self.periods
        return self.whole if periods.are_halves and not Evidence.of(periods.change_p).significant else periods

    @property
    def bottleneck_p(self) -> float:
        """Of the last judged period. It allows for the data having picked that period, and the leader."""
        judged = self.judged
        p = judged.supremacy_p(judged.last)
        if judged.are_halves:
            p = allowing_for_choice(p, SIGNIFICANCE)
        # Of two equal modes either may lead by chance.
        return min(p * (2 if judged.chosen is None else 1), 1.0)


def make_mix(
    log: EventLog,
    modes: list[Mode],
    progress: Progress,
    *,
    boundaries: tuple[Moment, ...],
    tested: str | None,
    confidence: float,
) -> Mix:
    """Of two modes or more. With no boundaries, the periods are the halves of the log."""
    edges, chosen, processes = _edges(log, boundaries), _chosen_mode(modes, tested), [mode.process for mode in modes]

    def periods(own: Floats) -> Periods:
        return Periods(
            modes, make_profile(processes, own, progress), own, log.clock, chosen, confidence, not boundaries
        )

    return Mix(periods(edges), periods(edges[[0, -1]]))


def _edges(log: EventLog, moments: tuple[Moment, ...]) -> Floats:
    windows = log.windows
    start, end = windows.start.min(), windows.end.max()
    inner = np.unique([log.clock.age_of(moment) for moment in moments] or [(start + end) / 2])
    if inner[0] <= start or inner[-1] >= end or len(inner) >= _MOST_PERIODS:
        raise InputError(
            f"Give up to {_MOST_PERIODS - 1} boundaries between {log.clock.when(start)} and {log.clock.when(end)}."
        )
    edges = np.concatenate([[start], inner, [end]])
    if not ((windows.end[:, None] > edges[:-1]) & (windows.start[:, None] < edges[1:])).any(axis=0).all():
        raise InputError("No asset was under observation in one of the periods. Move its boundaries.")
    return edges


def _chosen_mode(modes: list[Mode], name: str | None) -> int | None:
    names = [mode.name.casefold() for mode in modes]
    if name and name.casefold() not in names:
        raise InputError(
            f"'{name}' is not among the fitted modes: {phrases.listing((mode.name for mode in modes), 20)}."
        )
    return names.index(name.casefold()) if name else None
