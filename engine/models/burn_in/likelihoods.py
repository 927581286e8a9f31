"""The three likelihoods of the weak-parts model, and that of Cozzolino's rival model.

The histories must be on a clock that starts at 0 and runs only in service. Each of the three likelihoods is a function
of log λ₀, log λ₁ and logit(1 − π).
"""

import numpy as np
from scipy import optimize, special

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.models.burn_in.parts import PartMixture
from engine.models.inference.maximizing import LogLikelihood
from engine.models.inference.weighted import WeightedValues
from engine.models.recurrence.histories import Histories


def exact_loglik(histories: Histories, socket: Ints, sockets: int) -> LogLikelihood:
    """Return the log-likelihood of equation (31), which follows every part from its fitting to its failure.

    `socket` is the socket of each failure, and `sockets` is the number in one system. Sockets that never failed enter
    as weights, because there can be millions.
    """
    order = np.lexsort((histories.time, socket, histories.system))
    system = histories.system[order]
    time = histories.time[order]
    is_first_in_socket = (np.diff(system, prepend=-1) != 0) | (np.diff(socket[order], prepend=-1) != 0)
    is_last_in_socket = np.roll(is_first_in_socket, -1)

    failed_sockets = np.bincount(system[is_first_in_socket], minlength=histories.system_count)
    unfailed_sockets = sockets * histories.weight - failed_sockets
    if (unfailed_sockets < 0).any():
        raise InputError(
            f"A system has failures in more than {sockets} different sockets. Check the number of sockets."
        )

    lives = np.where(is_first_in_socket, time, np.diff(time, prepend=0.0))
    # A second failure of one socket at the same instant is no life.
    complete = WeightedValues.of(lives[lives > 0])
    replacement_ages = histories.ends[system[is_last_in_socket]] - time[is_last_in_socket]
    censored = WeightedValues.of(
        np.append(replacement_ages, histories.ends), np.append(np.ones(len(replacement_ages)), unfailed_sockets)
    )
    return _lives_loglik(complete, censored)


def first_failure_loglik(histories: Histories, sockets: int) -> LogLikelihood:
    """Return an approximate log-likelihood for a log that does not name the sockets.

    Each failure is taken to be the first of its socket, and the part that replaces it is taken to survive.
    """
    unfailed_sockets = sockets * histories.weight - histories.failures_per_system
    if (unfailed_sockets < 0).any():
        raise InputError(
            f"A system has more failures than its {sockets} sockets, so they cannot all be first failures."
        )
    complete = WeightedValues.of(histories.time, histories.count)
    replacement_ages = histories.ends[histories.system] - histories.time
    censored = WeightedValues.of(
        np.append(replacement_ages, histories.ends), np.append(histories.count, unfailed_sockets)
    )
    return _lives_loglik(complete, censored)


def poisson_loglik(histories: Histories, sockets: float) -> LogLikelihood:
    """Return the log-likelihood of equation (32), which takes a system's failures as a Poisson process.

    It is Σ log rate(t) over the failures, less the failures that each system expects by its end.
    """
    failures = WeightedValues.of(histories.time, histories.count)
    ends = WeightedValues.of(histories.ends, histories.weight)

    def loglik(parameters: Floats) -> float:
        parts = PartMixture.from_parameters(sockets, parameters)
        return float(failures.weight @ np.log(parts.rate(failures.value)) - ends.weight @ parts.cumulative(ends.value))

    return loglik


def _lives_loglik(complete: WeightedValues, censored: WeightedValues) -> LogLikelihood:
    """Return the log-likelihood of complete and censored lives, under the life distribution of equation (17).

    Its reliability is π·exp(−λ₀·x) + (1 − π)·exp(−λ₁·x). The weak share and the rates can be tiny, so all the
    arithmetic is in logs.
    """

    def loglik(parameters: Floats) -> float:
        log_lambda_0, log_lambda_1, logit_weak = parameters
        lambda_0, lambda_1 = np.exp(parameters[:2])
        weak = special.expit(logit_weak)
        standard_term = np.log1p(-weak) + log_lambda_0 - lambda_0 * complete.value
        weak_term = np.log(weak) + log_lambda_1 - lambda_1 * complete.value
        log_density = np.logaddexp(standard_term, weak_term)
        log_reliability = np.log1p(weak * np.expm1((lambda_0 - lambda_1) * censored.value)) - lambda_0 * censored.value
        return float(complete.weight @ log_density + censored.weight @ log_reliability)

    return loglik


def cozzolino_max_loglik(histories: Histories) -> float:
    """Return the highest log-likelihood of Cozzolino's (1968) model, which is the weak-parts model with no floor.

    It is a Poisson process with the rate K₁·K₂·exp(−K₂·t). The best K₁ has a closed form, so only K₂ is searched.
    """
    total = histories.total_failures
    longest = histories.ends.max()
    ends = WeightedValues.of(histories.ends, histories.weight)
    sum_of_times = histories.count @ histories.time

    def negative_profile(log_decay: float) -> float:
        decay = np.exp(log_decay) / longest
        return total * np.log(ends.weight @ -np.expm1(-decay * ends.value) / decay) + decay * sum_of_times

    best = optimize.minimize_scalar(negative_profile, bounds=(-15, 12), method="bounded")
    return float(total * (np.log(total) - 1) - best.fun)
