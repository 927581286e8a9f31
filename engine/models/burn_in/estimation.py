"""Tests one type of part for early failures, fits it by maximum likelihood, and traces its likelihood region.

The histories must be on a clock that starts at 0 and runs only in service. The parameters are log λ₀, log λ₁ and
logit(1 − π).
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.errors import FitError
from engine.models.inference.intervals import critical_value
from engine.models.inference.likelihood_region import likelihood_region_surface
from engine.models.inference.maximizing import LikelihoodMaximum, LogLikelihood, maximize_by_bfgs
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.shuffling import gap_permutation_test, prepare_for_shuffling
from engine.progress import SILENT, Progress

_TRIAL_DECAYS = np.geomspace(2, 500, 7)  # values of K₂, per longest observation
_LOG_OF_ZERO = -60.0  # stands for a ratio λ₀/λ₁ of 0, or for a weak share of 0
_LARGEST_FLOOR_VARIANCE = 25  # of log λ₀; with more, the data cannot tell the floor from 0


@dataclass(frozen=True, eq=False)
class PartsFit:
    """The fit of one type of part. A parameter that was not estimated has a variance of 0."""

    maximum: LikelihoodMaximum
    has_floor: bool = True  # False if λ₀ is taken as 0


def early_failures_p(
    histories: Histories, replicates: int, rng: np.random.Generator, progress: Progress = SILENT
) -> float:
    """Return the p-value of the hypothesis that failures are no more frequent early in life than later.

    The score for K₁ > 0 is Σ exp(−K₂·t) over the failures. It is standardised, given each system's count. The statistic
    is the largest score over a range of K₂. It is compared with logs whose gaps are shuffled, so that clustered
    failures raise no false alarms.
    """
    histories = prepare_for_shuffling(histories)
    decays = _TRIAL_DECAYS / histories.ends.max()
    # The moments of exp(−K₂·t) for a time that is uniform over a system's observation: a row per K₂.
    exponents = np.outer(decays, histories.ends)
    means = special.exprel(-exponents)
    variances = special.exprel(-2 * exponents) - means**2
    expected_scores = means @ histories.failures_per_system
    standard_deviations = np.sqrt(np.maximum(variances @ histories.failures_per_system, 1e-300))

    def largest_score(times: Floats, counts: Floats) -> Floats:
        scores = np.array([(counts * np.exp(-decay * times)).sum(axis=1) for decay in decays])
        return ((scores.T - expected_scores) / standard_deviations).max(axis=1)

    return gap_permutation_test(histories, largest_score, replicates, rng, progress)[1]


def fit_parts(loglik: LogLikelihood, histories: Histories, sockets: float, progress: Progress = SILENT) -> PartsFit:
    """Return the maximum likelihood fit of standard and weak parts.

    The likelihood may keep rising as λ₀ falls to 0. Then that limit is fitted, which is Cozzolino's model.
    """
    starts = _starting_points(loglik, histories, sockets)
    with suppress(FitError):
        maximum = maximize_by_bfgs(_with_ordered_rates(loglik), starts, progress=progress)
        if maximum.covariance[0, 0] < _LARGEST_FLOOR_VARIANCE:
            return PartsFit(maximum)

    def with_zero_floor(weak_parameters: Floats) -> Floats:
        log_lambda_1 = weak_parameters[0]
        return np.append(log_lambda_1 + _LOG_OF_ZERO, weak_parameters)

    def loglik_without_floor(weak_parameters: Floats) -> float:
        return loglik(with_zero_floor(weak_parameters))

    maximum = maximize_by_bfgs(loglik_without_floor, [start[1:] for start in starts], progress=progress)
    covariance = np.pad(maximum.covariance, (1, 0))
    return PartsFit(LikelihoodMaximum(with_zero_floor(maximum.parameters), maximum.loglik, covariance), has_floor=False)


def fit_constant_rate(loglik: LogLikelihood, histories: Histories, sockets: float) -> PartsFit:
    """Return the fit with no weak parts, in which only λ₀ is estimated."""
    log_rate = np.log(_mean_socket_rate(histories, sockets))
    parameters = np.array([log_rate, log_rate + 1, _LOG_OF_ZERO])  # any λ₁ above λ₀ will do
    return PartsFit(LikelihoodMaximum(parameters, loglik(parameters), np.diag([1 / histories.total_failures, 0, 0])))


def parts_likelihood_region(
    loglik: LogLikelihood, fit: PartsFit, one_failure_rate: float, confidence: float, progress: Progress = SILENT
) -> Floats:
    """Return rows of parameters on the surface of the likelihood region.

    The range of any quantity over these rows is its profile likelihood interval. The region may reach λ₀ = 0, so it is
    traced in λ₀ itself and not in its logarithm. The unit is `one_failure_rate`: the λ₀ that would cause one failure in
    the whole log.
    """
    maximum = fit.maximum
    is_constant_rate = maximum.covariance[1, 1] == 0
    if is_constant_rate:
        half_widths = critical_value(confidence) * np.sqrt(np.diag(maximum.covariance))
        return maximum.parameters + np.outer([-1, 1], half_widths)

    least_lambda_0 = np.exp(maximum.parameters[1] + _LOG_OF_ZERO)
    ordered_loglik = _with_ordered_rates(loglik)

    def to_parameters(point: Floats) -> Floats:
        lambda_0 = max(point[0] * one_failure_rate, least_lambda_0)
        return np.array([np.log(lambda_0), *point[1:]])

    floor_failures = np.exp(maximum.parameters[0]) / one_failure_rate
    derivatives = np.array([floor_failures, 1, 1])
    covariance = maximum.covariance * np.outer(derivatives, derivatives)
    if not fit.has_floor:
        covariance[0, 0] += 4.0  # a floor of 0 has no variance, but the search needs a first step: two failures
    centre = LikelihoodMaximum(np.append(floor_failures, maximum.parameters[1:]), maximum.loglik, covariance)
    surface = likelihood_region_surface(
        lambda point: ordered_loglik(to_parameters(point)), centre, confidence, progress
    )
    return np.array([to_parameters(point) for point in surface])


def _starting_points(loglik: LogLikelihood, histories: Histories, sockets: float) -> list[Floats]:
    """Return the two likeliest of several starts. All put 30% of the failures down to weak parts, and differ in λ₁."""
    rate = _mean_socket_rate(histories, sockets)
    longest = histories.ends.max()
    log_lambda_0 = np.log(0.7 * rate)
    logit_weak = special.logit(min(0.3 * histories.total_failures / histories.weight.sum() / sockets, 0.3))
    starts = [np.array([log_lambda_0, np.log(decay / longest + 2 * rate), logit_weak]) for decay in _TRIAL_DECAYS]
    with np.errstate(all="ignore"):
        return sorted(starts, key=lambda start: -np.nan_to_num(loglik(start), nan=-np.inf))[:2]


def _mean_socket_rate(histories: Histories, sockets: float) -> float:
    return histories.total_failures / histories.exposures.sum() / sockets


def _with_ordered_rates(loglik: LogLikelihood) -> LogLikelihood:
    """Return the same log-likelihood, but −∞ unless λ₁ > λ₀. This stops the two kinds of part from changing places."""
    return lambda parameters: loglik(parameters) if parameters[1] > parameters[0] else -np.inf
