"""Newton's method for the maximum likelihood fit of one distribution. It can run many fits at once.

The standardised log age (log t − μ)/σ is written as w = ρ·y − γ. Here y is the log age less a centre, ρ = 1/σ and
γ = (μ − centre)/σ. Without late entry the log-likelihood is concave in γ and ρ, so the method finds its maximum.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats
from engine.models.life.families import DistributionFamily
from engine.models.life.sample import LifeSample

_BLOCK_CELLS = 16_000  # so that the arrays of one step stay in the processor's cache
_NARROWEST_BLOCK = 500
_MOST_STEPS = 100
# A fit has converged when one more step would add less than this to the log-likelihood.
_ABSOLUTE_TOLERANCE = 1e-11
_RELATIVE_TOLERANCE = 1e-13
# The probability of a narrow interval is a difference of two close numbers, so it has more rounding error.
_INTERVAL_TOLERANCE_FACTOR = 100.0
# The rows of the array of sums: the log-likelihood, its gradient, and its information matrix.
_LOGLIK, _D_GAMMA, _D_RHO, _INFO_GAMMA, _INFO_CROSS, _INFO_RHO = range(6)


@dataclass(frozen=True, eq=False)
class SampleBatch:
    """The data of one or more fits, as log ages less `centre`.

    Each array of weights has a row for each fit. The failed and censored ages may have such rows too.
    """

    centre: float
    failed: Floats
    censored: Floats
    after: Floats  # the start of each interval; −∞ if the unit was never seen working
    by: Floats  # the end of each interval
    failed_weights: Floats
    censored_weights: Floats
    interval_weights: Floats

    @classmethod
    def from_sample(cls, sample: LifeSample) -> SampleBatch:
        """Return the batch for one fit, centred on the mean log age of the failures."""
        intervals = sample.intervals
        with np.errstate(divide="ignore"):
            failed, censored, after, by = map(
                np.log, (sample.failed_ages, sample.censored_ages, intervals.after, intervals.by)
            )
        centre = float((failed @ sample.failed_weights + by @ intervals.weights) / sample.failure_count)
        for log_ages in (failed, censored, after, by):
            log_ages -= centre
        weights = sample.failed_weights[None], sample.censored_weights[None], intervals.weights[None]
        return cls(centre, failed, censored, after, by, *weights)

    def thinned(self, stride: int) -> SampleBatch:
        """Return the batch with one in every `stride` of its ages."""
        return SampleBatch(
            self.centre,
            self.failed[::stride],
            self.censored[::stride],
            self.after[::stride],
            self.by[::stride],
            self.failed_weights[:, ::stride],
            self.censored_weights[:, ::stride],
            self.interval_weights[:, ::stride],
        )

    def to_gamma_rho(self, parameters: Floats) -> Floats:
        """Return γ and ρ, from μ and log σ."""
        return np.array([parameters[0] - self.centre, 1.0]) / np.exp(parameters[1])

    def to_parameters(self, result: NewtonResult) -> Floats:
        """Return a row of μ and log σ for each fit. It is NaN where the fit did not converge."""
        gamma, rho = np.where(result.converged, result.gamma_rho.T, np.nan)
        return np.column_stack([gamma / rho + self.centre, -np.log(rho)])


@dataclass(frozen=True, eq=False)
class NewtonResult:
    """Where Newton's method ended. The first axis of each array runs over the fits."""

    gamma_rho: Floats
    loglik: Floats  # with ages in units of exp(centre)
    information: Floats  # the 2 × 2 observed information of γ and ρ
    converged: Bools


def maximize_likelihood(
    family: DistributionFamily, batch: SampleBatch, start: Floats, *, fixed_shape: bool = False
) -> NewtonResult:
    """Return the maximum of each fit in the batch. `start` has a row of γ and ρ for each.

    With `fixed_shape`, ρ keeps its starting value. A step that lowers the likelihood is tried again at a third of its
    length.
    """
    tolerance_factor = _INTERVAL_TOLERANCE_FACTOR if len(batch.by) else 1.0
    gamma_rho = start
    step_length = np.ones(len(start))
    with np.errstate(all="ignore"):
        sums = _likelihood_sums(family, batch, gamma_rho)
        for _ in range(_MOST_STEPS):
            step = _newton_step(sums, fixed_shape)
            expected_gain = abs(step[:, 0] * sums[_D_GAMMA] + step[:, 1] * sums[_D_RHO])
            tolerance = tolerance_factor * (_ABSOLUTE_TOLERANCE + _RELATIVE_TOLERANCE * abs(sums[_LOGLIK]))
            converged = expected_gain < tolerance
            if converged.all():
                break
            # ρ must stay positive, so one step may take away at most four fifths of it.
            shortening = np.maximum(-1.25 * step[:, 1] / gamma_rho[:, 1], 1)
            trial = gamma_rho + step * (step_length / shortening)[:, None]
            trial_sums = _likelihood_sums(family, batch, trial)
            is_accepted = (trial_sums[_LOGLIK] >= sums[_LOGLIK]) & ~converged
            gamma_rho = np.where(is_accepted[:, None], trial, gamma_rho)
            sums = np.where(is_accepted, trial_sums, sums)
            step_length = np.where(is_accepted, 1, step_length / 3)
    information = sums[[_INFO_GAMMA, _INFO_CROSS, _INFO_CROSS, _INFO_RHO]].T.reshape(-1, 2, 2)
    return NewtonResult(gamma_rho, sums[_LOGLIK], information, converged)


def _newton_step(sums: Floats, fixed_shape: bool) -> Floats:
    """Return the step in γ and ρ for each fit: the inverse of the information [[a, b], [b, c]] times the gradient."""
    _, d_gamma, d_rho, a, b, c = sums
    if fixed_shape:
        return np.column_stack([d_gamma / abs(a), np.zeros(len(a))])
    # Late entry can make an eigenvalue negative. This shift reverses its sign, so that the step still goes uphill.
    shift = np.maximum(np.hypot(a - c, 2 * b) - a - c, 0)
    a = a + shift
    c = c + shift
    return np.column_stack([c * d_gamma - b * d_rho, a * d_rho - b * d_gamma]) / abs(a * c - b * b)[:, None]


def _likelihood_sums(family: DistributionFamily, batch: SampleBatch, gamma_rho: Floats) -> Floats:
    """Return the six rows from `_LOGLIK` to `_INFO_RHO`, with a column for each fit."""
    gamma = gamma_rho[:, :1]
    rho = gamma_rho[:, 1:]
    sums = np.zeros((6, len(gamma_rho)))
    for log_contribution, log_ages, all_weights in (
        (family.log_density, batch.failed, batch.failed_weights),
        (family.log_survival, batch.censored, batch.censored_weights),
    ):
        for y, weights in _in_blocks(log_ages, all_weights):
            value, slope, curvature = log_contribution(rho * y - gamma)
            slope = slope * weights
            curvature = curvature * weights
            curvature_times_y = curvature * y
            sums += [
                np.vecdot(value, weights),
                -slope.sum(axis=1),
                np.vecdot(slope, y),
                -curvature.sum(axis=1),
                curvature_times_y.sum(axis=1),
                -np.vecdot(curvature_times_y, y),
            ]
    for after, by, weights in _in_blocks(batch.after, batch.by, batch.interval_weights):
        sums += [np.vecdot(term, weights) for term in _interval_terms(family, gamma, rho, after, by)]
    # The density of y is ρ times the density of w, so each exact failure adds log ρ.
    exact_failures = batch.failed_weights.sum(axis=1)
    sums[[_LOGLIK, _D_RHO, _INFO_RHO]] += exact_failures * np.hstack([np.log(rho), 1 / rho, rho**-2]).T
    return sums


def _interval_terms(family: DistributionFamily, gamma: Floats, rho: Floats, after: Floats, by: Floats) -> list[Floats]:
    """Return what one failure in each interval adds to the six sums."""
    was_seen_working = np.isfinite(after)
    after = np.where(was_seen_working, after, by)  # any finite value serves, because its terms are set to 0
    w_after = rho * after - gamma
    w_by = rho * by - gamma
    hazard_before = np.where(was_seen_working, family.cumulative_hazard(w_after), 0.0)
    log_probability = np.log(-np.expm1(hazard_before - family.cumulative_hazard(w_by))) - hazard_before
    log_density_after, score_after, _ = family.log_density(w_after)
    log_density_by, score_by, _ = family.log_density(w_by)
    # The density at each end and its slope, both divided by the probability of the interval.
    density_after = np.where(was_seen_working, np.exp(log_density_after - log_probability), 0.0)
    density_by = np.exp(log_density_by - log_probability)
    slope_after = density_after * score_after
    slope_by = density_by * score_by
    moment_after = slope_after * after
    moment_by = slope_by * by
    d_gamma = density_after - density_by
    d_rho = density_by * by - density_after * after
    return [
        log_probability,
        d_gamma,
        d_rho,
        d_gamma * d_gamma - slope_by + slope_after,
        d_gamma * d_rho + moment_by - moment_after,
        d_rho * d_rho - moment_by * by + moment_after * after,
    ]


def _in_blocks(*arrays: Floats) -> Iterator[list[Floats]]:
    """Yield the same few columns of each array at a time. The last array must be that of the weights."""
    fits, columns = arrays[-1].shape
    width = max(_BLOCK_CELLS // fits, _NARROWEST_BLOCK)
    for start in range(0, columns, width):
        yield [array[..., start : start + width] for array in arrays]
