"""The Kaplan-Meier and Aalen-Johansen estimates, exact with ties."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats


@dataclass(frozen=True, eq=False)
class KaplanMeier:
    """At each distinct failure age."""

    ages: Floats
    at_risk: Floats
    survival: Floats  # just after
    se: Floats  # Greenwood's

    @property
    def survival_before(self) -> Floats:
        return np.append(1.0, self.survival[:-1])

    @property
    def plotting_positions(self) -> Floats:
        """The fraction failed halfway up each step, which suits probability paper."""
        return 1 - (self.survival + self.survival_before) / 2

    def subdistribution(self, ages: Floats, weights: Floats) -> Floats:
        """Aalen-Johansen, for the failures of one cause."""
        own = np.bincount(np.searchsorted(self.ages, ages), weights, len(self.ages))
        return np.cumsum(self.survival_before * own / self.at_risk)


def kaplan_meier(failed: Floats, failed_weight: Floats, censored: Floats, censored_weight: Floats) -> KaplanMeier:
    """A unit that entered late is a censored age with a negative weight."""
    ages, which = np.unique(failed, return_inverse=True)
    deaths = np.bincount(which, failed_weight).astype(float)
    leaving = np.bincount(np.searchsorted(ages, censored, side="right"), censored_weight, len(ages) + 1)[1:]
    at_risk = np.maximum(np.cumsum((deaths + leaving)[::-1])[::-1], deaths)
    survival = np.cumprod(1 - deaths / at_risk)
    variance = np.cumsum(deaths / at_risk / np.where(at_risk > deaths, at_risk - deaths, np.inf))
    return KaplanMeier(ages, at_risk, survival, survival * np.sqrt(variance))
