"""Builds the warranty policy from the options and the log, finds its best rule, and applies it to the log."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.analyses.lemons.fitting import EVEN_ODDS, LemonFit, fit_lemons
from engine.analyses.warranty.options import Options
from engine.arrays import Floats
from engine.errors import FitError, InputError, UnsuitableError
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.models.decisions.warranty import WarrantyPolicy, WarrantyRules, candidate_rules
from engine.progress import Progress
from engine.text import phrases

# Outside these limits, the failures expected under warranty point to a mistake in the units.
_LOG_OF_MOST_FAILURES = 35.0
_LOG_OF_FEWEST_FAILURES = -100
# Outside these limits, a fitted λ has underflowed or overflowed.
_SMALLEST_RATE = 1e-300
_LARGEST_RATE = 1e300
_FEW_MISSED = 0.1  # a rule that misses a smaller share of the lemons should flag some of the log's


@dataclass(frozen=True)
class FlaggedMachine:
    """A machine of the log that the rule would replace."""

    name: str
    age: float  # at its k-th failure
    failures: float  # in the whole log


@dataclass(frozen=True, eq=False)
class WarrantyDecision:
    """A policy with its rules, and the machines that the best rule flags."""

    policy: WarrantyPolicy
    clock: Clock
    rules: WarrantyRules | None  # None where replacing never pays, even for a known lemon
    flagged: list[FlaggedMachine] | None = None  # None without a log or without rules


def make_policy(
    log: EventLog | None, options: Options, warnings: list[str], progress: Progress
) -> tuple[WarrantyPolicy, LemonFit | None]:
    """Return the policy, and the fit of the log if a parameter was taken from it. Typed values win over the log."""
    typed = [options.lambda_0, options.lambda_a, options.beta, options.omega]
    needs_fit = None in typed
    replacement_cost = options.replacement_cost
    repair_cost = options.repair_cost or _mean_repair_cost(log)
    length = options.warranty
    if log and not length:
        length = float(log.windows.end.max())

    inputs = {"the replacement cost": replacement_cost, "the repair cost": repair_cost, "the warranty length": length}
    missing = [name for name, value in inputs.items() if not value]
    if needs_fit and log is None:
        missing.append("a failure log (or the two λ values, β and ω, typed under Advanced)")
    if missing:
        raise UnsuitableError(f"The warranty rule needs {phrases.listing(missing)}.")
    # None of the three is missing now. The asserts say so to the type checker.
    assert replacement_cost
    assert repair_cost
    assert length

    parameters = np.array(typed, dtype=float)  # None becomes NaN
    lemon_fit = None
    if log and needs_fit:
        parameters, lemon_fit = _complete_from_log(parameters, log, warnings, progress)
    lambda_0, lambda_a, beta, omega = parameters.tolist()
    sound_failures, lemon_failures = _failures_under_warranty(lambda_0, lambda_a, beta, length)
    policy = WarrantyPolicy(
        sound_failures, lemon_failures, beta, omega, length, repair_cost, replacement_cost, options.alpha
    )
    return policy, lemon_fit


def _mean_repair_cost(log: EventLog | None) -> float | None:
    """Return the mean cost of the log's failures that have one, or None if there is no such mean above 0."""
    if log is None:
        return None
    has_cost = np.isfinite(log.failures.cost)
    if not has_cost.any():
        return None
    mean = float(log.failures.cost[has_cost].sum() / log.failures.count[has_cost].sum())
    return mean if mean > 0 else None


def _complete_from_log(
    typed: Floats, log: EventLog, warnings: list[str], progress: Progress
) -> tuple[Floats, LemonFit]:
    """Return λ₀, λₐ, β and ω with each NaN in `typed` replaced by its estimate, and the fit of the log."""
    is_missing = np.isnan(typed)
    rate_or_shape_is_missing = is_missing[:3]
    if rate_or_shape_is_missing.any() and not rate_or_shape_is_missing.all():
        raise InputError("λ has a meaning only with its β. Type the two λ values and β, or leave all three to the log.")
    lemon_fit = fit_lemons(log, warnings, progress)
    if lemon_fit.mixture.likelihood_ratio == 0:
        raise UnsuitableError(
            "This log shows no worse group of machines, so a rule has nothing to catch. To try one out, type the "
            "two λ values, β and ω under Advanced."
        )
    parameters = np.where(is_missing, lemon_fit.mixture.estimates, typed)
    if not _SMALLEST_RATE < parameters[0] < _LARGEST_RATE:
        raise FitError("The fitted trend is too steep to base a rule on: the failures crowd into a short stretch.")
    return parameters, lemon_fit


def _failures_under_warranty(lambda_0: float, lambda_a: float, beta: float, length: float) -> tuple[float, float]:
    """Return the failures that a sound machine and a lemon expect within the warranty: λ·length^β."""
    if lambda_a <= lambda_0:
        raise InputError("The λ of lemons must be above the λ of sound machines.")
    log_failures = np.log(np.maximum([lambda_0, lambda_a], 1e-320)) + beta * np.log(length)
    if log_failures[1] > _LOG_OF_MOST_FAILURES or log_failures[0] < _LOG_OF_FEWEST_FAILURES:
        raise InputError("λ, β and the warranty length give no believable number of failures. Check their units.")
    sound_failures, lemon_failures = np.exp(log_failures).tolist()
    return sound_failures, lemon_failures


def choose_rule(policy: WarrantyPolicy, log: EventLog | None) -> WarrantyDecision:
    """Return the policy's rules, with the machines of the log that the best rule flags."""
    clock = log.clock if log else Clock()
    if policy.largest_k < 1:
        return WarrantyDecision(policy, clock, None)
    rules = candidate_rules(policy)
    if log is None:
        return WarrantyDecision(policy, clock, rules)
    deadline = min(rules.critical_age[rules.best_index], policy.length)
    return WarrantyDecision(policy, clock, rules, _flagged_machines(log, rules.best_k, deadline))


def require_working_rule(decision: WarrantyDecision, lemon_fit: LemonFit) -> None:
    """Refuse a dated log if the rule should catch nearly every lemon, but flags no machine although there are lemons.

    The rule counts failures from new. On a calendar, perhaps no machine was new on the first day.
    """
    rules = decision.rules
    if rules is None or not decision.clock.dated:
        return
    should_catch_most = rules.missed_share[rules.best_index] < _FEW_MISSED
    has_lemons = (lemon_fit.mixture.lemon_probability > EVEN_ODDS).any()
    if should_catch_most and has_lemons and not decision.flagged:
        raise UnsuitableError(
            "No rule can be based on this log: the best one catches none of the log's own worst machines. It counts "
            "failures from new, so give each machine's start under Assets, and count age from it."
        )


def _flagged_machines(log: EventLog, k: int, deadline: float) -> list[FlaggedMachine]:
    """Return the machines whose k-th failure comes before the deadline, earliest first.

    An asset that stands for several units is judged by its failures per unit.
    """
    histories = log.histories()
    system = histories.system
    failures_of_earlier_systems = np.cumsum(histories.failures_per_system) - histories.failures_per_system
    failures_so_far = np.cumsum(histories.count) - failures_of_earlier_systems[system]
    flagging_rows = np.flatnonzero((failures_so_far >= k * histories.weight[system]) & (histories.time < deadline))
    machines, first_positions = np.unique(system[flagging_rows], return_index=True)
    ages = histories.time[flagging_rows[first_positions]]
    flagged = [
        FlaggedMachine(log.assets[machine], float(age), float(histories.failures_per_system[machine]))
        for machine, age in zip(machines, ages, strict=True)
    ]
    return sorted(flagged, key=lambda machine: (machine.age, -machine.failures))
