"""The expectation-maximization (EM) algorithm for the two-group mixture, on many fleets at once.

The E-step, equation (10), gives each machine's probability ξ of being a lemon. The M-step, equation (11), updates the
parameters from the failures k and the exposures E of the n machines:

    λ₀ = Σ (1 − ξ)·k / Σ (1 − ξ)·E        λₐ = Σ ξ·k / Σ ξ·E        ω = Σ ξ / n

Parameters are rows of (log λ₀, log λₐ, log β, logit ω), one row per fleet, in the fleets' rescaled time.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.models.lemons.fleet import FleetBatch
from engine.progress import Progress

# The columns of a row of parameters.
LOG_SOUND_RATE, LOG_LEMON_RATE, LOG_BETA, LOGIT_OMEGA = range(4)

_LOWER_LIMITS = np.array([-600, -600, np.log(1e-4), -20])
_UPPER_LIMITS = np.array([600, 600, np.log(1e4), 0])  # a logit of 0 keeps ω ≤ 0.5
_LARGEST_LOG_RATIO = 20.0  # of λₐ/λ₀, because λ₀ may head for 0
_LEAST_STARTING_RATIO = 1.05  # of λₐ/λ₀, because EM never separates two equal rates


@dataclass(frozen=True, eq=False)
class EmResult:
    """Where the algorithm stopped. Every array has a row per fleet."""

    parameters: Floats
    loglik: Floats
    last_gain: Floats  # in log-likelihood, during the last cycle


@dataclass(frozen=True, eq=False)
class Expectation:
    """The result of an E-step."""

    loglik: Floats  # per fleet: equation (8)
    lemon_probability: Floats  # per fleet and machine: ξ of equation (10)
    exposure: Floats  # per fleet and machine, at the current β


def expectation_step(fleets: FleetBatch, parameters: Floats) -> Expectation:
    """Return each fleet's log-likelihood and each machine's lemon probability at these parameters."""
    log_sound_rate, log_lemon_rate, log_beta, logit_omega = (column[:, None] for column in parameters.T)
    beta = np.exp(log_beta)
    sound_rate = np.exp(log_sound_rate)
    lemon_rate = np.exp(log_lemon_rate)
    exposure = fleets.exposure(beta)

    # The log odds that a machine is a lemon, and log(1 + odds) in a form that cannot overflow.
    log_odds = logit_omega + fleets.counts * (log_lemon_rate - log_sound_rate) - (lemon_rate - sound_rate) * exposure
    log_one_plus_odds = np.maximum(log_odds, 0) + np.log(1 + np.exp(-np.minimum(np.abs(log_odds), 50)))

    # A machine's likelihood is that of a sound machine, times (1 + odds)·(1 − ω).
    loglik_if_sound = (
        fleets.counts * (log_sound_rate + log_beta) + (beta - 1) * fleets.log_time_sums - sound_rate * exposure
    )
    machine_loglik = loglik_if_sound + log_one_plus_odds + special.log_expit(-logit_omega)
    lemon_probability = np.exp(np.maximum(log_odds - log_one_plus_odds, -200))
    return Expectation(_row_dot(fleets.copies, machine_loglik), lemon_probability, exposure)


def run_em(fleets: FleetBatch, start: Floats, progress: Progress, *, tolerance: float, max_cycles: int) -> EmResult:
    """Return the maximum that EM reaches from `start`, for each fleet.

    Plain EM is slow, so this uses squared extrapolation (SQUAREM). A cycle takes two EM steps, and then tries a leap
    along the curve through them. It keeps the leap only if the likelihood does not fall. A fleet drops out once a
    cycle gains less than `tolerance` in log-likelihood.
    """
    fleet_count = len(start)
    result = EmResult(_clip_to_limits(start), np.full(fleet_count, -np.inf), np.full(fleet_count, np.inf))
    active = np.arange(fleet_count)
    current = _clip_to_limits(start)
    longest_leap = np.full(fleet_count, 4.0)
    with np.errstate(all="ignore"):
        for _ in range(max_cycles):
            progress.check()
            _, first = _em_step(fleets, current)
            first_loglik, second = _em_step(fleets, first)
            leap, leap_length = _extrapolate(current, first, second, longest_leap)
            leap_loglik, after_leap = _em_step(fleets, leap)

            is_accepted = leap_loglik >= first_loglik
            loglik = np.where(is_accepted, leap_loglik, first_loglik)
            result.last_gain[active] = loglik - result.loglik[active]
            result.parameters[active] = np.where(is_accepted[:, None], leap, first)
            result.loglik[active] = loglik
            current = np.where(is_accepted[:, None], after_leap, second)

            # Leaps may grow after a success at full length, and must shrink after a failure.
            longest_after_success = np.where(leap_length == longest_leap, 4 * longest_leap, longest_leap)
            longest_leap = np.where(is_accepted, longest_after_success, np.maximum(leap_length / 4, 2))

            # A failed leap gains little even far from the maximum, so it must meet a stricter test.
            continues = np.abs(result.last_gain[active]) > np.where(is_accepted, tolerance, tolerance / 10)
            if not continues.any():
                break
            if not continues.all():
                active = active[continues]
                current = current[continues]
                longest_leap = longest_leap[continues]
                fleets = fleets.select_fleets(continues)
    return result


def best_of_starts(
    fleets: FleetBatch, starts: list[Floats], progress: Progress, *, tolerance: float, max_cycles: int
) -> EmResult:
    """Return, for each fleet, the highest maximum that EM reaches from any of the starts.

    The likelihood of a mixture can have several maxima. Each entry of `starts` has a row per fleet.
    """
    rows = np.arange(len(fleets.counts))
    repeated_fleets = fleets.select_fleets(np.tile(rows, len(starts)))
    runs = run_em(repeated_fleets, np.concatenate(starts), progress, tolerance=tolerance, max_cycles=max_cycles)
    loglik_by_start = np.nan_to_num(runs.loglik, nan=-np.inf).reshape(len(starts), -1)
    best_run = loglik_by_start.argmax(axis=0) * len(rows) + rows
    return EmResult(runs.parameters[best_run], runs.loglik[best_run], runs.last_gain[best_run])


def fit_one_group(fleets: FleetBatch, beta: float, progress: Progress) -> EmResult:
    """Return the fit under the null hypothesis that all machines are alike. `beta` is a first guess.

    EM that starts with λₐ = λ₀ stays there, so no other algorithm is needed.
    """
    failures = np.maximum(_row_dot(fleets.copies, fleets.counts), 1e-9)
    log_rate = np.log(failures / _row_dot(fleets.copies, fleets.exposure(beta)))
    start = np.zeros((len(failures), 4))
    start[:, LOG_SOUND_RATE] = log_rate
    start[:, LOG_LEMON_RATE] = log_rate
    start[:, LOG_BETA] = np.log(beta)
    return run_em(fleets, start, progress, tolerance=1e-7, max_cycles=30)


def starting_points(fleets: FleetBatch, one_group: Floats, omegas: tuple[float, ...]) -> list[Floats]:
    """Return a start for each of the `omegas`, and one in which the most suspect machine is the only lemon.

    `one_group` holds the parameters under the null hypothesis.
    """
    fleet_count = len(one_group)
    counts = fleets.counts
    copies = fleets.copies
    expected = np.exp(one_group[:, [LOG_SOUND_RATE]]) * fleets.exposure(np.exp(one_group[:, LOG_BETA]))

    # The two rates start as far apart as the overdispersion of the counts suggests (method of moments).
    relative_variance = _row_dot(copies, (counts - expected) ** 2 - counts) / _row_dot(copies, expected**2)
    least_variance = 0.5 / np.maximum(_row_dot(copies, expected), 1)
    rate_cv = np.sqrt(np.clip(relative_variance, least_variance, 4))
    starts = []
    for omega in omegas:
        log_ratio = np.log1p(rate_cv / np.sqrt(omega * (1 - omega)))
        starts.append(_split_in_two(one_group, np.full(fleet_count, omega), log_ratio))

    half_deviance = special.xlogy(counts, counts / expected) - counts + expected
    worst_machine = np.where(counts > expected, half_deviance, 0).argmax(axis=1)
    rows = np.arange(fleet_count)
    worst_ratio = np.maximum(counts[rows, worst_machine] / expected[rows, worst_machine], _LEAST_STARTING_RATIO)
    starts.append(_split_in_two(one_group, 1 / copies.sum(axis=1), np.log(worst_ratio)))
    return starts


def _split_in_two(one_group: Floats, omega: Floats, log_ratio: Floats) -> Floats:
    """Return the parameters of two groups with the same mean rate as the one group. `log_ratio` is log(λₐ/λ₀)."""
    log_sound_rate = one_group[:, LOG_SOUND_RATE] - np.log1p(omega * np.expm1(log_ratio))
    return np.column_stack([log_sound_rate, log_sound_rate + log_ratio, one_group[:, LOG_BETA], special.logit(omega)])


def _em_step(fleets: FleetBatch, parameters: Floats) -> tuple[Floats, Floats]:
    """Return the log-likelihood at these parameters, and the parameters after one E-step and one M-step.

    Equation (11) has no closed solution for β, so the M-step takes one Newton step towards it.
    """
    expectation = expectation_step(fleets, parameters)
    lemons = fleets.copies * expectation.lemon_probability
    sound_machines = fleets.copies - lemons

    beta = np.exp(parameters[:, LOG_BETA])
    slope = fleets.b * beta[:, None] + fleets.c  # of log exposure, against log β
    curvature = slope**2 + 1 - fleets.c
    # The score and the information are those of a relative change in β.
    score = beta * _row_dot(fleets.copies, fleets.log_time_sums)
    information = np.full(len(beta), 1e-12)
    groups = []
    for members in (sound_machines, lemons):
        member_exposure = members * expectation.exposure
        group_failures = _row_dot(members, fleets.counts) + 1e-200
        group_exposure = member_exposure.sum(axis=1) + 1e-200
        mean_slope = _row_dot(member_exposure, slope) / group_exposure
        score += group_failures * (1 - mean_slope)
        information += group_failures * (_row_dot(member_exposure, curvature) / group_exposure - mean_slope**2)
        groups.append((np.log(group_failures / group_exposure), mean_slope))

    relative_change = np.clip(score / information, -0.5, 1)  # β is at most halved or doubled
    log_beta = parameters[:, LOG_BETA] + np.log1p(relative_change)
    # The new β changes the exposures, so the rates move with it.
    log_rates = [log_rate - relative_change * mean_slope for log_rate, mean_slope in groups]
    logit_omega = special.logit(np.minimum(lemons.sum(axis=1) / fleets.copies.sum(axis=1), 0.5))
    return expectation.loglik, _clip_to_limits(np.column_stack([*log_rates, log_beta, logit_omega]))


def _extrapolate(current: Floats, first: Floats, second: Floats, longest_leap: Floats) -> tuple[Floats, Floats]:
    """Return the end of the leap that follows two EM steps, and its length. A length of 1 ends at `second`."""
    change = first - current
    bend = second - 2 * first + current
    length = np.clip(np.sqrt(_row_dot(change, change) / (_row_dot(bend, bend) + 1e-300)), 1, longest_leap)
    return _clip_to_limits(current + 2 * length[:, None] * change + length[:, None] ** 2 * bend), length


def _clip_to_limits(parameters: Floats) -> Floats:
    """Return a copy of the parameters that lies within their limits, and has λₐ ≥ λ₀."""
    clipped = np.clip(parameters, _LOWER_LIMITS, _UPPER_LIMITS)
    clipped[:, LOG_LEMON_RATE] = np.maximum(clipped[:, LOG_LEMON_RATE], clipped[:, LOG_SOUND_RATE])
    clipped[:, LOG_SOUND_RATE] = np.maximum(clipped[:, LOG_SOUND_RATE], clipped[:, LOG_LEMON_RATE] - _LARGEST_LOG_RATIO)
    return clipped


def _row_dot(left: Floats, right: Floats) -> Floats:
    """Return the dot product of each row of `left` with the same row of `right`."""
    return np.einsum("ij,ij->i", left, right)
