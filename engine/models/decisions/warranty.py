"""Section 4 of Wang, Kvam and Lu: replace a machine whose k-th failure comes too early."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.models.inference.intervals import bounded_exp

_EVERY_K_UP_TO = 5000


@dataclass(frozen=True)
class Policy:
    sound_failures: float  # λ₀·t_w^β: expected within the warranty
    lemon_failures: float  # λₐ·t_w^β
    beta: float
    omega: float
    length: float  # t_w
    repair_cost: float  # C_m
    replacement_cost: float  # C_T
    alpha: float

    @property
    def ratio(self) -> float:
        return self.lemon_failures / self.sound_failures

    @property
    def cost_of_never_replacing(self) -> float:
        """Per machine."""
        return self.repair_cost * ((1 - self.omega) * self.sound_failures + self.omega * self.lemon_failures)

    @property
    def largest_k(self) -> int:
        """Beyond it, replacing even a known lemon costs more than repairing it."""
        return int(max(self.lemon_failures - self.replacement_cost / self.repair_cost + 1e-9, 0))

    @property
    def sound_worth_keeping(self) -> bool:
        """The paper's other condition: λ₀·t_w^β < C_T/C_m."""
        return self.sound_failures * self.repair_cost < self.replacement_cost


@dataclass(frozen=True, eq=False)
class Rules:
    """One rule for each k. Costs are per machine."""

    k: Floats
    critical_age: Floats  # η
    missed: Floats  # the type II error
    error_cost: Floats  # (15)
    cost: Floats  # of all four cases in Table 2

    @property
    def best(self) -> int:
        """The index of the paper's choice."""
        return int(self.error_cost.argmin())

    @property
    def cheapest(self) -> int:
        """May come before `best`, since (15) leaves out the repairs of lemons that are caught."""
        return int(self.cost.argmin())


def type_two_error(k: Floats, ratio: float, alpha: float) -> Floats:
    """(16)."""
    return special.gammaincc(k, special.gammaincinv(k, alpha) * ratio)


def rules_up_to(policy: Policy, largest: int) -> Rules:
    k = np.arange(1.0, min(largest, _EVERY_K_UP_TO) + 1)
    if largest > _EVERY_K_UP_TO:
        k = np.union1d(k, np.geomspace(_EVERY_K_UP_TO, float(largest), 2000).round())
    missed, omega = type_two_error(k, policy.ratio, policy.alpha), policy.omega
    replaced = policy.replacement_cost + policy.repair_cost * k
    sound, lemon = policy.repair_cost * policy.sound_failures, policy.repair_cost * policy.lemon_failures
    error_cost = (1 - omega) * policy.alpha * (replaced - sound) + omega * missed * (lemon - replaced)
    log_share = np.log(special.gammaincinv(k, policy.alpha) / policy.sound_failures) / policy.beta
    critical_age = bounded_exp(np.log(policy.length) + log_share)
    return Rules(k, critical_age, missed, error_cost, error_cost + (1 - omega) * sound + omega * replaced)
