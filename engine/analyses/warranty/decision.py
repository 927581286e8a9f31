"""The best rule, and the machines of a log that it flags."""

from dataclasses import dataclass

import numpy as np

from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.models.decisions.warranty import Policy, Rules, rules_up_to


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


def decide(policy: Policy, log: EventLog | None) -> Decision:
    clock = log.clock if log else Clock()
    if policy.largest_k < 1:
        return Decision(policy, clock, None)
    rules = rules_up_to(policy, policy.largest_k)
    if log is None:
        return Decision(policy, clock, rules)
    deadline = min(rules.critical_age[rules.best], policy.length)
    return Decision(policy, clock, rules, _flagged(log, rules.k[rules.best], deadline))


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
