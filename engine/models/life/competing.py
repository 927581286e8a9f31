"""Lives with their causes, and the joint likelihood that masked causes, inspections and dependent modes need."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.models.inference.maximizing import Maximum
from engine.models.life.marginal import random_weights
from engine.models.life.populations import fit_near
from engine.models.life.sample import Intervals, Sample
from engine.models.life.system import System
from engine.progress import SILENT, Progress

_GRID = 300


@dataclass(frozen=True, eq=False)
class LateUnits:
    """Which entry belongs to which life. A likelihood does not need that, but a resample does."""

    failure_entry: Floats  # in the order of Competing.cause
    running_entry: Floats
    running_age: Floats
    running_weight: Floats


@dataclass(frozen=True, eq=False)
class Competing:
    pooled: Sample
    cause: Ints  # per failure, the exact ones and then the intervals: a row of `possible`
    possible: Bools  # causes × modes; a masked cause allows several modes
    late_units: LateUnits | None = None

    @property
    def is_masked(self) -> Bools:
        return self.possible.sum(axis=1)[self.cause] > 1

    @cached_property
    def is_separable(self) -> bool:
        """Whether each mode can be fitted by itself. An inspection hides how long the other modes were at risk."""
        return not self.is_masked.any() and (self.possible.shape[1] == 1 or not len(self.pooled.intervals))

    def of_mode(self, mode: int) -> Sample:
        """Other failures are censored. Where the modes are not separable this serves as a start and for plots: a
        masked failure is shared evenly, and another mode's interval ends at its middle."""
        pooled, share = self.pooled, (self.possible[:, mode] / self.possible.sum(axis=1))[self.cause]
        (ages, weights), other, exact = pooled.rough_failures, share < 1, len(pooled.failed)
        censored = (
            np.append(ages[other], pooled.censored),
            np.append((weights * (1 - share))[other], pooled.censored_weight),
        )
        own, weights = share > 0, weights * share
        intervals = replace(pooled.intervals, weight=weights[exact:]).take(own[exact:])
        return Sample(pooled.failed[own[:exact]], weights[:exact][own[:exact]], *censored, intervals)

    @cached_property
    def _terms(self) -> tuple[Sample, Bools, Bools]:
        """The lives condensed cause by cause, and the modes that each exact failure and each interval allows."""
        pooled, nothing = self.pooled, np.empty(0)
        masks = (np.split(self.cause == row, [len(pooled.failed)]) for row in range(len(self.possible)))
        parts = [
            Sample(
                pooled.failed[own], pooled.failed_weight[own], nothing, nothing, pooled.intervals.take(found)
            ).condensed
            for own, found in masks
        ]
        columns = (
            (own.failed, own.failed_weight, own.intervals.after, own.intervals.by, own.intervals.weight)
            for own in parts
        )
        failed, weight, *intervals = map(np.concatenate, zip(*columns, strict=True))
        censored = pooled.condensed.censored, pooled.condensed.censored_weight
        return (
            Sample(failed, weight, *censored, Intervals(*intervals)),
            np.repeat(self.possible, [len(own.failed) for own in parts], axis=0).T,
            np.repeat(self.possible, [len(own.intervals) for own in parts], axis=0).T,
        )

    @cached_property
    def _grid(self) -> tuple[Floats, Floats]:
        """Log ages at which to sum the modes' chances, and those of the intervals' ends."""
        intervals = self._terms[0].intervals
        ends = np.array([intervals.after, intervals.by])
        known = np.log(np.unique(ends[ends > 0]))
        grid = np.append(known[0] - np.geomspace(40, 0.01, _GRID // 2), np.linspace(known[0], known[-1], _GRID))
        return np.union1d(grid, known if len(known) < _GRID else []), np.log(np.maximum(ends, 1e-300))

    def loglik(self, system: System) -> float:
        sample, allowed, allowed_between = self._terms
        value = sample.loglik(
            lambda y: np.logaddexp.reduce(np.where(allowed, system.log_hazards(y), -np.inf), axis=0),
            system.cumulative_hazard,
        )
        if len(sample.intervals):
            shares = (self._shares_between(system) * allowed_between).sum(axis=0)
            value += float(sample.intervals.weight @ np.log(np.maximum(shares, 1e-300)))
        return value

    def _shares_between(self, system: System) -> Floats:
        """Each mode's share of the chance of failing in each interval."""
        grid, ends = self._grid
        hazards = system.log_hazards(np.append(grid[0], (grid[1:] + grid[:-1]) / 2))
        cumulative = np.append(0, system.cumulative_hazard(grid))
        falls = -np.exp(-cumulative[:-1]) * np.expm1(-np.diff(cumulative))
        steps = falls * np.exp(hazards - np.logaddexp.reduce(hazards, axis=0))
        chances = (
            np.array([np.diff(np.interp(ends, grid, np.cumsum(own), left=0), axis=0)[0] for own in steps]) + 1e-300
        )
        return chances / chances.sum(axis=0)

    def fit(self, start: System, free: Bools, progress: Progress = SILENT) -> Maximum:
        return fit_near(lambda own: self.loglik(start.at(own)), start.parameters, self.pooled.failures, free, progress)

    def reweighted(self, rng: np.random.Generator) -> "Competing":
        """With random fractional weights. A unit that entered late has the same one at its entry as at its end."""
        if not (units := self.late_units):
            return replace(self, pooled=reweighted(self.pooled, rng))
        pooled = self.pooled
        failed, running = (random_weights(own, rng) for own in (pooled.rough_failures[1], units.running_weight))
        ages = np.concatenate([units.running_age, units.running_entry, units.failure_entry])
        weights, (exact, between) = np.concatenate([running, -running, -failed]), np.split(failed, [len(pooled.failed)])
        intervals = replace(pooled.intervals, weight=between)
        return replace(self, pooled=Sample(pooled.failed, exact, ages[ages > 0], weights[ages > 0], intervals))


def reweighted(sample: Sample, rng: np.random.Generator) -> Sample:
    failed, censored, between = (
        random_weights(own, rng) for own in (sample.failed_weight, sample.censored_weight, sample.intervals.weight)
    )
    return Sample(sample.failed, failed, sample.censored, censored, replace(sample.intervals, weight=between))
