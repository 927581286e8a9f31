"""Lives with their causes, and the joint likelihood that masked causes and dependent modes need."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.models.inference.maximizing import Maximum, maximize
from engine.models.inference.weighted import Weighted
from engine.models.life.marginal import Sample
from engine.models.life.system import System
from engine.progress import SILENT, Progress


@dataclass(frozen=True, eq=False)
class Competing:
    pooled: Sample
    cause: Ints  # per failure: a row of `possible`
    possible: Bools  # causes × modes; a masked cause allows several modes

    @property
    def is_masked(self) -> Bools:
        return self.possible.sum(axis=1)[self.cause] > 1

    def of_mode(self, mode: int) -> Sample:
        """Other failures are censored. A masked one is shared evenly, which serves as a start and for plots."""
        pooled, share = self.pooled, (self.possible[:, mode] / self.possible.sum(axis=1))[self.cause]
        own, other = share > 0, share < 1
        censored = (
            np.append(pooled.failed[other], pooled.censored),
            np.append((pooled.failed_weight * (1 - share))[other], pooled.censored_weight),
        )
        return Sample(pooled.failed[own], (pooled.failed_weight * share)[own], *censored)

    @cached_property
    def _terms(self) -> tuple[Floats, Floats, Bools, Floats, Floats]:
        pooled = self.pooled
        failed = [
            Weighted.of(pooled.failed[self.cause == row], pooled.failed_weight[self.cause == row])
            for row in range(len(self.possible))
        ]
        ages, weights = (
            np.append(pooled.failed, pooled.censored),
            np.append(pooled.failed_weight, pooled.censored_weight),
        )
        exits, entries = Weighted.of(ages, weights), Weighted.of(ages, -weights)
        allowed = np.repeat(self.possible, [len(own.value) for own in failed], axis=0).T
        y, weight = (
            np.log(np.concatenate([own.value for own in failed])),
            np.concatenate([own.weight for own in failed]),
        )
        return (
            y,
            weight,
            allowed,
            np.log(np.append(exits.value, entries.value)),
            np.append(exits.weight, -entries.weight),
        )

    def loglik(self, system: System) -> float:
        y, weight, allowed, exits, exit_weight = self._terms
        hazards = np.logaddexp.reduce(np.where(allowed, system.log_hazards(y), -np.inf), axis=0)
        return float(weight @ hazards - exit_weight @ system.cumulative_hazard(exits))

    def fit(self, start: System, free: Bools, progress: Progress = SILENT) -> Maximum:
        def whole(shift: Floats) -> Floats:
            parameters = start.parameters.copy()
            parameters[free] += shift
            return parameters

        # Per failure, so that the first steps are of order 1 however large the log.
        size = max(self.pooled.failures / 30, 1)
        best = maximize(
            lambda shift: self.loglik(start.at(whole(shift))) / size, [np.zeros(free.sum())], progress=progress
        )
        covariance = np.zeros((len(free), len(free)))
        covariance[np.ix_(free, free)] = best.covariance / size
        return Maximum(whole(best.parameters), best.loglik * size, covariance)

    def reweighted(self, rng: np.random.Generator) -> "Competing":
        pooled = self.pooled
        failed, censored = (
            np.sign(own) * rng.standard_gamma(abs(own)) for own in (pooled.failed_weight, pooled.censored_weight)
        )
        return Competing(Sample(pooled.failed, failed, pooled.censored, censored), self.cause, self.possible)
