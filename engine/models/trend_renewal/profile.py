"""The failure profile of each period, and its two tests: Yang (13) to (23)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, special

from engine.arrays import Floats
from engine.models.inference.intervals import Spread, critical_value, standard_errors
from engine.models.inference.maximizing import jacobian
from engine.models.recurrence.bunching import Bunching, robust_spreads
from engine.models.trend_renewal.process import Process
from engine.progress import SILENT, Progress

_NORMAL = 1e9  # degrees of freedom


@dataclass(frozen=True, eq=False)
class Profile:
    """Arrays run over periods, then modes. It needs two modes or more."""

    expected: Floats
    logit_slopes: Floats  # in all modes' parameters
    spreads: tuple[Spread, ...]  # the widest counts

    @cached_property
    def shares(self) -> Floats:
        return np.clip(self.expected / self.expected.sum(axis=1, keepdims=True), 1e-12, 1 - 1e-12)

    def bounds(self, confidence: float) -> tuple[Floats, Floats]:
        half_width = np.max(
            [
                critical_value(confidence, own.degrees_of_freedom) * standard_errors(self.logit_slopes, own.covariance)
                for own in self.spreads
            ],
            axis=0,
        )
        return special.expit(special.logit(self.shares) - half_width), special.expit(
            special.logit(self.shares) + half_width
        )

    def supremacy(self, period: int, mode: int) -> tuple[Floats, Floats]:
        """W of (17) against each mode, and its one-sided p-value."""
        logits, slopes = special.logit(self.shares[period]), self.logit_slopes[period]
        errors = np.array([standard_errors(slopes[mode] - slopes, own.covariance) for own in self.spreads])
        statistics = (logits[mode] - logits) / np.where(errors > 0, errors, np.inf)
        freedom = np.array([[min(own.degrees_of_freedom, _NORMAL)] for own in self.spreads])
        return statistics[0], special.stdtr(freedom, -statistics).max(axis=0)

    def change(self, first: int, second: int) -> tuple[float, float]:
        """B of (22), and its p-value. B depends on the mode that is left out, so the smallest is taken."""
        difference = special.logit(self.shares[first]) - special.logit(self.shares[second])
        slopes = self.logit_slopes[first] - self.logit_slopes[second]
        modes = np.arange(len(difference))
        others, freedom = [modes[modes != left_out] for left_out in modes], len(modes) - 1

        def smallest(spread: Spread) -> float:
            variance = slopes @ spread.covariance @ slopes.T
            return max(
                min(
                    difference[own] @ np.linalg.pinv(variance[np.ix_(own, own)], 1e-10) @ difference[own]
                    for own in others
                ),
                0,
            )

        # A sandwich from few systems says nothing about as many modes.
        usable = [own for own in self.spreads if own.degrees_of_freedom > 2 * freedom]
        statistics = [smallest(own) for own in usable]
        ps = [
            special.fdtrc(freedom, min(own.degrees_of_freedom, _NORMAL), b / freedom)
            for own, b in zip(usable, statistics, strict=True)
        ]
        return float(statistics[0]), float(max(ps))


def make_profile(processes: Sequence[Process], edges: Floats, progress: Progress = SILENT) -> Profile:
    expected, slopes = (
        np.empty((len(edges) - 1, len(processes))),
        np.zeros((len(edges) - 1, len(processes), 3 * len(processes))),
    )
    for index, process in enumerate(processes):
        progress.check()

        def log_expected(parameters: Floats, process: Process = process) -> Floats:
            return np.log(np.maximum(np.diff(process.expected(edges, parameters)), 1e-200))

        expected[:, index] = np.exp(log_expected(process.maximum.parameters))
        slopes[:, index, 3 * index : 3 * index + 3] = jacobian(log_expected, process.maximum.parameters, 1e-3)
    # logit Rₖ = log Γₖ − log of the sum of the others.
    others = expected[:, None, :] * (1 - np.eye(len(processes)))
    logit_slopes = slopes - (others / others.sum(axis=2, keepdims=True)) @ slopes
    covariance = linalg.block_diag(*(process.maximum.covariance for process in processes))
    scores = np.hstack([own.gaps.evaluate(own.family, own.maximum.parameters, by_system=True)[1] for own in processes])
    return Profile(
        expected, logit_slopes, robust_spreads(covariance, Bunching(1.0, np.inf), scores, np.ones(len(scores)))
    )


def allowing_for_choice(p: float, level: float) -> float:
    """Of a one-sided test that takes the second half if the mix has changed at `level`, and else the whole log.

    With equal modes, the statistics W of the whole and C of the change are independent normals, and that of the second
    half is (W + C)/√2. So a chance change makes a chance leader likely. This is the tail of the chosen statistic.
    """
    z, step = -special.ndtri(np.clip(p, 1e-300, 1 - 1e-12)), 0.01
    change = critical_value(1 - level) + np.arange(step / 2, 40, step)
    beyond = special.ndtr(change - np.sqrt(2) * z) + special.ndtr(-change - np.sqrt(2) * z)
    return float((1 - level) * p + step * np.exp(-(change**2) / 2) @ beyond / np.sqrt(2 * np.pi))
