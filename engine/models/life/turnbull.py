"""Turnbull's (1976) estimate of survival from inspections, with Frydman's (1994) support under late entry."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.models.life.kaplan_meier import KaplanMeier, kaplan_meier
from engine.models.life.sample import Intervals, Sample
from engine.progress import SILENT, Progress

_MOST_AGES = 120
_MOST_STEPS = 3000


@dataclass(frozen=True, eq=False)
class Turnbull(KaplanMeier):
    """At the end of each stretch in which it falls. It has no standard errors."""

    is_exact: Bools

    @property
    def plotting_positions(self) -> Floats:
        return np.where(self.is_exact, super().plotting_positions, 1 - self.survival)


def observed_survival(sample: Sample, progress: Progress = SILENT) -> KaplanMeier:
    if len(sample.intervals):
        return _turnbull(_on_few_ages(sample), progress)
    return kaplan_meier(sample.failed, sample.failed_weight, sample.censored, sample.censored_weight)


def _turnbull(sample: Sample, progress: Progress) -> Turnbull:
    """Shares each interval's failures among its stretches, takes the product-limit estimate of those, and repeats."""
    intervals, (ages, is_exact) = sample.intervals, _support(sample)

    def place(own: Floats) -> Ints:
        return np.searchsorted(ages, own, side="right")

    size, low, high = len(ages) + 1, place(intervals.after), place(intervals.by)
    exact = np.bincount(place(sample.failed), sample.failed_weight, size)[1:]
    leaving = np.bincount(place(sample.censored), sample.censored_weight, size)[1:]
    survival = np.linspace(1, 1 / size, size)
    for _ in range(_MOST_STEPS):
        progress.check()
        pull = intervals.weight / np.maximum(survival[low] - survival[high], 1e-300)
        shares = np.cumsum(np.bincount(low, pull, size) - np.bincount(high, pull, size))[:-1]
        deaths = exact + (survival[:-1] - survival[1:]) * np.maximum(shares, 0)
        at_risk = np.maximum(np.cumsum((deaths + leaving)[::-1])[::-1], deaths * (1 + 1e-9) + 1e-300)
        survival, previous = np.append(1.0, np.cumprod(1 - deaths / at_risk)), survival
        if abs(survival - previous).max() < 1e-7 * (1 - survival[-1]):
            break
    kept, survival = deaths > 1e-3, np.where(survival < 1e-6, 0, survival)[1:]
    return Turnbull(ages[kept], at_risk[kept], survival[kept], np.full(kept.sum(), np.nan), is_exact[kept])


def _support(sample: Sample) -> tuple[Floats, Bools]:
    """The ends of the stretches that can hold failures: each is a closing age that directly follows an opening one."""
    is_entry = sample.censored_weight < 0
    closing = np.concatenate([sample.failed, sample.intervals.by, sample.censored[is_entry]])
    groups = (sample.failed, closing, np.append(sample.intervals.after, sample.censored[~is_entry]))
    ages, kinds = np.concatenate(groups), np.repeat(np.arange(3), [len(own) for own in groups])
    order = np.lexsort((kinds, ages))
    ages, kinds = ages[order], kinds[order]
    ends = np.flatnonzero((kinds[1:] == 1) & (kinds[:-1] != 1)) + 1
    return ages[ends], kinds[ends - 1] == 0


def _on_few_ages(sample: Sample) -> Sample:
    """Many ages are rounded to a few of them, which a plot cannot tell apart."""
    intervals = sample.intervals
    ages = np.unique(np.concatenate([[0], sample.failed, sample.censored, intervals.after, intervals.by]))
    if len(ages) > _MOST_AGES:
        ages = ages[np.unique(np.append(1, np.linspace(0, len(ages) - 1, _MOST_AGES).round().astype(int)))]

    def rounded(own: Floats) -> Floats:
        return ages[np.maximum(np.searchsorted((ages[1:] + ages[:-1]) / 2, own), own > 0)]

    after, by = rounded(intervals.after), rounded(intervals.by)
    is_wide = after < by
    return Sample(
        np.append(rounded(sample.failed), by[~is_wide]),
        np.append(sample.failed_weight, intervals.weight[~is_wide]),
        rounded(sample.censored),
        sample.censored_weight,
        Intervals(after, by, intervals.weight).take(is_wide).condensed(),
    )
