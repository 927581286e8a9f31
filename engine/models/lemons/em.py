"""The EM algorithm of (10) and (11), on many fleets at once.

Parameters are rows of (log λ₀, log λₐ, log β, logit ω), in the fleets' rescaled time.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.models.lemons.fleet import Fleets
from engine.progress import Progress

_LOWEST = np.array([-600, -600, np.log(1e-4), -20])
_HIGHEST = np.array([600, 600, np.log(1e4), 0])  # ω ≤ 0.5
_LARGEST_LOG_RATIO = 20.0  # λ₀ may head for 0


@dataclass(frozen=True, eq=False)
class Climb:
    parameters: Floats
    loglik: Floats
    gain: Floats  # in the last cycle


def expectation(fleets: Fleets, parameters: Floats) -> tuple[Floats, Floats, Floats]:
    """Each fleet's log-likelihood (8), and each machine's ξ (10) and exposure."""
    log_sound, log_lemon, log_beta, logit = (column[:, None] for column in parameters.T)
    beta, sound = np.exp(log_beta), np.exp(log_sound)
    exposure = fleets.exposure(beta)
    odds = logit + fleets.count * (log_lemon - log_sound) - (np.exp(log_lemon) - sound) * exposure
    softplus = np.maximum(odds, 0) + np.log(1 + np.exp(-np.minimum(np.abs(odds), 50)))
    each = fleets.count * (log_sound + log_beta) + (beta - 1) * fleets.log_times - sound * exposure + softplus
    loglik = _dot(fleets.copies, each + special.log_expit(-logit))
    return loglik, np.exp(np.maximum(odds - softplus, -200)), exposure


def climb(fleets: Fleets, start: Floats, progress: Progress, *, tolerance: float, cycles: int) -> Climb:
    """EM with squared extrapolation (SQUAREM). A fleet drops out once a cycle gains less than `tolerance`."""
    result = Climb(_feasible(start), np.full(len(start), -np.inf), np.full(len(start), np.inf))
    active, current, reach = np.arange(len(start)), _feasible(start), np.full(len(start), 4.0)
    with np.errstate(all="ignore"):
        for _ in range(cycles):
            progress.check()
            _, first = _step(fleets, current)
            plain_loglik, second = _step(fleets, first)
            change, bend = first - current, second - 2 * first + current
            length = np.clip(np.sqrt(_dot(change, change) / (_dot(bend, bend) + 1e-300)), 1, reach)
            leap = _feasible(current + 2 * length[:, None] * change + length[:, None] ** 2 * bend)
            leap_loglik, settled = _step(fleets, leap)
            better = leap_loglik >= plain_loglik
            reach = np.where(better, np.where(length == reach, 4 * reach, reach), np.maximum(length / 4, 2))
            loglik = np.where(better, leap_loglik, plain_loglik)
            result.gain[active] = loglik - result.loglik[active]
            result.parameters[active], result.loglik[active] = np.where(better[:, None], leap, first), loglik
            current = np.where(better[:, None], settled, second)
            # A failed leap gains little even far from the top, so it must meet a stricter test.
            going = np.abs(result.gain[active]) > np.where(better, tolerance, tolerance / 10)
            if not going.any():
                break
            if not going.all():
                active, current, reach, fleets = active[going], current[going], reach[going], fleets.rows(going)
    return result


def fit_alike(fleets: Fleets, beta: float, progress: Progress) -> Climb:
    """The fit under H₀. EM that starts with λₐ = λ₀ stays there."""
    failures = np.maximum(_dot(fleets.copies, fleets.count), 1e-9)
    start = np.zeros((len(failures), 4))
    start[:, :2] = np.log(failures / _dot(fleets.copies, fleets.exposure(beta)))[:, None]
    start[:, 2] = np.log(beta)
    return climb(fleets, start, progress, tolerance=1e-7, cycles=30)


def starts_from(fleets: Fleets, alike: Floats, shares: tuple[float, ...]) -> list[Floats]:
    """A start for each ω in `shares`, and one in which the most suspect machine is the only lemon."""
    machines = fleets.copies.sum(axis=1)
    expected = np.exp(alike[:, :1]) * fleets.exposure(np.exp(alike[:, 2]))
    excess = _dot(fleets.copies, (fleets.count - expected) ** 2 - fleets.count) / _dot(fleets.copies, expected**2)
    spread = np.sqrt(np.clip(excess, 0.5 / np.maximum(_dot(fleets.copies, expected), 1), 4))
    starts = []
    for omega in shares:
        log_ratio = np.log1p(spread / np.sqrt(omega * (1 - omega)))
        starts.append(_split(alike, np.full(len(alike), omega), log_ratio))
    surprise = special.xlogy(fleets.count, fleets.count / expected) - fleets.count + expected
    worst = np.arange(len(alike)), np.where(fleets.count > expected, surprise, 0).argmax(axis=1)
    ratio = np.maximum(fleets.count[worst] / expected[worst], 1.05)
    return [*starts, _split(alike, 1 / machines, np.log(ratio))]


def best_climb(fleets: Fleets, starts: list[Floats], progress: Progress, *, tolerance: float, cycles: int) -> Climb:
    """For each fleet, the highest of the climbs from its starts."""
    rows = np.arange(len(fleets.count))
    repeated = fleets.rows(np.tile(rows, len(starts)))
    climbs = climb(repeated, np.concatenate(starts), progress, tolerance=tolerance, cycles=cycles)
    best = np.nan_to_num(climbs.loglik, nan=-np.inf).reshape(len(starts), -1).argmax(axis=0) * len(rows) + rows
    return Climb(climbs.parameters[best], climbs.loglik[best], climbs.gain[best])


def _split(alike: Floats, omega: Floats, log_ratio: Floats) -> Floats:
    """Two groups with the same mean rate as one."""
    log_sound = alike[:, 0] - np.log1p(omega * np.expm1(log_ratio))
    return np.column_stack([log_sound, log_sound + log_ratio, alike[:, 2], special.logit(omega)])


def _step(fleets: Fleets, parameters: Floats) -> tuple[Floats, Floats]:
    """The log-likelihood here, and the next parameters. One Newton step stands in for solving (11) for β."""
    loglik, xi, exposure = expectation(fleets, parameters)
    beta = np.exp(parameters[:, 2])
    slope = fleets.b * beta[:, None] + fleets.c  # of log exposure, against log β
    curvature = slope**2 + 1 - fleets.c
    lemons = fleets.copies * xi
    score, information = beta * _dot(fleets.copies, fleets.log_times), np.full(len(beta), 1e-12)
    groups = []
    for members in (fleets.copies - lemons, lemons):
        exposed = members * exposure
        failures, total = _dot(members, fleets.count) + 1e-200, exposed.sum(axis=1) + 1e-200
        mean_slope = _dot(exposed, slope) / total
        score += failures * (1 - mean_slope)
        information += failures * (_dot(exposed, curvature) / total - mean_slope**2)
        groups.append((np.log(failures / total), mean_slope))
    growth = np.clip(score / information, -0.5, 1)
    log_rates = [log_rate - growth * mean_slope for log_rate, mean_slope in groups]
    logit = special.logit(np.minimum(lemons.sum(axis=1) / fleets.copies.sum(axis=1), 0.5))
    return loglik, _feasible(np.column_stack([*log_rates, parameters[:, 2] + np.log1p(growth), logit]))


def _feasible(parameters: Floats) -> Floats:
    inside = np.clip(parameters, _LOWEST, _HIGHEST)
    inside[:, 1] = np.maximum(inside[:, 1], inside[:, 0])
    inside[:, 0] = np.maximum(inside[:, 0], inside[:, 1] - _LARGEST_LOG_RATIO)
    return inside


def _dot(left: Floats, right: Floats) -> Floats:
    return np.einsum("ij,ij->i", left, right)
