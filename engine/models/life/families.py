"""The log-location-scale distributions, in terms of w = (log t − μ)/σ."""

from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine.arrays import Floats

Derivatives = tuple[Floats, Floats, Floats]  # a value, and its first two derivatives in w
_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
_LARGEST_W = 500.0


class Family(StrEnum):
    WEIBULL = "weibull"
    LOGNORMAL = "lognormal"
    LOGLOGISTIC = "loglogistic"

    def log_density(self, w: Floats) -> Derivatives:
        if self is Family.WEIBULL:
            power = np.exp(np.minimum(w, _LARGEST_W))
            return w - power, 1 - power, -power
        if self is Family.LOGNORMAL:
            return -0.5 * w * w - _LOG_ROOT_TWO_PI, -w, np.full(np.shape(w), -1.0)
        failed = special.expit(w)
        return w - 2 * np.logaddexp(0, w), 1 - 2 * failed, -2 * failed * (1 - failed)

    def log_survival(self, w: Floats) -> Derivatives:
        value = -self.cumulative_hazard(w)
        if self is Family.WEIBULL:
            return value, value, value
        hazard = np.exp(self.log_hazard(w))
        return value, -hazard, -hazard * (hazard - w if self is Family.LOGNORMAL else 1 - hazard)

    def cumulative_hazard(self, w: Floats) -> Floats:
        if self is Family.WEIBULL:
            return np.exp(np.minimum(w, _LARGEST_W))
        return -special.log_ndtr(-w) if self is Family.LOGNORMAL else np.logaddexp(0, w)

    def log_hazard(self, w: Floats) -> Floats:
        if self is Family.WEIBULL:
            return w
        return self.log_density(w)[0] + self.cumulative_hazard(w) if self is Family.LOGNORMAL else -np.logaddexp(0, -w)

    def quantile(self, probability: ArrayLike) -> Floats:
        if self is Family.WEIBULL:
            return np.log(-np.log1p(np.negative(probability)))
        return special.ndtri(probability) if self is Family.LOGNORMAL else special.logit(probability)

    def unit_mean_location(self, sigma: float) -> tuple[float, float, float]:
        """The μ that makes the mean 1, with its first two derivatives in σ. For Weibull and lognormal."""
        if self is Family.WEIBULL:
            return -special.gammaln(1 + sigma), -special.digamma(1 + sigma), -special.zeta(2, 1 + sigma)
        return -sigma * sigma / 2, -sigma, -1.0
