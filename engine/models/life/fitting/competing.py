"""Competing risks: lives with their causes, and the likelihood of all modes together."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.models.inference.maximizing import LikelihoodMaximum
from engine.models.life.fitting.marginal import random_weights, reweighted_sample
from engine.models.life.fitting.populations import fit_from_start
from engine.models.life.sample import FailureIntervals, LifeSample
from engine.models.life.system import SeriesSystem
from engine.progress import SILENT, Progress

_GRID_POINTS = 300  # of the numerical integral over log age


@dataclass(frozen=True, eq=False)
class LateEntries:
    """Which age at entry belongs to which life. A likelihood does not need to know that, but a resample does."""

    failure_entry_ages: Floats  # in the order of CompetingRisks.causes
    running_entry_ages: Floats
    running_ages: Floats
    running_weights: Floats


@dataclass(frozen=True, eq=False)
class CompetingRisks:
    """Lives that each ended by one of several modes, or were censored.

    With the cause-specific hazards hⱼ, the subdistribution functions Fⱼ* and the system's survival S, a unit
    contributes this factor to the likelihood:

        failed at age t        S(t) · Σ hⱼ(t)
        failed within (a, b]   Σ (Fⱼ*(b) − Fⱼ*(a))
        running at age t       S(t)
        entered at age e       a further 1/S(e)

    The sums run over the modes that may have caused the failure. A masked cause allows more than one.

    Source: Meeker, Escobar and Pascual (2021), chapter 16.
    """

    pooled: LifeSample  # all lives, whatever their cause
    causes: Ints  # a row of `possible_modes` for each failure: first the exact ones, and then the intervals
    possible_modes: Bools  # causes × modes
    late_entries: LateEntries | None = None

    @property
    def has_masked_causes(self) -> bool:
        """Return whether any failure could have come from more than one mode."""
        return bool((self.possible_modes.sum(axis=1)[self.causes] > 1).any())

    @cached_property
    def is_separable(self) -> bool:
        """Return whether each mode can be fitted by itself, with the other failures as censored.

        That needs known causes. With several modes it also needs exact ages, because an interval hides how long the
        other modes were at risk.
        """
        if self.has_masked_causes:
            return False
        return self.possible_modes.shape[1] == 1 or not len(self.pooled.intervals)

    def sample_of_mode(self, mode: int) -> LifeSample:
        """Return the lives of one mode, in which the failures by other modes are censored.

        If the modes are not separable, this is an approximation for starting values and plots. A masked failure is
        then shared evenly among its possible modes, and another mode's interval is censored at its midpoint.
        """
        pooled = self.pooled
        share = (self.possible_modes[:, mode] / self.possible_modes.sum(axis=1))[self.causes]
        weights = pooled.all_failure_weights

        may_be_other = share < 1
        censored_ages = np.append(pooled.approximate_failure_ages[may_be_other], pooled.censored_ages)
        censored_weights = np.append((weights * (1 - share))[may_be_other], pooled.censored_weights)

        exact_rows, interval_rows = self._split(share > 0)
        exact_weights, interval_weights = self._split(weights * share)
        intervals = replace(pooled.intervals, weights=interval_weights).take(interval_rows)
        return LifeSample(
            pooled.failed_ages[exact_rows], exact_weights[exact_rows], censored_ages, censored_weights, intervals
        )

    def loglik(self, system: SeriesSystem) -> float:
        """Return the log-likelihood of the lives and their causes under this system."""
        sample, modes_of_exact, modes_of_intervals = self._condensed

        def log_hazard_of_possible_modes(log_ages: Floats) -> Floats:
            return np.logaddexp.reduce(np.where(modes_of_exact, system.log_hazards(log_ages), -np.inf), axis=0)

        loglik = sample.loglik(log_hazard_of_possible_modes, system.cumulative_hazard)
        if len(sample.intervals):
            shares = (self._mode_shares_of_intervals(system) * modes_of_intervals).sum(axis=0)
            loglik += float(sample.intervals.weights @ np.log(np.maximum(shares, 1e-300)))
        return loglik

    def fit(self, start: SeriesSystem, is_free: Bools, progress: Progress = SILENT) -> LikelihoodMaximum:
        """Return the joint fit of all modes, with the distributions and the copula of `start`.

        Masked causes, several modes found at inspections and dependent modes all need this fit. Only the parameters
        that are marked in `is_free` are estimated.
        """

        def loglik(parameters: Floats) -> float:
            return self.loglik(start.with_parameters(parameters))

        return fit_from_start(loglik, start.parameters, self.pooled.failure_count, is_free, progress)

    def reweighted(self, rng: np.random.Generator) -> CompetingRisks:
        """Return one bootstrap resample. A unit that entered late gets the same random weight at entry and at exit."""
        pooled = self.pooled
        entries = self.late_entries
        if not entries:
            return replace(self, pooled=reweighted_sample(pooled, rng))
        failure_weights = random_weights(pooled.all_failure_weights, rng)
        running_weights = random_weights(entries.running_weights, rng)
        censored_ages = np.concatenate([entries.running_ages, entries.running_entry_ages, entries.failure_entry_ages])
        censored_weights = np.concatenate([running_weights, -running_weights, -failure_weights])
        kept = censored_ages > 0
        exact_weights, interval_weights = self._split(failure_weights)
        intervals = replace(pooled.intervals, weights=interval_weights)
        resample = LifeSample(pooled.failed_ages, exact_weights, censored_ages[kept], censored_weights[kept], intervals)
        return replace(self, pooled=resample)

    def _split(self, by_failure: np.ndarray) -> list[np.ndarray]:
        """Return the entries of the exact failures, and those of the intervals."""
        return np.split(by_failure, [len(self.pooled.failed_ages)])

    @cached_property
    def _condensed(self) -> tuple[LifeSample, Bools, Bools]:
        """Return the lives condensed cause by cause, and the possible modes of the exact failures and the intervals.

        The last two have a row for each mode.
        """
        by_cause = [self._failures_of_cause(cause).condensed for cause in range(len(self.possible_modes))]
        sample = LifeSample(
            np.concatenate([part.failed_ages for part in by_cause]),
            np.concatenate([part.failed_weights for part in by_cause]),
            self.pooled.condensed.censored_ages,
            self.pooled.condensed.censored_weights,
            FailureIntervals(
                np.concatenate([part.intervals.after for part in by_cause]),
                np.concatenate([part.intervals.by for part in by_cause]),
                np.concatenate([part.intervals.weights for part in by_cause]),
            ),
        )
        modes_of_exact = np.repeat(self.possible_modes, [len(part.failed_ages) for part in by_cause], axis=0).T
        modes_of_intervals = np.repeat(self.possible_modes, [len(part.intervals) for part in by_cause], axis=0).T
        return sample, modes_of_exact, modes_of_intervals

    def _failures_of_cause(self, cause: int) -> LifeSample:
        """Return the failures with this cause, without any censored unit."""
        pooled = self.pooled
        exact_rows, interval_rows = self._split(self.causes == cause)
        intervals = pooled.intervals.take(interval_rows)
        return LifeSample(
            pooled.failed_ages[exact_rows], pooled.failed_weights[exact_rows], np.empty(0), np.empty(0), intervals
        )

    @cached_property
    def _integration_grid(self) -> tuple[Floats, Floats]:
        """Return the log ages of the grid for the subdistributions, and those of the intervals' two ends."""
        intervals = self._condensed[0].intervals
        ends = np.array([intervals.after, intervals.by])
        inspections = np.log(np.unique(ends[ends > 0]))
        before_first = inspections[0] - np.geomspace(40, 0.01, _GRID_POINTS // 2)
        grid = np.append(before_first, np.linspace(inspections[0], inspections[-1], _GRID_POINTS))
        grid = np.union1d(grid, inspections if len(inspections) < _GRID_POINTS else [])
        return grid, np.log(np.maximum(ends, 1e-300))

    def _mode_shares_of_intervals(self, system: SeriesSystem) -> Floats:
        """Return each mode's share of the probability of failing in each interval (modes × intervals)."""
        grid, log_ends = self._integration_grid
        log_hazards = system.log_hazards(np.append(grid[0], (grid[1:] + grid[:-1]) / 2))
        cumulative_hazard = np.append(0, system.cumulative_hazard(grid))
        step_probabilities = -np.exp(-cumulative_hazard[:-1]) * np.expm1(-np.diff(cumulative_hazard))
        hazard_shares = np.exp(log_hazards - np.logaddexp.reduce(log_hazards, axis=0))
        by_mode = []
        for mode_steps in step_probabilities * hazard_shares:
            at_start, at_end = np.interp(log_ends, grid, np.cumsum(mode_steps), left=0)
            by_mode.append(at_end - at_start)
        probabilities = np.array(by_mode) + 1e-300
        return probabilities / probabilities.sum(axis=0)
