"""The failure profile: each mode's share of the failures in a period, and two tests of it.

    Rₖ = Γₖ / ΣΓⱼ                                     Γₖ: the failures that mode k's model expects in the period
    W = (logit Rₖ − logit Rⱼ) / its standard error    is mode k ahead of mode j?
    B = Aᵀ Var(A)⁻¹ A                                 has the profile changed? A: the change in logit R

With K modes and no change, B is χ² with K − 1 degrees of freedom. The modes are taken to be independent. The source is
Yang et al. (2012), (13) to (23). See docs/questions/profile.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import linalg, special

from engine.arrays import Floats
from engine.models.inference.intervals import CovarianceEstimate, critical_value, largest_half_width, standard_errors
from engine.models.inference.maximizing import jacobian
from engine.models.recurrence.overdispersion import NO_OVERDISPERSION, robust_covariances
from engine.models.trend_renewal.likelihood import PARAMETER_COUNT
from engine.models.trend_renewal.process import TrendRenewalFit
from engine.progress import SILENT, Progress

_MOST_DEGREES_OF_FREEDOM = 1e9  # a finite stand-in for infinity, at which t is normal
_DEGREES_NEEDED_PER_SHARE = 2  # a sandwich from few systems says nothing about as many modes


@dataclass(frozen=True, eq=False)
class FailureProfile:
    """The shares of two modes or more, in each period. The arrays run over the periods, then over the modes."""

    expected: Floats  # Γ
    logit_gradients: Floats  # of each share's logit; the last axis runs over the parameters of all modes
    # Of those parameters: the models' covariance, and in a fleet also a sandwich estimate.
    covariances: tuple[CovarianceEstimate, ...]

    @cached_property
    def shares(self) -> Floats:
        """Return the shares R, kept off 0 and 1 so that their logits are finite."""
        return np.clip(self.expected / self.expected.sum(axis=1, keepdims=True), 1e-12, 1 - 1e-12)

    def share_intervals(self, confidence: float) -> tuple[Floats, Floats]:
        """Return the lower and upper confidence limits of the shares, formed on the logit scale."""
        half_width = largest_half_width(self.logit_gradients, self.covariances, confidence)
        logits = special.logit(self.shares)
        return special.expit(logits - half_width), special.expit(logits + half_width)

    def supremacy_tests(self, period: int, mode: int) -> tuple[Floats, Floats]:
        """Return W of (17) for one mode against each mode, and its one-sided p-value.

        W uses the models' covariance. The p-value is the largest that any of the covariances gives.
        """
        logits = special.logit(self.shares[period])
        gradients = self.logit_gradients[period][mode] - self.logit_gradients[period]
        errors = np.array([standard_errors(gradients, estimate.covariance) for estimate in self.covariances])
        statistics = (logits[mode] - logits) / np.where(errors > 0, errors, np.inf)
        degrees_of_freedom = np.array([[_finite_degrees(estimate)] for estimate in self.covariances])
        return statistics[0], special.stdtr(degrees_of_freedom, -statistics).max(axis=0)

    def change_test(self, first: int, second: int) -> tuple[float, float]:
        """Return B of (22) for two periods, and its p-value.

        B uses the models' covariance. The p-value is the largest that any usable covariance gives.
        """
        change = special.logit(self.shares[first]) - special.logit(self.shares[second])
        gradients = self.logit_gradients[first] - self.logit_gradients[second]
        free_shares = len(change) - 1
        statistics = []
        p_values = []
        for estimate in self.covariances:
            if estimate.degrees_of_freedom > _DEGREES_NEEDED_PER_SHARE * free_shares:
                statistic = _smallest_b(change, gradients @ estimate.covariance @ gradients.T)
                statistics.append(statistic)
                p_values.append(special.fdtrc(free_shares, _finite_degrees(estimate), statistic / free_shares))
        return float(statistics[0]), float(max(p_values))


def _finite_degrees(estimate: CovarianceEstimate) -> float:
    return min(estimate.degrees_of_freedom, _MOST_DEGREES_OF_FREEDOM)


def _smallest_b(change: Floats, covariance: Floats) -> float:
    """Return the smallest B over the choices of the mode to leave out.

    The shares add up to 1, so one mode is left out. With three modes or more, B depends on which. The smallest is
    cautious, and does not depend on the names or the order of the modes.
    """
    modes = np.arange(len(change))
    statistics = []
    for left_out in modes:
        kept = modes[modes != left_out]
        statistics.append(change[kept] @ np.linalg.pinv(covariance[np.ix_(kept, kept)], 1e-10) @ change[kept])
    return max(min(statistics), 0)


def make_profile(fits: Sequence[TrendRenewalFit], edges: Floats, progress: Progress = SILENT) -> FailureProfile:
    """Return the profile of the modes that have these fits, in the periods between the `edges`, which are ages."""
    shape = (len(edges) - 1, len(fits))
    expected = np.empty(shape)
    log_gradients = np.zeros((*shape, PARAMETER_COUNT * len(fits)))
    for mode, fit in enumerate(fits):
        progress.check()
        log_expected = partial(_log_expected_per_period, fit, edges)
        columns = slice(PARAMETER_COUNT * mode, PARAMETER_COUNT * (mode + 1))
        expected[:, mode] = np.exp(log_expected(fit.maximum.parameters))
        log_gradients[:, mode, columns] = jacobian(log_expected, fit.maximum.parameters, 1e-3)

    # logit Rₖ = log Γₖ − log of the sum of the others.
    others = expected[:, None, :] * (1 - np.eye(len(fits)))
    logit_gradients = log_gradients - (others / others.sum(axis=2, keepdims=True)) @ log_gradients

    # The fitted σ's already allow for clustering, so only the sandwich is added.
    covariance = linalg.block_diag(*(fit.maximum.covariance for fit in fits))
    scores = np.hstack([fit.gaps.evaluate(fit.family, fit.maximum.parameters, by_system=True)[1] for fit in fits])
    covariances = robust_covariances(covariance, NO_OVERDISPERSION, scores, np.ones(len(scores)))
    return FailureProfile(expected, logit_gradients, covariances)


def _log_expected_per_period(fit: TrendRenewalFit, edges: Floats, parameters: Floats) -> Floats:
    return np.log(np.maximum(np.diff(fit.expected(edges, parameters)), 1e-200))


def adjust_for_choice_of_period(p: float, alpha: float) -> float:
    """Return a one-sided p-value that allows for the data having chosen the period of the test.

    The test takes the second half of the log if the mix has changed at the level `alpha`, and else the whole log.
    If two modes are equal, the statistics W of the whole log and C of the change are independent and normal. That of
    the second half is (W + C)/√2. So a change by chance makes a leader by chance likely. The result is the tail
    probability of the chosen statistic.
    """
    z = -special.ndtri(np.clip(p, 1e-300, 1 - 1e-12))
    # Integrate by the midpoint rule over the values of C that count as a change, with both signs.
    step = 0.01
    change = critical_value(1 - alpha) + np.arange(step / 2, 40, step)
    tail_given_change = special.ndtr(change - np.sqrt(2) * z) + special.ndtr(-change - np.sqrt(2) * z)
    second_half_part = step * np.exp(-(change**2) / 2) @ tail_given_change / np.sqrt(2 * np.pi)
    return float((1 - alpha) * p + second_half_part)
