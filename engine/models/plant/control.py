"""Is the latest period unusual? Laney's U′ chart for one period, and a CUSUM for a slow drift."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats

FEWEST_EARLIER, FEWEST_FOR_A_DRIFT = 6, 12
_MOVING_RANGE = 1.128  # the mean range of two standard normal values
_THREE_SIGMA = 0.00135
_ALLOWANCE, _LIMIT, _LONGEST_RUN = 0.5, 5.0, 12


@dataclass(frozen=True)
class Limits:
    rate: float
    widening: float  # Laney's σz: 1 for a Poisson process

    def of(self, exposure: Floats) -> tuple[Floats, Floats]:
        """In counts. A small count is skewed, so the upper limit is never below the Poisson one."""
        mean = self.rate * exposure
        reach = 3 * self.widening * np.sqrt(mean)
        exact = np.ceil(np.nan_to_num(special.pdtrik(1 - _THREE_SIGMA, mean)))
        return np.maximum(mean - reach, 0), np.maximum(mean + reach, exact)


def laney_limits(counts: Floats, exposure: Floats) -> Limits:
    rate = float(counts.sum() / exposure.sum())
    z = (counts - rate * exposure) / np.sqrt(np.maximum(rate * exposure, 1e-12))
    return Limits(rate, max(float(np.abs(np.diff(z)).mean()) / _MOVING_RANGE, 1.0))


@dataclass(frozen=True, eq=False)
class Drift:
    """The sums run over the periods from `first` on, in standard deviations."""

    first: int
    rising: Floats
    falling: Floats
    limit: float

    @property
    def direction(self) -> int:
        """At the last period: 1, -1 or 0."""
        return int(self.rising[-1] > self.limit) - int(self.falling[-1] > self.limit)

    @property
    def since(self) -> int:
        """The period with which the present run began."""
        sums = self.rising if self.direction > 0 else self.falling
        return self.first + int(np.flatnonzero(np.append(0, sums) == 0)[-1])


def cusum(counts: Floats, exposure: Floats, *, is_share: bool = False, among: int = 1) -> Drift:
    """Of the last periods against those before. For a share, `exposure` is the count of all kinds."""
    first = len(counts) - min(_LONGEST_RUN, len(counts) // 2)
    rate = (counts[:first].sum() + 0.5) / (exposure[:first].sum() + is_share)
    z = (counts - rate * exposure) / np.sqrt(rate * (1 - rate * is_share) * np.maximum(exposure, 1e-12))
    ranges = np.abs(np.diff(z)).mean() / _MOVING_RANGE
    beyond_chance = max(z[:first].std(ddof=1), ranges, 1.0) ** 2 - 1
    # A plant's good and bad spells linger, which a share is spared. The level itself is estimated, too.
    spread = np.sqrt((1 + beyond_chance * (1 if is_share else 3)) * (1 + 2 / first))
    steps = np.clip(z[first:] / spread, -3, 3)

    def summed(values: Floats) -> Floats:
        running = np.cumsum(values - _ALLOWANCE)
        return running - np.minimum.accumulate(np.minimum(running, 0))

    return Drift(first, summed(steps), summed(-steps), _LIMIT + float(np.log(among)))
