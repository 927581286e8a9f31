"""The warranty rule: replace a machine whose k-th failure comes too early.

The source is Section 4 of Wang, Kvam and Lu, "Detection and Estimation of a Mixture in a Power Law Process for a
Repairable System". A share ω of the machines are lemons, which expect λₐ·t^β failures by age t. The sound ones expect
λ₀·t^β. The warranty has the length w, a repair costs R, and a replacement costs N. With G as the gamma distribution
function of shape k:

    critical age       η = (G⁻¹(α) / λ₀)^(1/β)
    lemons missed      P = 1 − G(G⁻¹(α)·λₐ/λ₀)                                            equation (16)
    cost of errors     C = (1 − ω)·α·(N + R·k − R·λ₀·w^β) + ω·P·(R·λₐ·w^β − N − R·k)      equation (15)
    total cost         C + (1 − ω)·R·λ₀·w^β + ω·(N + R·k)

α is the share of sound machines that the rule replaces. Ages are in the unit of w. Costs are per machine here, where
the paper's are for the fleet.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.models.inference.intervals import capped_exp

_EVERY_K_UP_TO = 5000  # beyond it, k is tried on a grid
_GRID_POINTS = 2000


@dataclass(frozen=True)
class WarrantyPolicy:
    """The machines, the warranty and the costs from which the rules follow."""

    sound_failures: float  # λ₀·w^β: expected of a sound machine within the warranty
    lemon_failures: float  # λₐ·w^β
    beta: float
    omega: float
    length: float  # w; the paper's t_w
    repair_cost: float  # R; the paper's C_m
    replacement_cost: float  # N; the paper's C_T
    alpha: float

    @property
    def rate_ratio(self) -> float:
        """Return λₐ/λ₀: how many times as often a lemon fails."""
        return self.lemon_failures / self.sound_failures

    @property
    def cost_of_never_replacing(self) -> float:
        """Return the expected cost per machine if every failure is repaired."""
        return self.repair_cost * ((1 - self.omega) * self.sound_failures + self.omega * self.lemon_failures)

    @property
    def largest_k(self) -> int:
        """Return the last k worth trying. After it, replacing even a known lemon costs more than repairing it."""
        return int(max(self.lemon_failures - self.replacement_cost / self.repair_cost + 1e-9, 0))

    @property
    def sound_machines_are_worth_keeping(self) -> bool:
        """Return whether a sound machine's repairs cost less than a replacement, as the paper assumes."""
        return self.sound_failures * self.repair_cost < self.replacement_cost


@dataclass(frozen=True, eq=False)
class WarrantyRules:
    """The rules for a range of k. Every array has one entry per rule, and costs are per machine."""

    k: Floats
    critical_age: Floats  # η
    missed_share: Floats  # P, the type II error
    error_cost: Floats  # C
    total_cost: Floats  # over all four cases of the paper's Table 2

    @property
    def best_index(self) -> int:
        """Return the index of the rule with the lowest cost of errors, which is the paper's choice."""
        return int(self.error_cost.argmin())

    @property
    def best_k(self) -> int:
        """Return the k of the paper's choice."""
        return int(self.k[self.best_index])

    @property
    def cheapest_index(self) -> int:
        """Return the index of the rule with the lowest total cost.

        It may come before the best rule, because the cost of errors leaves out the repairs of lemons that are caught.
        """
        return int(self.total_cost.argmin())


def type_two_error(k: Floats, rate_ratio: float, alpha: float) -> Floats:
    """Return P of equation (16) for each k: the share of lemons that the rule misses."""
    return special.gammaincc(k, special.gammaincinv(k, alpha) * rate_ratio)


def candidate_rules(policy: WarrantyPolicy) -> WarrantyRules:
    """Return the rules from k = 1 up to the last k worth trying."""
    k = np.arange(1.0, min(policy.largest_k, _EVERY_K_UP_TO) + 1)
    if policy.largest_k > _EVERY_K_UP_TO:
        k = np.union1d(k, np.geomspace(_EVERY_K_UP_TO, float(policy.largest_k), _GRID_POINTS).round())

    log_share_of_warranty = np.log(special.gammaincinv(k, policy.alpha) / policy.sound_failures) / policy.beta
    critical_age = capped_exp(np.log(policy.length) + log_share_of_warranty)
    missed_share = type_two_error(k, policy.rate_ratio, policy.alpha)

    omega = policy.omega
    cost_if_replaced = policy.replacement_cost + policy.repair_cost * k
    cost_of_kept_sound = policy.repair_cost * policy.sound_failures
    cost_of_kept_lemon = policy.repair_cost * policy.lemon_failures
    type_one_cost = (1 - omega) * policy.alpha * (cost_if_replaced - cost_of_kept_sound)
    type_two_cost = omega * missed_share * (cost_of_kept_lemon - cost_if_replaced)
    error_cost = type_one_cost + type_two_cost
    total_cost = error_cost + (1 - omega) * cost_of_kept_sound + omega * cost_if_replaced
    return WarrantyRules(k, critical_age, missed_share, error_cost, total_cost)
