"""Is the latest period unusual? Laney's U′ chart for one period, and a CUSUM for a slow drift."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats

FEWEST_EARLIER, FEWEST_FOR_A_DRIFT = 6, 12
_MOVING_RANGE = 1.128  # the mean range of two standard normal values
_THREE_SIGMA = 0.00135
_AMOUNT_ALPHA = 0.01  # on each side
_LEAST_SPREAD = 0.03  # of the mean cube root, so that nearly equal periods do not make every small change unusual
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


def amount_limits(amounts: Floats, exposure: Floats, of_exposure: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the usual amount and its lower and upper limits, for periods whose exposure is `of_exposure`.

    A period's downtime is a skewed sum. The cube root of such a sum is nearly normal (Wilson and Hilferty 1931). With
    y = (amount / exposure)^(1/3) in the n earlier periods, the limits are the prediction interval
    mean(y) ± t · s · √(1 + 1/n), cubed and multiplied by the exposure. As in Laney's chart, s is the mean moving range
    of y over 1.128, so that a lasting change in the past does not widen the limits.
    """
    roots, count = np.cbrt(amounts / exposure), len(amounts)
    spread = max(np.abs(np.diff(roots)).mean() / _MOVING_RANGE, _LEAST_SPREAD * roots.mean())
    half_width = special.stdtrit(count - 1, 1 - _AMOUNT_ALPHA) * spread * np.sqrt(1 + 1 / count)
    lower, upper = max(roots.mean() - half_width, 0) ** 3, (roots.mean() + half_width) ** 3
    return amounts.sum() / exposure.sum() * of_exposure, lower * of_exposure, upper * of_exposure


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
