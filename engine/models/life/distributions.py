"""The life distribution of one failure mode."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.models.life.families import DistributionFamily

_LOG_OF_ZERO = -700.0  # a finite number that stands for log 0


class DistributionForm(StrEnum):
    """How a life distribution is built from its family. The comments give the parameters in their order."""

    SINGLE = "one"  # μ, log σ
    LIMITED = "limited"  # μ, log σ, logit p
    MIXTURE = "two"  # μ₁, log σ₁, μ₂, log σ₂, logit p
    FAILURE_FREE = "delayed"  # μ, log σ, logit(γ / the age of the first failure)


_PARAMETER_COUNTS = {
    DistributionForm.SINGLE: 2,
    DistributionForm.LIMITED: 3,
    DistributionForm.MIXTURE: 5,
    DistributionForm.FAILURE_FREE: 3,
}


@dataclass(frozen=True)
class LifeDistribution:
    """A family and a form. With G(t) = Φ((log t − μ)/σ) from the family, the fraction failed by age t is:

        single                F(t) = G(t)
        limited population    F(t) = p·G(t)                      only the share p of the units can fail
        mixture               F(t) = p·G₁(t) + (1 − p)·G₂(t)     the share p belongs to the first population
        failure-free period   F(t) = G(t − γ)                    nothing fails before the age γ

    exp(μ) and γ are in units of time, and σ and p have no unit. The parameters are passed to each method. They are
    logarithms and logits, so that a search needs no limits on them.

    Sources: Meeker, Escobar and Pascual (2021), chapter 16, and Meeker (1987) for the limited failure population.
    """

    family: DistributionFamily
    form: DistributionForm = DistributionForm.SINGLE
    first_failure_age: float = 0.0  # the upper limit of a failure-free period

    @property
    def parameter_count(self) -> int:
        """Return the length of this distribution's parameter vector."""
        return _PARAMETER_COUNTS[self.form]

    @property
    def is_single(self) -> bool:
        """Return whether this is the family's plain distribution, with the parameters μ and log σ only."""
        return self.form is DistributionForm.SINGLE

    def failure_free_period(self, parameters: Floats) -> float:
        """Return the age γ before which nothing fails. It is 0 for the other forms."""
        if self.form is not DistributionForm.FAILURE_FREE:
            return 0.0
        return float(self.first_failure_age * special.expit(parameters[2]))

    def cumulative_hazard(self, parameters: Floats, log_ages: Floats) -> Floats:
        """Return H(t) = −log(1 − F(t))."""
        first = self._population_cumulative_hazard(parameters, self._log_time_at_risk(parameters, log_ages))
        if self.form in (DistributionForm.SINGLE, DistributionForm.FAILURE_FREE):
            return first
        # A limited population is a mixture whose second population never fails.
        is_mixture = self.form is DistributionForm.MIXTURE
        second = self._population_cumulative_hazard(parameters[2:], log_ages) if is_mixture else 0.0
        log_share, log_rest = special.log_expit([parameters[-1], -parameters[-1]])
        failed = -np.exp(log_share) * np.expm1(-first) - np.exp(log_rest) * np.expm1(-second)
        # The two are equal in theory. The first is precise while few units have failed, and the second later.
        early = -np.log1p(-np.minimum(failed, 0.5))
        late = -np.logaddexp(log_share - first, log_rest - second)
        return np.where(failed < 0.5, early, late)

    def log_hazard(self, parameters: Floats, log_ages: Floats) -> Floats:
        """Return the logarithm of the hazard, which is per unit of time."""
        log_time_at_risk = self._log_time_at_risk(parameters, log_ages)
        first = self._population_log_hazard(parameters, log_time_at_risk)
        if self.is_single:
            return first
        if self.form is DistributionForm.FAILURE_FREE:
            return np.where(log_time_at_risk > _LOG_OF_ZERO, first, _LOG_OF_ZERO)
        # Each population counts by its share of the survivors. These are the log odds of the first.
        log_odds = parameters[-1] - self._population_cumulative_hazard(parameters, log_ages)
        if self.form is DistributionForm.LIMITED:
            return first + special.log_expit(log_odds)
        log_odds = log_odds + self._population_cumulative_hazard(parameters[2:], log_ages)
        second = self._population_log_hazard(parameters[2:], log_ages)
        return np.logaddexp(first + special.log_expit(log_odds), second + special.log_expit(-log_odds))

    def log_quantile(self, parameters: Floats, fractions: Floats) -> Floats:
        """Return the log age by which each fraction of the units has failed, or infinity if so many never fail.

        For a mixture this is only an upper limit: the quantile of the population that reaches the fraction later.
        """
        if self.form is DistributionForm.LIMITED:
            fractions = fractions / special.expit(parameters[2])
        is_reached = fractions < 1
        w = np.where(is_reached, self.family.quantile(np.where(is_reached, fractions, 0.5)), np.inf)
        populations = [parameters[:2]]
        if self.form is DistributionForm.MIXTURE:
            populations.append(parameters[2:4])
        log_ages = np.max([mu + np.exp(log_sigma) * w for mu, log_sigma in populations], axis=0)
        if period := self.failure_free_period(parameters):
            return np.logaddexp(log_ages, np.log(period))
        return log_ages

    def _log_time_at_risk(self, parameters: Floats, log_ages: Floats) -> Floats:
        """Return log(t − γ), the log time since the end of the failure-free period."""
        period = self.failure_free_period(parameters)
        if not period:
            return log_ages
        share_of_age = -np.expm1(np.minimum(np.log(period) - log_ages, 0))  # 1 − γ/t
        return np.where(share_of_age > 0, log_ages + np.log(np.maximum(share_of_age, 1e-300)), _LOG_OF_ZERO)

    def _population_cumulative_hazard(self, parameters: Floats, log_ages: Floats) -> Floats:
        """Return the cumulative hazard of the population whose μ and log σ come first in `parameters`."""
        mu, log_sigma = parameters[:2]
        return self.family.cumulative_hazard((log_ages - mu) / np.exp(log_sigma))

    def _population_log_hazard(self, parameters: Floats, log_ages: Floats) -> Floats:
        """Return the log hazard of the population whose μ and log σ come first in `parameters`."""
        mu, log_sigma = parameters[:2]
        return self.family.log_hazard((log_ages - mu) / np.exp(log_sigma)) - log_sigma - log_ages


SINGLE_WEIBULL = LifeDistribution(DistributionFamily.WEIBULL)
