"""The three likelihoods, their fit, the rival models, and the test for early failures.

Histories are on a clock that runs from 0 and only in service.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from engine.arrays import Floats, Ints
from engine.errors import FitError, InputError
from engine.models.burn_in.parts import Parts
from engine.models.inference.intervals import critical_value
from engine.models.inference.likelihood_region import region_surface
from engine.models.inference.maximizing import LogLikelihood, Maximum, maximize
from engine.models.inference.weighted import Weighted
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.shuffling import manageable, shuffled_test
from engine.progress import SILENT, Progress

_DECAY_RATES = np.geomspace(2, 500, 7)  # per longest observation
_NO_FLOOR = -60.0  # log λ₀ below log λ₁


@dataclass(frozen=True, eq=False)
class PartsFit:
    maximum: Maximum
    has_floor: bool = True


def exact_loglik(histories: Histories, socket: Ints, sockets: int) -> LogLikelihood:
    """(31). The sockets that never failed enter as weights."""
    order = np.lexsort((histories.time, socket, histories.system))
    system, socket, time = histories.system[order], socket[order], histories.time[order]
    opens = (np.diff(system, prepend=-1) != 0) | (np.diff(socket, prepend=-1) != 0)
    lives, closes = np.where(opens, time, np.diff(time, prepend=0.0)), np.roll(opens, -1)
    untouched = sockets * histories.weight - np.bincount(system[opens], minlength=histories.systems)
    if (untouched < 0).any():
        raise InputError(
            f"A system has failures in more than {sockets} different sockets. Check the number of sockets."
        )
    unfinished = np.append(histories.ends[system[closes]] - time[closes], histories.ends)
    # A second failure of one socket at the same instant is no life.
    return _mixture_loglik(
        Weighted.of(lives[lives > 0]), Weighted.of(unfinished, np.append(np.ones(closes.sum()), untouched))
    )


def first_failure_loglik(histories: Histories, sockets: int) -> LogLikelihood:
    """Each failure is taken to be the first of its socket, and the part that replaces it to survive."""
    untouched = sockets * histories.weight - histories.counts
    if (untouched < 0).any():
        raise InputError(
            f"A system has more failures than its {sockets} sockets, so they cannot all be first failures."
        )
    unfinished = np.append(histories.ends[histories.system] - histories.time, histories.ends)
    return _mixture_loglik(
        Weighted.of(histories.time, histories.count), Weighted.of(unfinished, np.append(histories.count, untouched))
    )


def poisson_loglik(histories: Histories, sockets: float) -> LogLikelihood:
    """(32)."""
    failures, ends = Weighted.of(histories.time, histories.count), Weighted.of(histories.ends, histories.weight)

    def loglik(parameters: Floats) -> float:
        parts = Parts.of(sockets, parameters)
        return float(failures.weight @ np.log(parts.rate(failures.value)) - ends.weight @ parts.cumulative(ends.value))

    return loglik


def _mixture_loglik(complete: Weighted, unfinished: Weighted) -> LogLikelihood:
    def loglik(parameters: Floats) -> float:
        (lambda_0, lambda_1), weak = np.exp(parameters[:2]), special.expit(parameters[2])
        standard = np.log1p(-weak) + parameters[0] - lambda_0 * complete.value
        density = np.logaddexp(standard, np.log(weak) + parameters[1] - lambda_1 * complete.value)
        survival = np.log1p(weak * np.expm1((lambda_0 - lambda_1) * unfinished.value)) - lambda_0 * unfinished.value
        return float(complete.weight @ density + unfinished.weight @ survival)

    return loglik


def _with_weak_parts_worse(loglik: LogLikelihood) -> LogLikelihood:
    return lambda parameters: loglik(parameters) if parameters[1] > parameters[0] else -np.inf


def fit_parts(loglik: LogLikelihood, histories: Histories, sockets: float, progress: Progress = SILENT) -> PartsFit:
    """Where the likelihood keeps rising as λ₀ falls to 0, that limit is fitted, which is Cozzolino's model."""
    rate, longest = histories.total / histories.exposures.sum() / sockets, histories.ends.max()
    share = special.logit(min(0.3 * histories.total / histories.weight.sum() / sockets, 0.3))
    starts = [np.array([np.log(0.7 * rate), np.log(decay / longest + 2 * rate), share]) for decay in _DECAY_RATES]

    with np.errstate(all="ignore"):
        starts = sorted(starts, key=lambda start: -np.nan_to_num(loglik(start), nan=-np.inf))[:2]
    try:
        best = maximize(_with_weak_parts_worse(loglik), starts, progress=progress)
        if best.covariance[0, 0] < 25:
            return PartsFit(best)
    except FitError:
        pass
    best = maximize(
        lambda rest: loglik(np.append(rest[0] + _NO_FLOOR, rest)), [start[1:] for start in starts], progress=progress
    )
    parameters = np.append(best.parameters[0] + _NO_FLOOR, best.parameters)
    return PartsFit(Maximum(parameters, best.loglik, np.pad(best.covariance, (1, 0))), has_floor=False)


def constant_parts(histories: Histories, sockets: float, loglik: LogLikelihood) -> PartsFit:
    """No weak parts."""
    log_rate = np.log(histories.total / histories.exposures.sum() / sockets)
    parameters = np.array([log_rate, log_rate + 1, -60])
    return PartsFit(Maximum(parameters, loglik(parameters), np.diag([1 / histories.total, 0, 0])))


def plausible_parameters(
    loglik: LogLikelihood, fit: PartsFit, one_failure: float, confidence: float, progress: Progress = SILENT
) -> Floats:
    """Rows on the surface of the likelihood region. `one_failure` is the λ₀ that would cause one failure in all.

    The region is traced in λ₀ itself, not its logarithm, because it may reach 0.
    """
    top = fit.maximum
    if not top.covariance[1, 1]:
        return top.parameters + np.outer([-1, 1], critical_value(confidence) * np.sqrt(np.diag(top.covariance)))

    def in_logs(point: Floats) -> Floats:
        return np.array([np.log(max(point[0] * one_failure, np.exp(top.parameters[1] + _NO_FLOOR))), *point[1:]])

    ordered = _with_weak_parts_worse(loglik)
    stretch = np.array([np.exp(top.parameters[0]) / one_failure, 1, 1])
    covariance = top.covariance * np.outer(stretch, stretch) + np.diag([0 if fit.has_floor else 4.0, 0, 0])
    linear = Maximum(np.append(stretch[0], top.parameters[1:]), top.loglik, covariance)
    surface = region_surface(lambda point: ordered(in_logs(point)), linear, confidence, progress)
    return np.array([in_logs(point) for point in surface])


def cozzolino_loglik(histories: Histories) -> float:
    """The Poisson process with C₀ = 0, whose rate only falls."""
    total, longest = histories.total, histories.ends.max()
    ends, moment = Weighted.of(histories.ends, histories.weight), histories.count @ histories.time

    def cost(log_decay: float) -> float:
        decay = np.exp(log_decay) / longest
        return total * np.log(ends.weight @ -np.expm1(-decay * ends.value) / decay) + decay * moment

    return float(total * (np.log(total) - 1) - optimize.minimize_scalar(cost, bounds=(-15, 12), method="bounded").fun)


def p_of_early_failures(
    histories: Histories, replicates: int, rng: np.random.Generator, progress: Progress = SILENT
) -> float:
    """The largest score for K₁ > 0 over a range of K₂, given each system's count, against resampled logs."""
    histories = manageable(histories)
    decays = _DECAY_RATES / histories.ends.max()
    reach = np.outer(decays, histories.ends)
    mean = special.exprel(-reach)
    spread = np.sqrt(np.maximum((special.exprel(-2 * reach) - mean**2) @ histories.counts, 1e-300))

    def statistic(times: Floats, counts: Floats) -> Floats:
        sums = np.array([(counts * np.exp(-decay * times)).sum(axis=1) for decay in decays])
        return ((sums.T - mean @ histories.counts) / spread).max(axis=1)

    return shuffled_test(histories, statistic, replicates, rng, progress)[1]
