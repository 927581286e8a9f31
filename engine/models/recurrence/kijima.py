"""Imperfect repair: the virtual age of Kijima (1989), with a Weibull baseline.

A job is a repair or preventive work. After a job, a system behaves as if its age were v, the virtual age. At a time x
after the job, its failure rate is

    λ = (β/η) ((v + x)/η)^(β−1)

The next job, after a running time x, changes the virtual age:

    type I     v ← v + q·x        the job undoes part of the wear since the last job
    type II    v ← q·(v + x)      the job undoes part of all the wear

η, v and x are in the log's unit of time, and β and q have no unit. β above 1 means wear. q = 0 is as good as new, and
q = 1 as bad as old. Repairs have one q, and preventive work has another. See docs/questions/repair-effect.md.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import optimize

from engine.arrays import Bools, Floats
from engine.errors import FitError
from engine.models.inference.intervals import profile_likelihood_interval
from engine.models.recurrence.histories import Histories
from engine.progress import SILENT, Progress

LOG_BETA_KEY = "beta"
# The values at which parameters are held. Key 0 is the q of repairs, and 1 that of preventive work.
FixedParameters = dict[int | str, float]

_Q_GRID = np.array([0, 0.003, 0.02, 0.08, 0.2, 0.45, 0.75, 0.93, 1])
_LOG_BETA_RANGE = (-4.0, 4.0)
_EDGE_MARGIN = 0.01  # a log β this near the end of its range means that there is no maximum
_MOST_NEWTON_STEPS = 60
_LOG_BETA_TOLERANCE = 1e-6
_NEGLIGIBLE_SHARE = 1e-16  # of an earlier virtual age: less than the precision of a float


@dataclass(frozen=True, eq=False)
class RunningTimes:
    """The running times between each system's jobs, and from its last job to the end of observation.

    Each array has one entry per run, sorted by system and then by time.
    """

    scale: float  # the longest observation
    length: Floats  # divided by `scale`
    is_first: Bools  # whether it is its system's first run
    is_failure: Bools  # whether it ends in a failure
    is_preventive: Bools  # whether it ends in preventive work
    weight: Floats  # the number of units that its system stands for

    @classmethod
    def of(cls, events: Histories, is_failure: Bools) -> RunningTimes:
        """Return the runs between all events, which are failures where marked and preventive work elsewhere.

        The events must be on a clock that starts at 0. No failure may end a run of length 0.
        """
        last_event = np.zeros(events.system_count)
        last_event[events.system] = events.time
        # Each system gets one more run, which ends with its observation and not with a job.
        system = np.append(events.system, np.arange(events.system_count))
        no_job = np.zeros(events.system_count, dtype=bool)
        order = np.argsort(system, kind="stable")
        scale = float(events.ends.max())
        return cls(
            scale=scale,
            length=np.append(events.gaps(), events.ends - last_event)[order] / scale,
            is_first=np.diff(system[order], prepend=-1) > 0,
            is_failure=np.append(is_failure, no_job)[order],
            is_preventive=np.append(~is_failure, no_job)[order],
            weight=events.weight[system[order]],
        )

    @property
    def q_count(self) -> int:
        """Return the number of q's to fit: one for repairs, and one more if there is preventive work."""
        return 2 if self.is_preventive.any() else 1

    def virtual_ages(self, kijima_type: int, q: Floats) -> Floats:
        """Return the virtual age at the start of each run, divided by `scale`."""
        q_at_end = np.where(self.is_failure, q[0], q[-1])
        added = np.where(self.is_first, 0, np.roll(q_at_end * self.length, 1))  # q·x of the previous run
        if kijima_type == 1:
            running_sum = np.cumsum(added)
            return running_sum - np.maximum.accumulate(np.where(self.is_first, running_sum, 0))

        # Type II is v = carried·(previous v) + added. Each pass doubles the number of earlier runs that v includes.
        ages = added
        carried = np.where(self.is_first, 0, np.roll(q_at_end, 1))
        lag = 1
        while carried.max() > _NEGLIGIBLE_SHARE:
            ages[lag:] += carried[lag:] * ages[:-lag]
            carried[lag:] = carried[lag:] * carried[:-lag]
            lag *= 2
        return ages


@dataclass(frozen=True, eq=False)
class KijimaFit:
    """The parameters of a Kijima model, and its log-likelihood."""

    kijima_type: int  # 1 or 2, for type I or II
    q: Floats  # of repairs, then of preventive work if there is any
    beta: float
    eta: float
    loglik: float


def fit_kijima(
    runs: RunningTimes,
    kijima_type: int,
    fixed: FixedParameters | None = None,
    near: KijimaFit | None = None,
    progress: Progress = SILENT,
) -> KijimaFit:
    """Return the maximum-likelihood fit, with the `fixed` parameters held at their values.

    A fit that is known to be `near` the answer shortens the search.
    """
    fixed = fixed or {}
    free = [index for index in range(runs.q_count) if index not in fixed]
    tried: list[KijimaFit] = []

    def starting_log_beta() -> float:
        if LOG_BETA_KEY in fixed:
            return fixed[LOG_BETA_KEY]
        previous = tried[-1] if tried else near
        return np.log(previous.beta) if previous else 0.0

    def cost(free_q: Floats) -> float:
        progress.check()
        q = np.array([fixed.get(index, 0.0) for index in range(runs.q_count)])
        q[free] = np.clip(free_q, 0, 1)
        tried.append(_fit_at_q(runs, kijima_type, q, starting_log_beta(), is_beta_fixed=LOG_BETA_KEY in fixed))
        return -tried[-1].loglik

    if not free:
        cost(np.empty(0))
    elif len(free) == 1:
        _search_one_q(cost)
    else:
        _search_two_qs(cost, near.q[free] if near else None)

    best = max(tried, key=lambda fit: fit.loglik)
    lowest, highest = _LOG_BETA_RANGE
    if not fixed and not lowest + _EDGE_MARGIN < np.log(best.beta) < highest - _EDGE_MARGIN:
        raise FitError(
            "The likelihood has no maximum: the failures are too evenly spaced, or too crowded, for this model."
        )
    return best


def _search_one_q(cost: Callable[[Floats], float]) -> None:
    """Minimise `cost`, which keeps its results. The likelihood can have several peaks, so a grid comes first."""
    best = int(np.argmin([cost(np.array([q])) for q in _Q_GRID]))
    bracket = _Q_GRID[max(best - 1, 0)], _Q_GRID[min(best + 1, len(_Q_GRID) - 1)]
    optimize.minimize_scalar(cost, bounds=bracket, method="bounded", options={"xatol": 1e-3 * np.ptp(bracket) / 10})


def _search_two_qs(cost: Callable[[Floats], float], known_start: Floats | None) -> None:
    """Minimise `cost`, which keeps its results. Without a known start, a coarse grid comes first."""
    grid = [np.array(point) for point in product(_Q_GRID[::2], repeat=2)]
    starts = grid if known_start is None else [known_start]
    start = starts[int(np.argmin([cost(point) for point in starts]))]
    inwards = np.where(start < 0.5, 0.1, -0.1)
    simplex = start + np.array([[0, 0], [1, 0], [0, 1]]) * inwards
    options = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-4}
    optimize.minimize(cost, start, method="Nelder-Mead", bounds=[(0, 1)] * 2, options=options)


def _fit_at_q(runs: RunningTimes, kijima_type: int, q: Floats, log_beta: float, *, is_beta_fixed: bool) -> KijimaFit:
    """Return the best fit for a given q. η has a closed form, and β is found by Newton's method from `log_beta`."""
    start_age = runs.virtual_ages(kijima_type, q)
    end_age = start_age + runs.length
    oldest = end_age.max()
    failures = np.count_nonzero(runs.is_failure)
    mean_log_failure_age = np.log(end_age[runs.is_failure] / oldest).mean()

    # The cumulative hazard is proportional to Σ (end^β − start^β), so the starts get negative weights.
    has_length = runs.length > 0
    ages = np.append(end_age[has_length], start_age[has_length])
    weights = np.append(runs.weight[has_length], -runs.weight[has_length])[ages > 0]
    log_ages = np.log(ages[ages > 0] / oldest)
    squared_log_ages = log_ages * log_ages

    for _ in range(_MOST_NEWTON_STEPS):
        beta = np.exp(log_beta)
        powers = weights * np.exp(beta * log_ages)
        power_sum = max(powers.sum(), 1e-300)
        mean = powers @ log_ages / power_sum
        variance = powers @ squared_log_ages / power_sum - mean**2
        step = (1 / beta + mean_log_failure_age - mean) / max(1 / beta + beta * variance, 1e-9)
        next_log_beta = float(np.clip(log_beta + np.clip(step, -1, 1), *_LOG_BETA_RANGE))
        if is_beta_fixed or abs(next_log_beta - log_beta) < _LOG_BETA_TOLERANCE:
            break
        log_beta = next_log_beta

    time_unit = oldest * runs.scale
    eta = time_unit * np.exp(min(np.log(power_sum / failures) / beta, 600))
    loglik = failures * (np.log(beta * failures / power_sum / time_unit) + (beta - 1) * mean_log_failure_age - 1)
    return KijimaFit(kijima_type, q, float(beta), float(eta), float(loglik))


def kijima_interval(
    runs: RunningTimes, fit: KijimaFit, parameter: int | str, confidence: float, progress: Progress = SILENT
) -> tuple[float, float]:
    """Return the profile-likelihood interval of a q or of β. `parameter` is a key of FixedParameters."""

    def profile_loglik(value: float) -> float:
        return fit_kijima(runs, fit.kijima_type, {parameter: value}, fit, progress).loglik

    if isinstance(parameter, int):
        return profile_likelihood_interval(profile_loglik, float(fit.q[parameter]), 0.1, (0, 1), confidence)
    log_beta = float(np.log(fit.beta))
    lower, upper = profile_likelihood_interval(profile_loglik, log_beta, 0.25, _LOG_BETA_RANGE, confidence)
    return float(np.exp(lower)), float(np.exp(upper))
