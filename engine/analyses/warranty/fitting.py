"""The policy that the options and the log define together, its best rule, and the machines that it flags."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.lemons.fitting import Lemons, fit_lemons
from engine.errors import FitError, InputError, UnsuitableError
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.models.decisions.warranty import Policy, Rules, rules_up_to
from engine.progress import Progress
from engine.report import phrases

_LOG_OF_MOST_FAILURES = 35.0
_FEW_MISSED = 0.1


@dataclass(frozen=True)
class Flagged:
    name: str
    age: float  # at the k-th failure
    failures: float  # in the whole log


@dataclass(frozen=True, eq=False)
class Decision:
    policy: Policy
    clock: Clock
    rules: Rules | None  # None where replacing never pays, even for a known lemon
    flagged: list[Flagged] | None = None  # None without a log


def make_policy(
    log: EventLog | None,
    warnings: list[str],
    progress: Progress,
    *,
    typed: list[float | None],
    length: float | None,
    repair_cost: float | None,
    replacement_cost: float | None,
    alpha: float,
) -> tuple[Policy, Lemons | None]:
    """`typed` is λ₀, λₐ, β and ω, and wins over the log. The fit is None if nothing was taken from it."""
    repair_cost = repair_cost or _mean_repair_cost(log)
    length = length or (float(log.windows.end.max()) if log else None)
    if not (replacement_cost and repair_cost and length) or (log is None and None in typed):
        needed = {"the replacement cost": replacement_cost, "the repair cost": repair_cost}
        missing = [name for name, value in (needed | {"the warranty length": length}).items() if not value]
        if log is None and None in typed:
            missing.append("a failure log (or the two λ values, β and ω, typed under Advanced)")
        raise UnsuitableError(f"The warranty rule needs {phrases.listing(missing)}.")

    lemons, values = None, np.array(typed, dtype=float)
    if log is not None and None in typed:
        if 0 < typed[:3].count(None) < 3:
            raise InputError(
                "λ has a meaning only with its β. Type the two λ values and β, or leave all three to the log."
            )
        lemons = fit_lemons(log, warnings, progress)
        if lemons.mixture.statistic == 0:
            raise UnsuitableError(
                "This log shows no worse group of machines, so a rule has nothing to catch. To try one out, type the "
                "two λ values, β and ω under Advanced."
            )
        values = np.where(np.isnan(values), lemons.mixture.estimates, values)
        if not 1e-300 < values[0] < 1e300:
            raise FitError("The fitted trend is too steep to base a rule on: the failures crowd into a short stretch.")
    sound, lemon, beta, omega = values.tolist()
    if lemon <= sound:
        raise InputError("The λ of lemons must be above the λ of sound machines.")
    log_failures = np.log(np.maximum([sound, lemon], 1e-320)) + beta * np.log(length)
    if log_failures[1] > _LOG_OF_MOST_FAILURES or log_failures[0] < -100:
        raise InputError("λ, β and the warranty length give no believable number of failures. Check their units.")
    sound, lemon = np.exp(log_failures).tolist()
    return Policy(sound, lemon, beta, omega, length, repair_cost, replacement_cost, alpha), lemons


def _mean_repair_cost(log: EventLog | None) -> float | None:
    if log is None or not (recorded := np.isfinite(log.failures.cost)).any():
        return None
    mean = float(log.failures.cost[recorded].sum() / log.failures.count[recorded].sum())
    return mean if mean > 0 else None


def decide(policy: Policy, log: EventLog | None) -> Decision:
    clock = log.clock if log else Clock()
    if policy.largest_k < 1:
        return Decision(policy, clock, None)
    rules = rules_up_to(policy, policy.largest_k)
    if log is None:
        return Decision(policy, clock, rules)
    deadline = min(rules.critical_age[rules.best], policy.length)
    return Decision(policy, clock, rules, _flagged(log, rules.k[rules.best], deadline))


def require_a_fit(decision: Decision, lemons: Lemons) -> None:
    """On a calendar, a rule that should catch nearly every lemon may catch none, since none was new at the start."""
    rules = decision.rules
    if not (decision.clock.dated and rules and rules.missed[rules.best] < _FEW_MISSED):
        return
    if not decision.flagged and (lemons.mixture.probability > 0.5).any():
        raise UnsuitableError(
            "No rule can be based on this log: the best one catches none of the log's own worst machines. It counts "
            "failures from new, so give each machine's start under Assets, and count age from it."
        )


def _flagged(log: EventLog, k: float, deadline: float) -> list[Flagged]:
    """Earliest first. An asset that stands for several units is judged by its failures per unit."""
    histories = log.histories()
    system = histories.system
    so_far = np.cumsum(histories.count) - (np.cumsum(histories.counts) - histories.counts)[system]
    reached = np.flatnonzero((so_far >= k * histories.weight[system]) & (histories.time < deadline))
    machines, first = np.unique(system[reached], return_index=True)
    found = [
        Flagged(log.assets[machine], float(age), float(histories.counts[machine]))
        for machine, age in zip(machines, histories.time[reached[first]], strict=True)
    ]
    return sorted(found, key=lambda machine: (machine.age, -machine.failures))
