"""The log-location-scale families of life distributions: Weibull, lognormal and loglogistic."""

from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine.arrays import Floats

WithDerivatives = tuple[Floats, Floats, Floats]  # a value, and its first two derivatives in w
_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
_LARGEST_W = 500.0  # keeps exp(w) from overflowing


class DistributionFamily(StrEnum):
    """A family of life distributions F(t) = Φ(w), where w = (log t − μ)/σ is the standardised log age.

        Weibull      Φ(w) = 1 − exp(−exp(w))
        lognormal    Φ is the standard normal distribution function
        loglogistic  Φ(w) = 1/(1 + exp(−w))

    The scale η = exp(μ) is in units of time. The shape β = 1/σ has no unit. The methods describe the distribution of
    w, not of t, so they need neither parameter.

    Source: Meeker, Escobar and Pascual (2021), chapter 16.
    """

    WEIBULL = "weibull"
    LOGNORMAL = "lognormal"
    LOGLOGISTIC = "loglogistic"

    def log_density(self, w: Floats) -> WithDerivatives:
        """Return log φ(w), where φ is the density of w, with its first two derivatives."""
        if self is DistributionFamily.WEIBULL:
            exp_w = np.exp(np.minimum(w, _LARGEST_W))
            return w - exp_w, 1 - exp_w, -exp_w
        if self is DistributionFamily.LOGNORMAL:
            return -0.5 * w * w - _LOG_ROOT_TWO_PI, -w, np.full(np.shape(w), -1.0)
        failed = special.expit(w)
        return w - 2 * np.logaddexp(0, w), 1 - 2 * failed, -2 * failed * (1 - failed)

    def log_survival(self, w: Floats) -> WithDerivatives:
        """Return log(1 − Φ(w)) with its first two derivatives."""
        value = -self.cumulative_hazard(w)
        if self is DistributionFamily.WEIBULL:
            return value, value, value
        hazard = np.exp(self.log_hazard(w))
        if self is DistributionFamily.LOGNORMAL:
            return value, -hazard, -hazard * (hazard - w)
        return value, -hazard, -hazard * (1 - hazard)

    def cumulative_hazard(self, w: Floats) -> Floats:
        """Return −log(1 − Φ(w))."""
        if self is DistributionFamily.WEIBULL:
            return np.exp(np.minimum(w, _LARGEST_W))
        if self is DistributionFamily.LOGNORMAL:
            return -special.log_ndtr(-w)
        return np.logaddexp(0, w)

    def log_hazard(self, w: Floats) -> Floats:
        """Return the logarithm of the hazard φ(w)/(1 − Φ(w)), which is per unit of w."""
        if self is DistributionFamily.WEIBULL:
            return w
        if self is DistributionFamily.LOGNORMAL:
            return self.log_density(w)[0] + self.cumulative_hazard(w)
        return -np.logaddexp(0, -w)

    def quantile(self, probability: ArrayLike) -> Floats:
        """Return the w at which Φ(w) equals the probability."""
        if self is DistributionFamily.WEIBULL:
            return np.log(-np.log1p(np.negative(probability)))
        if self is DistributionFamily.LOGNORMAL:
            return special.ndtri(probability)
        return special.logit(probability)

    def unit_mean_location(self, sigma: float) -> tuple[float, float, float]:
        """Return the μ that makes the mean life 1, with its first two derivatives in σ.

        This is for the Weibull and lognormal families only.
        """
        if self is DistributionFamily.WEIBULL:
            return -special.gammaln(1 + sigma), -special.digamma(1 + sigma), -special.zeta(2, 1 + sigma)
        return -sigma * sigma / 2, -sigma, -1.0
