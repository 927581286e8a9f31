"""The life of one mode: a distribution, a share of the units prone to it, two mixed, or one that starts late."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.models.life.families import Family

_NEVER = -700.0  # the logarithm of a hazard of 0


class Form(StrEnum):
    """With its parameters, which have no limits."""

    ONE = "one"  # μ, log σ
    LIMITED = "limited"  # μ, log σ, the logit of the share that can fail
    TWO = "two"  # μ₁, log σ₁, μ₂, log σ₂, the logit of the first share
    DELAYED = "delayed"  # μ, log σ, the logit of the failure-free period over the first failure's age


_SIZES = {Form.ONE: 2, Form.LIMITED: 3, Form.TWO: 5, Form.DELAYED: 3}


@dataclass(frozen=True)
class Law:
    """Ages are given as their logarithms, y. Hazards are per unit of time."""

    family: Family
    form: Form = Form.ONE
    first_failure: float = 0.0

    @property
    def size(self) -> int:
        return _SIZES[self.form]

    def delay(self, parameters: Floats) -> float:
        return float(self.first_failure * special.expit(parameters[2])) if self.form is Form.DELAYED else 0.0

    def cumulative_hazard(self, parameters: Floats, y: Floats) -> Floats:
        first = self._own_cumulative_hazard(parameters, self._since_delay(parameters, y))
        if self.form in (Form.ONE, Form.DELAYED):
            return first
        second = self._own_cumulative_hazard(parameters[2:], y) if self.form is Form.TWO else 0.0
        log_share, log_rest = special.log_expit([parameters[-1], -parameters[-1]])
        failed = -np.exp(log_share) * np.expm1(-first) - np.exp(log_rest) * np.expm1(-second)
        late = -np.logaddexp(log_share - first, log_rest - second)
        return np.where(failed < 0.5, -np.log1p(-np.minimum(failed, 0.5)), late)

    def log_hazard(self, parameters: Floats, y: Floats) -> Floats:
        since = self._since_delay(parameters, y)
        first = self._own_log_hazard(parameters, since)
        if self.form is Form.ONE:
            return first
        if self.form is Form.DELAYED:
            return np.where(since > _NEVER, first, _NEVER)
        # Each population counts by its share of the survivors.
        odds = parameters[-1] - self._own_cumulative_hazard(parameters, y)
        if self.form is Form.LIMITED:
            return first + special.log_expit(odds)
        odds = odds + self._own_cumulative_hazard(parameters[2:], y)
        second = self._own_log_hazard(parameters[2:], y)
        return np.logaddexp(first + special.log_expit(odds), second + special.log_expit(-odds))

    def log_quantile(self, parameters: Floats, failed: Floats) -> Floats:
        """Infinite for a share that never fails. Of two populations it is an upper bound: the later one's."""
        if self.form is Form.LIMITED:
            failed = failed / special.expit(parameters[2])
        pairs = parameters[: 4 if self.form is Form.TWO else 2].reshape(-1, 2)
        w = np.where(failed < 1, self.family.quantile(np.where(failed < 1, failed, 0.5)), np.inf)
        y = np.max([mu + np.exp(log_sigma) * w for mu, log_sigma in pairs], axis=0)
        return np.logaddexp(y, np.log(delay)) if (delay := self.delay(parameters)) else y

    def _since_delay(self, parameters: Floats, y: Floats) -> Floats:
        if not (delay := self.delay(parameters)):
            return y
        left = -np.expm1(np.minimum(np.log(delay) - y, 0))
        return np.where(left > 0, y + np.log(np.maximum(left, 1e-300)), _NEVER)

    def _own_cumulative_hazard(self, parameters: Floats, y: Floats) -> Floats:
        return self.family.cumulative_hazard((y - parameters[0]) / np.exp(parameters[1]))

    def _own_log_hazard(self, parameters: Floats, y: Floats) -> Floats:
        return self.family.log_hazard((y - parameters[0]) / np.exp(parameters[1])) - parameters[1] - y
