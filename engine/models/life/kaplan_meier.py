"""The Kaplan-Meier and Aalen-Johansen estimates. Both are exact with tied ages."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats


@dataclass(frozen=True, eq=False)
class KaplanMeier:
    """The product-limit estimate of survival, at each distinct failure age.

        S(t) = Π over tᵢ ≤ t of (1 − dᵢ/nᵢ)
        Var S(t) = S(t)² · Σ over tᵢ ≤ t of dᵢ/(nᵢ(nᵢ − dᵢ))      (Greenwood's formula)

    At the age tᵢ, nᵢ units are at risk and dᵢ of them fail.
    """

    ages: Floats
    at_risk: Floats
    survival: Floats  # just after each age
    standard_error: Floats  # of the survival

    @property
    def survival_before(self) -> Floats:
        """Return the survival just before each age."""
        return np.append(1.0, self.survival[:-1])

    @property
    def plotting_positions(self) -> Floats:
        """Return the fraction failed halfway up each step, which suits probability paper."""
        return 1 - (self.survival + self.survival_before) / 2

    def subdistribution(self, ages: Floats, weights: Floats) -> Floats:
        """Return the fraction that has failed by one mode, at each age of this curve.

        This is the Aalen-Johansen estimate. The curve is that of all modes together, and the arguments are the
        failures of the one mode.
        """
        mode_failures = np.bincount(np.searchsorted(self.ages, ages), weights, len(self.ages))
        return np.cumsum(self.survival_before * mode_failures / self.at_risk)


def kaplan_meier(
    failed_ages: Floats, failed_weights: Floats, censored_ages: Floats, censored_weights: Floats
) -> KaplanMeier:
    """Return the Kaplan-Meier estimate. A weight is the number of units at that age.

    A unit that entered observation late has one more censored age: its age at entry, with a negative weight.
    """
    ages, age_index = np.unique(failed_ages, return_inverse=True)
    failures = np.bincount(age_index, failed_weights).astype(float)
    censored = np.bincount(np.searchsorted(ages, censored_ages, side="right"), censored_weights, len(ages) + 1)[1:]
    at_risk = np.maximum(np.cumsum((failures + censored)[::-1])[::-1], failures)
    survival = np.cumprod(1 - failures / at_risk)
    survivors = np.where(at_risk > failures, at_risk - failures, np.inf)  # with none, the term is left out
    relative_variance = np.cumsum(failures / at_risk / survivors)
    return KaplanMeier(ages, at_risk, survival, survival * np.sqrt(relative_variance))
